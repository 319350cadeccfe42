"""The view of `sequences`."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from florian.analysis.risk.sequences import SequenceChance, Sequences, Subtotal
from florian.analysis.top import ANY_ACCIDENT
from florian.formats.tables.sheets import Cell
from florian.present.document import Block, Grid, Heading, Line, Share, counted, records, shown
from florian.present.views.risk.probability import estimate_cell, mission_line, probability_cell

_SHOWN = 100


def _by_risk(rows: Iterable[SequenceChance]) -> list[SequenceChance]:
    """With no frequencies, the tree's own order says more."""
    return sorted(rows, key=lambda row: -(row.frequency or 0))


def _counted(result: Sequences) -> list[SequenceChance]:
    names = set(result.counted)
    return [row for row in result.sequences if row.name in names]


def subtotals(what: str, rows: Iterable[Subtotal], total: float | None = None) -> Grid:
    cells = [
        (
            x.name,
            estimate_cell(*x[1:4]),
            Share(x.frequency / total) if total and x.frequency is not None else None,
            *x[4:6],
        )
        for x in sorted(rows, key=lambda row: -(row.upper or 0))
    ]
    return Grid((what, "frequency", "share", "points", "min-cut bound"), cells)


def leading(result: Sequences, count: int) -> Grid:
    """The sequences that add most to the top's frequency."""
    total = result.total.frequency
    rows = [
        (x.name, x.outcome, x.frequency, Share(x.frequency / total) if total else None, x.path)
        for x in _by_risk(_counted(result))
        if x.frequency
    ]
    return Grid(("sequence", "end state", "frequency", "share", "path"), rows[:count])


def by_outcome(result: Sequences, risk: float, figure: str) -> Grid:
    """What each end state adds to a `probability` or a `frequency`. Empty unless the parts add up to it."""
    parts: dict[str, float] = defaultdict(float)
    for row in _counted(result):
        parts[row.outcome] += getattr(row, figure) or 0.0
    adds_up = math.isclose(risk, math.fsum(parts.values())) and all(row.exact for row in _counted(result))
    cells = [(name, part, Share(part / risk)) for name, part in parts.items()] if adds_up else []
    return Grid(("end state", figure, "share"), sorted(cells, key=lambda cell: -cell[1]))


def _headline(result: Sequences) -> Iterator[Block]:
    total = result.total
    if total.upper is not None:
        proof = "exact" if total.frequency is not None else "proved"
        yield Heading(f"Frequency of {total.name}: {shown(estimate_cell(*total[1:4]))} a year ({proof})")
        outcomes = {row.outcome for row in _counted(result)}
        if total.name.startswith(ANY_ACCIDENT) and len(outcomes) > 1:
            yield Line("That is every sequence that needs a failure, whatever its outcome; choose with --top.", "dim")
    if total.count is not None:
        bound = "" if total.min_cut is None else f", with a min-cut bound of {shown(total.min_cut)}"
        yield Line(f"{counted(total.count, 'weak point')} of {total.name} at or above {shown(result.cut_off)}{bound}.")
    if len(result.initiators) > 1 and any(row.upper is not None or row.count for row in result.initiators):
        yield subtotals("initiator", result.initiators, total.frequency)


def blocks(result: Sequences) -> Iterator[Block]:
    model = result.model
    several = len(model.initiators) > 1
    one_outcome = len(result.end_states) == 1

    def cells(row: SequenceChance) -> Sequence[Cell]:
        named = several and not row.name.startswith(f"{row.initiator}:")
        return (row.initiator if named else "", probability_cell(row), row.frequency, row.count, row.min_cut)

    yield from _headline(result)
    figures = ("initiator", "probability", "frequency", "points", "min-cut bound")
    ordered = _by_risk(result.sequences)
    shown_rows = ordered[:_SHOWN] if result.total.frequency is not None else ordered
    yield Heading(f"{counted(len(ordered), 'sequence')}, with probabilities given the initiator")
    rows = [
        (s.name, s.label, "" if s.outcome == s.name or one_outcome else s.outcome, *cells(s), s.path)
        for s in shown_rows
    ]
    yield Grid(("sequence", "label", "outcome", *figures, "path"), rows)
    if rest := ordered[len(shown_rows) :]:
        left = shown(math.fsum(row.frequency or 0 for row in rest))
        yield Line(f"The other {len(rest):,} add up to {left} a year; --format csv lists them all.", "dim")
    if several and result.total.upper is not None:
        if 1 < len(result.end_states) < len(result.sequences):
            yield Heading("Totals by outcome")
            yield subtotals("outcome", result.end_states)
    elif len(result.outcomes) < len(result.sequences):
        yield Heading("Totals by outcome")
        yield Grid(("outcome", *figures), [(row.name, *cells(row)) for row in _by_risk(result.outcomes)])
    if result.consequences:
        yield Heading("Totals by consequence")
        totals = [(x.name, x.probability, estimate_cell(*x[1:4])) for x in result.consequences]
        yield Grid(("consequence", "probability", "frequency"), totals)
    yield from mission_line(model, result.mission_time)


def table(result: Sequences) -> Grid:
    return Grid(SequenceChance._fields, result.sequences)


def keys(result: Sequences) -> dict[str, Any]:
    return {
        "sequences": records(result.sequences),
        "outcomes": records(result.outcomes),
        "total": result.total._asdict(),
        "initiators": records(result.initiators),
        "end_states": records(result.end_states),
        "consequences": records(result.consequences),
        "cut_off": result.cut_off,
        "mission_time": result.mission_time,
    }
