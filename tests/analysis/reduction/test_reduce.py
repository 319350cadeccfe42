"""`reduce` against brute force."""

import math
from itertools import pairwise

import pytest
from hypothesis import given

import florian
import oracle
from florian.analysis.reduction import encoding, exposure
from plants import frequency, random_plant
from support import DATA, cli, generators, instance, random_model, reference, tangle, write

FACTORS = [0.0, 0.0, 0.1, 0.5, 0.9, 1.0]


def with_measures(rng, model, names, most=6):
    def measure(number):
        primes = tuple(rng.sample(names, rng.choice([1, 1, 2, 3])))
        cost, time = (rng.choice([0, 1, 2, 3, 5, "2.5"]) for _ in range(2))
        return florian.Measure(
            f"m{number}", primes, cost, time, factor=rng.choice(FACTORS), group=rng.choice(["", "", "g", "h"])
        )

    return model.with_measures(map(measure, range(rng.randint(1, most))))


def random_case(rng):
    """A model, a state, and every plan as its names, its cost, its time and its risk."""
    model = random_model(rng, primes=6)
    priced = rng.sample(list(model.primes), 2)
    bare = (prime._replace(prices=florian.Prices()) for name, prime in model.primes.items() if name not in priced)
    model = model.with_primes(bare).with_factors({priced[0]: rng.choice(FACTORS)})
    model = with_measures(rng, model, list(model.primes))
    state = florian.State.of(
        {name: rng.choice(list(florian.Value)) for name in rng.sample(list(model.primes), rng.randint(0, 3))}
    )
    active = set(state.having(florian.Value.ACTIVE))
    offers = {name: (x.cost, x.time, x.factor, x.primes, x.group) for name, x in model.measures.items()}
    for prime in (
        model.primes[name] for name in priced if model.primes[name].controllable and name in model.under([model.top])
    ):
        prices = prime.prices[2:4] if prime.name in active else prime.prices[:2]
        offers[prime.name] = (*prices, 1.0 if prime.name in active else prime.factor, (prime.name,), "")
    true_sets = [x for x in oracle.subsets(model.primes) if oracle.value(model, dict.fromkeys(x, 2))]
    plans = {}
    for names in oracle.subsets(offers):
        bought = [offers[name] for name in names]
        groups = [offer[4] for offer in bought if offer[4]]
        p = {}
        for name, prime in model.primes.items():
            factor = math.prod(offer[2] for offer in bought if name in offer[3])
            broken = name in active and name not in names and factor
            p[name] = 1.0 if broken else 0.0 if state.get(name) is florian.Value.PASSIVE else prime.probability * factor
        if len(set(groups)) == len(groups):
            risk = math.fsum(math.prod(p[x] if x in true else 1 - p[x] for x in p) for true in true_sets)
            plans[names] = (sum(x[0] for x in bought), sum(x[1] for x in bought), risk)
    return model, state, plans


def close(value, share=2e-6):
    return pytest.approx(value, rel=share, abs=1e-290)


def chosen(plan):
    return frozenset(plan.measures + plan.primes)


@given(generators)
def test_the_least_risk_within_limits(rng):
    model, state, plans = random_case(rng)
    budget, deadline = rng.choice([None, 0, 3, 6]), rng.choice([None, None, 4])
    require, forbid = (["m0"], []) if rng.random() < 0.3 else ([], ["m0"] * (rng.random() < 0.3))
    result = florian.reduce(model, state, budget=budget, deadline=deadline, require=require, forbid=forbid)
    assert result.before == close(plans[frozenset()][2], 1e-9)
    limits = [math.inf if most is None else most for most in (budget, deadline)]
    valid = {
        x: v
        for x, v in plans.items()
        if v[0] <= limits[0] and v[1] <= limits[1] and x >= set(require) and x.isdisjoint(forbid)
    }
    assert result.plan.status == ("optimal" if valid else "infeasible")
    if valid:
        assert valid[chosen(result.plan)] == (result.plan.cost, result.plan.time, close(result.plan.risk, 1e-9))
        least = min(risk for *_, risk in valid.values())
        assert result.plan.risk == close(least)
        assert result.plan.bound <= least * (1 + 1e-9)
        for purchase in result.plan.purchases:
            assert purchase.without == close(plans[chosen(result.plan) - {purchase.name}][2], 1e-9)


@given(generators)
def test_the_cheapest_or_fastest_way_to_a_target(rng):
    model, state, plans = random_case(rng)
    target, which = rng.choice(list(plans.values()))[2] * rng.choice([1.0000001, 0.5, 0]), rng.randrange(2)
    target = min(target, 1.0)
    result = florian.reduce(model, state, target=target, objective=("cost", "time")[which], tolerance=1e-10)
    reaching = [values[which] for values in plans.values() if values[2] <= target * (1 + 1e-12)]
    if reaching:
        assert result.plan.status == "optimal"
        assert float(plans[chosen(result.plan)][which]) == close(float(min(reaching)), 1e-9)
    else:
        assert result.infeasible
        assert result.closest.risk == close(min(risk for *_, risk in plans.values()))


@given(generators)
def test_the_front(rng):
    model, state, plans = random_case(rng)
    front = florian.reduce(model, state, pareto=True).front
    assert all(a.cost < b.cost and a.risk > b.risk for a, b in pairwise(front))
    for cost, _, risk in plans.values():
        assert any(float(x.cost) <= float(cost) * (1 + 2e-6) and x.risk <= risk * (1 + 1e-5) for x in front)


@pytest.mark.parametrize("nodes", [1 << 22, 1], ids=["fits", "does not fit"])
@given(rng=generators)
def test_with_a_second_diagram_in_the_order_for_tight_bounds(nodes, rng):
    model, state, plans = random_case(rng)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exposure, "_MANY_OFFERS", 0)
        patch.setattr(exposure, "_REORDERED_NODES", nodes)
        plan = florian.reduce(model, state, budget=4).plan
    least = min(risk for cost, _, risk in plans.values() if cost <= 4)
    assert (plan.status, plan.risk) == ("optimal", close(least))
    assert plan.risk == close(plans[chosen(plan)][2], 1e-9)


@given(generators)
def test_a_plant_with_a_rough_search_first(rng):
    model, happens = random_plant(rng)
    model = model.with_primes(prime._replace(prices=florian.Prices()) for prime in model.primes.values())
    model = with_measures(rng, model, [*model.primes, "x"], most=4)
    risks = []
    for names in oracle.subsets(model.measures):
        bought = [model.measures[name] for name in names]
        groups = [measure.group for measure in bought if measure.group]
        if sum(measure.cost for measure in bought) <= 4 and len(set(groups)) == len(groups):
            factor = {name: math.prod(x.factor for x in bought if name in x.primes) for name in [*model.primes, *"xyz"]}
            changed = {}
            for name, (initiator, test) in happens.items():
                own = {x: prime.probability for x, prime in model.primes.items()} | dict(initiator.values)
                values = tuple((x, p * factor[x]) for x, p in own.items())
                changed[name] = (
                    initiator._replace(frequency=initiator.frequency * factor[initiator.name], values=values),
                    test,
                )
            risks.append(frequency(model, changed))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(encoding, "_LARGE", 0)
        plan = florian.reduce(model, budget=4).plan
    assert (plan.status, plan.risk) == ("optimal", close(min(risks)))


@pytest.mark.parametrize(
    "case", [x for x in reference("risk/expected.csv") if x["model"] != "internal"], ids=lambda x: x["model"]
)
def test_the_reference_cases(case):
    name, folder = case["model"], DATA / "risk"
    tables = {"params": folder / f"{name}-probabilities.csv", "measures": folder / f"{name}-{case['measures']}.csv"}
    model = florian.load(DATA / f"aralia/models/{name}.xml", **tables)
    cheapest, safest = (
        florian.reduce(model, target=case["target"]).plan,
        florian.reduce(model, budget=case["budget"]).plan,
    )
    assert cheapest.status == safest.status == "optimal"
    assert not case["least_cost"] or cheapest.cost == int(case["least_cost"])
    assert not case["least_risk"] or safest.risk == close(float(case["least_risk"]))


def test_a_measure_on_a_common_cause_member_leaves_the_others_alone():
    model = florian.parse(
        """<opsa-mef><define-fault-tree name="f">
        <define-gate name="T"><or><event name="A"/><event name="B"/></or></define-gate>
        <define-CCF-group name="g" model="beta-factor"><members><basic-event name="A"/><basic-event name="B"/></members>
        <distribution>
        <float value="0.1"/></distribution><factor level="2"><float value="0.5"/></factor></define-CCF-group>
        </define-fault-tree></opsa-mef>"""
    ).with_measures([florian.Measure("fix", ("A",), 1)])
    for state in (None, florian.State(["A"])):
        assert florian.reduce(model, state, budget=1).plan.risk == close(1 - 0.95**2)


def test_with_no_diagram_it_works_from_bounds():
    model = florian.parse(tangle(70, 260))
    model = model.with_probabilities(dict.fromkeys(model.primes, 1e-3))
    model = model.with_measures(florian.Measure(f"m{name}", (name,), 1, factor=0.1) for name in model.primes)
    result = florian.reduce(model, budget=3, time_limit=florian.Budget.of(4, 1))
    assert (result.exact, result.plan.status, len(result.plan.measures)) == (False, "feasible", 3)
    assert result.plan.bound <= result.plan.risk < result.before
    assert "from bounds" in result.stopped


def test_plan_leaves_imperfect_measures_out_and_keeps_to_groups():
    measures = [
        ("half", ("A", "B"), 1, 1, "", florian.Where(), 0.5),
        ("a", ("A",), 1, 1),
        ("b", ("B",), 1, 1),
        ("both", ("A", "B"), 9, 9),
    ]
    measures = [florian.Measure(*x)._replace(group="g" * (len(x[0]) == 1)) for x in measures]
    for solver in ("auto", "maxsat", "cpsat", "diagram"):
        result = florian.plan(florian.parse("T = A + B").with_measures(measures), solver=solver)
        assert result.plans["cost"].measures == ("both",)
        assert any("no plan that removes it has them: 'half'" in notice for notice in result.notices)


def test_factors_in_tables_and_instances(tmp_path):
    table = write(tmp_path, "m.csv", "name,primes,cost,effectiveness,group\nguard,A,5,90%,g\nwall,A,9,,g\n")
    model = florian.read_measures(florian.parse("T = A + B").with_factors({"B": 0.25}), table)
    florian.save(model, tmp_path / "m.toml")
    same = florian.load(tmp_path / "m.toml")
    assert [(x.factor, x.group) for x in same.measures.values()] == [(0.1, "g"), (0, "g")]
    assert same.primes["B"].factor == 0.25
    with pytest.raises(florian.InputError, match=r"bad.csv:2: the effectiveness"):
        florian.read_measures(model, write(tmp_path, "bad.csv", "name,primes,cost,effectiveness\nx,A,5,90\n"))


def test_the_command():
    path = instance("data-centre").files[0]
    answer = cli("reduce", path, "--target", "50%", "--format", "json").json
    assert answer["plan"]["risk"] <= answer["before"] / 2 == answer["target"]
    assert cli("reduce", path, "--target", "1e-9").status == 1
    assert cli("reduce", path, "--target", "low").status == 2


def test_an_initiator_that_has_happened_cannot_be_repaired():
    model = florian.parse("T = I * A").with_probabilities({"A": 0.1}).with_frequencies({"I": 0.5})
    model = model.with_prices({"I": {"cost": 1}, "A": {"cost": 5}})
    assert florian.reduce(model, florian.State(["I"]), budget=1).plan.risk == 0.1
