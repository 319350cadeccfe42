import math
from collections import Counter

import pytest
from hypothesis import given

import florian
import oracle
from florian.engines.diagram import assembly, listing
from florian.model.errors import SizeLimitError
from support import found, generators, instance, random_model, random_state, sets, tangle

SOLVERS = ["auto", "sat", "diagram", "expand"]
ASK = {"weak": florian.weak_points, "strong": florian.strong_points}


@pytest.mark.parametrize("solver", SOLVERS)
@given(rng=generators)
def test_points_and_counts_match_the_truth_table(solver, rng):
    model = random_model(rng)
    state = rng.choice([None, random_state(rng, model)])
    for kind, ask in ASK.items():
        expected = oracle.points(model, kind, state)
        listed, counted = ask(model, state, solver=solver), ask(model, state, solver=solver, count=True)
        assert found(listed) == expected
        assert [*map(len, listed.points)] == sorted(map(len, expected))
        assert listed.complete and counted.complete
        assert counted.by_order == listed.by_order == Counter(map(len, expected))


@pytest.mark.parametrize("solver", SOLVERS)
@given(rng=generators)
def test_ranking_with_a_limit_and_a_highest_order(solver, rng):
    model = random_model(rng, primes=8)
    model = model.with_primes(prime._replace(controllable=True) for prime in model.primes.values())
    kind, by = rng.choice(list(ASK)), rng.choice(["order", "cost", "time", "probability"])
    limit, most = rng.choice([None, 0, 1, 2, 4]), rng.choice([None, 0, 1, 2, 3])

    def key(point):
        primes = [model.primes[name] for name in point]
        if by == "probability":
            return -math.prod(p.probability if kind == "weak" else 1 - p.probability for p in primes)
        return len(point) if by == "order" else float(sum(p.prices.get("prevention", by) for p in primes))

    every = oracle.points(model, kind)
    allowed = {point for point in every if most is None or len(point) <= most}
    points = ASK[kind](model, by=by, limit=limit, max_order=most, solver=solver)
    assert found(points) <= allowed
    assert [*map(key, points.points)] == pytest.approx(sorted(map(key, allowed))[:limit], rel=1e-10, abs=0)
    assert points.complete == (points.count == len(every))
    counted = ASK[kind](model, limit=limit, max_order=most, solver=solver, count=True)
    assert counted.by_order == Counter(sorted(map(len, allowed))[:limit])
    assert not counted.complete or counted.count == len(every)


@given(rng=generators)
def test_engines_agree_on_larger_models(rng):
    model = random_model(rng, loops=False, primes=24, gates=25)
    for ask in ASK.values():
        assert found(ask(model, solver="sat")) == found(ask(model, solver="diagram"))


@given(rng=generators)
def test_indicators_match_the_listed_points(rng):
    model = random_model(rng)
    result = florian.indicators(model)
    weak, strong = oracle.points(model, "weak"), oracle.points(model, "strong")
    assert (result.weak, result.strong) == (len(weak), len(strong))
    for row in result.primes:
        in_weak, in_strong = ([len(p) for p in points if row.name in p] for points in (weak, strong))
        assert (row.n_weak, row.weak_order) == (len(in_weak), min(in_weak, default=None))
        assert (row.n_strong, row.strong_order) == (len(in_strong), min(in_strong, default=None))


def test_bulk_listing_splits_batches_and_drops_its_cache(monkeypatch):
    whole = found(florian.weak_points(instance("soil-26"), solver="sat"))
    monkeypatch.setattr(listing, "_BATCH", 3)
    monkeypatch.setattr(listing, "_CACHED_SETS", 10)
    assert found(florian.weak_points(instance("soil-26"))) == whole


@pytest.mark.parametrize("solver", ["auto", "sat"])
def test_counts_far_beyond_listing(solver):
    model = florian.parse("T = " + " * ".join(f"(a{n} + b{n} + c{n})" for n in range(100)))
    assert florian.weak_points(model, count=True, solver=solver).by_order == {100: 3**100}
    assert florian.weak_points(model, limit=5, solver=solver).count == 5


def test_a_diagram_that_does_not_fit_falls_back_on_sat():
    model = florian.parse(tangle(70, 300))
    budget = florian.Budget.of(memory_mb=1)
    assert "1 MB" in florian.weak_points(model, count=True, solver="diagram", time_limit=budget).stopped
    for count in (True, False):
        points = florian.weak_points(model, count=count, time_limit=budget)
        assert (points.solver, points.complete, points.by_order) == ("sat", True, {2: 300})


def test_indicators_fall_back_on_sat(monkeypatch):
    def too_large(*_):
        raise SizeLimitError

    expected = florian.indicators(instance("soil-26"))
    monkeypatch.setattr(assembly, "minimal_sets", too_large)
    assert florian.indicators(instance("soil-26")) == expected


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("count", [True, False])
def test_a_deadline_is_never_called_complete(solver, count):
    points = florian.weak_points(instance("bridge"), solver=solver, count=count, time_limit=0)
    assert points.stopped and not points.complete


def test_the_trace_names_the_models_gates():
    points = florian.weak_points(instance("expansion"), solver="expand", trace=True)
    assert (points.steps[0].gate, [*map(set, points.steps[0].open)]) == ("G1", [{"G2", "G3"}])
    assert set(map(frozenset, points.steps[-1].done)) == found(points)


def test_points_in_a_state():
    model, state = instance("bridge"), florian.State(active=["A"], free=["B"])
    assert found(florian.weak_points(model, state)) == sets("B C,D D,E")
    assert found(florian.strong_points(model, state)) == sets("A B")
