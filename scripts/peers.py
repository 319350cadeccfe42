"""Other solvers as whole processes, for the benchmarks.

python scripts/peers.py script MODEL.xml PRICES.csv        A plain script on HiGHS, with every prime active.
python scripts/peers.py states SOLVER MODEL PRICES N LIMIT Both objectives in N random states.
python scripts/peers.py uwrmaxsat FILE.wcnf                UWrMaxSAT, from the package hermax, for `florian compare`.
"""

import csv
import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree


def script(model: str, prices: str) -> None:
    """It shares no code with Florian, checks nothing, and breaks no ties. A true variable is a passive event."""
    from ortools.linear_solver import linear_solver_pb2, pywraplp

    request = linear_solver_pb2.MPModelRequest(solver_specific_parameters="mip_rel_gap=0")
    request.solver_type = request.HIGHS_MIXED_INTEGER_PROGRAMMING
    cost = {row["name"]: float(row["cost"]) for row in csv.DictReader(Path(prices).read_text().splitlines())}
    gates = {gate.get("name"): gate[0] for gate in ElementTree.parse(model).iter("define-gate")}
    number = {name: place for place, name in enumerate([*gates, *cost])}
    for name in number:
        request.model.variable.add(
            lower_bound=0, upper_bound=1, is_integer=True, objective_coefficient=cost.get(name, 0)
        )
    request.model.variable[0].lower_bound = 1
    for name, formula in gates.items():
        inputs = [number[x.get("name")] for x in (formula if len(formula) else [formula])]
        needed = 1 if formula.tag == "and" else len(inputs) - int(formula.get("min", 1)) + 1
        for some, least in [([x], 1) for x in inputs] if needed == len(inputs) else [(inputs, needed)]:
            request.model.constraint.add(
                var_index=[*some, number[name]], coefficient=[*[1] * len(some), -least], lower_bound=0
            )
    response = linear_solver_pb2.MPSolutionResponse()
    pywraplp.Solver.SolveWithProto(request, response)
    print(round(response.objective_value))


def _uwr(hard: list[list[int]], soft: list[tuple[int, int]]) -> list[int] | None:
    from hermax.incremental import UWrMaxSAT

    solver = UWrMaxSAT()
    for clause in hard:
        solver.add_clause(clause)
    for weight, literal in soft:
        solver.set_soft(literal, weight)
    return list(solver.get_model()) if solver.solve() else None


def uwrmaxsat(file: str) -> None:
    lines = [line.split() for line in Path(file).read_text().splitlines() if line[0] != "c"]
    model = _uwr(
        [[*map(int, x[1:-1])] for x in lines if x[0] == "h"], [(int(x[0]), int(x[1])) for x in lines if x[0] != "h"]
    )
    print("s UNSATISFIABLE" if model is None else f"s OPTIMUM FOUND\nv {' '.join(map(str, model))}")


def states(solver: str, model: str, prices: str, count: str, limit: str) -> None:
    import florian
    from florian.analysis.comparison.textbook_planner import Baseline
    from florian.engines.baselines import strong, textbook
    from florian.engines.optimise.task import Answer
    from florian.engines.sat.cnf import Cnf

    def in_this_process(circuit: Any, given: Any, weights: Any, _: Any) -> Answer:
        cnf = Cnf(strong.in_state(circuit, given))
        chosen = cnf.chosen(_uwr(cnf.clauses, [(weights[x], -cnf.variable[x]) for x in cnf.leaves if weights[x]]) or [])
        return Answer(florian.Status.OPTIMAL, frozenset(chosen))

    textbook.BASELINES["uwrmaxsat"] = in_this_process
    loaded = florian.load(model, params=prices)
    baseline = Baseline(loaded, solver)
    for _, state in florian.random_states(loaded, int(count), 1):
        plans = {kind: baseline.plan(state, kind, florian.Budget.of(float(limit))) for kind in ("cost", "time")}
        print("least", *(getattr(plan, kind) if plan.proved else "?" for kind, plan in plans.items()))


if __name__ == "__main__":
    peers: dict[str, Any] = {"script": script, "states": states, "uwrmaxsat": uwrmaxsat}
    peers[sys.argv[1]](*sys.argv[2:])
