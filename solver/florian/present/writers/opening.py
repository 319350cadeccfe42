"""What a report opens with, where the model has probabilities: the risk, what drives it, and the decision."""

from collections.abc import Iterator
from typing import Any

from markupsafe import Markup

from florian.analysis.monitoring.meter import DEFAULT_BANDS, band_of
from florian.analysis.points.results import Points
from florian.analysis.reduction.results import Reduction
from florian.analysis.report import SHOWN, Report
from florian.analysis.risk.importance import ratio
from florian.analysis.risk.probability import Probability
from florian.analysis.risk.sequences import Sequences
from florian.present.document import Heading, Line, first_few, headed, sentence, shown
from florian.present.pictures.risk_charts import line_chart
from florian.present.views import plans, points
from florian.present.views.risk import probability, reduction, sequences, spreads
from florian.present.views.risk.profile import times_text
from florian.present.writers.headlines import risk_title
from florian.present.writers.html import blocks_html


def _picture(svg: str) -> Markup:
    return Markup(f'<div class="scroll picture">{svg}</div>')


def _parts(found: Report, risk: Probability) -> Iterator[Markup]:
    if len(risk.initiators) > 1:
        yield blocks_html([Heading("By initiator"), probability.initiator_grid(risk)])
    by_sequence = found.sections.get("sequences")
    if isinstance(by_sequence, Sequences) and by_sequence.total.name == found.model.top:
        figure = "frequency" if risk.frequency else "probability"
        if risk.risk and len((outcomes := sequences.by_outcome(by_sequence, risk.risk, figure)).rows) > 1:
            yield blocks_html([Heading("By end state"), outcomes])
        if risk.frequency:
            title = "The leading sequences" + (", of those that were solved" if by_sequence.stopped else "")
            yield blocks_html([Heading(title), sequences.leading(by_sequence, SHOWN)])
    likeliest, decision = found.sections.get("likeliest"), found.sections.get("reduction")
    if isinstance(likeliest, Points):
        yield blocks_html([Heading("The likeliest weak points"), *points.with_labels(likeliest)])
    if isinstance(decision, Reduction):
        if len(decision.front or ()) > 1:
            front = [(float(plan.cost or 0), plan.risk or 0.0) for plan in decision.front or ()]
            yield blocks_html(
                [Heading(f"The least risk for each cost{', as far as it was found' if decision.stopped else ''}")]
            )
            yield _picture(line_chart(front, (headed(found.model, ["cost"])[0], "risk"), stairs=True))
        yield blocks_html(reduction.blocks(decision))
    elif isinstance(decision, str):
        yield blocks_html([Line(f"The measures are not weighed. {sentence(decision)}", "warn")])
    if isinstance(swept := found.sections.get("sweeps"), Probability):
        if swept.course:
            yield blocks_html([Heading("Over the mission")]) + _picture(
                line_chart(swept.course.curve, ("hours", "risk"))
            )
        yield blocks_html(spreads.blocks(swept))
    elif isinstance(swept, str):
        yield blocks_html([Line(f"There is no curve or spread. {sentence(swept)}", "warn")])


def _decision(found: Report) -> list[str]:
    result = found.sections.get("reduction")
    if not isinstance(result, Reduction) or not result.plan.purchases:
        return []
    bought = first_few([purchase.name for purchase in result.plan.purchases], 6)
    after = reduction.risk_text(result, result.plan.risk)
    return [f"It falls to {after} with {bought}: {plans.totals(found.model, result.plan)}."]


def opening(found: Report) -> dict[str, Any] | None:
    risk, baseline = found.sections.get("risk"), found.sections.get("baseline")
    if not isinstance(risk, Probability) or (risk.frequency_bounds is None and risk.upper - risk.lower == 1):
        return None
    is_frequency = risk.frequency_bounds is not None
    value = probability.estimate_cell(risk.risk, *(risk.frequency_bounds or (risk.lower, risk.upper)))
    band, words = "plain", [sentence(found.model.top_remark)] if found.model.top_remark else []
    comparable = isinstance(baseline, Probability) and (baseline.frequency_bounds is not None) == is_frequency
    if comparable and isinstance(baseline, Probability) and risk.risk is not None and baseline.risk is not None:
        times = ratio(risk.risk, baseline.risk)
        band = band_of(risk.risk, is_frequency, times, DEFAULT_BANDS).replace("green", "plain")
        words.append(f"In this state, that is {times_text(times)}.")
    title = risk_title(found.model, shown(value), is_frequency)
    return {"title": title, "band": band, "words": [*words, *_decision(found)], "parts": list(_parts(found, risk))}
