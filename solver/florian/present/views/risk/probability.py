"""The view of `probability`."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

from florian.analysis.risk.importance import GroupImportance, Importance
from florian.analysis.risk.probability import Probability
from florian.analysis.risk.sequences import SequenceChance
from florian.formats.tables.sheets import Cell
from florian.formats.tables.table import join_names
from florian.model.state import Value
from florian.model.stochastic.expressions import uses_mission_time
from florian.model.stochastic.rounding import ALMOST_ZERO, TINY
from florian.model.system import Model
from florian.present.document import Block, Grid, Heading, Likelihood, Line, Share, counted, records, shown
from florian.present.views.risk import spreads

_APPROXIMATIONS = {
    "second_order": "second-order sum S1 - S2 (a lower bound)",
    "min_cut": "min-cut bound (an upper bound)",
    "rare_event": "rare-event sum S1 (an upper bound)",
}


def between(lower: float, upper: float) -> str:
    """Bounds rounded outwards, so that they stay proved."""
    low, high = (float(Context(6, way).plus(Decimal(x))) for x, way in ((lower, ROUND_FLOOR), (upper, ROUND_CEILING)))
    return f"between {shown(low)} and {shown(high)}"


def estimate_cell(value: float | None, lower: float | None, upper: float | None) -> Cell:
    if value is not None:
        return Likelihood(value)
    if lower is None or upper is None:
        return None
    return shown(ALMOST_ZERO) if upper <= TINY else between(lower, upper)


def probability_cell(row: Probability | SequenceChance) -> Cell:
    return estimate_cell(row.probability, row.lower, row.upper)


def _standing(exact: bool, upper: float) -> str:
    return " (exact)" if exact else " (proved)" if upper > TINY else ""


def _headline(result: Probability) -> Iterator[Block]:
    top, known = (
        result.model.top + (", outside any phase" if result.phases else ""),
        result.exact or result.upper - result.lower < 1,
    )
    chance = shown(probability_cell(result)) + _standing(result.exact, result.upper)
    if result.frequency_bounds is None:
        yield Heading(
            f"Probability of {top}: {chance}"
            if known or result.stopped
            else f"{top} has no frequency and no probability"
        )
        return
    value = shown(estimate_cell(result.frequency, *result.frequency_bounds))
    yield Heading(
        f"Frequency of {top}: {value} a year{_standing(result.frequency is not None, result.frequency_bounds[1])}"
    )
    if known and len(result.initiators) == 1 and result.initiators[0].name not in result.model.primes:
        yield Line(f"Its probability, given the initiator: {chance}.")
    elif known:
        plain = any(row.name in result.model.primes for row in result.initiators)
        how = "with the initiators as ordinary primes" if plain else "if every initiator happens"
        yield Line(f"Its probability, {how}: {chance}.", "dim")


def initiator_grid(result: Probability) -> Grid:
    ordered = sorted(result.initiators, key=lambda row: -(row.frequency or 0))
    rows = [(*row[:4], None if row.share is None else Share(row.share)) for row in ordered]
    return Grid(("initiator", "per year", "probability after it", "frequency", "share"), rows)


def mission_line(model: Model, hours: float) -> Iterator[Block]:
    if model.phase:
        yield Line(f"In the phase {model.phase.name}: {shown(hours * model.phase.fraction)} of {shown(hours)} hours.")
    elif uses_mission_time(model.expressions):
        yield Line(f"Mission time: {shown(hours)} hours.", "dim")


def blocks(result: Probability) -> Iterator[Block]:
    model = result.model
    yield from _headline(result)
    if result.given:
        active = sum(value is Value.ACTIVE for value in result.given.values())
        given = f"{counted(active, 'prime')} active and {len(result.given) - active:,} passive"
        yield Line(f"Given {given}. The others keep their probability.")
    yield from mission_line(model, result.mission_time)
    if len(result.initiators) > 1:
        yield initiator_grid(result)
    yield from spreads.blocks(result)
    if result.groups:
        yield Heading("Importance of groups")
        groups = sorted(result.groups, key=lambda row: -(row.criticality or 0))
        headings = ("group", "primes", "risk without", "risk given", "Fussell-Vesely", "RAW", "RRW")
        yield Grid(headings, [(row.name, len(row.primes), *row[2:]) for row in groups])
    if result.approximations and any(value is not None for value in result.approximations.values()):
        sums = [(text, result.approximations[key]) for key, text in _APPROXIMATIONS.items()]
        yield Grid(
            ("approximation of the probability" if result.frequency_bounds else "approximation", "value"),
            [row for row in sums if row[1] is not None],
        )
    if result.importance:
        powers = any(row.parrying is not None for row in result.importance)
        yield Heading("Importance, beside the logical powers" if powers else "Importance")
        ordered = sorted(result.importance, key=lambda row: -(row.criticality or 0))
        rows = [
            (r.name, model.label(r.name), *r[1:7], *(None if x is None else Share(x) for x in r[7:])) for r in ordered
        ]
        columns = ("probability", "Birnbaum", "Fussell-Vesely", "diagnostic", "RAW", "RRW", "triggering", "parrying")
        yield Grid(("prime", "label", *columns), rows)


def table(result: Probability) -> Grid:
    if result.importance:
        return Grid(Importance._fields, result.importance)
    if result.course:
        return Grid(("time", "probability"), result.course.curve)
    if result.groups:
        return Grid(GroupImportance._fields, [(row.name, join_names(row.primes), *row[2:]) for row in result.groups])
    row = {key: getattr(result, key) for key in ("probability", "exact", "lower", "upper")} | dict(
        result.approximations or {}
    )
    if result.frequency_bounds:
        row["frequency"] = result.frequency
    if spread := result.uncertainty:
        row |= {
            "mean": spread.mean,
            "deviation": spread.deviation,
            "standard_error": spread.standard_error,
            **spread.quantiles,
        }
    return Grid(list(row), [list(row.values())])


def keys(result: Probability) -> dict[str, Any]:
    same = ("probability", "exact", "lower", "upper", "mission_time", "given", "approximations")
    importance = None if result.importance is None else records(result.importance)
    lower, upper = result.frequency_bounds or (None, None)
    return {
        "top": result.model.top,
        **{key: getattr(result, key) for key in same},
        "frequency": result.frequency,
        "frequency_lower": lower,
        "frequency_upper": upper,
        "initiators": records(result.initiators),
        "importance": importance,
        **spreads.keys(result),
        "groups": None if result.groups is None else records(result.groups),
    }
