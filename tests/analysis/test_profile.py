import math
from datetime import datetime

import pytest
from hypothesis import given

import florian
from support import cli, generators, instance, random_model, write


@given(generators)
def test_each_step_has_the_risk_of_its_state(rng):
    model = random_model(rng)
    outages = [
        florian.Outage(rng.choice(list(model.primes)), start, start + rng.randint(1, 4))
        for start in rng.sample(range(8), 3)
    ]
    result, added = florian.profile(model, outages), 0.0
    for hour in range(int(result.steps[0].start), int(result.steps[-1].end)):
        risk = florian.probability(model, florian.State({x.name for x in outages if x.start <= hour < x.end})).risk
        assert next(x.risk for x in result.steps if x.start <= hour < x.end) == pytest.approx(risk, rel=1e-9, abs=0)
        added += (risk - result.baseline) / 8760
    assert result.added == pytest.approx(added, abs=1e-15)


def test_a_schedule_of_dates_with_an_overlap(tmp_path):
    rows = "name,start,end\ngenerator-A,2027-03-01,2027-03-03\ngenerator-B,2027-03-02 12:00,2027-03-04\n"
    path = instance("data-centre").files[0]
    answer = cli("profile", path, "--schedule", write(tmp_path, "s.csv", rows), "--format", "json").json
    assert [(x["start"], x["end"], x["band"]) for x in answer["steps"]] == [
        (0, 36, "amber"),
        (36, 48, "red"),
        (48, 72, "amber"),
    ]
    assert answer["overlaps"][0]["out"] == ["generator-A", "generator-B"]
    assert answer["peak"] == answer["steps"][1]["risk"]


def test_how_long_a_state_may_last():
    model = florian.parse("T = I * A").with_probabilities({"A": 0.5}).with_frequencies({"I": 2})
    assert florian.profile(model, None, florian.State(["A"]), allowance=1e-3).allowed_hours == pytest.approx(8.76)
    assert florian.profile(model, allowance=1e-3).allowed_hours == math.inf


@pytest.mark.parametrize("outage", [("A", 5, 5), ("A", 0, datetime(2027, 1, 1)), ("nobody", 0, 1), ("I", 0, 1)])
def test_a_bad_outage_is_refused(outage):
    model = florian.parse("T = I * A").with_probabilities({"A": 0.5}).with_frequencies({"I": 2})
    with pytest.raises(florian.InputError):
        florian.profile(model, [outage])
