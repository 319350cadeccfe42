"""The view of `sequences`."""

from collections.abc import Iterator, Sequence
from typing import Any

from florian.analysis.risk.sequences import SequenceChance, Sequences
from florian.formats.tables.sheets import Cell
from florian.present.document import Block, Grid, Heading, counted, records
from florian.present.views.probability import mission_line, probability_cell


def blocks(result: Sequences) -> Iterator[Block]:
    model = result.model
    several = len(model.initiators) > 1

    def cells(row: SequenceChance) -> Sequence[Cell]:
        return (row.initiator if several else "", probability_cell(row), row.frequency)

    yield Heading(f"{counted(len(result.sequences), 'sequence')}, given the initiator")
    rows = [
        (s.name, model.label(s.name), "" if s.outcome == s.name else s.outcome, *cells(s)) for s in result.sequences
    ]
    yield Grid(("sequence", "label", "outcome", "initiator", "probability", "frequency"), rows)
    if len(result.outcomes) < len(result.sequences):
        yield Heading("Totals by outcome")
        yield Grid(("outcome", "initiator", "probability", "frequency"), [(o.name, *cells(o)) for o in result.outcomes])
    yield from mission_line(model, result.mission_time)


def table(result: Sequences) -> Grid:
    return Grid(SequenceChance._fields, result.sequences)


def keys(result: Sequences) -> dict[str, Any]:
    return {
        "sequences": records(result.sequences),
        "outcomes": records(result.outcomes),
        "mission_time": result.mission_time,
    }
