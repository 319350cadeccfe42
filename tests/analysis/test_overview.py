import pytest
from hypothesis import given

import florian
import oracle
from florian import State, Value
from support import found, generators, random_model, random_state, sets


@given(rng=generators)
def test_the_state_page_matches_direct_evaluation(rng):
    model = random_model(rng)
    state = random_state(rng, model)
    page = florian.state_page(model, state)
    assert page.events == {name: oracle.value(model, state, name) for name in model.under([model.top])}
    changes = {
        (p, to, oracle.value(model, {**state, p: to})) for p in model.primes for to in (Value.PASSIVE, Value.ACTIVE)
    }
    assert set(page.flips) == {change for change in changes if change[2] != page.top}


@given(rng=generators)
def test_a_constant_top_is_reported(rng):
    model = random_model(rng, negation=True)
    values = set(oracle.truth_table(model, model.primes))
    assert florian.check(model).constant == (bool(values.pop()) if len(values) == 1 else None)


def test_a_or_not_a_over_several_gates_is_always_active():
    model = florian.parse("T = G1 + G2\nG1 = A + B\nG2 = G3 + C\nG3 = not A")
    assert florian.check(model).constant is True
    assert florian.probability(model.with_probabilities(dict.fromkeys("ABC", 0.3))).probability == 1
    for result in (florian.weak_points(model), florian.plan(model), florian.state_page(model)):
        assert "always active" in result.notices[0]
    assert florian.plan(model).infeasible
    assert florian.state_page(model, State(free=["A"])).top is Value.FREE


def test_double_negation_is_monotone():
    assert florian.check(florian.parse("T = not nor(A, B) * imply(not C, D)")).monotone


@pytest.mark.parametrize("solver", ["auto", "sat"])
def test_no_walk_depends_on_the_recursion_limit(solver):
    depth = 3000
    lines = [f"G{n} = x{n} {'*' if n % 2 else '+'} G{n + 1}" for n in range(depth)]
    model = florian.parse("\n".join([*lines, f"G{depth} = x0 * end"]))
    assert florian.check(model).gates == depth + 1
    assert florian.state_page(model, State(active=["x0"])).top is Value.ACTIVE
    assert florian.plan(model, solver="maxsat" if solver == "sat" else solver).plans["cost"].primes == ("x0", "x1")
    assert found(florian.weak_points(model, limit=2, solver=solver)) == sets("x0 x1,x2")
    assert florian.weak_points(model, count=True, solver=solver).count == depth // 2
