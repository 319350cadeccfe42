"""The worked examples of the source papers, as shipped in instances/."""

from collections import Counter

import pytest

import florian
from support import found, instance, sets

BRIDGE = ("A,B C,D A,E,D B,E,C", "A,C B,D A,D,E B,C,E")
LOAD_2 = ("B2 G1,G2 B1,G2 L4,G2", "B2,G2 B2,G1,B1,L4")
POINTS = {
    "parallel-serial": ("A,C B,D", "A,B A,D B,C C,D"),
    "serial-parallel": ("A,C A,D B,C B,D", "A,B C,D"),
    "bridge": BRIDGE,
    "bridge-network": BRIDGE,
    "expansion": ("E1,E2 E1,E3 E1,E4 E5,E7 E5,E8 E6,E7 E6,E8", "E1,E5,E6 E1,E7,E8 E2,E3,E4,E5,E6 E2,E3,E4,E7,E8"),
    "generator-loop": ("c1 a12,c2 a12,a21", "c1,a12 c1,c2,a21"),
    "repeated-event": ("E1,G2 E1,E2 G1,G2", "E1,G1 E1,G2 E2,G2"),
    "two-trains": ("L A,B A,HB HA,B HA,HB", "L,A,HA L,B,HB"),
    "load-2": LOAD_2,
    "load-2-network": LOAD_2,
}
TABLE_4 = {
    (1, 390): "1 2 3 4",
    (1, 520): "5 6 7",
    (1, 1560): "8 9",
    (1, 780): "10 11",
    (1, 312): "12 13 14 23",
    (3, 120): "15 16 17",
    (1, 600): "18 19",
    (2, 240): "20 21",
    (1, 480): "24",
    (1, 240): "25 26",
}


@pytest.mark.parametrize("solver", ["sat", "diagram", "expand"])
@pytest.mark.parametrize("name", POINTS)
def test_points(name, solver):
    assert found(florian.weak_points(instance(name), solver=solver)) == sets(POINTS[name][0])
    assert found(florian.strong_points(instance(name), solver=solver)) == sets(POINTS[name][1])


@pytest.mark.parametrize("name", ["parallel-serial", "serial-parallel", "bridge"])
def test_every_power_is_a_half(name):
    assert {(row.triggering, row.parrying) for row in florian.indicators(instance(name)).primes} == {(0.5, 0.5)}


def test_soil_with_27_primes_gives_table_4():
    model = instance("soil-27")
    result = florian.indicators(model)
    assert (len(result.primes), result.weak, result.strong) == (27, 1560, 9)
    rows = {row.name: (row.n_strong, row.n_weak) for row in result.primes if not row.name.startswith("22")}
    assert rows == {name: counts for counts, names in TABLE_4.items() for name in names.split()}
    both = (florian.strong_points(model).points, florian.weak_points(model).points)
    assert [sum("22" in point or "22'" in point for point in points) for points in both] == [3, 504]


def test_soil_with_26_primes():
    result = florian.indicators(instance("soil-26"))
    assert (len(result.primes), result.weak, result.strong) == (26, 1176, 9)
    assert next(row.n_weak for row in result.primes if row.name == "22") == 120


def test_prime_10_covers_the_natural_primes_of_the_soil():
    model = instance("soil-26")
    assert sets("2,7,8,9,10,15,22 3,5,8,9,10,16,22 1,5,8,9,10,17,22") < found(florian.weak_points(model))
    result = florian.covered(model)
    assert [(row.name, row.covered, row.shares["10"]) for row in result.primes] == [
        (n, True, 0.5) for n in ("15", "16", "17")
    ]
    assert result.residual == 0


def test_the_dike():
    model = instance("dike")
    summary, strong, result = florian.check(model), florian.strong_points(model), florian.defence(model)
    assert (summary.gates, summary.primes, florian.weak_points(model).count) == (18, 20, 16)
    assert (strong.count, len(strong.points[0])) == (32, 8)
    assert Counter(result.levels.values()) == {0: 20, 1: 14, 2: 4}
    assert (len(result.transient), len(result.hypertransient), result.dominant) == (7, 1, True)
    first, second = (set(found.primes) for found in result.sets)
    assert (len(first), first ^ second) == (15, {"piping", "burst of cover layer"})


def test_the_dike_with_all_24_leaves_distinct():
    dike = instance("dike")
    rows = [
        (g.name, g.op, [x if x in dike.gates else f"{x} in {g.name}" for x in g.inputs]) for g in dike.gates.values()
    ]
    result = florian.indicators(florian.from_rows(rows))
    assert (len(result.primes), result.weak, result.strong) == (24, 18, 48)


def test_levels():
    result = florian.defence(instance("levels"))
    assert [result.levels[gate] for gate in ("E1", "E2", "E5")] == [1, 1, 1]
    assert {frozenset(found.primes) for found in result.sets} == sets("E4,E6 E4,E7")


def test_the_running_generator():
    assert found(florian.weak_points(instance("generator-loop").with_initial({"S1": "running"}))) == sets("c1 a12,c2")


def test_probabilities():
    result = florian.probability(instance("two-trains"), approximations=True)
    values = (result.probability, result.approximations["rare_event"], result.approximations["second_order"])
    assert values == pytest.approx((0.045739, 0.05, 0.0454), rel=1e-12)
    for name in ("load-2", "load-2-network"):
        result = florian.probability(instance(name), approximations=True)
        assert (result.probability, result.approximations["min_cut"]) == pytest.approx(
            (2.7375845e-3, 2.7691043e-3), rel=1e-7
        )


def test_the_fire_event_tree():
    result = florian.sequences(instance("fire"))
    expected = {"fatalities": 0.015, "damage": 0.015, "controlled": 0.07, "contained": 0.9}
    assert {row.name: row.probability for row in result.sequences} == pytest.approx(expected)
    assert {row.name: row.probability for row in result.outcomes} == pytest.approx({"no loss": 0.97, "loss": 0.03})
    assert found(florian.weak_points(instance("fire", top="loss"))) == sets("spreads,sprinkler")
