"""The question of a plan in other solvers' hands."""

import itertools
import json
import re

from hypothesis import given, settings
from ortools.math_opt.io.python import mps_converter
from ortools.math_opt.python import mathopt
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver

import florian
import oracle
from florian.analysis.comparison.textbook_planner import Baseline
from support import generators, random_model, random_state


def whole_prices(rng, model):
    return model.with_prices({name: {"cost": rng.randint(0, 9)} for name in model.primes})


@settings(max_examples=40)
@given(generators)
def test_written_questions_have_the_plans_optimum(tmp_path_factory, rng):
    model, folder = whole_prices(rng, random_model(rng)), tmp_path_factory.mktemp("question")
    state = random_state(rng, model)
    least = florian.plan(model, state, objective="cost").plans["cost"].cost
    for form in ("mps", "wcnf", "wcnf2022"):
        florian.save(model, folder / form, form, state=state)
    program = mathopt.Model.from_model_proto(mps_converter.mps_to_model_proto((folder / "mps").read_text()))
    result = mathopt.solve(program, mathopt.SolverType.HIGHS)
    assert (round(result.objective_value()) if result.has_primal_feasible_solution() else None) == least
    for form in ("wcnf", "wcnf2022"):
        with RC2(WCNF(from_file=str(folder / form))) as solver:
            assert (None if solver.compute() is None else solver.cost) == least


@settings(max_examples=40)
@given(generators)
def test_highs_agrees(rng):
    model = whole_prices(rng, random_model(rng, negation=False))
    state = random_state(rng, model)
    least = florian.plan(model, state, objective="cost").plans["cost"].cost
    assert Baseline(model, "highs").plan(state, "cost", florian.Budget()).cost == least


def test_the_lp_file(tmp_path):
    florian.save(florian.parse("T = A * B").with_prices({"A": {"cost": 2}, "B": {"cost": 3}}), tmp_path / "q.lp")
    text = re.sub(r"(?m)^\\.*\n", "", (tmp_path / "q.lp").read_text())
    rows = " r1: +1 x1 >= 1\n r2: +1 x5 >= 1\n r3: +1 x2 +1 x3 -1 x5 >= 0\n"
    assert text == f"Minimize\n price: +0 x1 +2 x2 +3 x3\nSubject To\n{rows}Binary\n x1\n x2\n x3\n x5\nEnd\n"


def test_heavy_weights_get_a_notice_and_a_cnf_names_its_projection(tmp_path):
    model = florian.parse("T = atleast(2, A, B, C)").with_prices({x: {"cost": 2**62} for x in "ABC"})
    assert "63 bits" in florian.save(model, tmp_path / "q.wcnf")[0]
    florian.save(model, tmp_path / "q.cnf")
    assert "c p show 1 2 3 0" in (tmp_path / "q.cnf").read_text()


@settings(max_examples=40)
@given(generators)
def test_the_projected_models_of_a_cnf_are_the_active_states(tmp_path_factory, rng):
    model, path = random_model(rng), tmp_path_factory.mktemp("cnf") / "top.cnf"
    florian.save(model, path)
    text = path.read_text()
    variables = {json.loads(name): int(number) for number, name in re.findall(r'(?m)^c (\d+) (".*")$', text)}
    assert sorted(map(int, re.search(r"c p show (.*)0\n", text)[1].split())) == sorted(variables.values())
    assert len(variables) == florian.check(model).primes
    with Solver(bootstrap_with=CNF(from_string=text).clauses) as solver:
        for values in itertools.product((False, True), repeat=len(variables)):
            active = list(itertools.compress(variables, values))
            literals = [number if name in active else -number for name, number in variables.items()]
            assert solver.solve(literals) == (
                oracle.value(model, dict.fromkeys(active, oracle.ACTIVE)) == oracle.ACTIVE
            )


def test_a_cnf_keeps_a_prime_that_a_house_event_makes_irrelevant(tmp_path):
    florian.save(florian.parse("T = A + H * B\nH = false"), tmp_path / "q.cnf")
    assert 'c 1 "A"\nc 3 "B"\n' in (tmp_path / "q.cnf").read_text()
    assert "c p show 1 3 0" in (tmp_path / "q.cnf").read_text()
