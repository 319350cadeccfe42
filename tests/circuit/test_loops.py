import random

import networkx
import pytest
from hypothesis import given

import florian
import oracle
from florian import InputError, Link
from florian.circuit import elimination
from florian.circuit.compiled import compile_model
from support import found, generators, instance, random_model, random_state, sets


@given(rng=generators)
def test_circular_systems_follow_the_path_rule(rng):
    model = random_model(rng, negation=rng.random() < 0.15, loops=True, primes=5, gates=6)
    state = random_state(rng, model)
    events = florian.state_page(model, state).events
    assert events == {name: oracle.value(model, state, name) for name in events}
    with pytest.MonkeyPatch.context() as patch:  # The sweeps that serve loops too wide for tables.
        patch.setattr(elimination, "MAX_TABULATED", 1)
        assert florian.state_page(model, state).events == events
    assert found(florian.weak_points(model)) == oracle.points(model, "weak")
    assert florian.plan(model, state).plans["cost"].cost == min(
        (p.cost for p in oracle.plans(model, state)), default=None
    )


def test_no_contributor_is_dropped():
    model = florian.parse("G1 = A + G2\nG2 = B + G1").with_initial(loops="running")
    assert model.top == "G1"
    assert found(florian.weak_points(model)) == sets("A B")


def test_a_loop_with_no_condition_prints_its_cycle_and_the_remedy():
    with pytest.raises(InputError, match=r"text:\d: the loop (\w) -> \w -> \1 has no initial.*--initial.*--loops"):
        florian.check(florian.parse("A = x + B\nB = y * (C + A)\nC = z + B\nstandby A"))


def ring(size, formula):
    lines = (f"S{n} = " + formula.format(n=n, a=f"S{(n - 1) % size}", b=f"S{(n + 1) % size}") for n in range(size))
    return florian.parse("\n".join(lines))


@pytest.mark.parametrize(
    ("formula", "loops", "cost"),
    [
        ("c{n} + a{n} * {b}", "standby", 2),
        ("c{n} + a{n} * {a} + b{n} * {b}", "running", 3),
        ("c{n} + g{n} * (a{n} + {a}) * (b{n} + {b})", "standby", 2),
        ("c{n} + atleast(2, a{n}, {a}, {b})", "running", 4),
    ],
)
def test_a_ring_of_200_systems(formula, loops, cost):
    plan = florian.plan(ring(200, formula).with_initial(loops=loops), objective="cost").plans["cost"]
    assert (plan.status, plan.cost) == ("optimal", cost)


def test_a_linear_ring_takes_linear_size():
    model = ring(200, "c{n} + a{n} * {a} + b{n} * {b}").with_initial(loops="standby")
    assert len(compile_model(model).circuit.gates) < 20 * 200


def test_a_mixed_loop_is_refused_past_its_limit():
    model = florian.parse("\n".join(f"S{n} = c{n} + " + " * ".join(f"S{m}" for m in range(25)) for n in range(25)))
    with pytest.raises(InputError, match="limit of 200,000 steps"):
        florian.check(model.with_initial({"S0": "standby"} | {f"S{n}": "running" for n in range(1, 25)}))


def assert_cut_and_path(rng, edges, source, target):
    links = [Link(str(a), str(b), f"L{n}", rng.random() < 0.1) for n, (a, b) in enumerate(edges)]
    price = {link.name: rng.randint(1, 99) for link in links}
    graph = networkx.DiGraph()
    for link in links:
        for ends in [link[:2]] + [link[1::-1]] * (not link.one_way):
            graph.add_edge(*ends, capacity=price[link.name])
    model = florian.from_links(links, [source], target).with_prices({name: {"cost": p} for name, p in price.items()})
    assert florian.weak_points(model, by="cost", limit=1).values == (networkx.minimum_cut_value(graph, source, target),)
    shortest = networkx.single_source_dijkstra_path_length(graph, source, weight="capacity").get(target)
    plan = florian.plan(model, objective="cost").plans["cost"]
    assert (plan.proved, plan.cost) == (True, shortest)


@given(rng=generators)
def test_networks_agree_with_minimum_cut_and_shortest_path(rng):
    size = rng.randint(2, 8)
    edges = [(a, b) for a in range(size) for b in range(a) if b == a - 1 or rng.random() < 0.3]
    assert_cut_and_path(rng, edges, str(size - 1), "0")


def test_a_six_by_six_grid():
    assert_cut_and_path(random.Random(6), networkx.grid_2d_graph(6, 6).edges, "(0, 0)", "(5, 5)")


def test_the_14_bus_grid():
    model = instance("ieee-14", top="B14 unsupplied")
    assert len(model.primes) == 5 + 14 + 20
    assert sets("B14 L9-14,L13-14 B9,B13 B9,B6") < found(florian.weak_points(model, max_order=2))
