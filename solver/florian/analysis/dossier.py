"""Everything that a report shows. A section that cannot be answered keeps its reason, and the others still come."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from florian.analysis.cover import covered
from florian.analysis.indicators import indicators
from florian.analysis.levels import defence
from florian.analysis.overview import StatePage, Summary, check, state_page
from florian.analysis.plans.options import PlanOptions
from florian.analysis.plans.planner import plan
from florian.analysis.plans.results import Plans
from florian.analysis.points import strong_points, weak_points
from florian.analysis.result import Result
from florian.analysis.risk.probability import probability
from florian.analysis.risk.sequences import sequences
from florian.analysis.top import with_default_top
from florian.model.errors import InputError, LimitError
from florian.model.limits import Budget, TimeLimit, as_budget
from florian.model.state import State, Value
from florian.model.system import Model

DEFAULT_SECONDS = 60.0
SHOWN = 10


@dataclass(frozen=True, kw_only=True)
class Dossier(Result):
    state: State
    options: PlanOptions
    summary: Summary
    page: StatePage
    plans: Plans
    sections: Mapping[str, Result | str]
    """By name: an answer, or why there is none."""


def dossier(
    model: Model, state: State | str | None = None, *, time_limit: TimeLimit = DEFAULT_SECONDS, **options: Any
) -> Dossier:
    """Run every analysis within one time limit. With no top chosen, that of an event tree is any accident."""
    budget, asked = as_budget(time_limit), PlanOptions(**options)
    model = with_default_top(model)
    now = model.state(state)
    given = None if state is None else now
    summary, page = check(model, time_limit=budget), state_page(model, now, time_limit=budget.share(0.2))
    plans = plan(model, now, time_limit=budget.share(0.4), **options)
    strong_in = given if page.top else None  # In a passive state, the only strong point is the empty one.
    front = {**options, "objective": "cost", "solver": "auto", "pareto": True, "pessimal": False, "probability": False}
    work: dict[str, Callable[[Budget], Result]] = {
        "weak": lambda b: weak_points(model, None if page.top is Value.ACTIVE else given, limit=SHOWN, time_limit=b),
        "strong": lambda b: strong_points(model, strong_in, limit=SHOWN, time_limit=b),
        "front": lambda b: plan(model, now, time_limit=b, **front),
        "indicators": lambda b: indicators(model, time_limit=b),
        "defence": lambda b: defence(model, limit=SHOWN // 2, time_limit=b),
    }
    if summary.uncontrollable:
        work["covered"] = lambda b: covered(model, limit=SHOWN, time_limit=b)
    if summary.with_probability:
        hours = asked.mission_time
        work["probability"] = lambda b: probability(model, now, mission_time=hours, importance=True, time_limit=b)
    if model.sequences:
        work = {"sequences": lambda b: sequences(model, now, mission_time=asked.mission_time, time_limit=b), **work}
    sections: dict[str, Result | str] = {}
    cut = [name for name, result in (("plans", plans), ("state", page)) if result.stopped]
    for done, (name, run) in enumerate(work.items()):
        budget.progress(f"working on the section '{name}'")
        try:
            budget.check()
            sections[name] = result = run(replace(budget.share(min(1.0, 1.5 / (len(work) - done))), on_progress=None))
            cut += [name] * bool(result.stopped)
        except LimitError as error:
            sections[name] = str(error)
            cut.append(name)
        except InputError as error:
            sections[name] = error.cause
    stopped = f"a limit cut these sections short, as the report says: {', '.join(cut)}" if cut else None
    return Dossier(
        model=model,
        state=now,
        options=asked,
        summary=summary,
        page=page,
        plans=plans,
        sections=sections,
        notices=plans.notices,
        stopped=stopped,
    )
