"""The part of the monitor that a model with probabilities has: the risk now, what drives it, and how to lower it."""

import threading
from collections.abc import Sequence
from typing import Any

from markupsafe import Markup

from florian.analysis.monitoring.meter import Meter, Reading, band_of, checked_bands
from florian.analysis.monitoring.profile import profile_on
from florian.analysis.plans.options import PlanOptions
from florian.analysis.points.stream import weak_points
from florian.analysis.reduction.reduce import reduce
from florian.analysis.top import with_default_top
from florian.formats.tables.schedule import Outage
from florian.model.errors import InputError, LimitError
from florian.model.limits import Budget
from florian.model.state import State
from florian.model.system import Model
from florian.present.document import Block, Grid, Heading, Line, Share, first_few, labelled, sentence
from florian.present.pictures.risk_charts import schedule_chart
from florian.present.views import dispatch, points
from florian.present.views.risk.profile import times_text
from florian.present.writers.headlines import risk_title
from florian.present.writers.html import blocks_html, render

_BUILDING_SECONDS = 120
_SHOWN = 8
_NEVER_GREEN = 0.1
"""A probability that is no comfort, even at the baseline."""


class Gauge:
    def __init__(
        self,
        model: Model,
        hours: float,
        bands: Sequence[float],
        schedule: list[Outage] | None,
        seconds: float,
        budget: Budget,
    ) -> None:
        self._model, self._hours, self._schedule, self._seconds = model, hours, schedule, seconds
        self._bands = checked_bands(bands)
        self._meter = Meter(model, hours, budget.within(_BUILDING_SECONDS))
        self._listing = threading.Lock()
        self._too_large_to_list = False
        if schedule:  # A bad one is refused before the page opens.
            profile_on(self._meter, model, schedule, State(), None, self._bands, budget)

    def _advice(self, reading: Reading) -> list[Markup]:
        model, cards = self._model, list[list[Block]]()
        for title, column, rows in (
            ("Restore first", "risk once restored", reading.restore),
            ("Guard", "risk if it fails too", reading.guard),
        ):
            if rows:
                cards.append(
                    [Heading(title), Grid(("prime", column), [(labelled(model, x), risk) for x, risk in rows])]
                )
        if len(reading.initiators) > 1:
            shares = [(name, part, Share(part / reading.risk)) for name, part in reading.initiators[:_SHOWN]]
            cards.append([Heading("The leading initiators"), Grid(("initiator", "frequency", "share"), shares)])
        return [*map(blocks_html, cards)]

    def _remark(self, reading: Reading, band: str) -> str:
        (amber, red), baseline = self._bands, f"{self._meter.baseline:.3g}"
        if band == "red" and (reading.ratio or 0) < red:
            return f"Red: it is certain in this state. The baseline is {baseline}."
        verdict = "That is" if band == "plain" else f"{band.capitalize()}: that is"
        times = times_text(reading.ratio) + (f" of {baseline}" if self._meter.baseline else "")
        return f"{verdict} {times}. Amber starts at {amber:g} times the baseline, and red at {red:g}."

    def risk(self, state: State, advice: bool = True) -> dict[str, Any]:
        budget, meter = Budget.of(self._seconds), self._meter
        reading = meter.read(state, budget, advice)
        comparable = reading.is_frequency == meter.is_frequency
        band = band_of(reading.risk, reading.is_frequency, reading.ratio, self._bands) if comparable else "red"
        if band == "green" and not reading.is_frequency and reading.risk >= _NEVER_GREEN:
            band = "plain"
        found = (
            profile_on(meter, self._model, self._schedule, state, None, self._bands, budget)
            if self._schedule and comparable
            else None
        )
        html = render(
            "gauge.html",
            band=band,
            title=risk_title(self._model, f"{reading.risk:.3g}", reading.is_frequency),
            remark=self._remark(reading, band) if comparable else "An initiator has happened.",
            cards=self._advice(reading),
            caveat=reading.unweighed and f"Not weighed for these lists: {first_few(reading.unweighed, 6)}.",
            chart=found and Markup(schedule_chart(found)),
            schedule=found and blocks_html(dispatch.blocks(found)),
        )
        return {
            "risk": reading.risk,
            "ratio": None if reading.ratio == float("inf") else reading.ratio,
            "band": band,
            "comparable": comparable,
            "html": html,
        }

    def likeliest(self, state: State, patient: bool) -> list[Block]:
        """Unless `patient`, nothing once the model has proved too large to rank its points in one answer's time."""
        if self._too_large_to_list and not patient:
            return []
        with self._listing:
            seconds = max(self._seconds, _BUILDING_SECONDS) if patient else self._seconds
            found = weak_points(
                self._model, state, cut_off=0, limit=_SHOWN, mission_time=self._hours, time_limit=seconds
            )
            self._too_large_to_list |= bool(found.stopped)
        if found.stopped and not patient:
            return []
        return [Heading("The likeliest weak points"), *points.with_labels(found)]

    def reduction(self, priced: Model, state: State, options: PlanOptions, question: dict[str, Any]) -> dict[str, Any]:
        """The demands of `options` hold too, but a budget in the question replaces theirs."""
        asked: dict[str, Any] = {
            key: str(question[key]) for key in ("budget", "target") if question.get(key) is not None
        }
        model = self._model.with_primes(priced.primes[name] for name in self._model.primes if name in priced.primes)
        found = reduce(model, state, time_limit=max(self._seconds, 60), **options.for_reducing | asked)
        return {
            "html": blocks_html([*dispatch.blocks(found), *(Line(sentence(notice), "dim") for notice in found.notices)])
        }


def gauge_for(
    model: Model,
    hours: float,
    bands: Sequence[float],
    schedule: list[Outage] | None,
    seconds: float,
    budget: Budget,
    notices: list[str],
) -> Gauge | None:
    """None for a model with no probabilities, or if its risk is out of reach, which a notice then says."""
    model = with_default_top(model)
    checked_bands(bands)
    if schedule is None and all(
        prime.probability is None and prime.frequency is None for prime in model.primes.values()
    ):
        return None
    try:
        return Gauge(model, hours, bands, schedule, seconds, budget)
    except (LimitError, InputError) as error:
        if schedule is not None:
            raise
        notices.append(f"the monitor shows no risk: {error}")
        return None
