"""The risk of a maintenance schedule over time."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from florian.analysis.monitoring.meter import DEFAULT_BANDS, Meter, band_of, checked_bands
from florian.analysis.result import Result, exclusion_notices
from florian.analysis.risk.importance import ratio
from florian.analysis.top import with_default_top
from florian.formats.tables.schedule import Outage, in_hours, refuse_initiator
from florian.model.errors import InputError
from florian.model.limits import Budget, TimeLimit, as_budget
from florian.model.state import State, Value
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME
from florian.model.system import Model
from florian.model.units import HOURS_PER_YEAR

_OVERLAPS = 5


class Period(NamedTuple):
    start: float
    end: float
    risk: float
    ratio: float | None
    band: str
    out: tuple[str, ...]


class Overlap(NamedTuple):
    """Outages that together give more risk than they would if their separate rises were added."""

    out: tuple[str, ...]
    hours: float
    risk: float
    apart: float


@dataclass(frozen=True, kw_only=True)
class Profile(Result):
    steps: tuple[Period, ...]
    outages: tuple[tuple[str, float, float], ...]
    origin: datetime | None
    """The date of hour 0, if the schedule has dates."""
    is_frequency: bool
    baseline: float
    present: float
    """The risk in the given state, with no outage."""
    peak: float
    added: float
    """The risk above the baseline times its duration in years. For a frequency, that is a number of events."""
    overlaps: tuple[Overlap, ...]
    bands: tuple[float, float]
    allowance: float | None = None
    allowed_hours: float | None = None
    """How long the present state may last before it has added the allowance."""


def profile(
    model: Model,
    schedule: Iterable[Outage] | None = None,
    state: State | str | None = None,
    *,
    allowance: float | None = None,
    bands: Sequence[float] = DEFAULT_BANDS,
    mission_time: float = DEFAULT_MISSION_TIME,
    time_limit: TimeLimit = None,
) -> Profile:
    """The risk while a schedule takes primes out of service, its peak, and what it adds.

    Args:
        schedule: Outages, each a name, a start and an end. With none, only the present state is weighed.
        state: What holds throughout. The baseline is the risk without it.
        allowance: Say how long the present state may last before it has added this much risk.
        bands: The ratios to the baseline from which the risk is amber, and red.
        mission_time: The hours after which failure rates are taken as probabilities.
        time_limit: Seconds, or a `Budget` that several calls share. Reaching it raises `LimitError`.

    Example:
        >>> model = florian.parse("T = A * B").with_probabilities({"A": 0.5, "B": 0.25})
        >>> florian.profile(model, [florian.Outage("A", 0, 8)]).peak
        0.25
    """
    if allowance is not None and not 0 <= allowance < math.inf:
        raise InputError(f"the allowance must be a number from 0 up, not {allowance}")
    budget, model = as_budget(time_limit), with_default_top(model)
    now, outages = model.state(state), list(schedule or ())
    changing = {part for name in (*now, *(model.prime(x[0]).name for x in outages)) for part in model.parts(name)}
    meter = Meter(model, mission_time, budget, changing)
    return profile_on(meter, model, None if schedule is None else outages, now, allowance, checked_bands(bands), budget)


def profile_on(
    meter: Meter,
    model: Model,
    schedule: list[Outage] | None,
    now: State,
    allowance: float | None,
    bands: tuple[float, float],
    budget: Budget,
) -> Profile:
    outages, origin = ([], None) if schedule is None else in_hours(schedule)
    for name, _, _, where in (Outage(*outage) for outage in schedule or ()):
        if name in model.initiating_primes and meter.is_frequency:
            refuse_initiator(name, where)
    notices = dict.fromkeys(filter(None, [model.top_remark]))

    @cache
    def risk(out: tuple[str, ...]) -> float:
        state = now.updated(dict.fromkeys(out, Value.ACTIVE))
        notices.update(dict.fromkeys(exclusion_notices(model, state)))
        reading = meter.read(state, budget)
        if reading.is_frequency != meter.is_frequency:
            raise InputError("a profile needs a frequency throughout, so no initiator can be active in it", model.where)
        return reading.risk

    steps, hours = list[Period](), dict[tuple[str, ...], float]()
    for start, end in pairwise(sorted({time for _, *times in outages for time in times})):
        out = tuple(sorted({name for name, first, last in outages if first <= start < last}))
        times = ratio(risk(out), meter.baseline)
        since = steps.pop().start if steps and steps[-1].out == out else start
        steps.append(Period(since, end, risk(out), times, band_of(risk(out), meter.is_frequency, times, bands), out))
        hours[out] = hours.get(out, 0.0) + end - start
    present, overlaps = risk(()), []
    for out in sorted((out for out in hours if len(out) > 1), key=lambda out: -risk(out))[:_OVERLAPS]:
        apart = present + math.fsum(risk((name,)) - present for name in out)
        overlaps += [Overlap(out, hours[out], risk(out), apart)] if risk(out) > apart * (1 + 1e-9) else []
    rise = present - meter.baseline if present > meter.baseline * (1 + 1e-12) else 0.0
    return Profile(
        model=model,
        steps=tuple(steps),
        outages=tuple(outages),
        origin=origin,
        is_frequency=meter.is_frequency,
        baseline=meter.baseline,
        present=present,
        peak=max((step.risk for step in steps), default=present),
        added=math.fsum((x.risk - meter.baseline) * (x.end - x.start) for x in steps) / HOURS_PER_YEAR,
        overlaps=tuple(overlaps),
        bands=bands,
        allowance=allowance,
        allowed_hours=None if allowance is None else allowance / rise * HOURS_PER_YEAR if rise else math.inf,
        notices=tuple(notices),
    )
