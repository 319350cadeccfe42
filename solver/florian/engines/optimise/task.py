"""What the optimising back ends are asked, and what they answer."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Protocol

from florian.circuit.core import Circuit
from florian.model.limits import Budget


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    """Valid, but the time ran out before it was proved best."""
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Objective(NamedTuple):
    """The sum of the chosen leaves' weights; with several crews, the largest sum that any one crew gets."""

    weights: Mapping[int, int]
    crews: int = 1

    def value(self, chosen: Iterable[int], crew_of: Mapping[int, int]) -> int:
        loads = [0] * self.crews
        for leaf in chosen:
            loads[crew_of[leaf] if self.crews > 1 else 0] += self.weights.get(leaf, 0)
        return max(loads)


@dataclass(frozen=True)
class Task:
    """Choose leaves that make the circuit true within the limits, least in the first objective, then the next."""

    circuit: Circuit
    objectives: tuple[Objective, ...]
    limits: tuple[tuple[Objective, int], ...] = ()
    favours_maxsat: bool = False
    """A hint for `auto`: the circuit is many copies of one, whose linear relaxation is weak."""

    def values(self, answer: "Answer") -> list[int]:
        return [objective.value(answer.chosen, answer.crew_of) for objective in self.objectives]

    @property
    def plain(self) -> bool:
        """Whether there are only sums to minimise."""
        return not self.limits and all(objective.crews == 1 for objective in self.objectives)


@dataclass(frozen=True)
class Answer:
    status: Status
    chosen: frozenset[int] = frozenset()
    bound: int = 0
    """Proved: the first objective cannot be lower."""
    crew_of: Mapping[int, int] = field(default_factory=dict)

    @property
    def found(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)


class Optimiser(Protocol):
    def __call__(self, task: Task, budget: Budget) -> Answer: ...


class Packing:
    """Several sums as one integer weight, whose order is their lexicographic order."""

    def __init__(self, objectives: Sequence[Objective], leaves: Collection[int]) -> None:
        packed = [0] * len(leaves)
        self._sizes = []
        for objective in objectives:
            own = [objective.weights.get(leaf, 0) for leaf in leaves]
            size = sum(own) + 1
            self._sizes.append(size)
            packed = [high * size + low for high, low in zip(packed, own, strict=True)]
        self.weights = dict(zip(leaves, packed, strict=True))

    def unpack(self, weights: Mapping[int, int], leaves: Iterable[int]) -> tuple[Objective, ...]:
        """The objectives of leaves whose weights are sums of packed ones."""
        rest = {leaf: weights[leaf] for leaf in leaves}
        objectives = []
        for size in reversed(self._sizes):
            objectives.append(Objective({leaf: weight % size for leaf, weight in rest.items()}))
            rest = {leaf: weight // size for leaf, weight in rest.items()}
        return tuple(reversed(objectives))

    def first(self, weight: int) -> int:
        for size in self._sizes[1:]:
            weight //= size
        return weight
