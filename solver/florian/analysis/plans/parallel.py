"""Scenarios shared among workers."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from florian.analysis.plans.cases import Case, CaseJob, NamedState, unanswered
from florian.analysis.workers import run_tasks
from florian.model.limits import Budget
from florian.model.system import Model

_MAX_CHUNK = 16
_NO_MODEL = Model("", {}, {})


def in_parallel(
    job: CaseJob, cases: list[NamedState], jobs: int, scheduler: str | None, budget: Budget
) -> Iterator[Case]:
    size = max(1, min(_MAX_CHUNK, len(cases) // (8 * max(jobs, 2))))
    chunks = [cases[start : start + size] for start in range(0, len(cases), size)]
    for answers, chunk in zip(run_tasks(partial(_start, job), chunks, jobs, scheduler, budget), chunks, strict=True):
        if answers is None:
            yield from (unanswered(*case) for case in chunk)
        else:
            yield from (_with_model(case, job.model) for case in answers)


def _start(job: CaseJob, budget: Budget) -> Callable[[list[NamedState], Budget], list[Case]]:
    """In a worker. The answers go back without the model, which the caller has."""
    planner = job.planner(budget)
    return lambda cases, limits: [_with_model(case, _NO_MODEL) for case in job.answer(planner, cases, limits)]


def _with_model(case: Case, model: Model) -> Case:
    return case._replace(plans=replace(case.plans, model=model)) if case.plans else case
