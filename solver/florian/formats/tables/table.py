"""The one reader of tables: finds the header under any title rows, and knows columns by their usual names."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from itertools import islice, zip_longest
from typing import NamedTuple

from florian.formats.tables.sheets import Sheet, Unreadable
from florian.model.errors import InputError, Where, listing
from florian.model.prices import ACTIONS, KINDS
from florian.model.units import known_unit

_HEADER_WITHIN = 50
TOTALS = ("total", "totals", "sum", "grand total", "összesen")
"""What people call the row that adds a table up."""
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "source", "reference", "owner", "megjegyzés")
_BLANKS = frozenset({"n/a", "n.a.", "n. a.", "-", "--", "–", "—"})
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PURPOSES = (*ACTIONS, "repair")
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]", re.DOTALL)
_TRAILING_UNIT = re.compile(
    r"(.+?)(?:\s+in\s+|\s*,\s*|[\s_]+(?=per[\s_])|\s*(?=/|%|[$€£]))(.+)", re.DOTALL | re.IGNORECASE
)


def _key(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", text.strip(" :?*").casefold())


def _is_unit_word(word: str) -> bool:
    return word.casefold() in ("pct", "percent", "fit") or any(known_unit(word, kind) for kind in KINDS)


@lru_cache(maxsize=4096)
def split_heading(heading: str) -> tuple[str, str]:
    """A heading's key, without case or spacing, and its unit: 'Parry Cost (EUR)' is parry_cost and EUR."""
    name, unit = heading.translate(_FULL_WIDTH).strip(" :?*"), ""
    while match := _BRACKETED.fullmatch(name):
        if _key(match[2]) in _PURPOSES:
            name = f"{match[2]} {match[1]}"
        else:
            name, unit = match[1], unit or match[2].strip()
    if not unit and (match := _TRAILING_UNIT.fullmatch(name)):
        name, unit = match[1], match[2].replace("_", " ").strip()
    elif not unit and (match := re.fullmatch(r"(.+)[\s_](\S+)", name)) and _is_unit_word(match[2]):
        name, unit = match[1], match[2]
    return _key(name), unit


def column_key(heading: str) -> str:
    return split_heading(heading)[0]


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of table, each with its other names."""

    what: str
    columns: Mapping[str, Sequence[str]]
    required: Sequence[str]
    repeatable: str = ""
    """A column that may stand several times."""

    def places(self, cells: Sequence[str]) -> dict[str, list[int]]:
        """Where each column stands. A column's own name goes before its other names, and no place serves twice."""
        keys = [column_key(cell) for cell in cells]
        found = {}
        for column, others in self.columns.items():
            if name := next((name for name in (column, *others) if name in keys), None):
                found[column] = [place for place, key in enumerate(keys) if key == name]
                keys = ["" if key == name else key for key in keys]
        return found

    def fits(self, cells: Sequence[str]) -> bool:
        return self.places(cells).keys() >= set(self.required)


class Row(NamedTuple):
    cells: list[str]
    columns: Mapping[str, int]
    where: Where

    def text(self, column: str) -> str:
        """The cell in a column; empty where the row or the table has none, or has `n/a` or a dash."""
        if column not in self.columns:
            return ""
        cell = self.at(self.columns[column])
        return "" if is_blank(cell) else cell

    def at(self, place: int) -> str:
        cell = self.cells[place] if place < len(self.cells) else ""
        if isinstance(cell, Unreadable):
            raise InputError(f"column {place + 1} {cell}", self.where)
        return cell

    def required(self, column: str) -> str:
        cell = self.at(self.columns[column]) if column in self.columns else ""
        if not cell:
            raise InputError(f"the '{column}' of this row is empty", self.where)
        return str(cell)


def is_blank(cell: str) -> bool:
    return not cell or (len(cell) < 6 and cell.casefold() in _BLANKS)


class Table:
    """The rows under a header, without the empty ones."""

    def __init__(self, sheet: Sheet, titles: list[list[str]], header: list[str], where: Where) -> None:
        self.where = where
        self.title = sheet.title
        self.delimiter = sheet.delimiter
        self.columns: dict[str, int] = {}
        self.notices = list(sheet.notices)
        self._by_place: dict[int, list[str]] = {}
        self._lines = [
            (line, cells) for line, cells in sheet.rows if any(cells) and cells != header and cells[0] != "```"
        ]
        if sheet.delimiter == "|":  # Markdown rules its header off.
            self._lines = [entry for entry in self._lines if "".join(entry[1]).strip(":-")]
        self.header = _joined(titles[-1] if titles else [], header) or header
        if self._lines and (both := _joined(header, self._lines[0][1])):
            self.header = both
            del self._lines[0]
        self.units = [split_heading(heading)[1] for heading in self.header]
        self.titles = " ".join(cell for cells in titles for cell in cells)

    def rows(self, open_ended: bool = False) -> list[Row]:
        if not open_ended:
            self.check_width()
        return [Row(cells, self.columns, self.where.at(line)) for line, cells in self._lines]

    def row(self, index: int) -> Row:
        line, cells = self._lines[index]
        return Row(cells, self.columns, self.where.at(line))

    def column(self, place: int) -> list[str]:
        """The cells as they stand, blank or unreadable ones too."""
        if place not in self._by_place:
            self._by_place[place] = [cells[place] if place < len(cells) else "" for _, cells in self._lines]
        return self._by_place[place]

    @property
    def line_numbers(self) -> list[int]:
        return [line for line, _ in self._lines]

    def check_width(self) -> None:
        width = len(self.header)
        for line, cells in self._lines:
            if len(cells) > width and any(cells[width:]):
                if not self.delimiter:
                    self.notice("cells to the right of the header are ignored", self.where.at(line))
                    return
                hint = "; a decimal comma needs quotes" if self.delimiter == "," else ""
                raise InputError(f"the row has {len(cells)} cells but the header {width}{hint}", self.where.at(line))

    def take_unit_row(self, is_unit: Callable[[str], bool]) -> None:
        """A row under the header that holds nothing but units gives them to its columns."""
        cells = self._lines[0][1] if self._lines else []
        words = {
            place: cell.strip("()[] ") for place, cell in enumerate(cells[: len(self.header)]) if not is_blank(cell)
        }
        naming = next(iter(self.columns.values()))
        bracketed = all(cells[place][0] in "([" for place in words)
        if column_key(words.pop(naming, "unit")) not in ("unit", "units", "text") or not words:
            return
        numbers = any(word[:1].isdigit() and not is_unit(word) for word in words.values())
        if bracketed or (any(map(is_unit, words.values())) and not numbers):
            for place, word in words.items():
                self.units[place] = word
            del self._lines[0]
            self._by_place.clear()

    def notice(self, text: str, where: Where | None = None) -> None:
        self.notices.append(f"{where or self.where}: {text}")

    def name_ignored(self, layout: Layout, used: Collection[int] = ()) -> None:
        """Say which columns with something in them are not read. Remarks need no word."""
        absent = [column for column in layout.columns if column not in self.columns]
        ignored = []
        for place, heading in enumerate(self.header):
            key = column_key(heading)
            if place in used or place in self.columns.values() or key in REMARKS:
                continue
            near = get_close_matches(key, absent, 1, 0.74) or [column for column in absent if column in key.split("_")]
            if near:
                self.notice(f"the column '{heading}' is ignored; did you mean '{near[0]}'?")
            elif any(place < len(cells) and cells[place] for _, cells in self._lines):
                ignored.append(heading or f"column {place + 1}")
        if ignored:
            self.notice(f"these columns are ignored: {listing(ignored)}")


def _joined(upper: list[str], lower: list[str]) -> list[str] | None:
    """One header from two rows, such as `Prevention` over `cost` and `time`."""
    header, purpose, joined = [], "", False
    for above, below in zip_longest(upper, lower, fillvalue=""):
        purpose = (above if column_key(above) in _PURPOSES else "") if above else purpose
        if purpose and column_key(below) in KINDS:
            header.append(f"{purpose} {below}")
            joined = True
        else:
            header.append(below or above)
    return header if joined else None


def find_tables(sheets: Iterable[Sheet], where: Where, is_header: Callable[[list[str]], bool]) -> list[Table]:
    """The table under the first header of each visible sheet. Of several delimiters, that with most columns."""
    found: list[tuple[Sheet, list[list[str]], list[str], int]] = []
    broken: list[InputError] = []
    for sheet in sheets:
        above: list[list[str]] = []
        sheet = sheet._replace(rows=iter(sheet.rows))
        try:
            for line, cells in islice(
                (entry for entry in sheet.rows if any(entry[1])), 0 if sheet.hidden else _HEADER_WITHIN
            ):
                if is_header(cells):
                    found.append((sheet, above, cells, line))
                    break
                above.append(cells)
        except InputError as error:
            broken.append(error)
    if not found and len(broken) == 4:
        raise broken[0]
    if found and found[0][0].delimiter:
        found = [max(found, key=lambda entry: len(entry[2]))]
    return [Table(sheet, above, header, where.at(line)) for sheet, above, header, line in found]


def unread_sheets(sheets: Iterable[Sheet], read: Collection[str], where: Where) -> list[str]:
    """A notice of a workbook's other sheets."""
    others = [sheet.title for sheet in sheets if sheet.title and sheet.title not in read and sheet.filled]
    return [f"{where}: these sheets are not read: {listing(others)}"] if others else []


def open_table(sheets: Sequence[Sheet], where: Where, layout: Layout) -> Table:
    """The first table of this layout."""
    tables = find_tables(sheets, where, layout.fits)
    if not tables:
        cause = f"no header row found: {layout.what} needs the column(s) {listing(layout.required)}"
        raise InputError(cause, where.at(1))
    tables[0].notices += unread_sheets(sheets, [tables[0].title], where)
    return apply_layout(tables[0], layout)


def apply_layout(table: Table, layout: Layout) -> Table:
    for column, places in layout.places(table.header).items():
        if len(places) > 1 and column != layout.repeatable:
            raise InputError(f"the column '{table.header[places[0]]}' stands twice", table.where)
        table.columns[column] = places[0]
    return table


def separator_of(cell: str) -> str:
    """The first of a semicolon, a comma and a line end that a cell has outside quotes."""
    bare = re.sub(r'"(?:[^"]|"")*"', "", cell) if '"' in cell else cell
    return next((mark for mark in (";", ",", "\n") if mark in bare), "")


def split_names(cell: str, known: Collection[str], where: Where) -> list[str]:
    """The names in one cell, parted by semicolons, or else commas, or else spaces. Quotes keep a name whole."""
    if cell in known:
        return [str(cell)]
    if cell.count('"') % 2:
        raise InputError(f"a quote is not closed in '{cell}'", where)
    mark = separator_of(cell) or r"\s"
    parts = (part.strip() for part in re.findall(rf'(?:"(?:[^"]|"")*"|[^"{mark}])+', cell))
    return [part[1:-1].replace('""', '"') if part[0] == part[-1] == '"' else part for part in parts if part]


_NEEDS_QUOTES = re.compile(r'[\s;,"]').search


def join_names(names: Iterable[str]) -> str:
    """The inverse of `split_names`."""
    return "; ".join('"' + name.replace('"', '""') + '"' if _NEEDS_QUOTES(name) else name for name in names)
