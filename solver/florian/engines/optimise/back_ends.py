"""The back ends for plans by name, and `auto`, which shrinks a task and picks a solver for what is left."""

from dataclasses import replace

from florian.circuit.core import FALSE, TRUE, Circuit, substituted
from florian.circuit.dominance import Reduction
from florian.circuit.modules import as_vote, split
from florian.circuit.simplify import coalesce, simplify, size
from florian.engines.optimise.greedy import cheap_choice, irreducible, lower_bound
from florian.engines.optimise.task import Answer, Objective, Optimiser, Packing, Status, Task
from florian.model.errors import LimitError
from florian.model.limits import Budget

_LARGE = 6000
"""Inputs in a circuit. In a smaller one, rewriting it and solving its modules apart cost more than they save."""
_MAXSAT_EFFORT = 3_000_000
"""Propagations that RC2 may make, half a second or so, before CP-SAT takes over. It is not a time, so runs repeat."""
_PATIENCE = 100


def _maxsat(task: Task, budget: Budget) -> Answer:
    from florian.engines.optimise import maxsat

    return maxsat.solve(replace(task, circuit=simplify(task.circuit, budget)), budget)


def _cpsat(task: Task, budget: Budget) -> Answer:
    from florian.engines.optimise import cpsat

    return cpsat.solve(replace(task, circuit=simplify(task.circuit, budget)), budget)


def _diagram(task: Task, budget: Budget) -> Answer:
    from florian.engines.diagram.assembly import minimal_sets
    from florian.engines.diagram.ranking import lightest

    packing = Packing(task.objectives, task.circuit.leaves)
    chosen = lightest(minimal_sets(task.circuit, budget), packing.weights)
    if chosen is None:
        return Answer(Status.INFEASIBLE)
    return Answer(Status.OPTIMAL, frozenset(chosen), task.objectives[0].value(chosen, {}))


def _either(task: Task, budget: Budget) -> Answer:
    """RC2 starts at once and settles most tasks. CP-SAT's linear relaxation settles those on which it stalls."""
    from florian.engines.optimise import maxsat

    first = maxsat.solve(task, budget, _MAXSAT_EFFORT * (_PATIENCE if task.favours_maxsat else 1))
    if first.status in (Status.OPTIMAL, Status.INFEASIBLE) or budget.expired:
        return first
    from florian.engines.optimise import cpsat

    second = cpsat.solve(task, budget) if cpsat.fits(task) else maxsat.solve(task, budget)
    if second.status in (Status.OPTIMAL, Status.INFEASIBLE):
        return second
    best = min((first, second), key=lambda answer: (not answer.found, task.objectives[0].value(answer.chosen, {})))
    return replace(best, bound=max(first.bound, second.bound))


def _shrink(reduction: Reduction, large: bool, budget: Budget) -> None:
    """Fold and prune for as long as that pays."""
    while reduction.circuit.gates and not budget.expired:
        before = size(reduction.circuit)
        reduction.step()
        if large:
            reduction.circuit = coalesce(reduction.circuit)
            if size(reduction.circuit) > 0.8 * before:
                reduction.circuit = simplify(reduction.circuit, budget, rounds=1)
        if size(reduction.circuit) > (0.95 if large else 0.6) * before:
            return


def _auto(task: Task, budget: Budget) -> Answer:
    if not task.plain:
        return _cpsat(task, budget)
    packing = Packing(task.objectives, task.circuit.leaves)
    reduction = Reduction(task.circuit, packing.weights)
    large = size(task.circuit) > _LARGE
    _shrink(reduction, large, budget)
    weights = {leaf: reduction.weights[leaf] for leaf in reduction.circuit.leaves}
    modules = split(reduction.circuit) if large else {reduction.circuit.last_node + 1: reduction.circuit}
    choices: dict[int, list[int]] = {}
    impossible: dict[int, int] = {}
    proved, bound = True, packing.first(lower_bound(reduction.circuit, weights))
    for key, module in modules.items():
        module = substituted(module, impossible) if impossible else module
        if vote := as_vote(module):
            choice = sorted(vote[1], key=weights.__getitem__)[: vote[0]] if module.root != FALSE else None
        else:
            rest = replace(task, circuit=module, objectives=packing.unpack(weights, module.leaves))
            answer = _or_greedy(_either, rest, budget)
            if proved and key == next(reversed(modules)):
                bound = max(bound, answer.bound)
            if answer.status is Status.UNKNOWN:
                return Answer(Status.UNKNOWN, bound=bound)
            proved &= answer.status is not Status.FEASIBLE
            choice = list(answer.chosen) if answer.found else None
        if choice is None:
            impossible[key] = FALSE
        else:
            weights[key], choices[key] = sum(weights[leaf] for leaf in choice), choice
    if key in impossible:
        return Answer(Status.INFEASIBLE)
    leaves = [key]
    for leaf in leaves:
        leaves += choices.get(leaf, ())
    chosen = reduction.expand(leaf for leaf in leaves if leaf not in choices)
    if proved:
        return Answer(Status.OPTIMAL, frozenset(chosen), packing.first(weights[key]))
    return Answer(Status.FEASIBLE, frozenset(chosen), bound)


def _or_greedy(optimiser: Optimiser, task: Task, budget: Budget) -> Answer:
    """The optimiser's answer. Where a limit cut it short, the better of that and a greedy one, made irreducible."""
    try:
        budget.check()
        answer = optimiser(task, budget)
    except LimitError:
        answer = Answer(Status.UNKNOWN)
    if answer.status in (Status.OPTIMAL, Status.INFEASIBLE):
        return answer
    circuit, first = task.circuit, task.objectives[0]
    bound = max(answer.bound, lower_bound(circuit, first.weights) // first.crews)
    found = []
    if answer.found:
        found.append((irreducible(circuit, answer.chosen, first.weights), answer.crew_of))
    if (greedy := cheap_choice(circuit, first.weights)) is not None:
        crew_of = _longest_first(greedy, max((*task.objectives, *(o for o, _ in task.limits)), key=lambda o: o.crews))
        if all(objective.value(greedy, crew_of) <= limit for objective, limit in task.limits):
            found.append((greedy, crew_of))
    if not found:
        return Answer(Status.UNKNOWN, bound=bound)
    chosen, crews = min(found, key=lambda choice: [objective.value(*choice) for objective in task.objectives])
    return Answer(Status.FEASIBLE, frozenset(chosen), bound, crews)


def _longest_first(chosen: list[int], objective: Objective) -> dict[int, int]:
    loads, crew_of = [0] * objective.crews, {}
    for leaf in sorted(chosen, key=lambda leaf: -objective.weights.get(leaf, 0)):
        crew_of[leaf] = loads.index(min(loads))
        loads[crew_of[leaf]] += objective.weights.get(leaf, 0)
    return crew_of


OPTIMISERS: dict[str, Optimiser] = {"auto": _auto, "maxsat": _maxsat, "cpsat": _cpsat, "diagram": _diagram}


def optimise(task: Task, solver: str, budget: Budget) -> Answer:
    """Solve a task with a back end. Only `cpsat` and `auto` take one that is not plain."""
    circuit: Circuit = task.circuit
    if circuit.constant:
        possible = circuit.root == TRUE and all(limit >= 0 for _, limit in task.limits)
        return Answer(Status.OPTIMAL if possible else Status.INFEASIBLE)
    return _or_greedy(OPTIMISERS[solver], task, budget)
