"""What may be asked of a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from typing import Any

from florian.analysis.result import at_least, one_of
from florian.engines.optimise.back_ends import OPTIMISERS
from florian.formats.quantities import in_units, typed_amount
from florian.model.errors import InputError
from florian.model.prices import KINDS, Number, as_price
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME
from florian.model.units import Units

MAX_CREWS = 1000
MAX_DEPTH = 100


@dataclass(frozen=True, kw_only=True)
class PlanOptions:
    """What was asked of a plan. `florian.plan` explains the fields."""

    goal: str | None = None
    action: str = "parry"
    objective: str | None = None
    solver: str = "auto"
    deadline: Number | None = None
    budget: Number | None = None
    require: Sequence[str] = ()
    forbid: Sequence[str] = ()
    crews: int = 1
    depth: int = 1
    alternatives: int = 0
    pareto: bool = False
    pessimal: bool = False
    probability: bool = False
    mission_time: float = DEFAULT_MISSION_TIME

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "PlanOptions":
        """From the `locals()` of a public function that has each field as a keyword."""
        return cls(**{field.name: arguments[field.name] for field in fields(cls)})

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
        for kind, what, value in self._given_limits():
            typed_amount(value, kind, what)
        self._check_combination()

    def _check_combination(self) -> None:
        used = {"--budget": self.budget is not None, "--deadline": self.deadline is not None, "--crews": self.crews > 1}
        linear = [option for option in used if used[option]]
        if self.solver in ("maxsat", "diagram") and (linear or self.pareto):
            option = linear[0] if linear else "--pareto"
            raise InputError(f"the solver '{self.solver}' cannot serve {option}; use cpsat or auto")
        if self.pessimal and (linear or self.depth > 1):
            option = linear[0] if linear else "--depth"
            raise InputError(f"pessimal values come from a decision diagram, which cannot serve {option}")

    @property
    def objectives(self) -> tuple[str, ...]:
        return (self.objective,) if self.objective else KINDS

    @property
    def for_reducing(self) -> dict[str, Any]:
        """The demands that `reduce` takes too."""
        return {
            key: getattr(self, key) for key in ("budget", "deadline", "require", "forbid", "action", "mission_time")
        }

    @property
    def limits(self) -> dict[str, Decimal]:
        """As numbers. A limit that is text with a unit is one only `in_units`."""
        return {kind: as_price(value, what) for kind, what, value in self._given_limits()}

    def _given_limits(self) -> list[tuple[str, str, Number]]:
        given = (("cost", "the budget", self.budget), ("time", "the deadline", self.deadline))
        return [(kind, what, value) for kind, what, value in given if value is not None]

    def in_units(self, units: Units) -> "PlanOptions":
        limits = {kind: in_units(value, kind, units, what) for kind, what, value in self._given_limits()}
        return replace(self, budget=limits.get("cost"), deadline=limits.get("time")) if limits else self
