"""What the formats' own specifications, or their reference tools, say of the rarer parts."""

import math

import pytest

import florian
from florian import InputError
from support import found, sets, write

TIME = "<system-mission-time/>"


def number(value):
    return f'<float value="{value}"/>'


def xml(*parts, top='<basic-event name="A"/>'):
    return f'<opsa-mef><define-fault-tree name="F"><define-gate name="T">{top}</define-gate>{"".join(parts)}</define-fault-tree></opsa-mef>'


def event(name, body, role="public"):
    return f'<define-basic-event name="{name}" role="{role}">{body}</define-basic-event>'


def parameter(name, unit, body):
    return f'<define-parameter name="{name}"{unit and f" unit={unit!r}"}>{body}</define-parameter>'


def chance(text, hours=8760.0):
    return florian.probability(florian.parse(text), mission_time=hours).probability


L, SPAN = '<parameter name="L"/>', '<parameter name="span"/>'


@pytest.mark.parametrize(
    ("time", "parameters", "exposure"),
    [
        (TIME, parameter("L", "years-1", number(0.02)), 0.02),
        (TIME, parameter("L", "fit", number(500)), 500 * 8760e-9),
        (SPAN, parameter("L", "hours-1", number(1e-5)) + parameter("span", "years", number(2)), 0.1752),
        (number(3), parameter("L", "years-1", number(0.02)), 0.06),
        (TIME, parameter("L", "", f"<mul>{number(2)}{SPAN}</mul>") + parameter("span", "years-1", number(0.1)), 0.2),
    ],
)
def test_units_of_parameters(time, parameters, exposure):
    assert chance(xml(event("A", f"<exponential>{L}{time}</exponential>"), parameters)) == pytest.approx(
        -math.expm1(-exposure)
    )


def test_a_parameter_used_in_another_unit_is_refused():
    with pytest.raises(InputError, match="used in hours but defined in years"):
        florian.parse(xml(event("A", '<parameter name="L" unit="hours"/>'), parameter("L", "years", number(1))))


def test_both_readings_of_a_histogram_survive_saving(tmp_path):
    bins = f"<bin>{number(0.1)}{number(0.4)}</bin><bin>{number(0.4)}{number(0.8)}</bin>"
    path = write(tmp_path, "m.xml", xml(event("A", f"<histogram>{number(0)}{bins}</histogram>")))
    assert "SCRAM" in florian.load(path).notices[0]
    for reading, mean in (("standard", 0.7), ("scram", 0.22 / 1.2)):
        for ending in ("toml", "xml"):
            florian.save(florian.load(path, histograms=reading), tmp_path / f"n.{ending}")
            assert florian.load(tmp_path / f"n.{ending}").probabilities("A") == [pytest.approx(mean)]


def test_a_containers_attributes_are_inherited():
    natural = '<attributes><attribute name="controllable" value="false"/></attributes>'
    own = '<attributes><attribute name="controllable" value="true"/><attribute name="cost" value="2 k$"/></attributes>'
    model = florian.parse(
        xml(f'<define-component name="C">{natural}{event("A", "")}{event("B", own)}</define-component>')
    )
    assert ([prime.controllable for prime in model.primes.values()], model.units.cost) == ([False, True], "k$")


def test_a_public_name_goes_before_a_parents_private_one():
    inner = '<define-component name="C"><define-gate name="G"><basic-event name="X"/></define-gate></define-component>'
    text = xml(event("X", number(0.5), "private"), inner, top='<gate name="G"/>')
    assert (
        chance(text.replace("</opsa-mef>", f"<model-data>{event('X', number(0.25))}</model-data></opsa-mef>")) == 0.25
    )
    assert chance(text) == 0.5


def test_phi_factors_that_do_not_add_up_get_a_notice():
    group = f'<define-CCF-group name="g" model="phi-factor"><members><basic-event name="A"/><basic-event name="B"/></members><distribution>{number(0.1)}</distribution><factors><factor>{number(0.3)}</factor><factor>{number(0.1)}</factor></factors></define-CCF-group>'
    assert "add up to 0.4" in florian.parse(xml(group)).notices[0]


def event_tree(success, failure, start='<define-initiating-event name="I" event-tree="E"/>'):
    paths = "".join(
        f'<path state="{state}"><collect-expression>{share}</collect-expression><sequence name="{state}s"/></path>'
        for state, share in (("success", success), ("failure", failure))
    )
    return florian.parse(
        f'<opsa-mef>{start}<define-event-tree name="E"><define-sequence name="successs"/><define-sequence name="failures"/>'
        f'<initial-state><fork functional-event="H">{paths}</fork></initial-state></define-event-tree></opsa-mef>'
    )


def test_forks_that_depend_on_time_or_add_up_to_more_than_one():
    linear = f"<mul>{number(0.002)}{TIME}</mul>"
    rows = florian.sequences(event_tree(f"<sub>{number(1)}{linear}</sub>", linear), mission_time=50).sequences
    assert [row.probability for row in rows] == pytest.approx([0.9, 0.1])
    model = event_tree(number(0.99), number(0.02))
    assert [row.probability for row in florian.sequences(model).sequences] == pytest.approx([0.99, 0.02])
    assert "more than 1" in model.notices[0]


@pytest.mark.parametrize(
    "start",
    [
        f'<define-initiating-event name="I" event-tree="E"><basic-event name="X"/></define-initiating-event><model-data>{event("X", number(3))}</model-data>',
        f'<define-initiating-event name="I" event-tree="E">{L}</define-initiating-event><model-data>{parameter("L", "years-1", number(3))}</model-data>',
        f'<define-initiating-event name="I">{number(3)}</define-initiating-event><define-initiating-event-group name="G" event-tree="E"><initiating-event name="I"/></define-initiating-event-group>',
    ],
)
def test_the_forms_of_an_initiating_event(start):
    assert florian.sequences(event_tree(number(0.5), number(0.5), start)).sequences[1].frequency == 1.5


def test_iff_of_three_is_a_chain():
    model = florian.parse(xml(top='<iff><event name="A"/><event name="B"/><event name="C"/></iff>'))
    assert found(florian.weak_points(model)) == sets("A B C")


def test_a_hint_never_names_a_bracket():
    with pytest.raises(InputError) as caught:
        florian.parse(xml(top='<or><and><event name="A"/><gate name="T1"/></and><event name="B"/></or>'))
    assert "⟨" not in str(caught.value)


def test_a_declared_encoding_of_several_bytes_is_believed(tmp_path):
    text = '<?xml version="1.0" encoding="GBK"?>' + xml(top='<event name="莫"/>')
    assert list(florian.load(write(tmp_path, "m.xml", text.encode("gbk"))).primes) == ["莫"]


def test_galileos_res_and_phases(tmp_path):
    assert chance("toplevel T;\nT or P;\nP lambda=0.5 res=0.8;", 10) == pytest.approx(-math.expm1(-1))
    with pytest.raises(InputError, match="outside 0 to 1"):
        florian.parse("toplevel T;\nT or P;\nP lambda=0.5 res=2;")
    model = florian.parse("toplevel T;\nT or P;\nP lambda=0.5 phases=2;")
    for ending in ("dft", "xml", "toml"):
        assert florian.save(model, tmp_path / f"m.{ending}") == []
        assert florian.load(tmp_path / f"m.{ending}").probabilities("P", 6) == [pytest.approx(1 - 4 * math.exp(-3))]
    assert model.probabilities("P", 2e-9) == [pytest.approx(5e-19, rel=1e-6, abs=0)]


def test_lines_that_storm_refuses_get_a_notice(tmp_path):
    model = florian.parse('toplevel T;\nT or "a b" C D E;\n"a b" prob=0.1;\nC lambda=1 repair=2;\nD;\nE lambda=1;')
    assert florian.save(model, tmp_path / "m.dft")[0].endswith("'a b', 'C', 'D'")


def test_ftap_with_two_trees():
    model = florian.parse("TOP * A G\nENDTREE\nPROCESS TOP\nG + B C\nENDTREE\n")
    assert found(florian.weak_points(model)) == sets("A,B A,C")


def test_saphire_data_that_switches_a_gate(tmp_path):
    logic = write(tmp_path, "m.FTL", "P, T =\nT AND A G\nG OR B C\n")
    data = write(tmp_path, "m.BEI", "P =\n* Name,FdT,Calc. Prob\nA,1,0.1\nG,T,1\n")
    assert florian.probability(florian.load(logic, data, top="T")).probability == 0.1
