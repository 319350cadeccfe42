"""Frequencies, cut-offs, flags and exclusions, against brute force."""

import math
import random
from dataclasses import replace

import pytest
from hypothesis import given

import florian
import oracle
from plants import chances, frequency, random_plant
from support import cli, found, generators, random_model, sets, write

FREQ = """florian = 1
equations = "T = leak * valve + trip"
[primes]
leak = { frequency = 2.0 }
valve = { probability = 0.1 }
trip = { frequency = 0.5 }
"""


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-290)


@given(generators)
def test_a_plants_frequency_and_importances_in_a_state(rng):
    model, happens = random_plant(rng)
    known = {name: rng.choice([0.0, 1.0]) for name in rng.sample(list(model.primes), rng.randint(0, 2))}
    state = florian.State([x for x in known if known[x]], (), [x for x in known if not known[x]])
    group, total = rng.sample(list(model.primes), 2), frequency(model, happens, known)
    result = florian.probability(model, state, importance=True, groups={"g": group})
    assert result.frequency == close(total)
    assert florian.sequences(model, state).total.frequency == close(total)
    assert result.groups[0].without == close(frequency(model, happens, known | dict.fromkeys(group, 0)))
    assert result.groups[0].given == close(frequency(model, happens, known | dict.fromkeys(group, 1)))
    for row in result.importance[:3] if total else ():
        without, forced = (frequency(model, happens, known | {row.name: value}) for value in (0, 1))
        assert row.raw == close(forced / total)
        assert 1 / row.rrw == close(without / total)
        assert row.birnbaum == pytest.approx(forced - without, abs=1e-12 * max(forced, without))


@given(generators)
def test_points_above_a_cut_off(rng):
    model, happens = random_plant(rng)
    cut_off, most = rng.choice([0, 1e-12, 1.234e-3, 0.1234]), rng.choice([None, None, 1, 2])
    wanted, every, bound = {}, 0.0, 0.0
    for name, (initiator, test) in happens.items():
        p, none = chances(model, initiator), 1.0
        for point in oracle.minimal(p, test):
            chance = math.prod(p[x] for x in point)
            every += chance * initiator.frequency
            if chance and chance * initiator.frequency >= cut_off and len(point) <= (most or 99):
                wanted[name, point] = chance * initiator.frequency
                none *= 1 - chance
        bound += initiator.frequency * (1 - none)
    listed = florian.weak_points(model, cut_off=cut_off, max_order=most)
    assert {(x.sequence, frozenset(x.point)): x.value for x in listed.weighed} == close(wanted)
    assert list(listed.values) == close(sorted(listed.values, reverse=True))
    counted = florian.weak_points(model, cut_off=cut_off, max_order=most, count=True)
    for points in (listed, counted):
        assert (points.count, points.by_order) == (len(wanted), listed.by_order)
        assert points.min_cut == pytest.approx(bound, rel=1e-9, abs=1e-14)
        assert points.weighing.left_out == pytest.approx(every - sum(wanted.values()), abs=every * 2e-9)
    if most is None:
        assert florian.sequences(model, cut_off=cut_off).total[4:6] == (len(wanted), close(counted.min_cut))


@given(generators)
def test_a_plant_survives_the_instance_format(tmp_path_factory, rng):
    model, _ = random_plant(rng)
    model = model.with_exclusions([florian.Exclusion("never", ("p0", "p1", "p2"), 3)])
    path = tmp_path_factory.mktemp("plant") / "plant.toml"
    assert florian.save(model, path) == []
    assert florian.sequences(florian.load(path)).sequences == florian.sequences(model).sequences


@given(generators)
def test_initiators_in_a_fault_tree(rng):
    model = random_model(rng)
    under = [name for name in model.under([model.top]) if name in model.primes]
    rates = {name: rng.choice([0.2, 7.0]) for name in under[: rng.randint(1, 3)]}
    result = florian.probability(model.with_frequencies(rates))
    if not rates or oracle.probability(model, dict.fromkeys(rates, 0)):
        assert result.frequency is None
        assert not rates or any("with no initiator" in notice for notice in result.notices)
    else:
        parts = (f * oracle.probability(model, {x: int(x == name) for x in rates}) for name, f in rates.items())
        assert result.frequency == close(float(sum(parts)))


@given(generators)
def test_points_and_plans_honour_exclusions(rng):
    model = random_model(rng)
    group = set(rng.sample(list(model.primes), rng.randint(2, 3)))
    declared = model.with_exclusions([florian.Exclusion("g", tuple(group))])
    excluding = rng.choice([declared, model.with_frequencies(dict.fromkeys(group, 0.1))])
    weak = {point for point in oracle.points(model, "weak") if len(point & group) < 2}
    assert found(florian.weak_points(excluding)) == weak
    buyable = [name for name, prime in model.primes.items() if prime.controllable]
    plans = oracle.minimal(buyable, lambda held: all(held & point for point in weak))
    least = min((sum(model.primes[x].prices.get("prevention", "cost") for x in held) for held in plans), default=None)
    planner = florian.Planner(excluding, precompute=rng.random() < 0.5)
    assert planner.plan(goal="prevent", objective="cost").plans["cost"].cost == least
    if florian.check(model).monotone:
        strong = oracle.minimal(model.primes, lambda held: all(held & point for point in weak))
        assert found(florian.strong_points(declared)) == set(strong)


def test_a_group_leaves_other_events_alone():
    model = florian.parse("T = A * B + x; U = A + x").with_probabilities(dict.fromkeys("ABx", 0.5))
    model = model.with_exclusions([florian.Exclusion("upkeep", ("A", "B"))])
    assert [top.probability for top in florian.top_probabilities(model).tops] == [0.375, 0.75]


def test_a_state_rules_out_rivals_or_overrules_the_group():
    model = florian.parse("T = (A + x) * (B + y)").with_probabilities(dict.fromkeys("ABxy", 0.1))
    model = model.with_exclusions([florian.Exclusion("upkeep", ("A", "B"))])
    one, both = florian.State(["A"]), florian.State(["A", "B"])
    assert found(florian.weak_points(model, one)) == sets("y")
    assert florian.probability(model, one).probability == close(0.1)
    assert florian.probability(model, both).probability == 1
    assert "do not apply: 'upkeep'" in florian.probability(model, both).notices[-1]


@pytest.mark.parametrize("ending", ["toml", "xml", "csv"])
def test_frequencies_are_stored(tmp_path, ending):
    florian.save(florian.parse(FREQ), tmp_path / f"m.{ending}")
    answer = cli("probability", tmp_path / f"m.{ending}", "--format", "json").json
    assert (answer["frequency"], answer["probability"]) == (close(0.7), None)


def test_a_table_gives_frequencies_and_exclusive_groups(tmp_path):
    table = "name,frequency,probability,exclusive\nleak,1 per month,,\nA,,0.5,upkeep\nB,,0.5,upkeep\n"
    model = florian.read_params(florian.parse("T = leak * (A + B)"), write(tmp_path, "p.csv", table))
    florian.save(model, tmp_path / "m.xml")
    for same in (model, florian.load(tmp_path / "m.xml")):
        assert florian.probability(same).frequency == close(6)


def test_an_initiator_that_has_happened_leaves_a_probability():
    result = florian.probability(florian.parse(FREQ), florian.State(["leak"]))
    assert (result.frequency, result.probability, result.risk) == (None, 0.1, 0.1)


def test_a_plan_gives_the_frequency_before_and_after():
    result = florian.plan(florian.parse(FREQ), florian.State(["valve"]), goal="parry", require=["valve"])
    assert (result.frequency, result.plans["cost"].frequency) == (close(2.5), close(0.5))


def test_initiators_without_frequencies_cannot_be_weighed():
    model, _ = random_plant(random.Random(5))
    model = replace(model, initiators=tuple(x._replace(frequency=None) for x in model.initiators))
    assert len(model.initiators) > 1
    with pytest.raises(florian.InputError, match="no frequencies"):
        florian.weak_points(model, cut_off=1e-9)


def test_workers_give_the_same_answer():
    model, _ = random_plant(random.Random(5))
    assert florian.sequences(model, cut_off=1e-9, jobs=2) == florian.sequences(model, cut_off=1e-9)


def test_every_top_and_every_gate(tmp_path):
    path = write(
        tmp_path, "m.ftp", "T + G %B\nG * %A V\nU + V W\nENDTREE\nPROCESS T G\nIMPORT\n2 %A I\n.5 %B I\n.1 V\n.5 W\n"
    )
    rows = cli("probability", path, "--all", "--format", "json").json["tops"]
    figures = [(row["name"], row["probability"], row["frequency"]) for row in rows]
    assert figures == [("T", None, close(0.7)), ("G", None, close(0.2)), ("U", close(0.55), None)]


def test_fillers_in_a_table_make_no_groups_and_no_initiators(tmp_path):
    table = "name,frequency,probability,exclusive\ni,2,,no\nj,1,,no\na,0,0.1,no\nb,0,0.1,no\n"
    model = florian.read_params(florian.parse("T = i * a + j * b"), write(tmp_path, "p.csv", table))
    assert florian.probability(model).frequency == close(0.3)
    changed = florian.read_params(model, write(tmp_path, "q.csv", "name,probability\ni,0.5\n"))
    assert florian.probability(changed).frequency == close(0.15)


def test_the_importance_of_an_exclusive_prime_agrees_with_the_state():
    model = florian.parse("T = (A + x) * (B + y)").with_probabilities(dict.fromkeys("ABxy", 0.1))
    model = model.with_exclusions([florian.Exclusion("upkeep", ("A", "B"))])
    result = florian.probability(model, importance=True, groups={"both": ["A", "B"]})
    assert result.importance[0].raw == close(florian.probability(model, florian.State(["A"])).risk / result.risk)
    assert result.groups[0].raw is None
