"""The report: one HTML file that needs nothing else."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from markupsafe import Markup

from florian.analysis.plans.options import PlanOptions
from florian.analysis.plans.results import Plans
from florian.analysis.points.indicators import Indicators
from florian.analysis.points.results import Points
from florian.analysis.report import DEFAULT_SECONDS, Report, Sweeps, gather
from florian.analysis.result import Result
from florian.analysis.risk.lines import LineChances
from florian.analysis.risk.sequences import Sequences
from florian.formats.text import PathLike
from florian.formats.writing import write_text
from florian.model.limits import TimeLimit, as_budget
from florian.model.prices import Number
from florian.model.state import State, Value
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME
from florian.model.system import Model
from florian.present.document import Block, Grid, Line, counted, cut_short, headed, joined, sentence
from florian.present.pictures.charts import front_chart, power_chart
from florian.present.views import dispatch, plans, points
from florian.present.writers.event_trees import event_trees
from florian.present.writers.headlines import headline, plan_cards
from florian.present.writers.html import blocks_html, render, tree_panels
from florian.present.writers.opening import opening

_TITLES = {
    "front": "Cost against time",
    "weak": "Weak points",
    "strong": "Strong points",
    "indicators": "Indicators",
    "defence": "Level defence",
    "covered": "Covered primes",
    "probability": "Importance",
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


def _pictures(found: Report, result: Result) -> Iterator[str]:
    model = result.model
    if isinstance(result, Plans) and len(result.front or ()) > 1:
        yield front_chart(
            [(float(plan.cost or 0), float(plan.time or 0)) for plan in result.front or ()],
            *headed(model, ("cost", "time")),
        )
    elif isinstance(result, Indicators) and result.weak is not None and result.strong is not None and result.primes:
        rows = [(model.label(p.name) or p.name, p.parrying or 0.0, p.triggering or 0.0) for p in result.primes]
        yield power_chart(sorted(rows, key=lambda row: -max(row[1:]))[:_CHARTED_PRIMES])
    elif isinstance(result, Sequences):
        by_line = found.sections.get("lines")
        yield from event_trees(result, by_line.chances if isinstance(by_line, LineChances) else {})


def _lead(key: str, result: Result | str) -> str | None:
    if isinstance(result, Points) and not result.monotone:
        return _WITH_NEGATION[key]
    if isinstance(result, Plans) and result.stopped:
        return None
    return _INTRODUCTIONS.get(key)


def _front(result: Plans) -> Iterator[Block]:
    if len(result.front or ()) == 1 and not result.stopped:
        yield Line("One plan is both the cheapest and the fastest.")
    yield plans.ranking(result.model, result.front or ())


def _section(found: Report, key: str) -> dict[str, Any]:
    result = found.sections[key]
    blocks: list[Block]
    if isinstance(result, str):
        blocks = [Line(f"Not available. {sentence(result)}", "warn")]
    elif isinstance(result, Plans):
        blocks = [*_front(result), *cut_short(result.stopped)]
    elif isinstance(result, Points):
        scope = "The smallest in the present state:" if result.in_state else "The smallest of the whole model:"
        blocks = [Line(scope), *points.with_labels(result)]
    else:
        blocks = list(dispatch.blocks(result))
    pictures = [] if isinstance(result, str) else [*map(Markup, _pictures(found, result))]
    return {
        "key": key,
        "title": _TITLES[key],
        "lead": _lead(key, result),
        "pictures": pictures,
        "body": blocks_html(blocks),
    }


def _inputs(found: Report, command: str) -> Iterator[Block]:
    model, state, usual = found.model, found.state, PlanOptions(probability=True)
    changed = ((f.name, getattr(found.options, f.name)) for f in fields(usual))
    facts = {
        "command": command,
        "top": model.top,
        "size": f"{counted(found.summary.primes, 'prime')}, {counted(found.summary.gates, 'gate')}",
        "active primes": joined(state.having(Value.ACTIVE)),
        "free primes": joined(state.having(Value.FREE), ""),
        "house events": joined((f"{house.name} = {str(house.value).lower()}" for house in model.houses.values()), ""),
        "loops": joined(
            (f"{gate} {kind}" for loop in found.summary.loops for gate, kind in loop.conditions.items()), ""
        ),
        "options": joined((f"{name} = {value}" for name, value in changed if value != getattr(usual, name)), ""),
    }
    yield Grid(("", ""), [row for row in facts.items() if row[1]])
    files = [Path(file) for file in model.files if Path(file).is_file()]
    yield Grid(("file", "SHA-256"), [(file.name, hashlib.sha256(file.read_bytes()).hexdigest()) for file in files])
    yield from (Line(sentence(notice), "dim") for notice in model.notices)


def _html(found: Report, command: str) -> str:
    planned = {kind: set(plan.primes) for kind, plan in found.plans.plans.items()}
    priced = found.model.priced or found.model.measures
    idle = set() if priced and found.plans.plans and not found.plans.infeasible else {"front"}
    return render(
        "report.html",
        name=found.model.name,
        risk=(risk := opening(found)),
        weighed=risk is not None,
        headline=headline(found.plans),
        cards=plan_cards(found.plans),
        notices=[*map(sentence, found.notices)],
        tree=tree_panels(found.model, found.page.events, planned),
        sections=[_section(found, key) for key in _TITLES if key in found.sections.keys() - idle],
        inputs=blocks_html(_inputs(found, command)),
    )


def report(
    model: Model,
    path: PathLike,
    state: State | str | None = None,
    *,
    command: str = "",
    goal: str | None = None,
    action: str = "parry",
    objective: str | None = None,
    solver: str = "auto",
    deadline: Number | None = None,
    budget: Number | None = None,
    require: Sequence[str] = (),
    forbid: Sequence[str] = (),
    crews: int = 1,
    depth: int = 1,
    alternatives: int = 0,
    pareto: bool = False,
    pessimal: bool = False,
    probability: bool = True,
    mission_time: float = DEFAULT_MISSION_TIME,
    time_step: float | None = None,
    samples: int | None = None,
    seed: int = 0,
    time_limit: TimeLimit = DEFAULT_SECONDS,
) -> Report:
    """Write every analysis as one HTML file. The keywords not listed here are those of `florian.plan`.

    Args:
        path: The file to write.
        command: A command line, to be shown among the inputs.
        time_step: Add the risk over the mission, as in `florian.probability`.
        samples: Add the spread of the risk, likewise.
        seed: The same seed gives the same draws.
        time_limit: Seconds or a `Budget`, for all sections together.

    Example:
        >>> florian.report(florian.parse("T = power + A * B"), "report.html").plans.goal
        'prevent'
    """
    found = gather(model, state, PlanOptions.among(locals()), as_budget(time_limit), Sweeps(time_step, samples, seed))
    write_text(path, _html(found, command))
    return found
