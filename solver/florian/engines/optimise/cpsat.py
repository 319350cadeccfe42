"""CP-SAT, which also serves limits on cost and time, and crews working in parallel."""

import math
from dataclasses import replace

from ortools.sat.python import cp_model

from florian.circuit.core import TRUE, Circuit
from florian.engines.optimise.task import Answer, Objective, Packing, Status, Task
from florian.engines.threads import run_watched
from florian.model.errors import InputError, TimeLimitError, VerificationError
from florian.model.limits import Budget

MAX_SUM = 2**62
_MAX_PACKED_SUM = 2**48
"""Up to here several objectives are solved as one, well within the precision of the linear relaxation."""


class _Model:
    def __init__(self, task: Task) -> None:
        self.cp = cp_model.CpModel()
        self.leaves = task.circuit.leaves
        self.variable = {node: self.cp.new_bool_var("") for node in (TRUE, *self.leaves, *task.circuit.gates)}
        self.on_crew: dict[int, list[cp_model.IntVar]] = {}
        self._span: cp_model.IntVar | None = None
        self._add_circuit(task.circuit)
        for objective in task.objectives:  # Crews are assigned from the first stage on, in case it is the last.
            self.value(objective)
        for objective, limit in task.limits:
            self.cp.add(self.value(objective) <= min(limit, MAX_SUM))

    def _literal(self, literal: int) -> cp_model.LiteralT:
        return self.variable[literal] if literal > 0 else ~self.variable[-literal]

    def _add_circuit(self, circuit: Circuit) -> None:
        self.cp.add_bool_and([self._literal(TRUE), self._literal(circuit.root)])
        wanted = {circuit.root}
        for node in reversed(list(circuit.gates)):
            k, inputs = circuit.gates[node]
            for own, needed, below in ((node, k, inputs), (-node, len(inputs) - k + 1, [-x for x in inputs])):
                if own in wanted:
                    wanted.update(below)
                    self._add_vote(own, needed, [self._literal(x) for x in below])

    def _add_vote(self, own: int, k: int, inputs: list[cp_model.LiteralT]) -> None:
        """One implication per input where all are needed, and one linear row otherwise: a tight relaxation."""
        if k == len(inputs):
            for literal in inputs:
                self.cp.add_implication(self._literal(own), literal)
        else:
            self.cp.add(cp_model.LinearExpr.weighted_sum([*inputs, self._literal(own)], [1] * len(inputs) + [-k]) >= 0)

    def value(self, objective: Objective) -> cp_model.LinearExpr:
        weights = [objective.weights.get(leaf, 0) for leaf in self.leaves]
        total = cp_model.LinearExpr.weighted_sum([self.variable[leaf] for leaf in self.leaves], weights)
        if objective.crews == 1:
            return total
        if self._span is None:
            self._span = self._add_crews(objective, total)
        return self._span

    def _add_crews(self, objective: Objective, total: cp_model.LinearExpr) -> cp_model.IntVar:
        """Each chosen leaf goes to one crew. Crews are alike, so the n-th longest job needs only the first n."""
        times = {leaf: objective.weights.get(leaf, 0) for leaf in self.leaves}
        span = self.cp.new_int_var(0, sum(times.values()), "")
        for rank, leaf in enumerate(sorted(times, key=times.__getitem__, reverse=True), 1):
            self.on_crew[leaf] = [self.cp.new_bool_var("") for _ in range(min(rank, objective.crews))]
            self.cp.add(sum(self.on_crew[leaf]) == self.variable[leaf])
            self.cp.add(span >= times[leaf] * self.variable[leaf])
        for crew in range(min(objective.crews, len(times))):
            self.cp.add(sum(times[leaf] * on[crew] for leaf, on in self.on_crew.items() if crew < len(on)) <= span)
        self.cp.add(total <= objective.crews * span)
        return span


def fits(task: Task) -> bool:
    """Whether CP-SAT's 64-bit integers can hold the task's sums."""
    objectives = (*task.objectives, *(objective for objective, _ in task.limits))
    return all(
        sum(o.weights.get(leaf, 0) for leaf in task.circuit.leaves) * (o.crews + 1) < MAX_SUM for o in objectives
    )


def solve(task: Task, budget: Budget) -> Answer:
    if not fits(task):
        raise InputError("the prices have too many digits for CP-SAT to add them exactly; round them")
    if all(objective.crews == 1 for objective in task.objectives):
        packing = Packing(task.objectives, task.circuit.leaves)
        if sum(packing.weights.values()) < _MAX_PACKED_SUM:
            answer = _in_stages(replace(task, objectives=(Objective(packing.weights),)), budget)
            return replace(answer, bound=packing.first(answer.bound))
    return _in_stages(task, budget)


def _in_stages(task: Task, budget: Budget) -> Answer:
    """Minimise one objective after another, each with the optima before it held."""
    model = _Model(task)
    best = Answer(Status.UNKNOWN)
    for stage, objective in enumerate(task.objectives):
        if stage and objective.crews == 1 and not any(objective.weights.values()):
            continue
        value = model.value(objective)
        model.cp.minimize(value)
        solver = _solver(budget)
        try:
            status = run_watched(lambda: solver.solve(model.cp), budget, solver.stop_search, grace=0.5)  # noqa: B023
        except TimeLimitError:
            return best
        if status == cp_model.INFEASIBLE and not stage:
            return Answer(Status.INFEASIBLE)
        if status == cp_model.UNKNOWN:
            return best
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise VerificationError(f"CP-SAT answered {solver.status_name(status)}")
        solution = list(solver.response_proto.solution)
        chosen = frozenset(leaf for leaf in model.leaves if solution[model.variable[leaf].index])
        crew_of = {leaf: n for leaf, on in model.on_crew.items() for n, flag in enumerate(on) if solution[flag.index]}
        reached = objective.value(chosen, crew_of)
        bound = reached if status == cp_model.OPTIMAL else math.ceil(solver.best_objective_bound * (1 - 1e-12) - 1e-6)
        best = Answer(Status.FEASIBLE, chosen, best.bound if stage else max(0, bound), crew_of)
        if status == cp_model.FEASIBLE:
            return best
        model.cp.add(value <= reached)
        model.cp.proto.clear_solution_hint()
        model.cp.proto.solution_hint.vars.extend(range(len(solution)))
        model.cp.proto.solution_hint.values.extend(solution)
    return Answer(Status.OPTIMAL, best.chosen, best.bound, best.crew_of)


def _solver(budget: Budget) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = 1  # One search path, so that the same input gives the same plan.
    parameters.linearization_level = 2
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0
    if budget.deadline < math.inf:
        parameters.max_time_in_seconds = budget.remaining
    return solver
