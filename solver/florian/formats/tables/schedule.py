"""The table of a maintenance schedule: which prime is out from when to when."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from itertools import product
from typing import NamedTuple, NoReturn

from florian.formats.numbers import NumberReader
from florian.formats.quantities import read_amount
from florian.formats.tables.sheets import Unreadable
from florian.formats.tables.sources import TableSource, read_sheets
from florian.formats.tables.table import Layout, Row, Table, open_table
from florian.formats.tables.values import is_unit, title_unit
from florian.formats.text import Reading
from florian.model.errors import NOWHERE, Faults, InputError, Where
from florian.model.system import Model
from florian.model.units import HOUR, Unit, known_unit

_COLUMNS = {
    "name": ("prime", "event", "component", "equipment"),
    "start": ("from", "begin"),
    "end": ("to", "until", "finish"),
    "unit": ("units", "time_unit"),
}
_LAYOUT = Layout("a schedule", _COLUMNS, ("name", "start", "end"))
_MOMENTS = ("start", "end")
_DAYS = ("%Y/%m/%d", "%Y.%m.%d", "%Y.%m.%d.", "%d.%m.%Y", "%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y")
_TIMES = ("", " %H:%M", " %H:%M:%S", " %I:%M %p")
_EITHER_WAY = re.compile(r"\d\d?[/-]\d\d?[/-]\d\d")
_DATE_AS_DIGITS = re.compile(r"20\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4}|\d{6})?")
_SPREADSHEET_DAYS = range(40_000, 55_000)
"""What a spreadsheet stores for the dates from 2009 to 2050."""
_EXAMPLE = "2027-03-01 08:00"


class Outage(NamedTuple):
    """A prime is active from `start` until `end`: both in hours, or both dates."""

    name: str
    start: float | datetime
    end: float | datetime
    where: Where = NOWHERE


class _Moments:
    """Reads the starts and the ends, in the unit that the cell, its row, its heading or the title gives."""

    def __init__(self, table: Table) -> None:
        self._table = table
        table.take_unit_row(is_unit)
        if "unit" in table.columns and not any(known_unit(row.text("unit"), "time") for row in table.rows()):
            del table.columns["unit"]  # Such as a plant's unit 2.
        self._title = title_unit(table, "time")
        if self._title and not all(table.units[table.columns[column]] for column in _MOMENTS):
            table.notice(f"the times are in {self._title}, as the title says")
        cells = {cell for column in _MOMENTS for cell in table.column(table.columns[column]) if type(cell) is str}
        self._numbers = NumberReader(cells, None if table.delimiter == ";" else ".")
        self.guessed_hours = False

    def of(self, row: Row) -> list[float | datetime]:
        moments = {column: self._date(row, column) or self._amount(row, column) for column in _MOMENTS}
        amounts = {column: x for column, x in moments.items() if not isinstance(x, datetime)}
        for column, (value, unit) in amounts.items():
            if unit is None and value:
                self._check_bare(row, column, value, [unit for _, unit in amounts.values()])
        return [x if isinstance(x, datetime) else x[0] * (x[1] or HOUR).size / HOUR.size for x in moments.values()]

    def _date(self, row: Row, column: str) -> datetime | None:
        place = row.columns[column]
        cell = row.cells[place] if place < len(row.cells) else ""
        text = cell.partition("holds a date (")[2].partition(")")[0] if isinstance(cell, Unreadable) else cell
        with suppress(ValueError):
            if "-" in text[1:]:
                return datetime.fromisoformat(text)
        if _EITHER_WAY.match(text):
            raise InputError(
                f"the {column} '{text}' may have the day or the month first; write it as {_EXAMPLE}", row.where
            )
        for day, time in product(_DAYS, _TIMES) if re.search(r"\d{4}", text) else ():
            with suppress(ValueError):
                return datetime.strptime(text, day + time)
        return None

    def _amount(self, row: Row, column: str) -> tuple[float, Unit | None]:
        text = row.required(column)
        shown = getattr(row.at(row.columns[column]), "unit", "")
        word = shown or row.text("unit") or self._table.units[row.columns[column]] or self._title
        with suppress(InputError):
            value, unit, _ = read_amount(text, "time", known_unit(word, "time"), self._numbers, column, row.where)
            if (unit.base == HOUR.base) if unit else not word:
                return float(value), unit
        said = f" ({word})" if word else ""
        raise InputError(f"the {column} '{text}'{said} is neither hours nor a date such as {_EXAMPLE}", row.where)

    def _check_bare(self, row: Row, column: str, value: float, units: list[Unit | None]) -> None:
        text = row.required(column)
        if any(unit and unit.size != HOUR.size for unit in units):
            raise InputError(f"the {column} '{text}' has no unit, and the row's other time has; give it one", row.where)
        if _DATE_AS_DIGITS.fullmatch(text) or int(value) in _SPREADSHEET_DAYS:
            fix = f"write it as {_EXAMPLE}, or head the column '{column} (h)'"
            raise InputError(f"the {column} '{text}' may be a date or hours; {fix}", row.where)
        self.guessed_hours = True


def refuse_initiator(name: str, where: Where) -> NoReturn:
    raise InputError(f"'{name}' is an initiator, which happens and is not out of service", where)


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


def read_schedule(
    model: Model, path: TableSource, encoding: str | None = None, notices: list[str] | None = None
) -> list[Outage]:
    """The outages of a table with the columns `name`, `start` and `end`, in hours or as dates.

    Args:
        path: A CSV, TSV or XLSX file, or a DataFrame.
        encoding: For text files that do not mark theirs, such as `cp1250`.
        notices: A list that what the reader noticed is added to.

    Example:
        >>> _ = pathlib.Path("s.csv").write_text("name,start,end\\nA,0,2 days")
        >>> florian.read_schedule(florian.parse("T = A * B"), "s.csv")[0].end
        48.0
    """
    reading = Reading(encoding, [] if notices is None else notices)
    table = open_table(*read_sheets(path, reading, model.nameable), _LAYOUT)
    moments, outages, faults = _Moments(table), list[Outage](), Faults()
    initiators = {initiator.name for initiator in model.initiators}.difference(model.nameable)
    for row in table.rows():
        with faults:
            if (name := row.required("name")) in initiators:
                refuse_initiator(name, row.where)
            name, (start, end) = model.prime(name, row.where).name, moments.of(row)
            outage = Outage(name, start, end, row.where)
            in_hours([*outages[:1], outage])
            outages.append(outage)
    faults.raise_any()
    if not outages:
        raise InputError("the schedule is empty", table.where)
    table.name_ignored(_LAYOUT)
    if moments.guessed_hours:
        table.notice("times with no unit are taken in hours")
    reading.notices += table.notices
    return outages
