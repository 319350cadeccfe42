"""What comes back from a request for plans."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from florian.analysis.plans.options import PlanOptions
from florian.analysis.result import Result
from florian.engines.optimise.task import Status
from florian.model.state import Value


class Job(NamedTuple):
    """One prime or measure of a plan. Crews count from 1, and each does its jobs one after another."""

    name: str
    action: str
    """`prevention`, `parry`, `renovation` or `measure`."""
    cost: Decimal | None
    time: Decimal | None
    crew: int
    start: Decimal | None
    end: Decimal | None


@dataclass(frozen=True)
class Plan:
    """A set of primes to make or hold passive. `time` is when the last crew is done: with one crew, the sum."""

    status: Status
    primes: tuple[str, ...] = ()
    cost: Decimal | None = None
    time: Decimal | None = None
    bound: Decimal | None = None
    """Proved: no valid plan is lower in this plan's objective."""
    jobs: tuple[Job, ...] = ()
    measures: tuple[str, ...] = ()
    probability: float | None = None
    """The top's probability with the plan's primes held passive."""
    still_possible: tuple[str, ...] = ()
    """Where that is above 0: some primes that may still happen, and would bring the top back."""
    frequency: float | None = None
    """The top's frequency with the plan's primes held passive, where it has initiators."""

    @property
    def found(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)

    @property
    def proved(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.INFEASIBLE)


@dataclass(frozen=True, kw_only=True)
class Plans(Result):
    """The best plan for each objective asked for, under `cost` and `time`."""

    state: Value
    goal: str
    options: PlanOptions
    plans: Mapping[str, Plan]
    pessimal: Mapping[str, Decimal | None] | None = None
    alternatives: Mapping[str, tuple[Plan, ...]] = field(default_factory=dict)
    front: tuple[Plan, ...] | None = None
    """The Pareto front, from the cheapest plan to the fastest."""
    reason: str | None = None
    """Why no plan exists."""
    weak_point: tuple[str, ...] | None = None
    """The weak point that no plan can break, if that is the reason."""
    probability: float | None = None
    frequency: float | None = None

    @property
    def infeasible(self) -> bool:
        return any(plan.status is Status.INFEASIBLE for plan in self.plans.values())
