"""A circuit as clauses, and SAT calls that respect the deadline."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from florian.circuit.core import TRUE, Circuit
from florian.model.limits import Budget

SAT_SOLVER = "glucose3"
_SLICE = 1_000_000
"""Propagations between two looks at the clock: about a tenth of a second."""


class Cnf:
    """The clauses of a circuit. Its leaves are variables 1 to n, in order.

    Each gate gets only the direction that the asserted literals need; a monotone circuit needs one. Any model then
    makes the circuit true, and any leaves that do so extend to a model. With `both_ways`, a gate's variable equals its
    value.
    """

    def __init__(self, circuit: Circuit, both_ways: bool = False, assert_root: bool = True) -> None:
        self.leaves = circuit.leaves
        self.variable = {node: number for number, node in enumerate((*self.leaves, *circuit.gates, TRUE), 1)}
        self.variable |= {-node: -number for node, number in self.variable.items()}
        self.top = self.variable[TRUE]
        self.clauses = [[self.top]]
        if assert_root:
            self.clauses.append([self.variable[circuit.root]])
        wanted = {circuit.root}
        for node in reversed(list(circuit.gates)):
            k, inputs = circuit.gates[node]
            own, literals = self.variable[node], [self.variable[x] for x in inputs]
            if both_ways or node in wanted:
                wanted.update(inputs)
                self.implies_vote(own, k, literals)
            if both_ways or -node in wanted:
                wanted.update([-x for x in inputs])
                self.implies_vote(-own, len(inputs) - k + 1, [-x for x in literals])

    def implies_vote(self, condition: int, k: int, literals: Sequence[int]) -> None:
        """Add clauses for: the condition implies that at least k of the literals are true."""
        if k == 1:
            self.clauses.append([-condition, *literals])
        elif k == len(literals):
            self.clauses += [[-condition, literal] for literal in literals]
        elif k > 0:
            needs = {k: condition}  # Need j: at least j of the literals from here on are true.
            for place, literal in enumerate(literals):
                left = len(literals) - place - 1
                wanted = sorted({j - taken for j in needs for taken in (0, 1) if 0 < j - taken <= left})
                later = dict(zip(wanted, range(self.top + 1, self.top + 1 + len(wanted)), strict=True))
                self.top += len(wanted)
                for j, need in needs.items():
                    self.clauses.append([-need, literal, later[j]] if j in later else [-need, literal])
                    if j > 1:
                        self.clauses.append([-need, later[j - 1]])
                needs = later

    def new_variable(self) -> int:
        self.top += 1
        return self.top

    def chosen(self, model: Sequence[int]) -> list[int]:
        """The leaves that a model makes true."""
        return [leaf for leaf, literal in zip(self.leaves, model, strict=False) if literal > 0]

    def solver(self) -> Any:
        from pysat.solvers import Solver

        return Solver(name=SAT_SOLVER, bootstrap_with=self.clauses)


def try_sat(solver: Any, assumptions: Sequence[int], conflicts: int = -1) -> bool | None:
    """One slice of work. None if it was not enough."""
    solver.conf_budget(conflicts)
    solver.prop_budget(_SLICE)
    answer: bool | None = solver.solve_limited(assumptions=assumptions, expect_interrupt=True)
    solver.conf_budget(-1)  # RC2 takes an undecided call for a proof, so none of its own may meet a budget.
    solver.prop_budget(-1)
    return answer


def decide(solver: Any, assumptions: Sequence[int], budget: Budget) -> bool:
    """Solve in slices. Between them Python sees Ctrl-C and the deadline, and the same input takes the same path."""
    while True:
        budget.check()
        if (answer := try_sat(solver, assumptions)) is not None:
            return answer


def satisfy(circuit: Circuit, budget: Budget, excluded: Iterable[Iterable[int]] = ()) -> list[int] | None:
    """Some leaves that make the circuit true and contain none of the excluded sets; None if there are none."""
    cnf = Cnf(circuit)
    cnf.clauses += [[-cnf.variable[leaf] for leaf in leaves] or [-cnf.variable[TRUE]] for leaves in excluded]
    with cnf.solver() as solver:
        return cnf.chosen(solver.get_model()) if decide(solver, (), budget) else None


def wcnf_lines(cnf: Cnf, weights: Mapping[int, int], old: bool) -> list[str]:
    """The least weight of true leaves, in the MaxSAT Evaluations' format of 2022 or in the one before."""
    soft = [f"{weights[leaf]} {-cnf.variable[leaf]} 0" for leaf in cnf.leaves if weights[leaf]]
    hard = sum(weights[leaf] for leaf in cnf.leaves) + 1 if old else "h"
    header = [f"p wcnf {cnf.top} {len(cnf.clauses) + len(soft)} {hard}"] if old else []
    return [*header, *soft, *(" ".join(map(str, [hard, *clause, 0])) for clause in cnf.clauses)]
