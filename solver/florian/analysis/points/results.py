"""What comes back from a request for points."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from florian.analysis.points.trace import Step
from florian.analysis.result import Result
from florian.model.errors import InputError

Point = tuple[str, ...]


class Weighed(NamedTuple):
    """A weak point with its value: its primes' probabilities times its initiator's frequency."""

    point: Point
    value: float
    share: float | None
    """Of the sum of all the points' values."""
    initiator: str
    sequence: str


class Weighing(NamedTuple):
    """What the points that were kept amount to, beside the exact `risk`."""

    cut_off: float | None
    is_frequency: bool
    risk: float | None
    min_cut: float
    rare_event: float
    """The sum of their values."""
    left_out: float | None
    """The sum of the other points' values, which bounds the risk that they stand for."""
    all_kept: bool
    """Whether these are all the points that reach the cut-off, within `max_order`."""


@dataclass(frozen=True, kw_only=True)
class Points(Result):
    """`count` and `by_order` are of the points asked for. `complete` says that it is proved that no other exists."""

    kind: str
    count: int
    by_order: Mapping[int, int]
    complete: bool
    total: int | None
    """The number of all points, whatever `limit` and `max_order` say; None if it is not known."""
    exact_to_order: int
    """Up to this order, `by_order` counts every point."""
    points: tuple[Point, ...] | None
    by: str
    values: tuple[Decimal | float | None, ...] | None = None
    """Each point's cost, time or probability, when they are ranked by one."""
    solver: str
    monotone: bool
    in_state: bool
    steps: tuple[Step, ...] = ()
    weighing: Weighing | None = None
    weighed: tuple[Weighed, ...] | None = None
    """Under a cut-off, or ranked by frequency: the points again, each with its share and its origin."""

    @property
    def min_cut(self) -> float | None:
        return self.weighing.min_cut if self.weighing else None

    def __iter__(self) -> Iterator[Point]:
        if self.points is None:
            raise InputError("these points were counted, not listed")
        return iter(self.points)
