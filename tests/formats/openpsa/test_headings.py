"""What a heading's prime stands for, and common-cause members named as primes."""

import pytest

import florian
from florian import InputError, State


def fork(heading, *paths):
    ways = "".join(
        f'<path state="{state}"><collect-expression><float value="{p}"/></collect-expression>{then}</path>'
        for state, p, then in paths
    )
    return f'<fork functional-event="{heading}">{ways}</fork>'


def tree(start):
    return florian.parse(
        '<opsa-mef><define-event-tree name="E"><define-sequence name="ok"/><define-sequence name="loss"/>'
        f"<initial-state>{start}</initial-state></define-event-tree></opsa-mef>"
    )


OK, LOSS = '<sequence name="ok"/>', '<sequence name="loss"/>'


def loss(model, **state):
    return next(row.probability for row in florian.sequences(model, State(**state)).sequences if row.name == "loss")


@pytest.mark.parametrize("p", [0.1, 0.5, 0.9])
def test_the_meaning_does_not_depend_on_which_path_is_likelier(p):
    model = tree(fork("valve-sticks", ("yes", p, LOSS), ("no", round(1 - p, 1), OK)))
    assert (loss(model, active="valve-sticks"), loss(model)) == (1, pytest.approx(p))
    assert "assumed" in model.notices[0]


@pytest.mark.parametrize("other", [0.2, 0.7])
def test_a_heading_on_two_branches_is_one_event(other):
    def pump(p):
        return fork("pump", ("success", round(1 - p, 1), OK), ("failure", p, LOSS))

    model = tree(fork("alarm", ("success", 0.9, pump(0.2)), ("failure", 0.1, pump(other))))
    assert (loss(model, active="pump"), loss(model, passive="pump")) == (1, 0)
    assert loss(model) == pytest.approx(0.9 * 0.2 + 0.1 * other)
    assert florian.plan(model).plans["cost"].primes == ("pump",)


def test_a_heading_twice_on_a_path_gets_a_notice():
    again = fork("F", ("success", 0.9, OK), ("failure", 0.1, LOSS))
    assert "asked twice" in tree(fork("F", ("success", 0.9, OK), ("failure", 0.1, again))).notices[0]


PAIR = florian.parse(
    '<opsa-mef><define-fault-tree name="F"><define-gate name="T"><and><basic-event name="A"/><basic-event name="B"/>'
    '</and></define-gate></define-fault-tree><define-CCF-group name="G" model="beta-factor"><members>'
    '<basic-event name="A"/><basic-event name="B"/></members><distribution><float value="0.02"/></distribution>'
    '<factor><float value="0.25"/></factor></define-CCF-group></opsa-mef>'
)


def test_a_failed_member_makes_the_other_likelier():
    alone, both = 0.015, 0.005
    expected = (both + (1 - both) * alone**2) / (both + (1 - both) * alone)
    assert florian.probability(PAIR, State(active="A")).probability == pytest.approx(expected)
    assert florian.probability(PAIR, State(passive="A")).probability == 0


def test_members_take_prices_and_keep_them_in_an_instance(tmp_path):
    model = PAIR.with_prices({"A": {"cost": 5, "time": 1}, "B": {"cost": 7, "time": 1}})
    florian.save(model, tmp_path / "m.toml")
    for one in (model, florian.load(tmp_path / "m.toml")):
        plan = florian.plan(one).plans["cost"]
        assert (plan.primes, plan.cost) == (("A",), 5)


def test_a_member_and_its_cause_cannot_both_have_prices():
    with pytest.raises(InputError, match="cannot be priced"):
        florian.plan(PAIR.with_prices({name: {"cost": 1, "time": 1} for name in ("A", "B", "[A B]")}))


def test_a_headings_name_reaches_a_fork_that_has_only_its_failure():
    usual = fork("pump", ("success", 0.8, OK), ("failure", 0.2, LOSS))
    model = tree(fork("alarm", ("success", 0.9, usual), ("failure", 0.1, fork("pump", ("failure", 0.3, LOSS)))))
    assert (loss(model, passive="pump"), loss(model, active="pump")) == (0, 1)


def test_one_state_of_a_fork_rules_out_the_others():
    model = tree(fork("pump", ("success", 0.7, OK), ("partial", 0.2, OK), ("failure", 0.1, LOSS)))
    assert loss(model, active="pump partial") == 0


def test_a_factor_before_the_first_fork_does_not_make_success_an_accident():
    factor = '<collect-expression><float value="0.01"/></collect-expression>'
    model = tree(factor + fork("pump", ("success", 0.9, OK), ("failure", 0.1, LOSS)))
    assert florian.probability(model).probability == pytest.approx(0.001)


def test_a_success_that_rounding_swallows_gets_a_notice():
    assert "floating point" in tree(fork("pump", ("success", 1e-20, OK), ("failure", 1, LOSS))).notices[0]
