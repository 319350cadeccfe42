"""DIMACS files for other solvers, with the names of the variables in comments."""

import json
from collections.abc import Callable, Iterator

from florian.circuit.compiled import compile_model
from florian.engines.sat.cnf import Cnf
from florian.model.system import Model


def variable_names(cnf: Cnf, name: Callable[[int], str]) -> Iterator[str]:
    return (f"c {cnf.variable[leaf]} {json.dumps(name(leaf))}" for leaf in cnf.leaves)


def cnf_text(model: Model) -> str:
    """Clauses whose models are the states in which the top is active."""
    compiled = compile_model(model)
    cnf = Cnf(compiled.circuit, both_ways=True)
    # A prime that a constant has made irrelevant is in no clause, and still doubles the states.
    idle = {cnf.new_variable(): leaf for leaf in sorted(set(compiled.leaves).difference(cnf.leaves))}
    lines = [
        f"c The top {json.dumps(model.top)} is active. A true variable is an active prime:",
        *variable_names(cnf, compiled.name),
        *(f"c {variable} {json.dumps(compiled.name(leaf))}" for variable, leaf in idle.items()),
    ]
    shown = " ".join(map(str, [*range(1, len(cnf.leaves) + 1), *idle, 0]))
    lines += ["c Count or list the models projected on the primes, since a vote's helper variables are not determined:"]
    lines += [f"c p show {shown}", f"c ind {shown}"]
    lines += [f"p cnf {cnf.top} {len(cnf.clauses)}", *(" ".join(map(str, [*clause, 0])) for clause in cnf.clauses)]
    return "\n".join(lines) + "\n"
