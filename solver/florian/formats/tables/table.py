"""The one reader of tables: finds the header under any title rows, and knows columns by their usual names."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from itertools import chain
from typing import NamedTuple

from florian.formats.numbers import NumberReader
from florian.formats.tables.sheets import Sheet, Stored, Unreadable
from florian.model.errors import InputError, Where, listing

_HEADER_WITHIN = 50
TOTALS = ("total", "totals", "sum", "grand total", "összesen")
"""What people call the row that adds a table up."""


def column_key(heading: str) -> str:
    """A heading without case, spacing or a unit in brackets: 'Parry Cost (EUR)' is parry_cost."""
    return re.sub(r"[\s_-]+", "_", re.sub(r"\s*[(\[].*[)\]]\s*$", "", heading).strip(" :?*").casefold())


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of table, each with its other names."""

    what: str
    columns: Mapping[str, Sequence[str]]
    required: Sequence[str]
    open_ended: bool = False
    """Whether a row may run on past the header."""

    def places(self, cells: Sequence[str]) -> dict[str, list[int]]:
        """Where each column stands. A column's own name goes before its other names."""
        keys = [column_key(cell) for cell in cells]
        found = {}
        for column, others in self.columns.items():
            if name := next((name for name in (column, *others) if name in keys), None):
                found[column] = [place for place, key in enumerate(keys) if key == name]
        return found

    def fits(self, cells: Sequence[str]) -> bool:
        return self.places(cells).keys() >= set(self.required)


class Row(NamedTuple):
    cells: list[str]
    columns: Mapping[str, int]
    where: Where

    def text(self, column: str) -> str:
        """The cell in a column; empty where the row or the table has none."""
        return self.at(self.columns[column]) if column in self.columns else ""

    def at(self, place: int) -> str:
        cell = self.cells[place] if place < len(self.cells) else ""
        if isinstance(cell, Unreadable):
            raise InputError(f"column {place + 1} {cell}", self.where)
        return cell

    def required(self, column: str) -> str:
        if not self.text(column):
            raise InputError(f"the '{column}' of this row is empty", self.where)
        return str(self.text(column))


class Table:
    """The rows under a header, without the empty ones."""

    def __init__(self, sheet: Sheet, header: list[str], where: Where, others: Sequence[str] = ()) -> None:
        self.header = header
        self.where = where
        self.columns: dict[str, int] = {}
        self.notices = (
            [f"{where.file}: only the sheet '{sheet.title}' is read, not {listing(others)}"] if others else []
        )
        self.delimited = bool(sheet.delimiter)
        self._sheet = sheet
        self._numbers = NumberReader((), None)

    def rows(self, open_ended: bool = False, numeric: Collection[str] = ()) -> list[Row]:
        rows = []
        width = len(self.header)
        for line, cells in self._sheet.rows:
            if any(cells) and cells != self.header:
                rows.append(Row(cells, self.columns, self.where.at(line)))
                if self._sheet.delimiter and not open_ended and any(cells[width:]):
                    hint = "; a decimal comma needs quotes" if self._sheet.delimiter == "," else ""
                    raise InputError(f"the row has {len(cells)} cells but the header {width}{hint}", rows[-1].where)
        typed = (
            cell for row in rows for column in numeric if not isinstance(cell := row.text(column), Stored) and cell
        )
        self._numbers = NumberReader(typed, None if self._sheet.delimiter == ";" else ".")
        return rows

    def number(self, row: Row, column: str) -> Decimal:
        text = row.text(column)
        return Decimal(text) if isinstance(text, Stored) else self._numbers(text, column, row.where)

    def probability(self, row: Row) -> float:
        text = row.text("probability")
        return float(text) if isinstance(text, Stored) else self._numbers.probability(text, row.where)


def find_table(sheets: Iterable[Sheet], where: Where, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The table under the first row that is a header. Of several delimiters, the one that gives most columns."""
    found: list[tuple[Sheet, int, list[str]]] = []
    broken: list[InputError] = []
    for sheet in sheets:
        try:
            filled = ((line, cells) for line, cells in sheet.rows if any(cells))
            head = zip(range(_HEADER_WITHIN), filled, strict=False)
            found += [next((sheet, line, cells) for _, (line, cells) in head if is_header(cells))]
        except StopIteration:
            continue
        except InputError as error:
            broken.append(error)
    if not found:
        if len(broken) == 4:
            raise broken[0]
        return None
    sheet, line, header = max(found, key=lambda entry: len(entry[2]) if entry[0].delimiter else 0)
    return Table(sheet, header, where.at(line), [other.title for other, _, _ in found if other.title != sheet.title])


def open_table(sheets: Iterable[Sheet], where: Where, layout: Layout) -> Table:
    table = find_table(sheets, where, layout.fits)
    if table is None:
        raise InputError(
            f"no header row found: {layout.what} needs the column(s) {listing(layout.required)}", where.at(1)
        )
    return apply_layout(table, layout)


def apply_layout(table: Table, layout: Layout) -> Table:
    for column, places in layout.places(table.header).items():
        if len(places) > 1 and not (layout.open_ended and column == layout.required[-1]):
            raise InputError(f"the column '{table.header[places[0]]}' stands twice", table.where)
        table.columns[column] = places[0]
    absent = [column for column in layout.columns if column not in table.columns]
    names = set(chain(layout.columns, *layout.columns.values()))
    for heading in table.header:
        key = column_key(heading)
        near = get_close_matches(key, absent, 1, 0.74) or [column for column in absent if column in key.split("_")]
        if key not in names and near:
            table.notices.append(f"{table.where}: the column '{heading}' is ignored; did you mean '{near[0]}'?")
    return table


def split_names(cell: str, known: Collection[str], where: Where) -> list[str]:
    """The names in one cell, parted by semicolons, or else commas, or else spaces. Quotes keep a name whole."""
    if cell in known:
        return [str(cell)]
    bare = re.sub(r'"(?:[^"]|"")*"', "", cell)
    if '"' in bare:
        raise InputError(f"a quote is not closed in '{cell}'", where)
    mark = next((mark for mark in (";", ",", "\n") if mark in bare), r"\s")
    parts = (part.strip() for part in re.findall(rf'(?:"(?:[^"]|"")*"|[^"{mark}])+', cell))
    return [part[1:-1].replace('""', '"') if part[0] == part[-1] == '"' else part for part in parts if part]


def join_names(names: Iterable[str]) -> str:
    """The inverse of `split_names`."""
    return "; ".join('"' + name.replace('"', '""') + '"' if re.search(r'[\s;,"]', name) else name for name in names)
