"""SAPHIRE's solver files and MAR-D exports."""

import json

import pytest
from hypothesis import given

import florian
from support import cli, damaged, generators, write

FAILS, WORKS = 1 << 18, 1 << 18 | 1 << 31


def solver_file(tree, frequency, sequences, pump=("1", 0.1)):
    def event(number, name, kind, value):
        return {"id": str(number), "name": name, "calctype": kind, "value": value, "initf": " "}

    gates = [
        {"gateid": 7, "gatetype": "and", "numinputs": 2, "eventinput": [2], "compeventinput": [4]},
        {"gateid": 1, "gatetype": "or", "numinputs": 2, "gateinput": [7], "eventinput": [3]},
    ]
    content = {
        "header": {"eventtree": {"name": tree, "initevent": 1}},
        "sysgatelist": [{"id": 1, "name": "COOL", "gatet": " "}, {"id": 2, "name": "VENT", "gatet": "W"}],
        "faulttreelist": [
            {"ftheader": {"ftid": 1, "gtid": 1, "evid": 9}, "gatelist": gates},
            {"ftheader": {"ftid": 2, "gtid": 0, "evid": 5}},
        ],
        "sequencelist": [{"seqid": number, "logiclist": logic} for number, logic in sequences.items()],
        "eventlist": [
            event(1, f"IE-{tree}", "N", frequency),
            event(2, "PUMP", *pump),
            event(3, "POWER", "1", 0.01),
            event(4, "BYPASS", "F", 0.0),
            event(5, "VENT", "1", 0.5),
        ],
    }
    return json.dumps({"version": "1.0", "saphiresolveinput": content}, indent=1)


def test_solver_files_make_one_plant(tmp_path):
    write(tmp_path, "a1.JSInp", solver_file("A", 2.0, {1: [WORKS + 1, FAILS + 2]}))
    write(tmp_path, "a2.JSInp", solver_file("A", 2.0, {2: [FAILS + 1]}, pump=("T", 1.0)))
    write(tmp_path, "b.JSInp", solver_file("B", 0.5, {3: [FAILS + 1], 4: []}, pump=("1", 0.2)))
    model = florian.load(tmp_path)
    assert set(model.primes) == {"PUMP", "POWER", "VENT"}
    assert "process flags" in model.notices[0]
    florian.save(model, tmp_path / "plant.toml")
    florian.save(model.with_top("A"), tmp_path / "plant.xml")
    assert florian.probability(florian.load(tmp_path / "plant.xml")).frequency == pytest.approx(2.891)
    for same in (model, florian.load(tmp_path / "plant.toml")):
        result = florian.sequences(same)
        rows = {row.name: row for row in result.sequences}
        assert {name: row.frequency for name, row in rows.items()} == pytest.approx(
            {"A:1": 0.891, "A:2": 2, "B:3": 0.104, "B:4": 0.5}
        )
        assert rows["A:1"].path == "/COOL VENT"
        assert result.total.frequency == pytest.approx(3.495)


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (solver_file("A", 3.0, {2: []}), "the frequency of 'A'"),
        (solver_file("A", 2.0, {1: []}), "sequence 1 of 'A' is also in"),
        (solver_file("A", 2.0, {2: [FAILS + 8]}), "sequence 2 refers to number 8"),
        (solver_file("A", 2.0, {2: []}, pump=("1", 0.3)), "'PUMP' has two probabilities"),
        (solver_file("A", 2.0, {2: []})[:-9], "the JSON is broken"),
    ],
)
def test_solver_files_that_disagree_are_refused(tmp_path, second, cause):
    write(tmp_path, "a.JSInp", solver_file("A", 2.0, {1: [FAILS + 1]}))
    write(tmp_path, "b.JSInp", second)
    outcome = cli("check", tmp_path)
    assert outcome.status == 2
    assert "b.JSInp" in outcome.err
    assert cause in outcome.err


@given(generators)
def test_a_damaged_solver_file_is_read_or_refused(rng):
    try:
        assert florian.parse(damaged(rng, solver_file("A", 2.0, {1: [WORKS + 1, FAILS + 2]})), "jsinp").sequences
    except florian.InputError as error:
        assert error.cause


PROJECT = {
    "FTL": "P, COOL =\nCOOL OR PUMP POWER\n^EOS\n",
    "BEI": "P =\n* Name,FdT,Prob,Init,Calc. Prob,Freq\nPUMP,1,,,0.1,\nPOWER,1,,,0.01,\nVENT,1,,,0.5,\nIE,N,,I,0.25,M\n",
    "SQL": "P, LEAK, 1=\n/COOL .\n^EOS\nP, LEAK, 2=\nCOOL /VENT .\n^EOS\nP, LEAK, 3=\nCOOL\nVENT .\n",
    "ETA": "P=\n* Name, Init Event\nLEAK, IE, LEAK, P\n",
    "SQA": "P, LEAK,RANDOM/CD\n=\n1, OK, 1\n2, RELEASE, 1\n3, MELT, 1\n",
    "BED": "P =\nPUMP, fails, or is out, P\n",
    "SQY": "P, LEAK, 3=\nif PUMP then DeleteRoot; endif\n^EOS\n",
}


def test_a_mard_export_is_read_by_its_index_or_its_folder(tmp_path):
    (tmp_path / "P_Subs").mkdir()
    for ending, text in PROJECT.items():
        write(tmp_path / "P_Subs", f"p.{ending.lower()}", text)
    index = write(tmp_path, "P.MARD", "".join(f"P_Subs\\P.{ending}\r\n" for ending in [*PROJECT, "SQC"]))
    for source in (index, tmp_path, tmp_path / "P_Subs"):
        model = florian.load(source)
        assert model.label("PUMP") == "fails, or is out"
        assert "recovery rules are not applied" in model.notices[0]
        assert florian.probability(model.with_top("MELT")).frequency == pytest.approx(3 * 0.109 * 0.5)
    (tmp_path / "P_Subs" / "p.sql").unlink()
    with pytest.raises(florian.InputError, match=r"P.MARD:3: the index lists"):
        florian.load(index)
