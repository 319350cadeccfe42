"""The view of `probability --all` and `--gates`."""

from collections.abc import Iterator
from typing import Any

from florian.analysis.risk.tops import TopChance, Tops
from florian.present.document import Block, Grid, Heading, counted, records
from florian.present.views.risk.probability import estimate_cell, mission_line


def blocks(result: Tops) -> Iterator[Block]:
    rows = []
    for top in result.tops:
        only_frequency = top.probability is None and top.frequency_upper is not None and top.upper - top.lower == 1
        chance = None if only_frequency else estimate_cell(top.probability, top.lower, top.upper)
        rows.append((top.name, result.model.label(top.name), chance, estimate_cell(*top[4:])))
    yield Heading(f"Probabilities of {counted(len(rows), 'event')}")
    yield Grid(("event", "label", "probability", "frequency (per year)"), rows)
    yield from mission_line(result.model, result.mission_time)


def table(result: Tops) -> Grid:
    return Grid(TopChance._fields, result.tops)


def keys(result: Tops) -> dict[str, Any]:
    return {"tops": records(result.tops), "mission_time": result.mission_time}
