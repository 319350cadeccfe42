import pytest
from hypothesis import given

import florian
import oracle
from support import generators, instance, random_model


@given(rng=generators)
def test_covers_match_the_listed_weak_points(rng):
    model = random_model(rng)
    model = model.with_uncontrollable(rng.sample(list(model.primes), 2))
    result, weak = florian.covered(model, limit=1000), oracle.points(model, "weak")
    steerable = {name for name, prime in model.primes.items() if prime.controllable}
    assert set(map(frozenset, result.residual_points)) == {point for point in weak if not point & steerable}
    assert result.residual == len(result.residual_points)
    for row in result.primes:
        own = [point for point in weak if row.name in point]
        assert (row.weak, row.covered) == (len(own), all(point & steerable for point in own))
        counts = {name: sum(name in point for point in own) for name in steerable}
        assert row.shares == {name: count / len(own) for name, count in counts.items() if count}
        covers = oracle.minimal(steerable, lambda chosen, own=own: all(point & chosen for point in own))
        costs = [sum(model.primes[name].prices.prevention_cost for name in cover) for cover in covers]
        assert row.cover.cost == min(costs, default=None)
        assert frozenset(row.cover.primes) in covers or row.cover.status == "infeasible"


@given(rng=generators)
def test_triggering_and_parrying_gates_match_the_truth_table(rng):
    model = random_model(rng, primes=6)
    top = oracle.truth_table(model, model.primes)
    gates = [name for name in model.under([model.top]) if name in model.gates and name != model.top]
    pairs = {name: set(zip(oracle.truth_table(model, model.primes, name), top, strict=True)) for name in gates}
    result = florian.covered(model)
    assert set(result.triggering_gates) == {name for name in gates if (2, 0) not in pairs[name]}
    assert set(result.parrying_gates) == {name for name in gates if (0, 2) not in pairs[name]}


@given(rng=generators)
def test_defence_sets_keep_their_level_and_the_top_passive(rng):
    model = random_model(rng, loops=False)
    result = florian.defence(model)
    for name, level in result.levels.items():
        assert level == min((result.levels[x] + 1 for x in model.inputs(name)), default=0)
    calm = [name for name, level in result.levels.items() if level == 1 and not oracle.value(model, {}, name)]
    always = any(level == 1 and name not in calm for name, level in result.levels.items())
    if not any("with negation" in notice for notice in result.notices) and always:
        assert result.sets == ()
    else:
        threats = oracle.points(model.with_top(*calm, model.top), "weak")
        expected = oracle.minimal(model.primes, lambda held: all(held & point for point in threats))
        assert {frozenset(found.primes) for found in result.sets} == set(expected)
    costs = [found.cost for found in result.sets if found.feasible]
    assert costs == sorted(costs) == [found.cost for found in result.sets[: len(costs)]]
    assert florian.defence(model, count=True).count == len(result.sets)


def test_franklin_indices_and_the_extra_cost():
    prices = {"E3": 10, "E4": 50, "E6": 25, "E7": 200}
    model = instance("levels").with_prices({name: {"prevention_cost": cost} for name, cost in prices.items()})
    result = florian.defence(model)
    assert [(found.primes, found.cost_index) for found in result.sets] == [(("E4", "E6"), 37.5), (("E4", "E7"), 125)]
    assert (result.plan.primes, result.extra) == (("E3",), 65)


def test_a_recessive_system():
    model = florian.parse("T = a + G\nG = H * K\nH = b + c\nK = d + e")
    result = florian.defence(model, 2)
    assert (result.dominant, result.hypertransient) == (False, ("T",))
    assert {found.primes for found in result.sets} == {("b", "c"), ("d", "e")}
    with pytest.raises(florian.InputError, match="highest level is 2"):
        florian.defence(model, 3)
