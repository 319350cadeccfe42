"""Rows of cells, and those of CSV and TSV files. Text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from florian.model.errors import InputError, Where
from florian.model.limits import MAX_FILE_BYTES
from florian.model.prices import plain

_ZIP_MARK = b"PK\x03\x04"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
FORMULA_LIKE = re.compile(r"'*[=+\-@\t\r]")

MAX_SHEET_ROWS = 1_048_576
TABLE_ENDINGS = (".xlsx", ".csv", ".tsv")
Cell = str | int | float | Decimal | bool | None


class Stored(str):
    """A number that a workbook or a DataFrame holds as a number, so that its decimal mark is not in doubt."""

    unit = ""
    """What the cell's format shows beside it. Under `%` the number is the fraction, and under `h:mm` seconds."""

    @classmethod
    def of(cls, value: object, unit: str = "") -> "Stored":
        stored = cls(f"{value:.15g}" if isinstance(value, float) else value)  # A spreadsheet shows 15 digits.
        stored.unit = unit
        return stored


class Unreadable(str):
    """A cell that holds no usable value. Its text is the cause."""


class Sheet(NamedTuple):
    """One way to see a file as rows: a worksheet, or the text split at one delimiter."""

    rows: Iterable[tuple[int, list[str]]]
    """Those of a text can be read only once."""
    delimiter: str = ""
    title: str = ""
    notices: tuple[str, ...] = ()
    hidden: bool = False

    @property
    def filled(self) -> bool:
        return any(any(cells) for _, cells in self.rows)


def is_workbook(data: bytes, where: Where) -> bool:
    if data.startswith(_OLD_EXCEL_MARK):
        raise InputError("this is an old Excel file (.xls) or a protected one; save it as .xlsx or .csv", where)
    return data.startswith(_ZIP_MARK)


def text_sheets(text: str, where: Where) -> list[Sheet]:
    declared = re.match(r'"?sep=(.)"?[;,\t]*\n', text)
    return [Sheet(_split(text, mark, where), mark) for mark in (declared[1] if declared else ",;\t|")]


def _split(text: str, delimiter: str, where: Where) -> Iterator[tuple[int, list[str]]]:
    csv.field_size_limit(MAX_FILE_BYTES)
    padded = re.compile(rf'(?<=") +(?={re.escape(delimiter)}|$)', re.MULTILINE)
    if '" ' in text:  # Spaces after a closing quote. An even number of quotes before it shows that it does close.
        text = "\n".join(
            padded.sub(lambda m: m[0] if m.string.count('"', 0, m.start()) % 2 else "", line)
            for line in text.split("\n")
        )
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    tidy = _tidy if "'" in text or "\u200b" in text else str.strip
    line = 1
    try:
        for cells in reader:
            yield line, [*map(tidy, cells)]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"the quotes of this row are broken ({error})", where.at(line)) from None


def _tidy(cell: str) -> str:
    """Without the space around it, and without the apostrophe that guards a formula."""
    cell = cell.strip().strip("\u200b")
    return cell[1:] if cell.startswith("'") and FORMULA_LIKE.match(cell) else cell


def csv_cell(cell: Cell) -> str:
    """A cell's text. An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, str):
        return "'" + cell if FORMULA_LIKE.match(cell) else cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return "" if cell is None else plain(cell) if isinstance(cell, Decimal) else repr(cell)
