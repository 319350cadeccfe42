"""The report: one HTML file that needs nothing else."""

import hashlib
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

from markupsafe import Markup

from florian.analysis.plans.options import PlanOptions
from florian.analysis.plans.results import Plan, Plans
from florian.analysis.points.indicators import Indicators
from florian.analysis.points.results import Points
from florian.analysis.report import Dossier, dossier
from florian.analysis.result import Result
from florian.analysis.risk.sequences import Sequences
from florian.formats.text import PathLike
from florian.formats.writing import write_text
from florian.model.state import State, Value
from florian.model.system import Model
from florian.present import chances, plans, points, views
from florian.present.charts import front_chart, power_chart
from florian.present.document import Block, Grid, Line, counted, joined, sentence, shown
from florian.present.event_tree_svg import event_tree_svg
from florian.present.html import blocks_html, render, structure

_TITLES = {
    "front": "Cost against time",
    "weak": "Weak points",
    "strong": "Strong points",
    "indicators": "Indicators",
    "defence": "Level defence",
    "covered": "Covered primes",
    "probability": "Probability",
    "sequences": "Event tree",
}
_INTRODUCTIONS = {
    "front": "No plan that meets the demands is both cheaper and faster than one of these. "
    "Each step down the table buys time with money.",
    "weak": "A weak point (minimal cut set) is a set of events that together bring the top about, with none to spare.",
    "strong": "A strong point (minimal path set) is a set of events that keeps the top away while none happens.",
    "defence": "A defence set keeps a whole level of gates passive, and not only the top.",
    "covered": "An event that nobody controls is covered if controllable ones can neutralise it.",
}
_WITH_NEGATION = {
    "weak": "A weak point (minimal cut set) brings the top about if nothing else changes, with no event to spare.",
    "strong": "With negation, a strong point (minimal path set) keeps the top away only if nothing else changes.",
}
_CHARTED_PRIMES = 20
_NAMED_IN_WORDS = 6
_STATES = {Value.ACTIVE: "is happening", Value.FREE: "is not ruled out", Value.PASSIVE: "is not happening"}


def _verb(plan: Plan) -> str:
    actions = {job.action for job in plan.jobs}
    if "measure" in actions:
        return "Carry out" if len(actions) == 1 else "See to"
    if "prevention" in actions:
        return "Protect against" if len(actions) == 1 else "Fix or protect against"
    return "Fix"


def headline(result: Plans) -> dict[str, Any]:
    """The answer in plain words."""
    model = result.model
    words = []
    if result.infeasible:
        words.append(f"No plan exists: {result.reason}.")
    for kind, title in plans.titles(result).items() if not result.infeasible else ():
        plan = result.plans[kind]
        names = [model.label(job.name) or job.name for job in plan.jobs]
        what = joined(names) if len(names) <= _NAMED_IN_WORDS else f"the {len(names):,} items listed below"
        verb = _verb(plan)
        doing = f"{verb} {what}: {plans.totals(plan)}." if names else "Nothing needs to be done." * plan.found
        words.append(f"{title}. {doing} {sentence(plans.verdict(plan, kind))}")
    aim = "To make sure that it cannot happen"
    if result.goal == "parry":
        aim = {Value.ACTIVE: "To stop it", Value.FREE: "To rule it out for now"}.get(result.state, "For now")
    name = model.label(model.top) or model.top
    return {"state": result.state, "title": f"{name} {_STATES[result.state]}", "aim": aim, "words": words}


def plan_cards(result: Plans) -> list[tuple[str, Markup]]:
    if result.infeasible:
        return [("", blocks_html(plans.no_plan(result)))]
    return [(kind, blocks_html(plans.plan_blocks(result, kind, title))) for kind, title in plans.titles(result).items()]


def _pictures(result: Result) -> Iterator[str]:
    model = result.model
    if isinstance(result, Plans) and len(result.front or ()) > 1:
        yield front_chart([(float(plan.cost or 0), float(plan.time or 0)) for plan in result.front or ()])
    elif isinstance(result, Indicators) and result.weak is not None and result.strong is not None and result.primes:
        rows = [(model.label(p.name) or p.name, p.parrying or 0.0, p.triggering or 0.0) for p in result.primes]
        yield power_chart(sorted(rows, key=lambda row: -max(row[1:]))[:_CHARTED_PRIMES])
    elif isinstance(result, Sequences):
        for initiator in model.initiators:
            own = [
                (s.ending, r)
                for s, r in zip(model.sequences, result.sequences, strict=True)
                if s.initiator == initiator.name
            ]
            texts = {end: shown(chances.chance_cell(r)) for end, r in own}
            yield event_tree_svg(model, initiator, texts)


def _lead(key: str, result: Result | str) -> str | None:
    if isinstance(result, Points) and not result.monotone:
        return _WITH_NEGATION[key]
    if isinstance(result, Plans) and (result.stopped or result.infeasible):
        return None
    return _INTRODUCTIONS.get(key)


def _section(key: str, result: Result | str) -> dict[str, Any]:
    blocks: list[Block]
    if isinstance(result, str):
        blocks = [Line(f"Not available. {sentence(result)}", "warn")]
    elif isinstance(result, Plans):
        single = [Line("One plan is both the cheapest and the fastest.")] * (
            len(result.front or ()) == 1 and not result.stopped
        )
        blocks = (
            [Line("No plan exists.")]
            if result.infeasible
            else [*single, plans.ranking(result.model, result.front or ())]
        )
        blocks += views.cut_short(result.stopped)
    elif isinstance(result, Points):
        scope = "The smallest in the present state:" if result.in_state else "The smallest of the whole model:"
        blocks = [Line(scope), *points.with_labels(result)]
    else:
        blocks = list(views.blocks(result))
    pictures = [] if isinstance(result, str) else [*map(Markup, _pictures(result))]
    return {
        "key": key,
        "title": _TITLES[key],
        "lead": _lead(key, result),
        "pictures": pictures,
        "body": blocks_html(blocks),
    }


def _inputs(dossier: Dossier, command: str) -> Iterator[Block]:
    model, state, usual = dossier.model, dossier.state, PlanOptions(probability=True)
    changed = ((f.name, getattr(dossier.options, f.name)) for f in fields(usual))
    facts = {
        "command": command,
        "top": model.top,
        "size": f"{counted(dossier.summary.primes, 'prime')}, {counted(dossier.summary.gates, 'gate')}",
        **{
            f"{value} primes": joined(state.having(value), "none" * (value is Value.ACTIVE))
            for value in (Value.ACTIVE, Value.FREE)
        },
        "house events": joined((f"{house.name} = {str(house.value).lower()}" for house in model.houses.values()), ""),
        "loops": joined(
            (f"{gate} {kind}" for loop in dossier.summary.loops for gate, kind in loop.conditions.items()), ""
        ),
        "options": joined((f"{name} = {value}" for name, value in changed if value != getattr(usual, name)), ""),
    }
    yield Grid(("", ""), [row for row in facts.items() if row[1]])
    files = [Path(file) for file in model.files if Path(file).is_file()]
    yield Grid(("file", "SHA-256"), [(file.name, hashlib.sha256(file.read_bytes()).hexdigest()) for file in files])
    yield from (Line(sentence(notice), "dim") for notice in model.notices)


def _html(dossier: Dossier, command: str) -> str:
    planned = {kind: set(plan.primes) for kind, plan in dossier.plans.plans.items()}
    return render(
        "report.html",
        name=dossier.model.name,
        headline=headline(dossier.plans),
        cards=plan_cards(dossier.plans),
        notices=[*map(sentence, dossier.notices)],
        tree=structure(dossier.model, dossier.page.events, planned),
        sections=[_section(key, dossier.sections[key]) for key in _TITLES if key in dossier.sections],
        inputs=blocks_html(_inputs(dossier, command)),
    )


VIEWS: dict[type, views.View[Any]] = {
    Dossier: views.View(lambda d: views.blocks(d.plans), lambda d: views.table(d.plans), lambda d: views.keys(d.plans))
}


def report(
    model: Model, path: PathLike, state: State | str | None = None, *, command: str = "", **options: Any
) -> Dossier:
    """Write the HTML report. The options are `time_limit` (60 seconds in all) and those of `PlanOptions`."""
    found = dossier(model, state, **options)
    write_text(path, _html(found, command))
    return found
