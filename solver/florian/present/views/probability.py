"""The view of `probability`."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

from florian.analysis.risk.probability import Importance, Probability
from florian.analysis.risk.sequences import SequenceChance
from florian.formats.tables.sheets import Cell
from florian.model.state import Value
from florian.model.stochastic.expressions import uses_mission_time
from florian.model.stochastic.rounding import ALMOST_ZERO, TINY
from florian.model.system import Model
from florian.present.document import Block, Grid, Heading, Likelihood, Line, Share, counted, records, shown

_APPROXIMATIONS = {
    "second_order": "second-order sum S1 - S2 (a lower bound)",
    "min_cut": "min-cut bound (an upper bound)",
    "rare_event": "rare-event sum S1 (an upper bound)",
}


def between(lower: float, upper: float) -> str:
    """Bounds rounded outwards, so that they stay proved."""
    low, high = (float(Context(6, way).plus(Decimal(x))) for x, way in ((lower, ROUND_FLOOR), (upper, ROUND_CEILING)))
    return f"between {shown(low)} and {shown(high)}"


def probability_cell(row: Probability | SequenceChance) -> Cell:
    if row.probability is not None:
        return Likelihood(row.probability)
    return shown(ALMOST_ZERO) if row.upper <= TINY else between(row.lower, row.upper)


def mission_line(model: Model, hours: float) -> Iterator[Block]:
    if uses_mission_time(model.expressions):
        yield Line(f"Mission time: {shown(hours)} hours.", "dim")


def blocks(result: Probability) -> Iterator[Block]:
    model = result.model
    value = shown(probability_cell(result))
    if result.upper > TINY or result.exact:
        value += " (exact)" if result.exact else " (proved)"
    yield Heading(f"Probability of {model.top}: {value}")
    if result.given:
        active = sum(value is Value.ACTIVE for value in result.given.values())
        given = f"{counted(active, 'prime')} active and {len(result.given) - active:,} passive"
        yield Line(f"Given {given}. The others keep their probability.")
    yield from mission_line(model, result.mission_time)
    if result.approximations:
        sums = [(text, result.approximations[key]) for key, text in _APPROXIMATIONS.items()]
        yield Grid(("approximation", "value"), [row for row in sums if row[1] is not None])
    if result.importance:
        yield Heading("Importance, beside the logical powers")
        ordered = sorted(result.importance, key=lambda row: -(row.criticality or 0))
        rows = [
            (r.name, model.label(r.name), *r[1:7], *(None if x is None else Share(x) for x in r[7:])) for r in ordered
        ]
        columns = ("probability", "Birnbaum", "Fussell-Vesely", "diagnostic", "RAW", "RRW", "triggering", "parrying")
        yield Grid(("prime", "label", *columns), rows)


def table(result: Probability) -> Grid:
    if result.importance:
        return Grid(Importance._fields, result.importance)
    row = {key: getattr(result, key) for key in ("probability", "exact", "lower", "upper")} | dict(
        result.approximations or {}
    )
    return Grid(list(row), [list(row.values())])


def keys(result: Probability) -> dict[str, Any]:
    same = ("probability", "exact", "lower", "upper", "mission_time", "given", "approximations")
    importance = None if result.importance is None else records(result.importance)
    return {"top": result.model.top} | {key: getattr(result, key) for key in same} | {"importance": importance}
