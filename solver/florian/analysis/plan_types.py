"""What may be asked of a plan, and what comes back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from florian.analysis.result import Result, at_least, one_of
from florian.engines.optimise import OPTIMISERS
from florian.engines.task import Status
from florian.model.errors import InputError
from florian.model.expressions import DEFAULT_MISSION_TIME
from florian.model.prices import KINDS, Number, as_price
from florian.model.state import Value

MAX_CREWS = 1000
MAX_DEPTH = 100


@dataclass(frozen=True, kw_only=True)
class PlanOptions:
    """The keywords of `plan`, `Planner.plan` and `scenarios`."""

    goal: str | None = None
    """`parry` or `prevent`. By default, parry unless the top is passive."""
    action: str = "parry"
    """Which price an active prime pays: `parry` or `renovation`."""
    objective: str | None = None
    """`cost` or `time`. By default both."""
    solver: str = "auto"
    deadline: Number | None = None
    budget: Number | None = None
    require: Sequence[str] = ()
    forbid: Sequence[str] = ()
    crews: int = 1
    depth: int = 1
    alternatives: int = 0
    """List this many of the best plans for each objective."""
    pareto: bool = False
    pessimal: bool = False
    probability: bool = False
    """Give the top's probability before and after, if the primes have probabilities."""
    mission_time: float = DEFAULT_MISSION_TIME

    def __post_init__(self) -> None:
        one_of(self.goal or "parry", ("parry", "prevent"), "the goal")
        one_of(self.action, ("parry", "renovation"), "the action")
        one_of(self.objective or "cost", KINDS, "the objective")
        one_of(self.solver, OPTIMISERS, "the solver for plans")
        at_least(self.crews, 1, "the number of crews")
        at_least(self.depth, 1, "the depth")
        at_least(self.alternatives, 0, "the number of alternatives")
        if self.crews > MAX_CREWS or self.depth > MAX_DEPTH:
            raise InputError(f"there can be at most {MAX_CREWS:,} crews, and a depth of at most {MAX_DEPTH}")
        for names in ("require", "forbid"):
            given = getattr(self, names)
            object.__setattr__(self, names, (given,) if isinstance(given, str) else tuple(given))
        if both := [name for name in self.require if name in self.forbid]:
            raise InputError(f"'{both[0]}' is both required and forbidden")
        linear = {"--budget": "cost" in self.limits, "--deadline": "time" in self.limits, "--crews": self.crews > 1}
        if self.solver in ("maxsat", "diagram"):
            for option in (option for option, used in (linear | {"--pareto": self.pareto}).items() if used):
                raise InputError(f"the solver '{self.solver}' cannot serve {option}; use cpsat or auto")
        if self.pessimal:
            for option in (option for option, used in (linear | {"--depth": self.depth > 1}).items() if used):
                raise InputError(f"pessimal values come from a decision diagram, which cannot serve {option}")

    @property
    def objectives(self) -> tuple[str, ...]:
        return (self.objective,) if self.objective else KINDS

    @property
    def limits(self) -> dict[str, Decimal]:
        given = (("cost", "the budget", self.budget), ("time", "the deadline", self.deadline))
        return {kind: as_price(value, what) for kind, what, value in given if value is not None}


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

    @property
    def infeasible(self) -> bool:
        return any(plan.status is Status.INFEASIBLE for plan in self.plans.values())
