"""The view of `weak` and `strong`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from florian.analysis.points.results import Points
from florian.formats.tables.table import join_names
from florian.present.document import (
    Block,
    Grid,
    Heading,
    Likelihood,
    Line,
    counted,
    cut_short,
    headed,
    joined,
    labelled,
    records,
    shown,
)

USUAL = {"weak": "minimal cut sets", "strong": "minimal path sets"}
_LEGEND_ROWS = 200


def heading(points: Points) -> Heading:
    where = " in this state" if points.in_state else ""
    return Heading(f"{points.kind.capitalize()} points ({USUAL[points.kind]}) of {points.model.top}{where}")


def _sets(sets: tuple[tuple[str, ...], ...]) -> str:
    return " ".join(f"{{{joined(names, '')}}}" for names in sets)


def trace(points: Points) -> Iterator[Block]:
    if points.steps:
        yield Heading("Expansion")
        rows = [(n, step.gate, _sets(step.open), _sets(step.done)) for n, step in enumerate(points.steps, 1)]
        yield Grid(("step", "gate replaced", "sets with gates", "sets of primes"), rows)


def tally(points: Points) -> Iterator[Block]:
    noun = f"{points.kind} point"
    if points.complete:
        yield Line(f"{counted(points.count, noun)} in all.", "good")
    elif points.total is not None and points.stopped and points.points is None and not points.count:
        yield Line(f"{counted(points.total, noun)} in all; their orders are not known.")
    elif points.total is not None:
        yield Line(f"{shown(points.count)} of {counted(points.total, noun)}.")
    else:
        exact = f" The counts up to order {points.exact_to_order} are exact." if points.exact_to_order > 0 else ""
        yield Line(f"{counted(points.count, noun)}; there may be more.{exact}")
    if not points.monotone:
        rest = "keep their state" if points.in_state else "are passive" if points.kind == "weak" else "are active"
        yield Line(f"The model is not monotone: a point holds while all other primes {rest}.", "warn")
    if 0 in points.by_order:
        already = "active" if points.kind == "weak" else "passive"
        yield Line(f"The only point is empty: the top is {already} with no prime changed.")


def by_order(points: Points) -> Grid:
    return Grid(("order", "count"), list(points.by_order.items()))


def legend(points: Points, names: set[str]) -> Iterator[Block]:
    rows = [(name, prime.label) for name, prime in points.model.primes.items() if prime.label and name in names]
    if 0 < len(rows) <= _LEGEND_ROWS:
        yield Grid(("prime", "label"), rows)


def listed(points: Points) -> Grid:
    values = [Likelihood(x) if isinstance(x, float) else x for x in points.values or [None] * len(points.points or ())]
    rows = [
        (len(point), value, joined(point, "(empty)")) for point, value in zip(points.points or (), values, strict=True)
    ]
    return Grid(headed(points.model, ("order", points.by, "primes")), rows)


def with_labels(points: Points) -> Iterator[Block]:
    """A few points for a page, each prime with its label."""
    named = tuple(tuple(labelled(points.model, name) for name in point) for point in points.points or ())
    yield listed(replace(points, points=named))
    yield from tally(points)
    yield from cut_short(points.stopped)


def blocks(points: Points) -> Iterator[Block]:
    yield heading(points)
    yield by_order(points) if points.points is None else listed(points)
    yield from tally(points)
    yield from legend(points, {name for point in points.points or () for name in point})
    yield from trace(points)


def table(points: Points) -> Grid:
    if points.points is None:
        last_row = [("incomplete", points.stopped)] if points.stopped else []
        return Grid(("order", "count"), [*points.by_order.items(), *last_row])
    if points.values is None:
        return Grid(("order", "primes"), [(len(point), join_names(point)) for point in points.points])
    rows = zip(points.points, points.values, strict=True)
    return Grid(("order", points.by, "primes"), [(len(point), value, join_names(point)) for point, value in rows])


def keys(points: Points) -> dict[str, Any]:
    same = ("kind", "count", "complete", "total", "by_order", "exact_to_order", "by", "solver", "monotone")
    optional = {"points": points.points, "values": points.values, "trace": records(points.steps) or None}
    known = {key: value for key, value in optional.items() if value is not None}
    return {"top": points.model.top} | {key: getattr(points, key) for key in same} | known
