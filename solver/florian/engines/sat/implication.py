"""Which literals of a circuit force its root, by SAT."""

from collections.abc import Iterable

from florian.circuit.core import Circuit
from florian.engines.sat.cnf import Cnf, decide
from florian.model.limits import Budget


def implying(circuit: Circuit, literals: Iterable[int], budget: Budget) -> set[int]:
    """The literals that cannot be true while the root is false. Each counterexample clears all that it makes true."""
    cnf = Cnf(circuit, both_ways=True, assert_root=False)
    literals = set(literals)
    undecided = {literal: cnf.variable[literal] for literal in sorted(literals) if literal in cnf.variable}
    found = set()
    with cnf.solver() as solver:
        solver.add_clause([-cnf.variable[circuit.root]])
        if not decide(solver, (), budget):
            return literals
        while undecided:
            literal, variable = undecided.popitem()
            if decide(solver, [variable], budget):
                model = set(solver.get_model())
                undecided = {other: own for other, own in undecided.items() if own not in model}
            else:
                found.add(literal)
    return found
