import math
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given

import florian
import oracle
from florian import State, Value
from florian.circuit.compiled import compile_model
from florian.engines.bounds import tightening, trimming
from florian.engines.bounds.cases import by_cases
from florian.model.limits import Budget
from support import generators, random_model, random_state, tangle


def close(expected):
    return pytest.approx(float(expected), rel=1e-10, abs=0)


@given(rng=generators)
def test_probability_matches_the_truth_table(rng):
    model = random_model(rng)
    state = State.of(dict(list(random_state(rng, model).items())[: rng.randint(0, 3)]))
    certain = {name: int(value is Value.ACTIVE) for name, value in state.items() if value is not Value.FREE}
    result = florian.probability(model, state)
    assert result.exact
    assert result.probability == result.lower == result.upper == close(oracle.probability(model, certain))


@given(rng=generators)
def test_importances_match_their_formulas(rng):
    model = random_model(rng, primes=6)
    top = oracle.probability(model)
    for row in florian.probability(model, importance=True).importance:
        without, given_ = (oracle.probability(model, {row.name: value}) for value in (0, 1))
        assert row.birnbaum == pytest.approx(float(given_ - without), abs=1e-14)
        assert row.rrw == (close(top / without) if without else math.inf if top else None)
        if top:
            assert (row.raw, row.fussell_vesely) == (
                close(given_ / top),
                close(Fraction(row.probability) * given_ / top),
            )
            assert row.criticality == pytest.approx(
                float(Fraction(row.probability) * (given_ - without) / top), abs=1e-6
            )


@given(rng=generators)
def test_the_classical_bounds_match_their_sums(rng):
    model = random_model(rng, negation=False)
    points = oracle.points(model, "weak")

    def chance(point):
        return math.prod(Fraction(model.primes[name].probability) for name in point)

    first, second = sum(map(chance, points)), sum(chance(a | b) for a, b in combinations(points, 2))
    result = florian.probability(model, approximations=True).approximations
    assert result["rare_event"] == close(first)
    assert result["second_order"] == pytest.approx(float(first - second), abs=1e-12 * float(first + second))
    assert result["min_cut"] == close(1 - math.prod(1 - chance(point) for point in points))


@given(rng=generators)
def test_bounds_hold_the_truth_and_end_in_it(rng):
    model = random_model(rng, loops=False, primes=16, gates=20)
    compiled = compile_model(model)
    chances = dict(zip(compiled.leaves, model.probabilities(compiled.primes), strict=True))
    truth = florian.probability(model).probability
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(trimming, "_FIRST_WIDTH", 1)
        patch.setattr(tightening, "_SMALL_MODULE_NODES", 1)
        *loose, last = tightening.tightening(compiled.circuit, chances, Budget())
    assert all(found.lower <= truth <= found.upper for found in loose)
    assert last.exact and last.lower == close(truth)


@given(rng=generators)
def test_conditioning_never_passes_below_the_truth_and_comes_close(rng):
    model = random_model(rng, loops=False, negation=False, primes=10, gates=16)
    compiled = compile_model(model)
    chances = dict(zip(compiled.leaves, model.probabilities(compiled.primes), strict=True))
    truth = florian.probability(model).probability
    uppers = [found.upper for found in by_cases(compiled.circuit, chances, Budget())]
    assert all(truth <= upper for upper in uppers)
    assert all(upper <= truth * 1.05 + 1e-200 for upper in uppers[-1:])


def test_conditioning_undoes_the_shared_input_of_an_and():
    compiled = compile_model(florian.parse("T = (s + a) * (s + b)"))
    *_, last = by_cases(compiled.circuit, dict.fromkeys(compiled.leaves, 0.1), Budget())
    assert last.upper == pytest.approx(0.1 + 0.9 * 0.01)


def test_bounds_are_never_called_exact():
    model = florian.parse(tangle(70, 300))
    model = model.with_probabilities(dict.fromkeys(model.primes, 0.001))
    result = florian.probability(model, time_limit=Budget.of(memory_mb=1))
    assert (result.exact, result.probability) == (False, None)
    assert 0.9 * 300 * 1e-6 < result.lower < result.upper < 0.05
    assert result.lower <= 300 * 1e-6


def test_an_and_of_forty_ors_keeps_its_digits():
    model = florian.parse("T = " + " * ".join(f"(a{n} + b{n})" for n in range(40)))
    result = florian.probability(model.with_probabilities(dict.fromkeys(model.primes, 1e-5)))
    assert result.probability == close((2e-5 - 1e-10) ** 40)


def test_a_complement_keeps_its_digits():
    model = florian.parse("T = not (not A * not B) * not nor(C, D)")
    assert florian.probability(model.with_probabilities(dict.fromkeys("ABCD", 1e-30))).probability == close(4e-60)


def test_a_shared_prime_counts_once():
    model = florian.parse("T = (A + B) * (A + C)").with_probabilities({"A": 0.1, "B": 0.2, "C": 0.3})
    assert florian.probability(model).probability == close(0.1 + 0.9 * 0.06)


def test_a_missing_probability_is_named():
    with pytest.raises(florian.InputError, match="no probability is given for 'B'"):
        florian.probability(florian.parse("T = A + B").with_probabilities({"A": 0.1}))
