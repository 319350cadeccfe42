"""A table of nothing but prices is read by columns. It must give what reading it by rows gives."""

import pytest
from hypothesis import given

import florian
from florian.formats.tables.params import PrimeRows, read_params
from support import generators

CELLS = [*["1", "20", "2.5", "0"] * 6, "", " 7 ", "1,000", "5 k$", "3 h", "2 days", "€4", "-1", "n/a"]


def outcome(model, path):
    try:
        read = read_params(model, path)
    except florian.InputError as error:
        return str(error)
    return dict(read.primes), read.units, read.notices


@given(rng=generators)
def test_columns_and_rows_agree(rng, tmp_path_factory):
    model = florian.parse("T = A + B * C")
    columns = rng.sample(["cost", "time", "prevention cost", "parry time"], rng.randint(1, 3))
    names = rng.sample("ABC", 3) + rng.choice([[], [], [], ["A"], ["D"]])
    rows = [["name", *columns], *([name, *rng.choices(CELLS, k=len(columns))] for name in names)]
    path = tmp_path_factory.mktemp("prices") / "prices.csv"
    path.write_text("".join(";".join(row) + "\n" for row in rows), "utf-8")
    by_columns = outcome(model, path)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(PrimeRows, "priced_at_once", lambda *_: None)
        assert outcome(model, path) == by_columns
