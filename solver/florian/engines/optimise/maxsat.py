"""Weighted MaxSAT with RC2: the circuit is hard, and leaving each leaf out is soft."""

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from florian.engines.optimise.greedy import irreducible
from florian.engines.optimise.task import Answer, Status, Task
from florian.engines.sat.cnf import SAT_SOLVER, Cnf, try_sat
from florian.model.errors import FlorianError, LimitError, SizeLimitError
from florian.model.limits import Budget

_SHRINK_CONFLICTS = 1000
_STRATUM_RATIO = 2
_INTERNALS = ("_call_oracle", "get_core", "minimize_core", "process_core", "oracle", "sels", "sels_set", "sums", "wght")
"""What this module takes from RC2 beyond its documented interface."""


class Rc2(RC2):  # type: ignore[misc]
    """RC2 under a deadline, with heavy weights first, and with one objective after another.

    `cost` is a proved lower bound throughout, and `met` holds the latest models met on the way.
    """

    sels: list[int]
    sums: list[int]
    core: list[int]

    def __init__(self, cnf: Cnf, budget: Budget, effort: float = math.inf) -> None:
        formula = WCNF()
        formula.nv, formula.hard = cnf.top, cnf.clauses
        self._cnf = cnf
        self._budget = budget
        self._effort = effort
        self.met: deque[list[int]] = deque(maxlen=3)
        super().__init__(formula, solver=SAT_SOLVER, exhaust=True, minz=True)
        if missing := [name for name in _INTERNALS if not hasattr(RC2, name) and name not in vars(self)]:
            raise FlorianError(f"this release of python-sat lacks RC2.{missing[0]}; install python-sat 1.9")

    def aim(self, weights: Mapping[int, int]) -> None:
        """Keep the optimum reached so far, and minimise these weights next."""
        for assumption in self.sels + self.sums:  # Exactly the optimal models satisfy all that is still assumed.
            self.oracle.add_clause([assumption])
        self.wght = {-self._cnf.variable[leaf]: weights[leaf] for leaf in self._cnf.leaves if weights.get(leaf)}
        self.sels, self.sums, self.cost = list(self.wght), [], 0
        self.sels_set = set(self.sels)

    def optima(self) -> Iterator[list[int]]:
        """Best models one after another, each with its supersets blocked before the next."""
        chosen = self.optimum()
        while chosen is not None:
            yield chosen
            if not chosen:
                return
            self.oracle.add_clause([-self._cnf.variable[leaf] for leaf in chosen])
            chosen = self.optimum(eager=True)

    def optimum(self, eager: bool = False) -> list[int] | None:
        """The leaves of a best model; None if there is no model. `eager` first looks for one at the present cost."""
        weight = self.wght
        if eager and self._call_oracle(self.sels + self.sums):
            return self._cnf.chosen(self.oracle.get_model())
        floor = max(weight.values(), default=0) // _STRATUM_RATIO
        while True:
            assumed = [literal for literal in self.sels + self.sums if weight[literal] > floor]
            if self._call_oracle(assumed):
                self.met.append(self._cnf.chosen(self.oracle.get_model()))
                lighter = [weight[literal] for literal in self.sels + self.sums if weight[literal] <= floor]
                if not lighter:
                    return self.met[-1]
                floor = max(lighter) // _STRATUM_RATIO
                continue
            self.get_core()
            if not self.core:
                return None
            self.process_core()

    def minimize_core(self) -> None:
        """Drop what a short search shows that the core can do without, the lightest first."""
        needed: list[int] = []
        rest = sorted(self.core, key=self.wght.__getitem__, reverse=True)
        while rest and len(needed) + len(rest) > 1:
            literal = rest.pop()
            if self._try(needed + rest, _SHRINK_CONFLICTS) is False:
                kept = set(self.oracle.get_core() or ())
                needed, rest = [x for x in needed if x in kept], [x for x in rest if x in kept]
            else:
                needed.append(literal)
        self.core = needed + rest

    def _call_oracle(self, assumptions: Sequence[int] = (), expect_interrupt: bool = False) -> bool:
        while (answer := self._try(assumptions)) is None:  # RC2 would take an undecided call for a proof.
            pass
        return answer

    def _try(self, assumptions: Sequence[int], conflicts: int = -1) -> bool | None:
        self._budget.check()
        if self._effort < math.inf and self.oracle.accum_stats()["propagations"] > self._effort:
            raise SizeLimitError("the effort allowed to MaxSAT is used up")
        self._effort -= len(assumptions)
        return try_sat(self.oracle, assumptions, conflicts)


def solve(task: Task, budget: Budget, effort: float = math.inf) -> Answer:
    """Minimise one objective after another. Past the deadline or the effort, answer with the best model met."""
    circuit, first = task.circuit, task.objectives[0]
    with Rc2(Cnf(circuit), budget, effort) as rc2:
        chosen: list[int] | None = None
        bound = 0
        try:
            for objective in task.objectives:
                if chosen is None or any(objective.weights.values()):
                    rc2.aim(objective.weights)
                    if (chosen := rc2.optimum()) is None:
                        return Answer(Status.INFEASIBLE)
                    bound = first.value(chosen, {})
        except LimitError:
            met = [chosen] if chosen is not None else list(rc2.met)
            found = [irreducible(circuit, leaves, first.weights) for leaves in met]
            best = min(found, key=lambda leaves: first.value(leaves, {}), default=None)
            status = Status.UNKNOWN if best is None else Status.FEASIBLE
            return Answer(status, frozenset(best or ()), rc2.cost if chosen is None else bound)
    return Answer(Status.OPTIMAL, frozenset(chosen or ()), bound)
