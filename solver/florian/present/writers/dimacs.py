"""DIMACS files for other solvers, with the names of the variables in comments."""

import json
from collections.abc import Callable, Iterator

from florian.analysis.plans.options import PlanOptions
from florian.analysis.plans.planner import Planner
from florian.circuit.compiled import compile_model
from florian.engines.sat.cnf import Cnf
from florian.model.errors import LimitError
from florian.model.limits import Budget
from florian.model.prices import plain
from florian.model.state import State
from florian.model.system import Model
from florian.model.units import with_unit


def _names(cnf: Cnf, name: Callable[[int], str]) -> Iterator[str]:
    return (f"c {cnf.variable[leaf]} {json.dumps(name(leaf))}" for leaf in cnf.leaves)


def cnf_text(model: Model) -> str:
    """Clauses whose models are the states in which the top is active."""
    compiled = compile_model(model)
    cnf = Cnf(compiled.circuit, both_ways=True)
    lines = [
        f"c The top {json.dumps(model.top)} is active. A true variable is an active prime:",
        *_names(cnf, compiled.name),
    ]
    lines += [f"p cnf {cnf.top} {len(cnf.clauses)}", *(" ".join(map(str, [*clause, 0])) for clause in cnf.clauses)]
    return "\n".join(lines) + "\n"


def wcnf_text(model: Model, state: State | str | None, options: PlanOptions, budget: Budget) -> str:
    """The weighted MaxSAT problem whose optimum is the best plan's price."""
    kind = options.objectives[0]
    encoding = Planner(model, precompute=False).question(state, options, budget)
    request, offers = encoding.request, encoding.offers
    offers.insist_on_prices(encoding.useful)
    try:
        cnf, weights = Cnf(encoding.exact_circuit()), offers.weights[kind]
    except LimitError as error:
        cause = f"preventing a top with negation takes all its weak points, and {error}"
        raise LimitError(f"a WCNF file cannot hold this question: {cause}; `plan` answers it in rounds") from None
    soft = [f"{weights[leaf]} {-cnf.variable[leaf]} 0" for leaf in cnf.leaves if weights[leaf]]
    unit = with_unit(plain(offers.decimal(1, kind)), model.units.of(kind))
    hard = sum(weights[leaf] for leaf in cnf.leaves) + 1
    lines = [f"c The least {kind} to {request.goal} {json.dumps(model.top)}, in units of {unit}."]
    lines += ["c A true variable is in the plan:", *_names(cnf, offers.name)]
    lines += [f"p wcnf {cnf.top} {len(cnf.clauses) + len(soft)} {hard}", *soft]
    lines += [" ".join(map(str, [hard, *clause, 0])) for clause in cnf.clauses]
    return "\n".join(lines) + "\n"
