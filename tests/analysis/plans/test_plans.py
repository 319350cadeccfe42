from decimal import Decimal

import pytest
from hypothesis import given

import florian
import oracle
from florian import InputError, Measure, State
from florian.analysis.plans import precomputed
from florian.engines.optimise import back_ends, maxsat
from florian.engines.optimise.task import Answer, Status
from florian.model.prices import NO_PRICES
from support import generators, instance, random_model, random_state, tangle

SOLVERS = ["auto", "maxsat", "cpsat", "diagram"]
KEYS = {"cost": lambda plan: (plan.cost, plan.time), "time": lambda plan: (plan.time, plan.cost)}


def actions(plan):
    return frozenset(job.name for job in plan.jobs)


def assert_best(result, expected):
    for kind, key in KEYS.items():
        plan = result.plans[kind]
        assert plan.status == ("optimal" if expected else "infeasible")
        if expected:
            assert key(plan) == min(map(key, expected))
            assert (actions(plan), plan.cost, plan.time) in expected
            assert plan.bound == key(plan)[0]


def passive_at_rest(rng, **sizes):
    """A model with negation whose top does not happen by itself, so that it can usually be prevented."""
    while True:
        model = random_model(rng, negation=True, **{"primes": 6} | sizes)
        if not oracle.value(model, {}) and not florian.check(model).monotone:
            return model


def with_measures(rng, model):
    primes = [name for name, prime in model.primes.items() if prime.controllable]
    measures = [
        Measure(
            f"m{n}", tuple(rng.sample(primes, rng.randint(1, len(primes)))), *(Decimal(rng.randint(0, 4)) for _ in "ct")
        )
        for n in range(rng.randint(1, 3) if primes else 0)
    ]
    unpriced = [model.primes[m.primes[0]]._replace(prices=NO_PRICES) for m in measures[:1]]
    return model.with_measures(measures).with_primes(unpriced)


@pytest.mark.parametrize("solver", SOLVERS)
@given(rng=generators)
def test_plans_match_brute_force(solver, rng):
    model = random_model(rng, primes=8, gates=9)
    state = random_state(rng, model)
    options = {"goal": rng.choice([None, None, "parry", "prevent"]), "action": rng.choice(["parry", "renovation"])}
    expected = oracle.plans(model, state, **options)
    for planner in (florian.Planner(model, precompute=False), florian.Planner(model)):
        result = planner.plan(state, solver=solver, pessimal=True, **options)
        assert_best(result, expected)
        assert result.pessimal == {kind: max((getattr(p, kind) for p in expected), default=None) for kind in KEYS}
    if result.weak_point is not None:
        assert frozenset(result.weak_point) in oracle.points(model, "weak")
        assert not any(model.primes[name].controllable for name in result.weak_point)
    assert expected or result.weak_point is not None or (result.goal == "parry" and not florian.check(model).monotone)


@pytest.mark.parametrize("goal", [None, "prevent"], ids=["any", "prevent-with-negation"])
@pytest.mark.parametrize("solver", SOLVERS)
@given(rng=generators)
def test_options_in_combination_match_brute_force(solver, goal, rng):
    model = passive_at_rest(rng) if goal else random_model(rng, primes=6)
    model = with_measures(rng, model) if rng.random() < 0.4 else model
    state = random_state(rng, model)
    names = [name for name, prime in model.primes.items() if prime.controllable] + list(model.measures)
    rng.shuffle(names)
    options = {"require": names[: rng.random() < 0.3], "forbid": names[1 : 1 + (rng.random() < 0.3)]}
    options |= {"depth": rng.choice([1, 1, 1, 2, 2, 3]), "goal": goal}
    linear = solver in ("auto", "cpsat")
    if linear:
        options |= {limit: rng.choice([None, None, Decimal("2.55"), Decimal(6)]) for limit in ("budget", "deadline")}
        options["crews"] = rng.choice([1, 1, 2, 3])
    expected = oracle.plans(model, state, **options)
    planner = florian.Planner(model, precompute=rng.random() < 0.5)
    result = planner.plan(state, solver=solver, alternatives=3, pareto=linear, **options)
    assert_best(result, expected)
    for kind, key in KEYS.items():
        ranked = result.alternatives[kind]
        assert [*map(key, ranked)] == sorted(map(key, expected))[:3]
        assert len({*map(actions, ranked)} & {plan.actions for plan in expected}) == len(ranked)
    if linear:
        prices = {(plan.cost, plan.time) for plan in expected}
        front = [a for a in prices if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in prices)]
        assert [(plan.cost, plan.time) for plan in result.front] == sorted(front)


@given(rng=generators)
def test_pessimal_prevention_with_negation_and_measures(rng):
    model = passive_at_rest(rng)
    model = with_measures(rng, model) if rng.random() < 0.5 else model
    expected = oracle.plans(model, {})
    result = florian.plan(model, pessimal=True)
    assert result.pessimal == {kind: max((getattr(p, kind) for p in expected), default=None) for kind in KEYS}
    assert all(plan.probability == 0 for plan in result.plans.values() if plan.found)


@given(rng=generators)
def test_at_the_deadline_a_prevention_is_valid_and_its_bound_true(rng):
    model = passive_at_rest(rng)
    model = with_measures(rng, model) if rng.random() < 0.3 else model
    options = {"depth": rng.choice([1, 1, 2]), "crews": rng.choice([1, 2])}
    expected = oracle.plans(model, {}, **options)
    for kind, plan in florian.plan(model, time_limit=0, **options).plans.items():
        assert plan.found == bool(expected)
        if expected:
            assert any(valid.actions <= actions(plan) for valid in expected)
            assert plan.bound <= min(getattr(valid, kind) for valid in expected)


@given(rng=generators)
def test_prevention_on_larger_models_is_the_best_set_that_meets_every_weak_point(rng):
    model = passive_at_rest(rng, loops=False, primes=16, gates=12)
    points = florian.weak_points(model).points
    listed = florian.parse("T = false + " + " + ".join([*map(" * ".join, points), "false"]))
    listed = listed.with_primes(model.primes[name] for name in listed.primes)
    answers = [florian.plan(one, solver=rng.choice(SOLVERS)).plans.values() for one in (model, listed)]
    assert len({tuple((p.status, p.cost, p.time) for p in plans) for plans in answers}) == 1


def test_a_prevention_that_some_state_defeats_is_never_returned(monkeypatch):
    monkeypatch.setitem(back_ends.OPTIMISERS, "maxsat", lambda task, budget: Answer(Status.OPTIMAL))
    with pytest.raises(florian.VerificationError, match="leaves the top active when 'A' happen"):
        florian.plan(florian.parse("T = A * not B"), solver="maxsat")


@given(rng=generators)
def test_back_ends_agree_on_larger_models(rng):
    model = random_model(rng, loops=False, primes=40, gates=45)
    state = random_state(rng, model)
    answers = [florian.plan(model, state, solver=solver, probability=False).plans for solver in SOLVERS]
    with pytest.MonkeyPatch.context() as patch:  # The paths that only large models take.
        patch.setattr(back_ends, "_LARGE", 0)
        patch.setattr(precomputed, "_VECTORISED_FROM", 0)
        answers += [florian.Planner(model, precompute=quick).plan(state).plans for quick in (True, False)]
    assert len({tuple((p.status, p.cost, p.time) for p in plans.values()) for plans in answers}) == 1


@given(rng=generators)
def test_at_the_deadline_a_plan_is_valid_and_its_bound_true(rng):
    model = random_model(rng)
    state = random_state(rng, model)
    expected = oracle.plans(model, state)
    result = florian.plan(model, state, solver=rng.choice(SOLVERS), time_limit=0, probability=False)
    for kind, plan in result.plans.items():
        assert plan.proved or result.stopped
        assert not expected or plan.bound <= min(getattr(p, kind) for p in expected)
        if florian.check(model).monotone:
            assert actions(plan) in [p.actions for p in expected] if expected else plan.status == "infeasible"


def test_auto_hands_over_to_cpsat_when_maxsat_stalls(monkeypatch):
    model = florian.parse(tangle(20, 60))
    expected = florian.plan(model, solver="diagram").plans["cost"].cost
    efforts = []
    solve = maxsat.solve
    monkeypatch.setattr(back_ends, "_MAXSAT_EFFORT", 0)
    monkeypatch.setattr(maxsat, "solve", lambda *args: efforts.append(solve(*args)) or efforts[-1])
    plan = florian.plan(model).plans["cost"]
    assert (plan.status, plan.cost) == ("optimal", expected)
    assert efforts[0].status != "optimal"


def test_a_wrong_answer_is_never_returned(monkeypatch):
    monkeypatch.setitem(back_ends.OPTIMISERS, "maxsat", lambda task, budget: Answer(Status.OPTIMAL, frozenset({2})))
    with pytest.raises(florian.VerificationError, match="leaves the top active"):
        florian.plan(instance("bridge"), solver="maxsat")


@pytest.mark.parametrize("solver", SOLVERS)
def test_tiny_differences_in_price_count(solver):
    prices = {"A": {"cost": "1000000.000000002", "time": 1}, "B": {"cost": "1000000.000000001", "time": 2}}
    model = florian.parse("T = A * B").with_prices(prices)
    assert florian.plan(model, solver=solver).plans["cost"].cost == Decimal("1000000.000000001")


def test_a_missing_price_is_an_error_only_where_it_is_needed():
    model = florian.parse("T = A * B + C * D").with_prices({name: {"cost": 2} for name in "ABC"})
    assert florian.plan(model, State(active=["A", "B"]), objective="cost").plans["cost"].time is None
    with pytest.raises(InputError, match="no prevention cost is given for 'D'"):
        florian.plan(model, objective="cost")
    with pytest.raises(InputError, match="--objective cost"):
        florian.plan(model, State(active=["A", "B"]))


def test_with_no_prices_each_prime_costs_one_and_a_notice_says_so():
    result = florian.plan(florian.parse("T = A + B * C"))
    assert result.plans["cost"].cost == 2
    assert "each prime costs 1" in result.notices[0]


def test_a_schedule_keeps_each_crew_to_one_job_at_a_time():
    times = {"A": 3, "B": 3, "C": 2, "D": 2, "E": 2}
    model = florian.parse("T = A + B + C + D + E").with_prices({n: {"cost": 1, "time": t} for n, t in times.items()})
    plan = florian.plan(model, crews=2).plans["time"]
    assert plan.time == 6
    spans = sorted([(job.start, job.end) for job in plan.jobs if job.crew == crew] for crew in (1, 2))
    assert spans == [[(0, 2), (2, 4), (4, 6)], [(0, 3), (3, 6)]]


@pytest.mark.parametrize("option", [{"budget": 5}, {"deadline": 5}, {"crews": 2}, {"pareto": True}])
@pytest.mark.parametrize("solver", ["maxsat", "diagram"])
def test_a_back_end_says_what_it_cannot_serve(solver, option):
    with pytest.raises(InputError, match=f"'{solver}' cannot serve --{next(iter(option))}"):
        florian.plan(instance("bridge"), solver=solver, **option)


def test_a_plan_gives_the_probability_before_and_after():
    result = florian.plan(instance("two-trains"), State(active=["A", "B"]), require=["A"])
    assert result.probability == 1
    assert result.plans["cost"].probability == pytest.approx(1 - 0.99 * 0.9)


def test_a_planner_takes_new_prices_but_not_new_logic():
    planner = florian.Planner(instance("bridge"))
    planner.reprice(planner.model.with_prices({"A": {"cost": 0}, "C": {"cost": 0}}))
    assert planner.plan().plans["cost"].primes == ("A", "C")
    with pytest.raises(InputError, match="logic has changed"):
        planner.reprice(instance("levels"))


def test_a_wide_vote_does_not_stall_auto():
    model = florian.parse(f"T = atleast(100, {', '.join(f'x{n}' for n in range(200))}) + x1 * x2")
    assert florian.plan(model, objective="cost").plans["cost"].cost == 101
