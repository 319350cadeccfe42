"""Units in headings, rows and cells, the usual names of columns, workbooks and DataFrames."""

import datetime
import math
import re
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given

import florian
from florian import InputError, State
from support import cli, damaged, generators, write

PAIR = florian.parse("T = A * B")


def read(folder, text, model=PAIR):
    return florian.read_params(model, write(folder, "p.csv", text))


def prices(model, key):
    return [getattr(prime.prices, key) for prime in model.primes.values()]


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ('name,cost\nA,"$1,200"\nB,$3.50', "$", [1200, "3.5"]),
        ("name;Price\nA;1.200,50 €\nB;2.000 €", "€", ["1200.5", 2000]),
        ("name,Cost (k$)\nA,2\nB,0.5", "k$", [2, "0.5"]),
        ("name,Cost (k$)\nA,2\nB,$900", "$", [2000, 900]),
        ("name,cost\nA,$1.2M\nB,USD 300", "$", [1_200_000, 300]),
        ("name,cost\nA,5k\nB,900", "", [5000, 900]),
        ("name,Cost in thousands of EUR\nA,5\nB,n/a", "k€", [5, None]),
        ("name,cost_eur\nA,5\nB,-", "€", [5, None]),
        ("name,cost\n,kEUR\nA,5\nB,6", "k€", [5, 6]),
        ("name,cost,currency\nA,5,GBP\nB,6,£", "£", [5, 6]),
        ("name,Cost (points)\nA,5\nB,6", "points", [5, 6]),
        ("All costs in k€\nname,cost\nA,5\nB,6", "k€", [5, 6]),
        ("name,Repair cost\nA,5\nB,6", "", [5, 6]),
        (",Prevention,,Parry,\nname,cost,time,cost,time\nA,1,1,5,1\nB,1,1,6,1", "", [5, 6]),
    ],
)
def test_costs(tmp_path, text, unit, expected):
    model = read(tmp_path, text)
    assert (model.units.cost, prices(model, "parry_cost")) == (unit, [x and Decimal(x) for x in expected])


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("name,time\nA,3 days\nB,30 min", "h", [72, "0.5"]),
        ("name,Duration\nA,1:30\nB,2 weeks", "h", ["1.5", 336]),
        ("name,MTTR\nA,1h30\nB,2 d 4 h", "h", ["1.5", 52]),
        ("name,time\nA,20 min\nB,2 h", "min", [20, 120]),
        ("name,Time (days)\nA,3\nB,1", "days", [3, 1]),
        ("name,time,unit\nA,3,days\nB,1,h", "h", [72, 1]),
        ("name,time (mm:ss)\nA,1:30\nB,0:45", "h", ["0.025", "0.0125"]),
        ("name,time\nA,2 h\nB,5", "h", [2, 5]),
    ],
)
def test_times(tmp_path, text, unit, expected):
    model = read(tmp_path, text)
    assert (model.units.time, prices(model, "parry_time")) == (unit, [*map(Decimal, expected)])


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("Probability (%)", "0.5", 0.005),
        ("Probability %", "0.5%", 0.005),
        ("Prob (x1e-3)", "2", 0.002),
        ("Probability [ppm]", "2", 2e-6),
        ("rate", "1e-5", -math.expm1(-0.0876)),
        ("Failure rate (per year)", "0.1", -math.expm1(-0.1)),
        ("Failure rate", "0.1/yr", -math.expm1(-0.1)),
        ("λ (FIT)", "100", -math.expm1(-8.76e-4)),
        ("Failure rate per million hours", "10", -math.expm1(-0.0876)),
        ("lambda (1/h)", "1e-5", -math.expm1(-0.0876)),
        ("MTTF (years)", "10", -math.expm1(-0.1)),
    ],
)
def test_probabilities_and_rates(tmp_path, heading, cell, expected):
    assert read(tmp_path, f"name,{heading}\nA,{cell}").probabilities("A") == [pytest.approx(expected, rel=1e-12)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,cost\nA,$5\nB,€6", "two currencies"),
        ("name,Prevention time (shifts),Parry time (h)\nA,1,1", "two units"),
        ("name,time,parry_time\nA,2 h,3 days\nB,5,", "has no unit"),
        ("name,Time (min)\nA,1:30", "hours or minutes"),
        ("name,cost\nA,€1.200\nB,€950", "ambiguous"),
        ("name,time\nA,$5", "known unit"),
        ("name,Rate (per km)\nA,1", "no unit of a rate"),
        ("name,cost\nA,\nB,n/a", "gives nothing"),
        ("name,colour\nA,red", "gives nothing"),
    ],
)
def test_what_does_not_convert_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_columns_in_different_units_are_compared_rightly(tmp_path):
    model = read(
        tmp_path,
        "name,Prevention cost (k€),Prevention time (days),Parry cost (€),Parry time (h)\nA,1,2,700,4\nB,1,2,700,4",
    )
    result = florian.plan(model, State(active="A"))
    assert [plan.primes for plan in result.plans.values()] == [("A",), ("A",)] and "cost 700 €, time 4 h" in str(result)
    assert result.to_dict()["units"] == {"cost": "€", "time": "h"}


def test_a_second_table_and_the_limits_are_converted(tmp_path):
    model = read(tmp_path, "name,Cost (k$),Time (days)\nA,2,1\nB,3,0.25")
    model = florian.read_measures(model, write(tmp_path, "m.csv", "name,primes,cost,time\nguard,A,$2500,90 min"))
    assert (model.units, prices(model, "parry_cost")) == (("$", "h"), [2000, 3000])
    assert florian.plan(model, deadline="1:30", budget="2.5 k$").plans["cost"].measures == ("guard",)
    assert florian.plan(model, deadline="89 min").infeasible
    with pytest.raises(InputError, match=r"costs are in \$"):
        florian.plan(model, budget="5 €")
    with pytest.raises(InputError, match="have no unit"):
        florian.plan(PAIR, deadline="2 h")


@pytest.mark.parametrize("ending", ["toml", "xml", "csv", "xlsx"])
def test_stored_files_keep_the_units(tmp_path, ending):
    model = read(tmp_path, "name,Cost (k CHF),Time (days),rate\nA,2,1,1e-5\nB,3,0.25,1e-6")
    florian.save(model, tmp_path / f"m.{ending}")
    again = florian.load(tmp_path / f"m.{ending}")
    assert (again.units, prices(again, "parry_time")) == (("k CHF", "days"), [1, Decimal("0.25")])
    assert again.probabilities("AB", 5) == model.probabilities("AB", 5)


def test_all_bad_cells_are_reported_at_once(tmp_path):
    table = write(tmp_path, "p.csv", "name,cost,time\nA,much,soon\nC,1,1\nB,-1,1")
    outcome = cli("plan", write(tmp_path, "m.txt", "T = A * B"), "--params", table)
    assert (outcome.status, re.findall(r"p.csv:(\d)", outcome.err)) == (2, ["2", "2", "3", "4"])


def test_a_column_that_is_not_read_is_named(tmp_path):
    assert "these columns are ignored: 'Labour'" in read(tmp_path, "name,cost,Labour,note\nA,1,5,x").notices[0]


@given(rng=generators)
def test_a_damaged_price_table_ends_in_a_model_or_a_clean_error(tmp_path_factory, rng):
    text = 'name,Cost (k$),time,unit,Prob (%),rate\n,,,,,FIT\nA,"$1,200",1:30,h,5,\nB,2,2 days 4 h,h,,1e-3/yr'
    try:
        read(tmp_path_factory.getbasetemp(), damaged(rng, text).encode(errors="replace"))
    except InputError as error:
        assert error.where.file


def book(folder, **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return workbook, folder / "b.xlsx"


def test_time_cells_formats_and_merged_cells(tmp_path):
    header = ["name", "cost", "time", "Probability (%)", "controllable"]
    rows = [header, ["A", 1200, datetime.time(1, 30), 0.05, "no"], ["B", 5, datetime.timedelta(hours=30), 5]]
    workbook, path = book(tmp_path, Prices=rows)
    sheet = workbook["Prices"]
    sheet["B2"].number_format, sheet["D2"].number_format = "[$€-407] #,##0", "0%"
    sheet.merge_cells("E2:E3")
    workbook.save(path)
    model = florian.read_params(PAIR, path)
    assert (model.units, prices(model, "parry_time")) == (("€", "h"), [Decimal("1.5"), 30])
    assert [(prime.probability, prime.controllable) for prime in model.primes.values()] == [(0.05, False)] * 2


@pytest.mark.parametrize(("stored", "error"), [("><f>1+1</f><v>0</v>", "B2"), (' t="str"><f>""</f><v></v>', None)])
def test_a_formula_that_was_never_calculated_is_not_a_zero(tmp_path, stored, error):
    workbook, path = book(tmp_path, Prices=[["name", "cost"], ["A", 777], ["B", 5]])
    workbook.save(path)
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "c.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b' t="n"><v>777</v>', stored.encode()))
    if error:
        with pytest.raises(InputError, match=error):
            florian.read_params(PAIR, tmp_path / "c.xlsx")
    else:
        assert prices(florian.read_params(PAIR, tmp_path / "c.xlsx"), "parry_cost") == [None, 5]


def test_a_workbook_holds_the_whole_model(tmp_path):
    workbook, path = book(
        tmp_path,
        Tree=[["gate", "type", "inputs"], ["T", "AND", "A; G"]],
        Subtree=[["gate", "type", "inputs"], ["G", "OR", "B; C"]],
        Old=[["gate", "type", "inputs"], ["T", "OR", "A; B"]],
        Prices=[["name", "cost", "time"], ["A", 9, 1], ["B", 5, 1], ["C", 5, 1]],
        Chances=[["event", "probability"], ["A", 0.1], ["B", 0.1], ["C", 0.1]],
        Measures=[["measure", "primes", "cost", "time"], ["roof", "B; C", 4, 1]],
        storm=[["name", "state"], ["A", 1], ["B", "active"]],
        Cases=[["case", "A", "C"], ["dark", 1, 1]],
        Team=[["name", "description"], ["night shift", "two people"]],
    )
    workbook.save(path)
    model = florian.load(path)
    assert (florian.plan(model, "storm").plans["cost"].measures, list(model.states)) == (("roof",), ["storm", "dark"])
    assert florian.probability(model).probability == pytest.approx(0.019)
    assert model.notices == (f"{path}: these sheets are not read: 'Old', 'Team'",)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_template_keeps_what_was_typed(tmp_path, ending):
    workbook, path = book(tmp_path, Prices=[["Event", "Cost (€)", "note"], ["A", 5, "ask again"], ["gone", 1, None]])
    workbook.save(path)
    if ending == "csv":
        path = write(tmp_path, "b.csv", "Event;Cost (€);note\nA;5;ask again\ngone;1;")
    assert cli("template", write(tmp_path, "m.txt", "T = A * B"), "-o", path).status == 0
    pandas = pytest.importorskip("pandas")
    frame = pandas.read_csv(path, sep=";") if ending == "csv" else pandas.read_excel(path)
    assert frame.astype(object).fillna("").to_numpy().tolist() == [
        ["A", 5, "ask again"],
        ["gone", 1, ""],
        ["B", "", ""],
    ]


def test_dataframes_go_in_and_come_out():
    pandas = pytest.importorskip("pandas")
    model = florian.from_rows(pandas.DataFrame({"gate": ["T"], "type": ["and"], "inputs": [["A", "B"]]}))
    table = pandas.DataFrame({"Cost (€)": [5, 0.5], "time": pandas.to_timedelta(["1h", "30min"])}, index=["A", "B"])
    model = florian.read_params(model, table.assign(controllable=[True, False]))
    frame = florian.plan(model).to_frame()
    assert frame.loc[0, ["cost", "primes", "cost_unit", "time_unit"]].tolist() == [5, "A", "€", "h"]
    cases = pandas.DataFrame({"case": ["both", "one"], "A": [1, 1], "B": [1, None]})
    assert florian.scenarios(model, cases).to_frame()["goal"].tolist() == ["parry", "prevent"]
    links = pandas.DataFrame({"from": ["s"], "to": ["t"]})
    assert list(florian.weak_points(florian.from_links(links, ["s"], "t"))) == [("s-t",)]
    assert model._repr_svg_().startswith("<svg")


@pytest.mark.parametrize("command", ["plan", "weak", "scenarios --random 2", "indicators"])
def test_an_answer_as_a_workbook(tmp_path, command):
    model = write(tmp_path, "m.txt", 'T = "=A" * B')
    assert cli(*command.split(), model, "-o", tmp_path / "a.xlsx").status == 0
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Answer"]
    assert [cell.value for cell in sheet[1]] == cli(*command.split(), model, "--format", "csv").out.split()[0].split(
        ","
    )
    assert sheet.max_row > 1 and all(cell.data_type != "f" for row in sheet for cell in row)


def test_a_price_is_not_needed_if_even_nothing_would_leave_its_prime_out(tmp_path):
    model = florian.parse("T = (storm + A) * (B + C)")
    table = "name,cost,time\nstorm,n/a,-\nA,{0},{0}\nB,1,1\nC,1,1"
    result = florian.plan(read(tmp_path, table.format(9), model))
    assert result.plans["cost"].primes == ("B", "C") and "even 0" in result.notices[0]
    with pytest.raises(InputError, match="no prevention cost is given for 'storm'"):
        florian.plan(read(tmp_path, table.format(1), model))
