"""The strongest general solver, used well: on a compact encoding, with the state applied first."""

import datetime
from collections.abc import Mapping
from typing import Any

from florian.circuit.core import FALSE, TRUE, Circuit, substituted
from florian.engines.optimise.linear import inequalities
from florian.engines.optimise.task import Answer, Status
from florian.model.errors import InputError
from florian.model.limits import Budget


def in_state(circuit: Circuit, given: Mapping[int, bool]) -> Circuit:
    return substituted(circuit, {leaf: TRUE if value else FALSE for leaf, value in given.items()})


def _program(circuit: Circuit, weights: Mapping[int, int]) -> Any:
    from ortools.math_opt import model_pb2  # type: ignore[import-untyped]

    program, nodes = model_pb2.ModelProto(), [TRUE, *sorted([*circuit.leaves, *circuit.gates])]
    program.variables.ids.extend(nodes)
    program.variables.lower_bounds.extend([0.0] * len(nodes))
    program.variables.upper_bounds.extend([1.0] * len(nodes))
    program.variables.integers.extend([True] * len(nodes))
    program.objective.linear_coefficients.ids.extend(circuit.leaves)
    program.objective.linear_coefficients.values.extend(float(weights[leaf]) for leaf in circuit.leaves)
    rows = list(inequalities(circuit))
    program.linear_constraints.ids.extend(range(len(rows)))
    program.linear_constraints.lower_bounds.extend(row.least for row in rows)
    program.linear_constraints.upper_bounds.extend([float("inf")] * len(rows))
    entries = [(number, *entry) for number, row in enumerate(rows) for entry in sorted(row.coefficients.items())]
    matrix = program.linear_constraint_matrix
    for field, column in zip(
        (matrix.row_ids, matrix.column_ids, matrix.coefficients), zip(*entries, strict=True), strict=True
    ):
        field.extend(column)
    return program


def highs(circuit: Circuit, given: Mapping[int, bool], weights: Mapping[int, int], budget: Budget) -> Answer:
    """HiGHS as OR-Tools bundles it, with no gap allowed."""
    from ortools.math_opt.python import mathopt  # type: ignore[import-untyped]

    circuit = in_state(circuit, given)
    if sum(weights.values()) >= 2**53:
        raise InputError("the prices span too many digits for HiGHS, which counts in floating point")
    model = mathopt.Model.from_model_proto(_program(circuit, weights))
    limit = datetime.timedelta(seconds=min(budget.remaining, 1e6))
    settings = mathopt.SolveParameters(time_limit=limit, relative_gap_tolerance=0, absolute_gap_tolerance=0.5)
    result = mathopt.solve(model, mathopt.SolverType.HIGHS, params=settings)
    if not result.has_primal_feasible_solution():
        reasons = (mathopt.TerminationReason.INFEASIBLE, mathopt.TerminationReason.INFEASIBLE_OR_UNBOUNDED)
        return Answer(Status.INFEASIBLE if result.termination.reason in reasons else Status.UNKNOWN)
    values = result.variable_values([model.get_variable(leaf) for leaf in circuit.leaves])
    chosen = frozenset(leaf for leaf, value in zip(circuit.leaves, values, strict=True) if value > 0.5)
    if result.termination.reason is mathopt.TerminationReason.OPTIMAL:
        return Answer(Status.OPTIMAL, chosen, sum(weights[leaf] for leaf in chosen))
    return Answer(Status.FEASIBLE, chosen, int(max(0.0, result.best_objective_bound())))
