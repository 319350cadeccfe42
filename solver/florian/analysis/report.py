"""Everything that a report shows. A section that cannot be answered keeps its reason, and the others still come."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from florian.analysis.overview import StatePage, Summary, check, state_page
from florian.analysis.plans.options import PlanOptions
from florian.analysis.plans.planner import Planner
from florian.analysis.plans.results import Plans
from florian.analysis.points.cover import covered
from florian.analysis.points.defence import defence
from florian.analysis.points.indicators import indicators
from florian.analysis.points.stream import strong_points, weak_points
from florian.analysis.reduction.reduce import reduce
from florian.analysis.reduction.results import Reduction
from florian.analysis.result import Result
from florian.analysis.risk.lines import line_chances, merging_lines
from florian.analysis.risk.probability import probability
from florian.analysis.risk.sequences import sequences
from florian.analysis.top import with_default_top
from florian.model.errors import InputError, LimitError
from florian.model.limits import Budget
from florian.model.state import State, Value
from florian.model.system import Model

DEFAULT_SECONDS = 60.0
SHOWN = 10
_FIRST_TURN = 0.02
_SPARE = 0.75
"""A search stops early to leave time for its checks. One that left more of its turn did not lack time."""
_FIRST_SERVED = ("risk", "baseline", "sequences", "probability", "likeliest", "plans", "reduction", "sweeps")
_SHARES = {"likeliest": 0.75, "plans": 0.5, "reduction": 0.5}
"""Of the time that is left. These may go on for ever, and must leave some to the sections after them."""
_Work = Callable[[Budget], Result]
_Answer = Result | InputError | LimitError


class Sweeps(NamedTuple):
    """What was asked about time and uncertainty."""

    time_step: float | None = None
    samples: int | None = None
    seed: int = 0


@dataclass(frozen=True, kw_only=True)
class Report(Result):
    state: State
    options: PlanOptions
    summary: Summary
    page: StatePage
    plans: Plans
    sections: Mapping[str, Result | str]
    """By name: an answer, or why there is none."""

    @property
    def infeasible(self) -> bool:
        """Whether there is neither a plan that removes the top, nor one that lowers its risk."""
        lowering = self.sections.get("reduction")
        return self.plans.infeasible and not (isinstance(lowering, Reduction) and lowering.plan.purchases)


def gather(model: Model, state: State | str | None, asked: PlanOptions, budget: Budget, sweeps: Sweeps) -> Report:
    """Run every analysis within one budget."""
    from florian.analysis.risk.solving import remembering

    budget = replace(budget, deadline=budget.deadline - budget.overtime)  # Writing the report comes after it all.
    model = with_default_top(model)
    now = model.state(state)
    summary, page = check(model, time_limit=budget), state_page(model, now, time_limit=budget)
    given = None if state is None else now
    work = _risk_work(model, given, asked, sweeps) if summary.with_probability or model.initiating_primes else {}
    with remembering():
        answers = _in_turns(work | _work(model, given, page.top, summary, asked, bool(work)), budget)
    plans = answers.pop("plans")
    assert isinstance(plans, Plans)
    cut = [name for name, answer in {"plans": plans, "state": page, **answers}.items() if _cut_short(answer)]
    return Report(
        model=model,
        state=now,
        options=asked,
        summary=summary,
        page=page,
        plans=plans,
        sections={name: _section(answer) for name, answer in answers.items()},
        notices=plans.notices,
        stopped=f"a limit cut these sections short, as the report says: {', '.join(cut)}" if cut else None,
    )


def _work(
    model: Model, given: State | None, top: Value, summary: Summary, options: PlanOptions, weighed: bool
) -> dict[str, _Work]:
    """The sections that do not depend on a risk."""
    hours, planner = options.mission_time, Planner(model, precompute=False)
    answer = planner.answer_if_priced if weighed else planner.answer
    front = replace(options, objective="cost", solver="auto", pareto=True, pessimal=False, probability=False)
    work: dict[str, _Work] = {"plans": lambda b: answer(given, options, b)}
    if model.sequences:
        work["sequences"] = lambda b: sequences(model, given, mission_time=hours, time_limit=b)
        if merging_lines(model):
            work["lines"] = lambda b: line_chances(model, given, hours, b)
    work["weak"] = lambda b: weak_points(model, None if top is Value.ACTIVE else given, limit=SHOWN, time_limit=b)
    work["strong"] = lambda b: strong_points(model, given if top else None, limit=SHOWN, time_limit=b)
    if summary.with_probability:
        work["probability"] = lambda b: probability(model, given, mission_time=hours, importance=True, time_limit=b)
    work["front"] = lambda b: planner.answer(given, front, b)
    work["indicators"] = lambda b: indicators(model, time_limit=b)
    if summary.uncontrollable:
        work["covered"] = lambda b: covered(model, limit=SHOWN, time_limit=b)
    work["defence"] = lambda b: defence(model, limit=SHOWN // 2, time_limit=b)
    return work


def _risk_work(model: Model, given: State | None, options: PlanOptions, sweeps: Sweeps) -> dict[str, _Work]:
    hours = options.mission_time
    lessens = any(x.factor for x in model.measures.values()) or any(x.factor for x in model.primes.values())
    work: dict[str, _Work] = {"risk": lambda b: probability(model, given, mission_time=hours, time_limit=b)}
    if given:
        work["baseline"] = lambda b: probability(model, mission_time=hours, time_limit=b)
    work["likeliest"] = lambda b: weak_points(model, given, cut_off=0, limit=SHOWN, mission_time=hours, time_limit=b)
    if lessens:
        work["reduction"] = lambda b: reduce(model, given, pareto=True, time_limit=b, **options.for_reducing)
    if sweeps.time_step is not None or sweeps.samples is not None:
        work["sweeps"] = lambda b: probability(model, given, mission_time=hours, time_limit=b, **sweeps._asdict())
    return work


def _in_turns(work: Mapping[str, _Work], budget: Budget) -> dict[str, _Answer]:
    """Each section gets a short turn, so that a hard one cannot starve the easy.

    Those cut short then get the rest, the report's opening first.
    """
    answers: dict[str, _Answer] = {}
    unfinished = []
    turn = budget.remaining * _FIRST_TURN
    for name, run in work.items():
        short = budget.within(turn)
        answers[name] = _attempt(name, run, short)
        if short.remaining <= turn * _SPARE and _cut_short(answers[name]):
            unfinished.append(name)
    unfinished.sort(key=lambda name: (*_FIRST_SERVED, name).index(name))
    for name in unfinished:
        share = 1 if name == unfinished[-1] else _SHARES.get(name, 0.9)
        if share * budget.remaining > turn:
            answers[name] = _attempt(name, work[name], budget if share == 1 else budget.share(share))
    return answers


def _attempt(name: str, run: _Work, budget: Budget) -> _Answer:
    budget.progress(f"working on the section '{name}'")
    if name == "plans":  # A plan has a valid answer at any limit, and a report is refused without one.
        return run(budget)
    try:
        budget.check()
        return run(replace(budget, on_progress=None))
    except (LimitError, InputError) as error:
        return error


def _cut_short(answer: _Answer) -> bool:
    return bool(answer.stopped) if isinstance(answer, Result) else isinstance(answer, LimitError)


def _section(answer: _Answer) -> Result | str:
    if isinstance(answer, Result):
        return answer
    return answer.cause if isinstance(answer, InputError) else str(answer)
