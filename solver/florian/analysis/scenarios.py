"""Plans for many states: the parrying table."""

import random
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from florian.analysis.plans.options import PlanOptions
from florian.analysis.plans.planner import Planner
from florian.analysis.plans.results import Plans
from florian.analysis.result import Result, at_least
from florian.model.errors import InputError
from florian.model.limits import Budget, TimeLimit, as_budget
from florian.model.state import State
from florian.model.system import Model

NamedState = tuple[str, State | InputError]
"""A case's name and its state, or the error that its row had."""
_PRECOMPUTE_FROM = 10


class Case(NamedTuple):
    """One row of the parrying table. It has either plans or an error."""

    case: str
    state: State
    plans: Plans | None
    error: str | None
    seconds: float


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


def random_states(model: Model, count: int, seed: int = 0) -> list[tuple[str, State]]:
    """States in which each prime under the top is active with a chance that is itself drawn anew, from 0 to 1."""
    at_least(count, 1, "the number of random states")
    reached = set(model.under([model.top]))
    primes = [name for name in model.primes if name in reached]
    generator = random.Random(seed)
    shares = ((str(case), generator.random()) for case in range(1, count + 1))
    return [(case, State(active=[name for name in primes if generator.random() < share])) for case, share in shares]


@dataclass(frozen=True)
class Batch:
    """All that a worker needs to answer cases, in a form that can be sent to it."""

    model: Model
    options: Mapping[str, Any]
    precompute: bool
    memory_mb: int

    def planner(self, seconds: float) -> Planner:
        return Planner(self.model, precompute=self.precompute, time_limit=Budget.of(seconds, self.memory_mb))

    def answer(self, planner: Planner, cases: Sequence[NamedState], seconds: float) -> Iterator[Case]:
        budget = Budget.of(seconds, self.memory_mb)
        for name, state in cases:
            start = time.perf_counter()
            try:
                if isinstance(state, InputError):
                    raise state
                plans = planner.plan(state, time_limit=budget, **self.options)
                yield Case(name, state, plans, None, time.perf_counter() - start)
            except InputError as error:
                yield Case(name, state if isinstance(state, State) else State(), None, str(error), 0.0)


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
    PlanOptions(**options)
    budget = as_budget(time_limit)
    cases: list[NamedState] = list(states.items() if isinstance(states, Mapping) else states)
    batch = Batch(model, options, len(cases) >= _PRECOMPUTE_FROM, budget.memory_mb)
    if jobs == 1 and scheduler is None:
        return batch.answer(batch.planner(budget.remaining), cases, budget.remaining)
    from florian.analysis.parallel import in_parallel

    Planner(model, precompute=False)  # A model that cannot be compiled is refused here, once.
    return in_parallel(batch, cases, jobs, scheduler, budget)


def scenarios(model: Model, states: Mapping[str, State] | Iterable[NamedState], **options: Any) -> Scenarios:
    """The best plans for each of many states. The options are those of `iter_scenarios` and of `PlanOptions`."""
    cases = tuple(iter_scenarios(model, states, **options))
    answered = [case.plans for case in cases if case.plans]
    notices = tuple(dict.fromkeys(notice for plans in answered for notice in plans.notices))
    return Scenarios(
        model=model, cases=cases, notices=notices, stopped=next(filter(None, (p.stopped for p in answered)), None)
    )
