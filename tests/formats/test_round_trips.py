import csv
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver

import florian
import oracle
from support import INSTANCES, generators, instance, needs_scram, random_model, random_state, scram

NAMES = [
    "=1+1",
    "+x",
    "-y",
    "@z",
    "'=q",
    "a b",
    "a,b",
    "a;b",
    'say "hi"',
    "back\\n",
    "<b>&amp;",
    "őű",
    "and",
    "007",
    "1.5",
    "#x",
    "a.b",
    "a_b",
]


def with_awkward_text(rng, model):
    events = [*model.primes, *model.gates, *model.houses]
    new = dict(zip(events, rng.sample(NAMES, len(events)), strict=True))

    def renamed(group):
        return {
            new[name]: event._replace(name=new[name], label=rng.choice(["", *NAMES])) for name, event in group.items()
        }

    gates = {
        name: gate._replace(inputs=tuple(map(new.get, gate.inputs))) for name, gate in renamed(model.gates).items()
    }
    return replace(
        model, gates=gates, primes=renamed(model.primes), houses=renamed(model.houses), chosen_top=new[model.top]
    )


def through(model, ending, **options):
    with tempfile.TemporaryDirectory() as folder:
        florian.save(model, Path(folder, f"model{ending}"), **options)
        return florian.load(Path(folder, f"model{ending}"))


def data(prime):
    return prime.label, prime.prices, prime.controllable, prime.probability


@pytest.mark.parametrize("ending", [".toml", ".xml", ".csv", ".tsv", ".xlsx", ".txt"])
@given(rng=generators)
def test_a_round_trip_keeps_the_function_the_labels_and_the_prices(ending, rng):
    model = with_awkward_text(rng, random_model(rng, primes=5, gates=5))
    back = through(model, ending)
    assert back.top == model.top
    assert oracle.truth_table(back, model.primes) == oracle.truth_table(model, model.primes)
    events = model.under([model.top])
    assert [*map(back.label, events)] == [*map(model.label, events)]
    if ending != ".txt":
        assert {n: data(prime) for n, prime in back.primes.items()} == {n: data(p) for n, p in model.primes.items()}


@given(rng=generators)
def test_galileo_keeps_the_function_and_the_probability(rng):
    model = random_model(rng, negation=False, loops=False)
    if "h" in model.under([model.top]):
        with pytest.raises(florian.InputError, match="cannot hold the house event"):
            through(model, ".dft")
    else:
        assert oracle.probability(through(model, ".dft")) == oracle.probability(model)


@pytest.mark.parametrize("ending", [".toml", ".xml", ".txt", ".csv"])
@pytest.mark.parametrize("path", sorted(INSTANCES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_instance_converts(path, ending):
    model = florian.load(path, top="fatalities" if path.stem == "fire" else None)
    back = through(model, ending)
    assert {*map(frozenset, florian.weak_points(back).points)} == {*map(frozenset, florian.weak_points(model).points)}
    if ending == ".toml":
        assert back.states == model.states
    if ending in (".toml", ".xml") and model.sequences:
        assert florian.sequences(back).to_dict() == florian.sequences(model).to_dict()


def test_what_a_format_cannot_hold_is_told(tmp_path):
    model = instance("dike", measures=INSTANCES / "dike-measures.csv")
    assert florian.save(model, tmp_path / "d.toml") == []
    assert [m[:5] for m in florian.load(tmp_path / "d.toml").measures.values()] == [
        m[:5] for m in model.measures.values()
    ]
    assert florian.save(model, tmp_path / "d.xml")[0].endswith("left out: named states, measures")
    assert "prices" in florian.save(model, tmp_path / "d.txt")[0]


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
def test_cells_like_formulas_stay_text(tmp_path, ending):
    import openpyxl

    model = florian.from_rows([("T", "or", NAMES)])
    path = tmp_path / f"prices{ending}"
    florian.write_params(model, path)
    if ending == ".csv":
        assert not any(row[0].startswith(tuple("=+-@")) for row in csv.reader(path.read_text("utf-8-sig").splitlines()))
    else:
        assert {cell.data_type for cell in openpyxl.load_workbook(path).active["A"]} == {"s"}
    assert list(florian.read_params(model, path).primes) == NAMES


@given(rng=generators)
def test_dimacs_files_mean_what_their_comments_say(rng):
    model = random_model(rng)
    state = random_state(rng, model)
    with tempfile.TemporaryDirectory() as folder:
        florian.save(model, f"{folder}/m.cnf")
        florian.save(model, f"{folder}/m.wcnf", state=state)
        cnf, wcnf = CNF(from_file=f"{folder}/m.cnf"), WCNF(from_file=f"{folder}/m.wcnf")
    variable = {line.split()[2].strip('"'): int(line.split()[1]) for line in cnf.comments[1:-3]}
    with Solver(bootstrap_with=cnf) as solver:
        for active in oracle.subsets(variable):
            expected = oracle.value(model, dict.fromkeys(active, 2)) == 2
            assert (
                solver.solve([number if name in active else -number for name, number in variable.items()]) == expected
            )
    best = min((plan.cost for plan in oracle.plans(model, state)), default=None)
    with RC2(wcnf) as rc2:
        unit = float(wcnf.comments[0].split()[-1][:-1])
        assert (
            rc2.compute() is None if best is None else rc2.compute() and rc2.cost * unit == pytest.approx(float(best))
        )


@needs_scram
@given(rng=generators)
def test_scram_accepts_what_is_written(rng):
    model = with_awkward_text(rng, random_model(rng, loops=False, primes=5, gates=5))
    with tempfile.TemporaryDirectory() as folder:
        florian.save(model, f"{folder}/m.xml")
        assert subprocess.run(["scram", "--validate", f"{folder}/m.xml"], check=False).returncode == 0


@needs_scram
def test_scram_gets_the_same_answers_from_what_is_written(tmp_path):
    florian.save(instance("fire"), tmp_path / "fire.xml")
    theirs = {s.get("name"): float(s.get("value")) for s in scram(tmp_path / "fire.xml").iter("sequence")}
    assert theirs == pytest.approx({s.name: s.probability for s in florian.sequences(instance("fire")).sequences})
    soil = instance("soil-26")
    florian.save(soil.with_probabilities(dict.fromkeys(soil.primes, 0.1)), tmp_path / "soil.xml")
    assert scram(tmp_path / "soil.xml").find(".//sum-of-products").get("products") == "1176"


@pytest.mark.parametrize("ending", ["toml", "xml"])
def test_a_top_over_sequences_is_stored(tmp_path, ending):
    florian.save(florian.load(INSTANCES / "fire.toml", top="loss"), tmp_path / f"m.{ending}")
    assert florian.probability(florian.load(tmp_path / f"m.{ending}")).probability == pytest.approx(0.03)
