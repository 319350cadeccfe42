"""The view of `weak` and `strong`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

from florian.analysis.points.results import Points, Weighed, Weighing
from florian.formats.tables.sheets import Cell
from florian.formats.tables.table import join_names
from florian.present.document import (
    Block,
    Grid,
    Heading,
    Likelihood,
    Line,
    Share,
    counted,
    cut_short,
    headed,
    joined,
    labelled,
    percent,
    records,
    shown,
)

USUAL = {"weak": "minimal cut sets", "strong": "minimal path sets"}
_LEGEND_ROWS = 200


def heading(points: Points) -> Heading:
    where = " in this state" if points.in_state else ""
    if points.kind == "implicant":
        return Heading(f"Prime implicants of {points.model.top}{where}")
    return Heading(f"{points.kind.capitalize()} points ({USUAL[points.kind]}) of {points.model.top}{where}")


def _sets(sets: tuple[tuple[str, ...], ...]) -> str:
    return " ".join(f"{{{joined(names, '')}}}" for names in sets)


def trace(points: Points) -> Iterator[Block]:
    if points.steps:
        yield Heading("Expansion")
        rows = [(n, step.gate, _sets(step.open), _sets(step.done)) for n, step in enumerate(points.steps, 1)]
        yield Grid(("step", "gate replaced", "sets with gates", "sets of primes"), rows)


def weighing(points: Points, weights: Weighing) -> Iterator[Block]:
    unit, what = (" a year", "frequency") if weights.is_frequency else ("", "probability")
    if points.stopped and not points.count:
        yield Line("No weak point is listed, since the search was cut short.")
        return
    if weights.cut_off and weights.all_kept:
        yield Line(
            f"{counted(points.count, 'weak point')} at or above the cut-off of {shown(weights.cut_off)}.", "good"
        )
    elif points.complete:
        yield Line(f"{counted(points.count, 'weak point')} in all.", "good")
    else:
        known = "" if points.total is None else f", of {shown(points.total)}"
        more = "" if weights.all_kept or points.stopped else "; there are more"
        yield Line(f"{counted(points.count, 'weak point')}{known}{more}.")
    exact = "" if weights.risk is None else f" The exact {what} is {shown(weights.risk)}{unit}."
    yield Line(f"These alone have a min-cut bound of {shown(weights.min_cut)}{unit}.{exact}")
    if not points.monotone:
        yield Line("A value leaves out the chance that the rest works, so it may overstate its point.", "warn")
    if weights.left_out:
        share = percent(weights.left_out / (weights.left_out + weights.rare_event), 1)
        most = shown(float(Context(3, ROUND_CEILING).plus(Decimal(weights.left_out))))
        yield Line(f"The points left out add up to at most {most}{unit}, or {share} of the sum of all points.")


def tally(points: Points) -> Iterator[Block]:
    noun = "prime implicant" if points.kind == "implicant" else f"{points.kind} point"
    if points.weighing:
        yield from weighing(points, points.weighing)
    elif points.complete:
        yield Line(f"{counted(points.count, noun)} in all.", "good")
    elif points.total is not None and points.stopped and points.points is None and not points.count:
        yield Line(f"{counted(points.total, noun)} in all; their orders are not known.")
    elif points.total is not None:
        yield Line(f"{shown(points.count)} of {counted(points.total, noun)}.")
    else:
        exact = f" The counts up to order {points.exact_to_order} are exact." if points.exact_to_order > 0 else ""
        found = f"{counted(points.count, noun)}; there may be more" if points.count else f"No {noun} was found so far"
        yield Line(f"{found}.{exact}")
    if not points.monotone and points.kind != "implicant":
        rest = "keep their state" if points.in_state else "are passive" if points.kind == "weak" else "are active"
        yield Line(f"The model is not monotone: a point holds while all other primes {rest}.", "warn")
    if 0 in points.by_order and not points.weighing:
        already = "passive" if points.kind == "strong" else "active"
        yield Line(f"The only point is empty: the top is {already} with no prime changed.")


def by_order(points: Points) -> Grid:
    return Grid(("order", "count"), list(points.by_order.items()))


def legend(points: Points, names: set[str]) -> Iterator[Block]:
    rows = [(name, prime.label) for name, prime in points.model.primes.items() if prime.label and name in names]
    if 0 < len(rows) <= _LEGEND_ROWS:
        yield Grid(("prime", "label"), rows)


def value_name(points: Points) -> str:
    return "frequency" if points.weighing and points.weighing.is_frequency else points.by


def weighed_row(entry: Weighed) -> list[Cell]:
    return [len(entry.point), entry.value, join_names(entry.point), entry.share, entry.initiator, entry.sequence]


def weighed_columns(points: Points) -> list[str]:
    return ["order", value_name(points), "primes", "share", "initiator", "sequence"]


def weighed_keys(entries: Iterable[Weighed]) -> dict[str, Any]:
    entries = list(entries)
    origins = [{"initiator": x.initiator or None, "sequence": x.sequence or None} for x in entries]
    return {"values": [x.value for x in entries], "shares": [x.share for x in entries], "origins": origins}


def listed(points: Points) -> Grid:
    if points.weighed is not None:
        cells = [
            (
                Likelihood(x.value),
                None if x.share is None else Share(x.share),
                x.sequence,
                joined(point, "(nothing more)"),
            )
            for x, point in zip(points.weighed, points.points or (), strict=True)
        ]
        return Grid((value_name(points), "share", "sequence", "primes"), cells)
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
    if points.weighed is not None:
        return Grid(weighed_columns(points), [*map(weighed_row, points.weighed)])
    if points.values is None:
        return Grid(("order", "primes"), [(len(point), join_names(point)) for point in points.points])
    rows = zip(points.points, points.values, strict=True)
    return Grid(("order", points.by, "primes"), [(len(point), value, join_names(point)) for point, value in rows])


def keys(points: Points) -> dict[str, Any]:
    same = ("kind", "count", "complete", "total", "by_order", "exact_to_order", "by", "solver", "monotone")
    optional = {"points": points.points, "values": points.values, "trace": records(points.steps) or None}
    known = {key: value for key, value in optional.items() if value is not None}
    known |= points.weighing._asdict() if points.weighing else {}
    known |= {} if points.weighed is None else weighed_keys(points.weighed)
    return {"top": points.model.top} | {key: getattr(points, key) for key in same} | known
