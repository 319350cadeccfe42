"""The monitor's advice, against one `probability` for each prime."""

import pytest
from hypothesis import given

import florian
from florian.analysis.monitoring import meter
from florian.analysis.top import with_default_top
from support import generators, instance, random_model


def read(model, *active):
    return meter.Meter(model, 8760, florian.Budget()).read(florian.State(active), florian.Budget(), advice=True)


@given(generators)
def test_advice_gives_the_risk_after_each_change(rng):
    model = random_model(rng, negation=False)
    names = list(model.primes)
    if len(names) > 2 and rng.random() < 0.5:
        model = model.with_exclusions([florian.Exclusion("apart", tuple(names[:2]))])
    active = {name for name in names if rng.random() < 0.3}
    reading = read(model, *active)
    controllable = [name for name in names if model.primes[name].controllable]
    after = {name: florian.probability(model, florian.State(active ^ {name})).risk for name in controllable}
    assert reading.risk == pytest.approx(florian.probability(model, florian.State(active)).risk, abs=1e-14)
    for name, risk in (*reading.restore, *reading.guard):
        assert risk == pytest.approx(after[name], abs=1e-14)
    assert {x for x in after if x in active and after[x] < reading.risk - 1e-8} <= dict(reading.restore).keys()
    assert {x for x in after if x not in active and after[x] > reading.risk + 1e-8} <= dict(reading.guard).keys()


def test_headings_are_weighed_or_named(monkeypatch):
    fire = instance("fire", top="fatalities")
    reading = read(with_default_top(fire), "sprinkler")
    assert dict(reading.restore) == pytest.approx({"sprinkler": 0.015})
    assert dict(reading.guard) == pytest.approx({"spreads": 0.5, "trapped": 0.1})
    monkeypatch.setattr(meter, "_MOST_EXTRA_WORK", 0)
    assert read(fire, "sprinkler").unweighed == ("sprinkler", "spreads", "trapped")


def test_after_several_initiators_no_further_one_happens():
    model = florian.parse("T = I * A + J * B + K").with_probabilities({"A": 0.5, "B": 0.2})
    model = model.with_frequencies({"I": 2, "J": 3, "K": 4})
    assert read(model, "I", "J").risk == pytest.approx(0.6)
    assert florian.probability(model, florian.State(["I", "J"])).probability == pytest.approx(0.6)


def test_a_top_that_is_certain_is_red_whatever_its_baseline():
    model = florian.parse("T = A + B").with_probabilities({"A": 0.7, "B": 0.3})
    assert florian.profile(model, [florian.Outage("A", 0, 1)]).steps[0].band == "red"
    assert read(model, "A").guard == ()
