"""The view of `profile`."""

import math
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from florian.analysis.monitoring.profile import Period, Profile
from florian.formats.tables.sheets import Cell
from florian.formats.tables.table import join_names
from florian.present.document import Block, Grid, Heading, Line, joined, records, shown


def times_text(ratio: float | None) -> str:
    if ratio is None or ratio == math.inf:
        return "as at the baseline" if ratio is None else "where the baseline is 0"
    return "the baseline" if math.isclose(ratio, 1) else f"{float(f'{ratio:.3g}'):,.10g} times the baseline"


def when(result: Profile, hours: float) -> Cell:
    return hours if result.origin is None else (result.origin + timedelta(hours=hours)).isoformat(" ", "minutes")


def blocks(result: Profile) -> Iterator[Block]:
    unit, what = (" a year", "frequency") if result.is_frequency else ("", "probability")
    times = times_text(result.peak / result.baseline if result.baseline else math.inf if result.peak else None)
    yield Heading(
        f"{'Peak' if result.steps else 'Present'} {what} of {result.model.top}: {shown(result.peak)}{unit}, {times}"
    )
    yield Line(f"The baseline is {shown(result.baseline)}{unit}.")
    if result.steps:
        meaning = "to the expected number of such events" if result.is_frequency else "in probability times years"
        who = "The schedule adds" if result.present == result.baseline else "Together they add"
        if result.present != result.baseline:
            yield Line(f"The present state alone gives {shown(result.present)}{unit}, and counts in every step.")
        yield Line(f"{who} {shown(result.added)} {meaning}.")
        if result.allowance is not None:
            over = result.added > result.allowance
            yield Line(
                f"That is {'over' if over else 'within'} the allowance of {shown(result.allowance)}.",
                "bad" if over else "good",
            )
        rows = [
            (when(result, x.start), when(result, x.end), x.risk, x.ratio, x.band, joined(x.out, ""))
            for x in result.steps
        ]
        span = ("from", "to") if result.origin else ("from hour", "to hour")
        yield Grid((*span, "risk", "ratio", "band", "out of service"), rows)
        yield Line(f"Amber is from {result.bands[0]:g} times the baseline, and red from {result.bands[1]:g}.", "dim")
    if result.overlaps:
        yield Heading("Overlaps that cause the peaks")
        yield Grid(
            ("out together", "hours", "risk", "if the rises only added up"),
            [(joined(x.out), *x[1:]) for x in result.overlaps],
        )
    if result.allowed_hours == math.inf and not result.steps:
        yield Line("The present state adds no risk, so the allowance sets it no limit.", "good")
    elif result.allowed_hours is not None and result.allowed_hours < math.inf:
        hours = shown(result.allowed_hours)
        yield Line(f"The present state uses up the allowance of {shown(result.allowance)} in {hours} hours.")


def table(result: Profile) -> Grid:
    return Grid(
        Period._fields, [(when(result, x.start), when(result, x.end), *x[2:5], join_names(x.out)) for x in result.steps]
    )


def keys(result: Profile) -> dict[str, Any]:
    same = ("baseline", "present", "peak", "added", "is_frequency", "bands", "allowance", "allowed_hours")
    return {
        "top": result.model.top,
        "steps": records(result.steps),
        "origin": result.origin and result.origin.isoformat(),
        **{key: getattr(result, key) for key in same},
        "overlaps": records(result.overlaps),
    }
