"""The table of measures: actions with one price that passivate several primes."""

import os

from florian.formats.tables.sheets import read_sheets
from florian.formats.tables.table import Layout, open_table, split_names
from florian.formats.text import PathLike, Reading
from florian.model.errors import InputError, Where
from florian.model.prices import KINDS, Measure, as_price
from florian.model.system import Model

_COLUMNS = {
    "name": ("measure", "action", "név"),
    "primes": ("prime", "passivates", "covers", "events"),
    "cost": (),
    "time": (),
    "label": ("description",),
}
_LAYOUT = Layout("a table of measures", _COLUMNS, ("name", "primes"))


def read_measures(model: Model, path: PathLike, encoding: str | None = None) -> Model:
    """The model with the measures of a table. A measure may take several rows, if they agree on its price.

    Args:
        encoding: For text files that do not mark theirs, such as `cp1250`.

    Example:
        >>> _ = pathlib.Path("m.csv").write_text("name,primes,cost\\nroof,A; B,5")
        >>> florian.read_measures(florian.parse("T = A + B"), "m.csv").measures["roof"].primes
        ('A', 'B')
    """
    reading, where = Reading(encoding), Where(os.fspath(path))
    table = open_table(read_sheets(path, reading, model.nameable), where, _LAYOUT)
    measures: dict[str, Measure] = {}
    for row in table.rows(numeric=KINDS):
        name = row.required("name")
        primes = [
            model.prime(x, row.where).name for x in split_names(row.required("primes"), model.nameable, row.where)
        ]
        cost, time = (as_price(table.number(row, kind), kind, row.where) if row.text(kind) else None for kind in KINDS)
        first = measures.setdefault(name, Measure(name, (), cost, time, str(row.text("label")), row.where))
        if (cost, time) not in ((first.cost, first.time), (None, None)):
            raise InputError(f"measure '{name}' is also on line {first.where.line}, with another price", row.where)
        measures[name] = first._replace(primes=tuple(dict.fromkeys((*first.primes, *primes))))
    return model.with_measures(measures.values()).with_notices(reading.notices + table.notices).with_file(where.file)
