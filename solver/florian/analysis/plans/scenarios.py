"""Plans for many states: the parrying table."""

import random
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeAlias, cast

from florian.analysis.plans.cases import Case, CaseJob, NamedState
from florian.analysis.plans.options import PlanOptions
from florian.analysis.plans.planner import Planner
from florian.analysis.result import Result, at_least
from florian.analysis.top import with_default_top
from florian.formats.tables.sources import is_frame
from florian.formats.tables.states import read_cases
from florian.model.limits import Budget, TimeLimit, as_budget
from florian.model.prices import Number
from florian.model.state import State
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME
from florian.model.system import Model

if TYPE_CHECKING:
    from pandas import DataFrame

_PRECOMPUTE_FROM = 10
States: TypeAlias = "Mapping[str, State] | Iterable[NamedState] | DataFrame"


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
    """Named states in which each prime is active with a chance that is itself drawn anew, from 0 to 1.

    Args:
        count: How many to draw.
        seed: The same seed gives the same states.

    Example:
        >>> len(florian.random_states(florian.parse("T = A * B"), 5, seed=1))
        5
    """
    at_least(count, 1, "the number of random states")
    model = with_default_top(model)
    reached = model.reach([model.top])
    primes = [name for name in model.primes if name in reached]
    generator = random.Random(seed)
    shares = ((str(case), generator.random()) for case in range(1, count + 1))
    return [(case, State(active=[name for name in primes if generator.random() < share])) for case, share in shares]


def iter_scenarios(
    model: Model,
    states: States,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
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
    probability: bool = False,
    mission_time: float = DEFAULT_MISSION_TIME,
    time_limit: TimeLimit = None,
) -> Iterator[Case]:
    """The cases of `florian.scenarios` in their order, each as soon as it is done. It has the same keywords.

    Example:
        >>> model = florian.parse("T = power + A * B")
        >>> next(florian.iter_scenarios(model, florian.random_states(model, 1000))).case
        '1'
    """
    return _cases(model, states, PlanOptions.among(locals()), jobs, scheduler, as_budget(time_limit))


def _cases(
    model: Model, states: States, options: PlanOptions, jobs: int, scheduler: str | None, budget: Budget
) -> Iterator[Case]:
    at_least(jobs, 1, "the number of jobs")
    model = with_default_top(model)
    if is_frame(states):
        states = read_cases(model, states)
    cases = list(states.items() if isinstance(states, Mapping) else cast("Iterable[NamedState]", states))
    job = CaseJob(model, options, len(cases) >= _PRECOMPUTE_FROM)
    if jobs == 1 and scheduler is None:
        quiet = replace(budget, on_progress=None)
        return job.answer(job.planner(quiet), cases, quiet)
    from florian.analysis.plans.parallel import in_parallel

    Planner(model, precompute=False)  # A model that cannot be compiled is refused here, once.
    return in_parallel(job, cases, jobs, scheduler, budget)


def scenarios(
    model: Model,
    states: States,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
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
    probability: bool = False,
    mission_time: float = DEFAULT_MISSION_TIME,
    time_limit: TimeLimit = None,
) -> Scenarios:
    """The best plans for each of many states. The keywords not listed here are those of `florian.plan`.

    Args:
        states: States by the names of their cases, pairs of a name and a state, or a DataFrame of cases.
        jobs: Processes to use. A script then needs the `if __name__ == "__main__":` guard, as its workers import it.
        scheduler: The address of a Dask scheduler to run on instead. The answers are the same either way.

    Example:
        >>> model = florian.parse("T = power + A * B")
        >>> cases = florian.scenarios(model, {"calm": florian.State(), "dark": florian.State(active=["power"])}).cases
        >>> [case.plans.goal for case in cases]
        ['prevent', 'parry']
    """
    cases = tuple(_cases(model, states, PlanOptions.among(locals()), jobs, scheduler, as_budget(time_limit)))
    answered = [case.plans for case in cases if case.plans]
    notices = tuple(dict.fromkeys(notice for plans in answered for notice in plans.notices))
    return Scenarios(
        model=with_default_top(model), cases=cases, notices=notices, stopped=last_stop(case.stopped for case in cases)
    )
