"""The solvers as a textbook would call them: the whole circuit, one objective, default settings, no preparation."""

from collections.abc import Mapping

from florian.circuit.core import TRUE, Circuit
from florian.engines.baselines.strong import highs
from florian.engines.optimise.task import Answer, Status
from florian.engines.sat.cnf import Cnf
from florian.engines.threads import run_watched
from florian.model.errors import TimeLimitError
from florian.model.limits import Budget


def textbook_rc2(circuit: Circuit, given: Mapping[int, bool], weights: Mapping[int, int], budget: Budget) -> Answer:
    """Tseitin clauses, the state as unit clauses, and a fresh RC2."""
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    cnf, formula = Cnf(circuit, both_ways=True), WCNF()
    formula.nv, formula.hard = cnf.top, cnf.clauses
    for leaf in cnf.leaves:
        if leaf in given:
            formula.append([cnf.variable[leaf if given[leaf] else -leaf]])
        elif weights[leaf]:
            formula.append([-cnf.variable[leaf]], weight=weights[leaf])
    rc2 = RC2(formula)
    try:
        timed = budget.deadline < float("inf")
        model = (
            run_watched(lambda: rc2.compute(expect_interrupt=True), budget, rc2.interrupt, 5)
            if timed
            else rc2.compute()
        )
    except TimeLimitError:
        model = None
    if model is None:
        return Answer(Status.UNKNOWN, bound=rc2.cost) if budget.expired else Answer(Status.INFEASIBLE)
    true = set(model)
    return Answer(
        Status.OPTIMAL, frozenset(x for x in cnf.leaves if cnf.variable[x] in true and x not in given), rc2.cost
    )


def default_cpsat(circuit: Circuit, given: Mapping[int, bool], weights: Mapping[int, int], budget: Budget) -> Answer:
    """Each gate's variable equals its value, and CP-SAT runs with its own defaults on every core."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    literal: dict[int, cp_model.LiteralT] = {}
    for node in (TRUE, *circuit.leaves, *circuit.gates):
        variable = model.new_bool_var("")
        literal[node], literal[-node] = variable, ~variable
    for node, (k, inputs) in circuit.gates.items():
        for own, needed, below in ((node, k, inputs), (-node, len(inputs) - k + 1, tuple(-x for x in inputs))):
            parts = [literal[x] for x in below]
            if needed in (1, len(parts)):
                (model.add_bool_or if needed == 1 else model.add_bool_and)(parts).only_enforce_if(literal[own])
            else:
                model.add(cp_model.LinearExpr.sum(parts) >= needed).only_enforce_if(literal[own])
    model.add_bool_and([literal[TRUE], literal[circuit.root], *(literal[x if given[x] else -x] for x in given)])
    free = [leaf for leaf in circuit.leaves if leaf not in given]
    model.minimize(cp_model.LinearExpr.weighted_sum([literal[x] for x in free], [weights[x] for x in free]))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = budget.remaining
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(Status.INFEASIBLE if status == cp_model.INFEASIBLE else Status.UNKNOWN)
    chosen = frozenset(leaf for leaf in free if solver.boolean_value(literal[leaf]))
    proved = Status.OPTIMAL if status == cp_model.OPTIMAL else Status.FEASIBLE
    return Answer(proved, chosen, max(0, int(solver.best_objective_bound + 1e-6)))


BASELINES = {"textbook-rc2": textbook_rc2, "default-cpsat": default_cpsat, "highs": highs}
