"""What comes back from `reduce`."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from florian.analysis.result import Result
from florian.engines.optimise.task import Status


class Purchase(NamedTuple):
    """One measure of a plan, or one prime's own prevention or repair."""

    name: str
    action: str
    """`measure`, `prevention`, `parry` or `renovation`."""
    cost: Decimal | None
    time: Decimal | None
    alone: float | None
    """The risk with only this bought."""
    without: float | None
    """The risk with only this dropped from the plan."""


class Contributor(NamedTuple):
    name: str
    share: float
    """Of the risk, that would go if this prime or initiator could not happen."""


@dataclass(frozen=True)
class RiskPlan:
    """`primes` are those that it protects or repairs at their own prices."""

    status: Status
    measures: tuple[str, ...] = ()
    primes: tuple[str, ...] = ()
    cost: Decimal | None = None
    time: Decimal | None = None
    risk: float | None = None
    bound: float | Decimal | None = None
    """Proved: no plan has a lower risk, or with a target a lower cost or time."""
    purchases: tuple[Purchase, ...] = ()

    @property
    def found(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)


@dataclass(frozen=True, kw_only=True)
class Reduction(Result):
    before: float
    is_frequency: bool
    exact: bool
    """False if no diagram fits. Every risk is then a proved upper bound."""
    objective: str
    """What the plan minimises: `risk`, `cost` or `time`."""
    target: float | None
    budget: Decimal | None
    deadline: Decimal | None
    tolerance: float
    plan: RiskPlan
    front: tuple[RiskPlan, ...] | None = None
    closest: RiskPlan | None = None
    """The plan of least risk, if the target is out of reach."""
    remaining: tuple[Contributor, ...] = ()
    """What dominates the risk that is left."""
    by_importance: RiskPlan | None = None
    by_greed: RiskPlan | None = None
    """What buying in order of importance, and always the best gain for its price, would give."""
    chance: float | None = None
    """With samples: the share of them in which the plan meets the target, or with none its own `risk`."""
    samples: int | None = None

    @property
    def infeasible(self) -> bool:
        return self.plan.status is Status.INFEASIBLE
