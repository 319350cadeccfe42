"""A risk over time and under uncertainty, and prime implicants."""

import math
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given

import florian
import oracle
from support import cli, generators, needs_scram, random_model, scram, write

EXAMPLES = Path("/usr/share/scram/input")
needs_examples = pytest.mark.skipif(not EXAMPLES.is_dir(), reason="SCRAM's example models are not installed")
NOW = '["system-mission-time"]'


def model_of(formula, primes, more=""):
    return florian.parse(f'florian = 2\nequations = "T = {formula}"\n[primes]\n{primes}\n{more}')


def test_a_constant_rate_over_a_year():
    course = florian.probability(model_of("or(A)", "A = { rate = 1e-5 }"), time_step=5000).course
    end = -math.expm1(-0.0876)
    assert course.curve == ((0, 0), (5000, pytest.approx(-math.expm1(-0.05))), (8760, pytest.approx(end)))
    assert course.mean == pytest.approx(1 - end / 0.0876, rel=1e-9)
    assert (course.peak, course.failure_frequency) == pytest.approx((end, end / 8760))
    assert (course.sil_low_demand, course.sil_high_demand) == (1, 1)


@pytest.mark.parametrize("step", [7, 1000, 9000])
def test_the_jumps_of_a_periodic_test_do_not_depend_on_the_step(step):
    model = model_of("or(A)", f'A = {{ probability = ["periodic-test", 1e-4, 876, 0, {NOW}] }}')
    course, top = florian.probability(model, time_step=step).course, -math.expm1(-0.0876)
    assert (course.mean, course.peak) == pytest.approx((1 - top / 0.0876, top), rel=1e-8)


def test_the_failure_frequency_of_a_repairable_pair():
    primes = "\n".join(f'{name} = {{ probability = ["GLM", 0, 1e-3, 1, {NOW}] }}' for name in "AB")
    course, down = florian.probability(model_of("A * B", primes), time_step=100).course, 1e-3 / 1.001
    assert course.failure_frequency == pytest.approx(2 * down * 1e-3 * (1 - down), rel=1e-3)


def test_a_shared_parameter_is_drawn_once():
    own = '{ probability = ["uniform-deviate", 0, 1] }'
    apart = model_of("A * B", f"A = {own}\nB = {own}")
    shared = model_of(
        "A * B", 'A = { probability = "p" }\nB = { probability = "p" }', '[parameters]\np = ["uniform-deviate", 0, 1]'
    )
    for model, mean in ((apart, 1 / 4), (shared, 1 / 3)):
        spread = florian.probability(model, samples=20_000, seed=3).uncertainty
        assert spread.mean == pytest.approx(mean, abs=4 * spread.standard_error)
        assert sum(one.share for one in spread.histogram) == pytest.approx(1)
        assert spread == florian.probability(model, samples=20_000, seed=3).uncertainty


def test_an_error_factor_from_a_table_spreads_a_frequency_and_a_plan(tmp_path):
    table = write(tmp_path, "p.csv", "name,frequency,probability,error factor\nI,2,,3\nA,,0.01,\n")
    model = florian.read_params(florian.parse("T = I * A"), table).with_measures(
        [florian.Measure("m", ("A",), 1, factor=0.1)]
    )
    florian.save(model, tmp_path / "m.toml")
    spread = cli("probability", tmp_path / "m.toml", "--samples", 50_000, "--format", "json").json["uncertainty"]
    assert spread["mean"] == pytest.approx(0.02, rel=0.02)
    assert spread["quantiles"]["0.95"] / spread["quantiles"]["0.5"] == pytest.approx(3, rel=0.03)
    result = florian.reduce(model, target=spread["quantiles"]["0.9"] / 10, samples=50_000, seed=1)
    assert result.chance == pytest.approx(0.9, abs=0.01)


@given(generators)
def test_prime_implicants(rng):
    model = random_model(rng, primes=5)
    names = list(model.primes)
    true = {x for x in oracle.subsets(names) if oracle.value(model, dict.fromkeys(x, 2))}
    terms = [
        frozenset((name, x) for name, x in zip(names, values, strict=True) if x is not None)
        for values in product([None, True, False], repeat=len(names))
    ]
    implying = {
        term
        for term in terms
        if all(x in true for x in oracle.subsets(names) if all((name in x) == value for name, value in term))
    }
    wanted = {
        frozenset(f"{'' if x else 'not '}{name}" for name, x in term)
        for term in implying
        if not any(term - {one} in implying for one in term)
    }
    assert set(map(frozenset, florian.prime_implicants(model).points)) == wanted
    assert florian.prime_implicants(model, count=True).count == len(wanted)


@needs_scram
@needs_examples
@pytest.mark.parametrize("name", ["substitutions", "two_train_alignment"])
def test_scrams_examples(tmp_path, name):
    path = EXAMPLES / f"TwoTrain/{name}.xml"
    theirs = [float(x.get("probability")) for x in scram(path, "--ccf", "true").iter("sum-of-products")]
    florian.save(florian.load(path), tmp_path / "m.toml")
    result = florian.probability(florian.load(tmp_path / "m.toml"))
    assert ([x.probability for x in result.phases] or [result.probability]) == pytest.approx(theirs, rel=1e-5)


@needs_scram
@needs_examples
def test_substitutions_with_a_source_rewrite_the_weak_points(tmp_path):
    path = EXAMPLES / "TwoTrain/nondeclarative_substitutions.xml"
    theirs = {frozenset(x.get("name") for x in point) for point in scram(path, "--rare-event").iter("product")}
    florian.save(florian.load(path), tmp_path / "m.toml")
    assert set(map(frozenset, florian.weak_points(florian.load(tmp_path / "m.toml")).points)) == theirs


@needs_examples
def test_hipps_and_bscu():
    assert florian.probability(florian.load(EXAMPLES / "HIPPS/HIPPS.xml"), time_step=500).course.mean == pytest.approx(
        0.012366, rel=1e-4
    )
    spread = florian.probability(florian.load(EXAMPLES / "BSCU/BSCU.xml"), samples=40_000).uncertainty
    assert (spread.mean, spread.deviation) == pytest.approx((0.1153, 0.1805), rel=0.03)


def test_a_phase_keeps_its_own_hours():
    phases = "[alignments.year]\nshort = { fraction = 0.1 }\nlong = { fraction = 0.9 }"
    course = florian.probability(
        model_of("or(A)", "A = { rate = 5e-6 }", phases).in_phase("short"), time_step=500
    ).course
    assert [moment.time for moment in course.curve] == [0, 500, 876]
    assert (course.peak_time, course.failure_frequency) == pytest.approx((876, -math.expm1(-876 * 5e-6) / 876))


def test_a_top_that_is_down_from_the_start_gets_no_band_for_its_failure_frequency():
    model = model_of("A + B", "A = { rate = 1e-9 }\nB = { probability = 0.01 }")
    assert florian.probability(model, time_step=5000).course.sil_high_demand is None
