"""Cases of the parrying table, and the job of answering them, which can be sent to another process."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from florian.analysis.plans.options import PlanOptions
from florian.analysis.plans.planner import Planner
from florian.analysis.plans.results import Plans
from florian.model.errors import InputError
from florian.model.limits import Budget
from florian.model.state import State
from florian.model.system import Model

NamedState = tuple[str, State | InputError]
"""A case's name and its state, or the error that its row had."""
NOT_REACHED = "the time limit was reached before this case"


class Case(NamedTuple):
    """One row of the parrying table. It has either plans or an error."""

    case: str
    state: State
    plans: Plans | None
    error: str | None
    seconds: float

    @property
    def reached(self) -> bool:
        return self.error != NOT_REACHED

    @property
    def stopped(self) -> str | None:
        """Which limit cut this case short, if any."""
        if not self.reached:
            return "the time limit was reached before every case was answered"
        return self.plans.stopped if self.plans else None


def unanswered(name: str, state: State | InputError) -> Case:
    if isinstance(state, InputError):
        return Case(name, State(), None, str(state), 0.0)
    return Case(name, state, None, NOT_REACHED, 0.0)


@dataclass(frozen=True)
class CaseJob:
    model: Model
    options: PlanOptions
    precompute: bool

    def planner(self, budget: Budget) -> Planner:
        return Planner(self.model, precompute=self.precompute, time_limit=budget)

    def answer(self, planner: Planner, cases: Iterable[NamedState], budget: Budget) -> Iterator[Case]:
        """Past the deadline, cases get quick plans with no proof for a moment longer, and then none."""
        end = budget.for_a_check().deadline + budget.overtime / 2
        for name, state in cases:
            start = time.perf_counter()
            if isinstance(state, InputError) or time.monotonic() > end:
                yield unanswered(name, state)
                continue
            try:
                yield Case(name, state, planner.answer(state, self.options, budget), None, time.perf_counter() - start)
            except InputError as error:
                yield Case(name, state, None, str(error), 0.0)
