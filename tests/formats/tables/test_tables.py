import datetime
from decimal import Decimal

import openpyxl
import pytest

import florian
from florian import InputError, State
from florian.formats.writing import writing
from support import write

MODEL = florian.parse('T = "hő tűz" + B')
AS_SAVED = {
    "plain": "name,cost,controllable\nhő tűz,1234.5,yes\nB,2,no\n".encode(),
    "semicolons": "Árak;;\r\n;;\r\n Name ;Cost (Ft);Controllable?\r\nhő tűz;1 234,5;igen\r\n;;\r\nB;2;NEM\r\n".encode(
        "cp1250"
    ),
    "dos": "name;cost;controllable\nhő tűz;1.234,50;1\nB;2;0\n".encode("cp852"),
    "tabs": "NAME\tnote\tCOST\tcontrollable\nhő tűz\ta, b; c\t1234,5\tTRUE\nB\t\t2\tFALSE".encode("utf-16"),
    "quoted": 'sep=,\n"name","cost","uncontrollable"\n"ho\u030b tu\u030bz" , "1,234.5",n\nB,2.0,y\nB,2,y\n'.encode(
        "utf-8-sig"
    ),
}


@pytest.mark.parametrize("name", AS_SAVED)
def test_a_price_table_as_people_save_it(tmp_path, name):
    primes = florian.read_params(MODEL, write(tmp_path, "p.csv", AS_SAVED[name])).primes.values()
    assert [(prime.prices.parry_cost, prime.controllable) for prime in primes] == [
        (Decimal("1234.5"), True),
        (2, False),
    ]


def workbook(folder, *rows):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Prices")
    for row in rows:
        sheet.append(row)
    book.save(folder / "p.xlsx")
    return folder / "p.xlsx"


def test_a_workbook(tmp_path):
    path = workbook(tmp_path, ["Title"], [], [None, "Name", "Parry cost", "Prob"], [None, "B", 0.1 + 0.2, 1.234e-7])
    prime = florian.read_params(MODEL, path).primes["B"]
    assert (prime.prices.parry_cost, prime.prices.prevention_cost, prime.probability) == (
        Decimal("0.3"),
        None,
        1.234e-7,
    )


@pytest.mark.parametrize(
    ("cell", "cause"), [("=1+1", "formula with no saved value"), (datetime.date(2020, 1, 2), "a date")]
)
def test_a_cell_without_a_plain_value_is_refused(tmp_path, cell, cause):
    with pytest.raises(InputError, match=f"p.xlsx:2: column 2 holds .*{cause}"):
        florian.read_params(MODEL, workbook(tmp_path, ["name", "cost"], ["B", cell]))


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("name;cost\nB;1.234", 2, "ambiguous"),
        ("name;cost\nB;1,234", 2, "ambiguous"),
        ('name,cost\nB,"1,234"', 2, "ambiguous"),
        ("name;cost;time\nB;1.234;2,5", 2, "ambiguous"),
        ("name,cost\nB,1,5", 2, "decimal comma"),
        ("name,cost\nB,-1", 2, "negative"),
        ("name,cost\nB,NaN", 2, "not a number"),
        ("name,cost\nB,5 apples", 2, "not a number"),
        ("name,cost\nB,1\n\nB,2", 4, "also on line 2"),
        ("name,cost\nb,1", 2, "did you mean 'B'"),
        ("name,cost\nT,1", 2, "is a gate"),
        ("name,cost\n,1", 2, "is empty"),
        ("name,cost,Cost\nB,1,2", 1, "stands twice"),
        ("name,controllable\nB,maybe", 2, "neither yes nor no"),
        ('name,cost\n"B,1\nC,2', 2, "quotes"),
        ("B,1", 1, "no header row"),
    ],
)
def test_a_bad_price_table(tmp_path, content, line, cause):
    with pytest.raises(InputError, match=f"p.csv:{line}: .*{cause}"):
        florian.read_params(MODEL, write(tmp_path, "p.csv", content))


def test_other_numbers_settle_the_decimal_mark(tmp_path):
    prices = florian.read_params(MODEL, write(tmp_path, "p.csv", "name;cost;time\nB;1,234;2,5")).primes["B"].prices
    assert prices.parry_cost == Decimal("1.234")


def test_a_misspelt_column_gets_a_notice(tmp_path):
    model = florian.read_params(MODEL, write(tmp_path, "p.csv", "name,cost,controlable,owner\nB,1,no,me"))
    assert [notice.split(": ")[1] for notice in model.notices] == [
        "the column 'controlable' is ignored; did you mean 'controllable'?"
    ]


def test_state_tables(tmp_path):
    assert florian.read_state(MODEL, write(tmp_path, "s.csv", "Name;State\nhő tűz;Active\nB;u")) == State("hő tűz", "B")
    with pytest.raises(InputError, match=r"s.csv:3: 'B' is passive here but active"):
        florian.read_state(MODEL, write(tmp_path, "s.csv", "name,state\nB,1\nB,0"))
    with pytest.raises(InputError, match="column 'hő tüz' is no prime"):
        florian.read_cases(MODEL, write(tmp_path, "c.csv", "case,B,hő tüz\n1,1,1"))


def test_a_measure_may_take_several_rows(tmp_path):
    model = florian.read_measures(MODEL, write(tmp_path, "m.csv", "measure,primes,cost,time\nm,B,2,3\nm,hő tűz,,"))
    assert florian.plan(model).plans["cost"].jobs[0][:4] == ("m", "measure", 2, 3)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = write(tmp_path, "out.txt", "old")
    with pytest.raises(KeyboardInterrupt), writing(path) as file:
        file.write("new")
        raise KeyboardInterrupt
    assert [(entry.name, entry.read_text()) for entry in tmp_path.iterdir()] == [("out.txt", "old")]


def test_a_table_of_cases_as_a_spreadsheet_saves_it(tmp_path):
    notices = []
    path = write(tmp_path, "c.csv", "Case;HŐ\xa0TŰZ;b\none;1,00;0E+00\ncut;1\nTotal;2;0")
    (_, one), (_, cut) = florian.read_cases(MODEL, path, notices=notices)
    assert one == State(active="hő tűz", passive="B")
    assert "has 2 cells but the header 3" in str(cut) and "taken for a sum" in notices[0]


@pytest.mark.parametrize(("name", "encoding"), [("鹃斧", "gbk"), ("Зеви", "cp1251")])
def test_an_encoding_that_cannot_be_told_is_asked_for(tmp_path, name, encoding):
    path = write(tmp_path, "m.txt", f"T = A + {name}".encode(encoding))
    with pytest.raises(InputError, match="--encoding"):
        florian.load(path)
    assert name in florian.load(path, encoding=encoding).primes


@pytest.mark.parametrize("content", ["name,cots\nB,1", "name,cots,time\nB,1,1"])
def test_a_misspelt_price_column_is_named_in_the_error_that_it_causes(tmp_path, content):
    with pytest.raises(InputError, match="the column 'cots' is ignored; did you mean 'cost'"):
        florian.plan(florian.read_params(MODEL, write(tmp_path, "p.csv", content)))
