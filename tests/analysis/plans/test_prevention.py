"""Prevention with negation, and what a plan says about itself."""

import pytest

import florian
from florian import Measure, State
from support import INSTANCES, cli, instance, tangle, write


def test_a_negated_prime_does_not_make_the_plan_empty():
    result = florian.plan(florian.parse("T = A * not B"))
    assert (result.goal, result.plans["cost"].primes, result.plans["cost"].status) == ("prevent", ("A",), "optimal")


@pytest.mark.parametrize("solver", ["auto", "maxsat", "cpsat", "diagram"])
def test_a_sequence_with_a_success_branch_is_really_prevented(solver):
    fire = instance("fire", top="damage")
    plan = florian.plan(fire, solver=solver).plans["cost"]
    assert plan.primes and florian.probability(fire, State(passive=plan.primes)).probability == 0


def test_a_heading_that_depends_on_the_path_takes_two_primes():
    model = florian.parse(
        """florian = 1
        [event_trees.E.forks]
        siren = { probability = 0.01, success = "warned", failure = "surprised" }
        warned = { probability = 0.1, success = "safe", failure = "hurt" }
        surprised = { probability = 0.5, success = "safe", failure = "hurt" }
        """,
        "toml",
    ).with_top("hurt")
    result = florian.plan(model)
    assert (len(result.plans["cost"].primes), result.plans["cost"].probability) == (2, 0)
    assert result.probability == pytest.approx(0.104)


def test_with_no_plan_the_weak_point_is_named():
    result = florian.plan(florian.parse("T = A * not B + C * D").with_uncontrollable(["A"]))
    assert (result.infeasible, result.weak_point) == (True, ("A",))


def test_at_a_limit_the_plan_still_prevents():
    model = florian.parse(tangle(60, 200) + " + (x1 xor x2) * y")
    plan = florian.plan(model, time_limit=0).plans["cost"]
    left = florian.weak_points(model).points
    assert plan.status == "feasible" and plan.bound <= plan.cost
    assert all(set(point) & set(plan.primes) for point in left)


def test_a_measure_that_could_fail_whole_gets_a_notice():
    model = florian.parse("T = A * B").with_measures([Measure("guard", ("A", "B"), 3, 1)])
    assert "if a measure fails whole" in " ".join(florian.plan(model, depth=2).notices)
    assert "fails whole" not in " ".join(florian.plan(model).notices)


def test_a_parry_says_what_may_still_happen():
    model = florian.parse("T = A * B + C").with_probabilities({"A": 0.1, "B": 0.1, "C": 0.9})
    result = florian.plan(model, State(active=["A", "B"]))
    assert result.plans["cost"].still_possible == ("C",) and "may still happen, such as C" in str(result)


def test_no_defence_set_brings_the_top_about():
    assert florian.defence(florian.parse("T = not G\nG = A * B")).sets == ()
    sets = florian.defence(florian.parse("T = C * not G\nG = A * B")).sets
    assert sets and all("C" in found.primes for found in sets)


def test_an_initiator_is_uncontrollable_until_it_has_a_price():
    model = florian.parse("T * %FLOOD G\nG + P V\nENDTREE\nPROCESS T\nIMPORT\n0.01 %FLOOD\n")
    assert florian.plan(model).plans["cost"].primes == ("P", "V")
    priced = model.with_prices({name: {"cost": 1, "time": 1} for name in model.primes})
    assert florian.plan(priced).plans["cost"].primes == ("%FLOOD",)


@pytest.mark.parametrize("command", ["plan", "weak", "strong", "state", "probability", "defence", "indicators"])
def test_with_no_top_every_command_takes_the_accidents_and_says_so(command):
    outcome = cli(command, INSTANCES / "fire.toml")
    assert outcome.status == 0 and "any accident" in outcome.err and "not 'contained'" in outcome.err


def test_a_wcnf_file_holds_the_whole_question_or_is_refused(tmp_path):
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    florian.save(florian.parse("T = (A xor B) * C + D * not A"), tmp_path / "q.wcnf")
    with RC2(WCNF(from_file=str(tmp_path / "q.wcnf"))) as solver:
        assert solver.compute() and solver.cost == 2
    hard = write(tmp_path, "m.txt", tangle(400, 3000) + " + (x1 xor x2) * y")
    outcome = cli("convert", hard, "-o", tmp_path / "hard.wcnf", "--time-limit", "0.2")
    assert outcome.status == 3 and "cannot hold this question" in outcome.err
    assert not (tmp_path / "hard.wcnf").exists()
