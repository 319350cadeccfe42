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


def schedule(folder, text):
    notices = []
    outages = florian.read_schedule(florian.parse("T = A * B"), write(folder, "s.csv", text), notices=notices)
    return [outage[1:3] for outage in outages], " ".join(notices)


@pytest.mark.parametrize(
    "text",
    [
        "name,start,end,unit\nA,0.5,2,days",
        "name,start (days),end (days)\nA,0.5,2",
        "Outages in days\nname,start,end\nA,0.5,2",
        "name,start,end\n,(days),(days)\nA,0.5,2",
        "name;start (d);end (d)\nA;0,5;2",
        "name,start,end\nA,720 min,2 days",
    ],
)
def test_a_schedules_unit_counts_wherever_it_stands(tmp_path, text):
    assert schedule(tmp_path, text)[0] == [(12, 48)]


def test_what_a_schedule_leaves_unsaid_or_unread_is_named(tmp_path):
    outages, notices = schedule(tmp_path, "Work in week 12\nname,start,end,unit,status\nA,1,2,Unit 2,cancelled")
    assert outages == [(1, 2)] and "taken in hours" in notices and "'unit'" in notices and "'status'" in notices


@pytest.mark.parametrize("times", ["1,3 days", "20270301,20270303", "46447.33,46449.33", "01/03/2027,04/03/2027"])
def test_times_that_may_mean_two_things_are_refused(tmp_path, times):
    with pytest.raises(florian.InputError, match=r"s\.csv:2: the start"):
        schedule(tmp_path, f"name,start,end\nA,{times}")


@pytest.mark.parametrize(
    "date", ["2027/03/01 08:00", "01.03.2027 08:00", "1 Mar 2027 08:00", '"March 1, 2027 8:00 AM"']
)
def test_dates_that_cannot_be_misread(tmp_path, date):
    assert schedule(tmp_path, f"name,start,end\nA,{date},2027-04-01")[0][0][0] == datetime(2027, 3, 1, 8)
