"""The table of a maintenance schedule: which prime is out from when to when."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from florian.formats.numbers import NumberReader
from florian.formats.quantities import read_amount
from florian.formats.tables.sheets import Unreadable
from florian.formats.tables.sources import TableSource, read_sheets
from florian.formats.tables.table import Layout, Row, Table, open_table
from florian.formats.text import Reading
from florian.model.errors import NOWHERE, Faults, InputError, Where
from florian.model.system import Model
from florian.model.units import HOUR, known_unit

_COLUMNS = {
    "name": ("prime", "event", "component", "equipment"),
    "start": ("from", "begin"),
    "end": ("to", "until", "finish"),
}
_LAYOUT = Layout("a schedule", _COLUMNS, ("name", "start", "end"))


class Outage(NamedTuple):
    """A prime is active from `start` until `end`: both in hours, or both dates."""

    name: str
    start: float | datetime
    end: float | datetime
    where: Where = NOWHERE


def _moment(table: Table, row: Row, column: str) -> float | datetime:
    place = row.columns[column]
    cell = row.cells[place] if place < len(row.cells) else ""
    text = cell.partition("holds a date (")[2].partition(")")[0] if isinstance(cell, Unreadable) else cell
    with suppress(ValueError):
        if "-" in text[1:]:
            return datetime.fromisoformat(text)
    text, heading = row.required(column), table.units[place]
    with suppress(InputError):
        value, unit, _ = read_amount(
            text, "time", known_unit(heading, "time"), NumberReader((), "."), column, row.where
        )
        if (unit is None and not heading and not getattr(cell, "unit", "")) or (unit and unit.base == HOUR.base):
            return float(value) * float((unit or HOUR).size / HOUR.size)
    raise InputError(f"the {column} '{text}' is neither hours nor a date such as 2027-03-01 08:00", row.where)


def in_hours(outages: Iterable[Outage]) -> tuple[list[tuple[str, float, float]], datetime | None]:
    """The outages in hours, and the date of hour 0 if they have dates."""
    outages, found = [Outage(*outage) for outage in outages], []
    if not outages:
        raise InputError("the schedule is empty")
    origin = None
    for name, start, end, where in outages:
        try:
            if isinstance(outages[0].start, datetime):
                origin = origin or min(x.start for x in outages if isinstance(x.start, datetime))
                start, end = ((x - origin).total_seconds() / 3600 for x in (start, end))  # type: ignore[operator, union-attr]
            found.append((name, float(start), float(end)))  # type: ignore[arg-type]
        except TypeError:
            raise InputError("hours and dates are mixed, or dates with and without a time zone", where) from None
        if not float("-inf") < found[-1][1] < found[-1][2] < float("inf"):
            raise InputError(f"the outage of '{name}' must end after it starts", where)
    return found, origin


def read_schedule(model: Model, path: TableSource, encoding: str | None = None) -> list[Outage]:
    """The outages of a table with the columns `name`, `start` and `end`, in hours or as dates.

    Args:
        path: A CSV, TSV or XLSX file, or a DataFrame.
        encoding: For text files that do not mark theirs, such as `cp1250`.

    Example:
        >>> _ = pathlib.Path("s.csv").write_text("name,start,end\\nA,0,2 days")
        >>> florian.read_schedule(florian.parse("T = A * B"), "s.csv")[0].end
        48.0
    """
    table = open_table(*read_sheets(path, Reading(encoding), model.nameable), _LAYOUT)
    outages, faults = list[Outage](), Faults()
    for row in table.rows():
        with faults:
            name = model.prime(row.required("name"), row.where).name
            outage = Outage(name, _moment(table, row, "start"), _moment(table, row, "end"), row.where)
            in_hours([*outages[:1], outage])
            outages.append(outage)
    faults.raise_any()
    if not outages:
        raise InputError("the schedule is empty", table.where)
    return outages
