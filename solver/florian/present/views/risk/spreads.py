"""The parts of the view of `probability` that are about time, uncertainty and phases."""

import math
from collections.abc import Iterator
from typing import Any

from florian.analysis.risk.probability import Probability
from florian.analysis.risk.spreads import Course, Uncertainty
from florian.present.document import Block, Grid, Heading, Line, Share, records, shown

_ROWS = 25
_BAR = 40


def _band(level: int) -> str:
    return f"the band of SIL {level}" if level else "no SIL band"


def course_blocks(course: Course, what: str) -> Iterator[Block]:
    yield Heading(
        f"Over the mission: mean {shown(course.mean)}, peak {shown(course.peak)} at {shown(course.peak_time)} hours"
    )
    if course.sil_low_demand is not None:
        yield Line(f"As PFDavg, the mean lies in {_band(course.sil_low_demand)}.")
    if course.sil_high_demand is not None:
        yield Line(
            f"The top fails {shown(course.failure_frequency)} times an hour. "
            f"As PFH, that lies in {_band(course.sil_high_demand)}."
        )
    elif course.failure_frequency is not None:
        rate = f"{shown(course.failure_frequency)} times an hour"
        yield Line(f"Primes with a rate make the top fail {rate}. That leaves out the others, so it gets no SIL band.")
    every = math.ceil(len(course.curve) / _ROWS)
    yield Grid(("hours", what), [*course.curve[:-1:every], course.curve[-1]])
    if every > 1:
        yield Line(f"That is one step in {every:,}; --format csv lists them all.", "dim")


def uncertainty_blocks(spread: Uncertainty) -> Iterator[Block]:
    yield Heading(f"Uncertainty, from {spread.samples:,} samples with the seed {spread.seed}")
    yield Line(
        f"Mean {shown(spread.mean)}, with a standard error of {spread.standard_error:.2g}. "
        f"Deviation {shown(spread.deviation)}."
    )
    yield Grid(("quantile", "value"), [(Share(key), value) for key, value in spread.quantiles.items()])
    most = max(one.share for one in spread.histogram)
    yield Grid(
        ("from", "to", "share", ""),
        [(*x[:2], Share(x.share), "#" * round(_BAR * x.share / most)) for x in spread.histogram],
    )
    if spread.clipped:
        yield Line(f"{spread.clipped:,} draws of primes fell outside 0 to 1, and were moved to the nearer end.", "warn")


def blocks(result: Probability) -> Iterator[Block]:
    if result.phases:
        yield Heading("By phase, each over its share of the mission time")
        yield Grid(("alignment", "phase", "fraction", "probability", "frequency"), result.phases)
    if result.course:
        yield from course_blocks(result.course, "frequency" if result.frequency_bounds else "probability")
    if result.uncertainty:
        yield from uncertainty_blocks(result.uncertainty)


def keys(result: Probability) -> dict[str, Any]:
    found: dict[str, Any] = {"phases": records(result.phases)}
    if result.course:
        found |= result.course._asdict() | {"curve": records(result.course.curve)}
    if spread := result.uncertainty:
        found["uncertainty"] = spread._asdict() | {"histogram": records(spread.histogram)}
    return found
