"""What comes back from a request for points."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

from florian.analysis.points.trace import Step
from florian.analysis.result import Result
from florian.model.errors import InputError

Point = tuple[str, ...]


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

    def __iter__(self) -> Iterator[Point]:
        if self.points is None:
            raise InputError("these points were counted, not listed")
        return iter(self.points)
