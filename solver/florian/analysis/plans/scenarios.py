"""Plans for many states: the parrying table."""

import random
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from florian.analysis.plans.cases import Case, CaseJob, NamedState
from florian.analysis.plans.options import PlanOptions
from florian.analysis.plans.planner import Planner
from florian.analysis.result import Result, at_least
from florian.analysis.top import with_default_top
from florian.model.limits import TimeLimit, as_budget
from florian.model.state import State
from florian.model.system import Model

_PRECOMPUTE_FROM = 10


@dataclass(frozen=True, kw_only=True)
class Scenarios(Result):
    cases: tuple[Case, ...]

    @property
    def usage(self) -> list[tuple[str, int, int]]:
        return Usage(self.cases).rows()


class Usage:
    """How many cheapest plans, and how many fastest, each prime is in."""

    def __init__(self, cases: Iterable[Case] = ()) -> None:
        self._counts: dict[str, Counter[str]] = {"cost": Counter(), "time": Counter()}
        for case in cases:
            self.add(case)

    def add(self, case: Case) -> None:
        for kind, plan in case.plans.plans.items() if case.plans else ():
            self._counts[kind].update(plan.primes)

    def rows(self) -> list[tuple[str, int, int]]:
        cost, time = self._counts.values()
        return [(name, cost[name], time[name]) for name, _ in (cost + time).most_common()]


def last_stop(stops: Iterable[str | None]) -> str | None:
    return next(filter(None, reversed(list(stops))), None)


def random_states(model: Model, count: int, seed: int = 0) -> list[tuple[str, State]]:
    """States in which each prime under the top is active with a chance that is itself drawn anew, from 0 to 1."""
    at_least(count, 1, "the number of random states")
    model = with_default_top(model)
    reached = set(model.under([model.top]))
    primes = [name for name in model.primes if name in reached]
    generator = random.Random(seed)
    shares = ((str(case), generator.random()) for case in range(1, count + 1))
    return [(case, State(active=[name for name in primes if generator.random() < share])) for case, share in shares]


def iter_scenarios(
    model: Model,
    states: Mapping[str, State] | Iterable[NamedState],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: TimeLimit = None,
    **options: Any,
) -> Iterator[Case]:
    """The cases in their order, each as soon as it is done. The answers do not depend on `jobs` or `scheduler`.

    A script that gives `jobs` needs the usual `if __name__ == "__main__":` guard, as its workers import it.
    """
    at_least(jobs, 1, "the number of jobs")
    budget, model = as_budget(time_limit), with_default_top(model)
    cases: list[NamedState] = list(states.items() if isinstance(states, Mapping) else states)
    job = CaseJob(model, PlanOptions(**options), len(cases) >= _PRECOMPUTE_FROM)
    if jobs == 1 and scheduler is None:
        quiet = replace(budget, on_progress=None)
        return job.answer(job.planner(quiet), cases, quiet)
    from florian.analysis.plans.parallel import in_parallel

    Planner(model, precompute=False)  # A model that cannot be compiled is refused here, once.
    return in_parallel(job, cases, jobs, scheduler, budget)


def scenarios(model: Model, states: Mapping[str, State] | Iterable[NamedState], **options: Any) -> Scenarios:
    """The best plans for each of many states. The options are those of `iter_scenarios` and of `PlanOptions`."""
    cases = tuple(iter_scenarios(model, states, **options))
    answered = [case.plans for case in cases if case.plans]
    notices = tuple(dict.fromkeys(notice for plans in answered for notice in plans.notices))
    return Scenarios(
        model=with_default_top(model), cases=cases, notices=notices, stopped=last_stop(case.stopped for case in cases)
    )
