import math
import tempfile
from pathlib import Path

import pytest
from hypothesis import given

import florian
from florian import InputError
from florian.formats import text
from florian.model import draft
from support import INSTANCES, damaged, found, generators, sets, write

WEAK = sets("Aő B,C B,D C,D")
SAMPLES = {
    "m.txt": '# one model\nTOP = "Aő" or G\nG = atleast(2, B, C,\n  D)\nlabel G "vote"\n',
    "outline.txt": "(V): TOP\n\n1: Aő\n\n2(2/3): G\n\n2.1: B\n\n2.2: C\n\n2.3: D\n",
    "m.dft": 'toplevel "TOP"; // top\n"TOP" or "Aő" G;\n/* a\nvote */ G vot2 B "C" D;\n"Aő" prob=0.1;\nB lambda=1e-4 dorm=0;\nC;D;\n',
    "m.ftp": "**CHAR32\nTOP + Aő\n   G\nG 2 B C D\nENDTREE\nPROCESS TOP\nIMPORT\n  1.0E-01 Aő I\n -1.0 B\n*XEQ\n",
    "m.FTL": "P, TOP =\nG TRAN\nTOP OR Aő G\n^EOS\nP, G =\n* remark\nG 2/3 B C\nCONT D\n",
    "m.csv": "Gates,,\n\nGate,Type,Inputs\nTOP,OR,Aő G\nG,2of3,B,C,D\n",
    "m.toml": 'florian = 1\n[gates]\nTOP = "Aő + G"\nG = { formula = "atleast(2, B, C, D)" }\n[primes]\nB = { cost = 1.5, rate = 1e-3 }\n[states.s]\nactive = ["B"]\n',
    "m.xml": """<?xml version="1.0"?>
<!DOCTYPE open-psa SYSTEM "absent.dtd">
<open-psa xmlns="urn:example">
<define-fault-tree name="F">
<define-gate name="TOP"><label>a &lt; b</label><or><event name="Aő"/><event name="Aő"/><gate name="C1.1"/></or></define-gate>
<define-component name="C1" role="private">
<define-gate name="1"><label>pass</label><gate name="2"/></define-gate>
<define-gate name="2"><and><atleast min="2"><event name="B"/><event name="C"/><event name="D"/></atleast></and></define-gate>
</define-component>
</define-fault-tree>
<model-data><define-basic-event name="B"><exponential><float value="1e-3"/><system-mission-time/></exponential></define-basic-event></model-data>
</open-psa>
""",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1250"])
@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_in_every_encoding_and_line_end(tmp_path, name, encoding):
    for line_end in ("\n", "\r\n", "\r"):
        for saved_as in (name, "no-telling.txt"):
            model = florian.load(write(tmp_path, saved_as, SAMPLES[name].replace("\n", line_end).encode(encoding)))
            assert found(florian.weak_points(model)) == WEAK
            assert any("cp1250" in notice for notice in model.notices) == (encoding == "cp1250")


FORMATS = {"txt": None, "dft": "galileo", "ftp": "ftap", "FTL": "ftl", "csv": "table", "toml": "toml", "xml": "openpsa"}
FUZZED = [(FORMATS[name.split(".")[1]], content) for name, content in SAMPLES.items()]
FUZZED += [("toml", (INSTANCES / f"{name}.toml").read_text()) for name in ("fire", "load-2-network")]


@pytest.mark.parametrize(("format", "sample"), FUZZED, ids=range(len(FUZZED)))
@given(rng=generators)
def test_damaged_files_end_in_a_model_or_a_clean_error(format, sample, rng):
    for _ in range(10):
        try:
            model = florian.parse(damaged(rng, sample), format)
            assert all(name in (*model.gates, *model.primes, *model.houses) for name in model.under(model.gates))
            florian.check(model, all_roots=True)
        except InputError as error:
            assert error.where.file == "text"


def xml(body):
    return f"<opsa-mef>\n{body}\n</opsa-mef>"


GATE = '<define-gate name="T"><event name="A"/></define-gate>'
REFUSED = [
    ("a.txt", "T = A + B\nT = C", 2, "gate 'T' is defined twice"),
    ("a.txt", "\nT = atleast(3, A, B)", 2, "k is greater than n"),
    ("a.txt", "T = atleast(2, A, A, B)", 1, "'A' is an input twice"),
    ("a.txt", "T = (A + B\nG = C", 1, "bracket is not closed"),
    ("a.txt", "T = A +", 1, "ends too early"),
    ("a.txt", "T = A B + C", 1, "in quotes"),
    ("a.txt", "T = atlest(2, A, B)", 1, "did you mean 'atleast'"),
    ("a.txt", "T = A - B", 1, "expected an operator"),
    ("a.txt", "T = " + "(" * 2001 + "A" + ")" * 2001, 1, "over 2,000 deep"),
    ("a.txt", "T = A\nstandby Q", 2, "is no gate"),
    ("a.txt", "  \n", 1, "empty"),
    ("a.txt", "(V): T\n1: a\n1.1: b", 2, "no type"),
    ("a.txt", "(V): T\n1: a\n3.1: b", 3, "does not come after"),
    ("a.txt", "(V): T\n1(&): G\n2: b", 2, "no inputs"),
    ("a.xml", xml('<define-gate name="T"><or>\n</define-gate>'), 3, "<or> of line 2 is not closed"),
    ("a.xml", xml('<define-gate name="T"><gate name="G"/></define-gate>'), 2, "gate 'G' is used but not defined"),
    ("a.xml", xml(GATE + '<define-substitution name="s"/>'), 2, "needs a <hypothesis> and a <target>"),
    ("a.xml", xml(GATE + '<define-extern-library name="s"/>'), 2, "<define-extern-library> is not supported"),
    ("a.xml", xml(GATE + '<define-extern-function name="s"/>'), 2, "<define-extern-function> is not supported"),
    ("a.xml", xml('<define-basic-event name="A"><float value="1.2"/></define-basic-event>'), 2, "outside 0 to 1"),
    ("a.xml", xml(GATE + '<define-parameter name="p"><parameter name="p"/></define-parameter>'), 2, "through itself"),
    ("a.xml", '<!DOCTYPE a [\n<!ENTITY e "text">]><opsa-mef/>', 2, "never expanded"),
    ("a.xml", '<!DOCTYPE a SYSTEM "a.dtd">\n' + xml(GATE.replace("A", "A&e;")), 3, "entity 'e' is not defined"),
    ("a.xml", "<report/>", 1, "a report of results"),
    ("a.dft", "toplevel T;\nT or A B;\nS wsp A B;", 3, "dynamic gate (wsp)"),
    ("a.dft", "toplevel T;\nT pand A B;", 2, "dynamic gate (pand)"),
    ("a.dft", "toplevel T;\nT 2of4 A B C;", 2, "has 3 input"),
    ("a.dft", "toplevel T;\nT or A G\nG and B C;", 2, "semicolon missing"),
    ("a.dft", "toplevel T;\nT or A B;\nA prob=0.1 repl=3;", 3, "replication"),
    ("a.ftp", "T + A B\nG * C D", 2, "no ENDTREE"),
    ("a.FTL", "P, T =\nT OR A B\n^EOS\nP, U =\nT OR A C", 5, "defined twice, differently"),
    ("a.csv", "gate,type,inputs\nT,orr,A B", 2, "did you mean 'or'"),
    ("a.csv", "name,cost\nA,1", 1, "--params"),
    ("a.xlsx", b"PK\x03\x04 cut short", 0, "not a readable .xlsx"),
    ("a.toml", '[gates]\nT = "A"', 1, "florian = 1"),
    ("a.toml", "florian = 3", 1, "reads versions 1 to 2"),
    ("a.toml", 'florian = 1\nequations = """\nT = A\nG = (\n"""', 4, "not closed"),
    ("a.toml", 'florian = 1\n[gates]\nT = "pump"\n[primes]\npmup = { cost = 1 }', 5, "did you mean 'pump'"),
    ("a.toml", 'florian = 1\n[gates]\nT = "A"\n[primes]\nA = { cots = 1 }', 5, "did you mean 'cost'"),
    ("a.toml", 'florian = 1\n[gates]\nT = "A"\n[primes]\nA = { cost = -1 }', 5, "negative"),
    ("a.toml", 'florian = 1\nmodel = "a.toml"', 0, "points to itself"),
]


@pytest.mark.parametrize(("name", "content", "line", "cause"), REFUSED, ids=[row[3] for row in REFUSED])
def test_bad_input_names_the_file_the_line_and_the_cause(tmp_path, name, content, line, cause):
    with pytest.raises(InputError) as caught:
        florian.load(write(tmp_path, name, content))
    assert caught.value.where == (str(tmp_path / name), line)
    assert cause in caught.value.cause


def test_limits_on_size(tmp_path, monkeypatch):
    monkeypatch.setattr(draft, "MAX_EVENTS", 3)
    with pytest.raises(InputError, match="more than 3 events"):
        florian.parse("T = A + B + C + D")
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 4)
    with pytest.raises(InputError, match="larger than"):
        florian.load(write(tmp_path, "a.txt", "T = A + B"))


def test_deep_brackets_are_read_and_written(tmp_path):
    model = florian.parse("T = " + "".join(f"x{n} {'*+'[n % 2]} (" for n in range(1500)) + "y" + ")" * 1500)
    for name in ("m.toml", "m.xml", "m.svg"):
        florian.save(model, tmp_path / name)
    assert florian.plan(florian.load(tmp_path / "m.toml", top="T")).plans["cost"].primes == ("x0",)


def test_precedence():
    assert found(florian.weak_points(florian.parse("T = A | not B & C xor D AND E\n  + F * G"))) == sets("A C D,E F,G")


def test_equal_leaves_of_an_outline_are_one_prime():
    model = florian.parse("(&): T\n1(V): G\n1.1: a leaf\n1.2: b\n2(V): H\n2.1: a  leaf\n2.2: c")
    assert florian.weak_points(model).points == (("a leaf",), ("b", "c"))
    assert "same text are one prime: 'a leaf'" in model.notices[0]


def test_several_files_make_one_model_and_an_instance_may_point_to_them(tmp_path):
    write(
        tmp_path, "a.xml", xml('<define-gate name="T"><and><gate name="G"/><house-event name="H"/></and></define-gate>')
    )
    write(tmp_path, "b.txt", "G = A + B\nH = false")
    write(tmp_path, "p.csv", "name,cost,time\nA,1,2\nB,3,4")
    path = write(tmp_path, "i.toml", 'florian = 1\nmodel = ["a.xml", "b.txt"]\nparams = "p.csv"\n[houses]\nH = true')
    assert florian.weak_points(florian.load(tmp_path / "a.xml", tmp_path / "b.txt")).count == 0
    assert florian.plan(florian.load(path)).plans["cost"].time == 6


def test_an_fdep_is_an_or_even_out_of_the_tops_reach_and_in_a_circle():
    model = florian.parse("toplevel T; T and A B; F fdep X A B; G fdep A X; A prob=0.1; B lambda=0.1 repair=0.4; X;")
    assert found(florian.weak_points(model)) == sets("X A")
    assert model.probabilities(["B"], 2) == [pytest.approx(0.2 * (1 - math.exp(-1)))]


def test_saphire_event_data_gives_probabilities_and_house_events(tmp_path):
    logic = write(tmp_path, "m.FTL", "P, T =\nT AND A /H\n")
    rows = "A , 3, 0.0, 2.5E-001, RANDOM\nA , 1, 0.0, 9.0E-001, SEISMIC\nH , F, 1.0, 0.0, RANDOM\n"
    events = write(tmp_path, "m.BEI", "P =\n* Name ,FdT, Prob, Calc. Prob, Analysis Type\n" + rows)
    assert florian.probability(florian.load(events, logic)).probability == 0.25


def test_a_priority_and_is_an_and_with_a_notice():
    model = florian.parse("T = pand(A, inhibit(B, C))")
    assert found(florian.weak_points(model)) == sets("A,B,C")
    assert "conservative" in model.notices[0]


def test_rows_in_python():
    model = florian.from_rows([("TOP", "or", "Aő", "G"), ("G", "2of3", ["B", "C", "D"])])
    assert found(florian.weak_points(model)) == WEAK


def test_an_instance_of_format_version_1_opens_whole():
    model = florian.load(INSTANCES.parent / "tests" / "formats" / "version-1.toml")
    assert (model.name, model.top, model.loops, model.label("H")) == ("Every key", "T", "running", "switch")
    assert (model.gates["G"].initial, model.primes["B"].kind, model.primes["B"].controllable) == (
        "standby",
        "undeveloped",
        False,
    )
    assert model.probabilities("ABC", 100) == pytest.approx([0.25, 1 - math.exp(-0.1), 0.002])
    assert florian.plan(model, "now").plans["cost"].measures == ("both",)
    assert [
        (s.name, s.outcome, s.frequency) for s in florian.sequences(model, florian.State(active="A")).sequences
    ] == [
        ("fine", "fine", 0),
        ("lost", "damage", 2),
    ]


def test_case_does_not_tell_ftap_names_apart():
    model = florian.parse("Top * g1 -b\nG1 + Pump B\nendtree\nimport\n 0.5 PUMP\n 0.5 B")
    assert (list(model.primes), florian.probability(model).probability) == (["Pump", "b"], 0.25)


def test_saphire_data_written_for_import(tmp_path):
    events = "* Name, FdT, Prob, Lambda, Mission, Calc. Prob\nA, 1, 0.25, , ,\nB, 3, , 1e-3, 24,\nC, J, 1.1, , ,"
    model = florian.load(write(tmp_path, "m.FTL", "P, T =\nT OR A B C"), write(tmp_path, "m.BEI", events))
    assert [prime.probability for prime in model.primes.values()] == [0.25, pytest.approx(1 - math.exp(-0.024)), None]


@given(rng=generators)
def test_damaged_saphire_event_data_ends_in_a_model_or_a_clean_error(rng):
    sample = "P =\n* Name, FdT, Prob, Lambda, Mission, Init, Calc. Prob\nB, 1, 0.25, , , , 0.25\nC, 3, , 1e-3, 24, ,\nD, F, , , , I, 0"
    with tempfile.TemporaryDirectory() as folder:
        logic = write(Path(folder), "m.FTL", SAMPLES["m.FTL"])
        for _ in range(10):
            events = write(Path(folder), "m.BEI", damaged(rng, sample).encode(errors="replace"))
            try:
                assert found(florian.weak_points(florian.load(logic, events))) >= sets("Aő")
            except InputError as error:
                assert error.where.file == str(events)
