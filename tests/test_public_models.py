"""The Aralia trees, the generic PWR and files from other tools, against their reference answers."""

import re
from dataclasses import replace
from itertools import groupby, takewhile

import pytest

import florian
from florian import InputError, State
from support import DATA, aralia, found, needs_data, reference, write

pytestmark = needs_data
WILD = DATA / "wild"
PLANS = {name: list(rows) for name, rows in groupby(reference("aralia/expected-plans.csv"), lambda row: row["model"])}
POINTS = {
    row["model"]: row
    for row in reference("aralia/expected-points.csv")
    if row["source"].split(",")[0] not in ("published", "no known answer")
}
SEQUENCES = {name: list(rows) for name, rows in groupby(reference("pwr/expected.csv"), lambda row: row["file"])}
PREVENTION = {
    name: list(rows) for name, rows in groupby(reference("pwr/expected-prevention.csv"), lambda row: row["file"])
}


def printed(text):
    return pytest.approx(float(text), rel=6e-6, abs=0)


@pytest.mark.parametrize("solver", ["auto", "maxsat", "cpsat", "planner"])
@pytest.mark.parametrize("name", PLANS)
def test_aralia_plans(name, solver):
    model = aralia(name)
    planner = florian.Planner(model, precompute=solver == "planner")
    states = dict(florian.read_cases(model, DATA / f"aralia/states/{name}.csv"))
    for row in PLANS[name]:
        pessimal = solver == "planner" and bool(row["pessimal_cost"])
        result = planner.plan(states[row["case"]], solver=solver.replace("planner", "auto"), pessimal=pessimal)
        assert (result.goal, result.stopped) == (row["goal"], None)
        assert (result.plans["cost"].cost, result.plans["time"].time) == (int(row["cost"]), int(row["time"]))
        assert not pessimal or result.pessimal == {kind: int(row[f"pessimal_{kind}"]) for kind in ("cost", "time")}


@pytest.mark.parametrize("name", POINTS)
def test_aralia_counts_and_probabilities(name):
    model, row = aralia(name), POINTS[name]
    for solver in ["diagram"] + ["sat"] * (int(row["weak"]) <= 30_000):
        weak = florian.weak_points(model, count=True, solver=solver)
        assert (weak.count, weak.complete) == (int(row["weak"]), True)
        if row["weak_by_order"]:
            assert weak.by_order == {order: int(n) for order, n in enumerate(row["weak_by_order"].split(), 1) if int(n)}
    assert not row["strong"] or florian.strong_points(model, count=True).count == int(row["strong"])
    assert florian.probability(model).probability == printed(row["probability"])


def test_the_smallest_weak_points_of_nus9601():
    points = florian.weak_points(aralia("nus9601"), limit=1000, solver="sat")
    assert (len(found(points)), points.by_order, points.complete) == (1000, {3: 10, 4: 2, 6: 988}, False)


@pytest.mark.parametrize("name", SEQUENCES)
def test_pwr_sequences(name):
    rows = florian.sequences(florian.load(DATA / f"pwr/{name}.xml")).sequences
    assert {row.name: row.probability for row in rows} == {
        r["sequence"]: printed(r["probability"]) for r in SEQUENCES[name]
    }


@pytest.mark.parametrize("name", PREVENTION)
def test_the_fewest_primes_that_prevent_each_sequence(name):
    model = florian.load(DATA / f"pwr/{name}.xml")
    for row in PREVENTION[name]:
        planner = florian.Planner(model.with_top(row["sequence"]), precompute=False)
        for solver in ("auto", "maxsat", "cpsat"):
            plan = planner.plan(goal="prevent", objective="cost", solver=solver).plans["cost"]
            assert (plan.proved, plan.cost) == (True, int(row["cost"]) if row["cost"].isdigit() else None), row


@pytest.mark.parametrize(("name", "fewest"), [("das9601", 23), ("cea9601", 46)])
def test_the_fewest_primes_that_prevent_a_tree_with_negation(name, fewest):
    plan = florian.plan(florian.load(DATA / f"aralia/models/{name}.xml"), probability=False).plans["cost"]
    assert (plan.status, plan.cost) == ("optimal", fewest)


def test_plans_and_likeliest_points_of_a_plant_model():
    model = florian.load(DATA / "pwr/LOOPPC.xml")
    model = model.with_top(*(sequence.name for sequence in model.sequences))
    plans = [
        florian.plan(model, State(active=model.primes), objective="cost", solver=s).plans["cost"]
        for s in ("maxsat", "cpsat")
    ]
    assert plans[0].cost == plans[1].cost and all(plan.status == "optimal" for plan in plans)
    values = florian.weak_points(model, by="probability", limit=100).values
    assert values == pytest.approx(sorted(values, reverse=True)) and len(values) == 100
    assert florian.weak_points(model, by="probability", limit=100, solver="sat").values == pytest.approx(values)


@pytest.mark.parametrize(
    ("name", "weak", "probability"),
    [
        ("ATC(FT3).dft", 14, "0.0128606"),
        ("Aircraft(FT4).dft", 66, "1.64541e-06"),
        ("T0 Chopper(FT2).dft", 16, "0.0115067"),
        ("baobab.gal", 46188, None),
        ("galileo_example.dft", 2, "0.3203125"),
        ("vot2o5.dft", 10, None),
        ("and_param.dft", 1, None),
        ("sr2ml_FT1.xml", 3, None),
    ],
)
def test_wild_files_with_known_results(name, weak, probability):
    model = florian.load(WILD / name)
    assert florian.weak_points(model, count=True).count == weak
    assert not probability or florian.probability(model).probability == printed(probability)


@pytest.mark.parametrize(
    ("name", "cause"), [("heroic_pubsub-consumers.mef", ":38: .*'total'"), ("vgs_1.dft", r"dynamic gate \(seq\)")]
)
def test_wild_files_that_are_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        florian.load(WILD / name)


def test_wild_event_trees_and_cafta_files():
    assert len(florian.load(WILD / "sr2ml_eventTree.xml").sequences) == 4
    rows = florian.sequences(florian.load(WILD / "mhtgr_SGTL-S.xml")).sequences
    assert len(rows) == 46 and all(row.frequency == 0.4 * row.probability for row in rows)
    model = florian.load(WILD / "CRW-MFT.ftp", params=WILD / "MHTGR-BE.csv", top="RW-AA")
    assert not florian.check(model).monotone
    assert (model.label("1MOD-F-1"), model.primes["GT-IE"].probability) == ("single module probability", None)


def saphire_cut_sets():
    for tree, body in re.findall(r"G-PWR, (\S+),RANDOM/CD\s*=(.*?)\^EOS", (WILD / "G-PWR.FTC").read_text(), re.DOTALL):
        yield tree, {frozenset(re.findall(r"[^\s*]+", cut)) for cut in body.strip().rstrip(".").split("+")}


def test_a_misspelt_gate_in_a_wild_file_is_named_and_a_second_file_mends_it(tmp_path):
    with pytest.raises(InputError, match="gate 'MFW_FW_pump' is used but not defined; did you mean 'MFW_pump'"):
        florian.load(WILD / "sr2ml_MFW_fault-tree.xml")
    model = florian.load(WILD / "sr2ml_MFW_fault-tree.xml", write(tmp_path, "mend.txt", "MFW_FW_pump = MFW_pump"))
    assert florian.weak_points(model).by_order == {1: len(model.primes)}
    assert "taken as primes" in model.notices[0]


def likelier_than(model, cut_off):
    stream = florian.PointStream(model, by="probability")
    return {frozenset(point) for point in takewhile(lambda point: stream.value(point) >= cut_off, stream)}


def test_saphires_cut_sets_where_they_are_all_there():
    model, theirs = florian.load(WILD / "G-PWR.FTL", WILD / "G-PWR.BEI"), dict(saphire_cut_sets())
    trees = [tree for tree in theirs if tree in model.gates and len(theirs[tree]) < 5]
    assert len(trees) == 11
    for tree in trees:
        assert found(florian.weak_points(model.with_top(tree))) == theirs[tree]
    assert likelier_than(model.with_top("IEFT-LOCCW"), 1e-10) == theirs["IEFT-LOCCW"]


@pytest.mark.parametrize(
    ("tree", "top", "cut_off", "excluded"),
    [
        ("SGI-FT", "SGI1-FT", 1e-9, 0),
        ("SSC-FT", "SSC-FT", 1e-9, 18),
        ("ECA-FT", "ECA-FT", 1e-9, 60),
        ("LPI-FT", "LPI-FT", 1e-13, 153),
    ],
)
def test_saphires_cut_sets_where_they_differ_for_the_reasons_in_the_docs(tree, top, cut_off, excluded):
    model = florian.load(WILD / "G-PWR.FTL", WILD / "G-PWR.BEI", top=top)
    chargers = {"DCP-125-1A-FT300": "DCP-125-1A-FT01", "DCP-125-1B-FT300": "DCP-125-1B-FT11"}
    no_battery = {gate: model.gates[gate]._replace(inputs=(charger,)) for gate, charger in chargers.items()}
    ours = likelier_than(replace(model, gates={**model.gates, **no_battery}), cut_off)
    theirs = {frozenset(name.removesuffix("-ABC") for name in cut) for cut in dict(saphire_cut_sets())[tree]}
    assert theirs <= ours and len(ours - theirs) == excluded
    for point in ours - theirs:
        assert any(sum(kind in name for name in point) > 1 for kind in ("-TM-", "-STDY", "-LOCA-CL"))


PLANT = DATA / "plant"


@needs_data
def test_the_whole_pwr():
    result = florian.sequences(florian.load(PLANT / "pwr"))
    expected = {row["initiator"]: float(row["exact_frequency"]) for row in reference("plant/pwr-expected.csv")}
    assert {row.name: row.frequency for row in result.initiators} == pytest.approx(expected, rel=1e-6, abs=0)
    assert result.total.frequency == pytest.approx(5.07723e-5, rel=1e-6)


@pytest.mark.parametrize(
    "row", [x for x in reference("plant/pwr-expected.csv") if x["least_prevention"]], ids=lambda row: row["initiator"]
)
def test_an_initiator_of_the_pwr(row):
    model = florian.load(*PLANT.glob(f"pwr/{row['initiator']}_*.JSInp"))
    points = florian.weak_points(model, cut_off=1e-20, count=True)
    assert points.count == int(row["prototype_count"])
    assert points.min_cut == pytest.approx(float(row["prototype_min_cut"]), rel=1e-3)
    plan = florian.plan(model, goal="prevent", probability=False).plans["cost"]
    assert (plan.status, plan.cost) == ("optimal", int(row["least_prevention"]))


@needs_data
def test_a_run_of_ftrex():
    points = florian.weak_points(florian.load(PLANT / "mhtgr/DEP-MFT.ftp", top="PC-AC"), cut_off=1e-10, count=True)
    assert (points.count, points.min_cut) == (31392, pytest.approx(0.01172224, rel=1e-6))
