"""The cells of CSV, TSV and XLSX files, read and written so that text stays text."""

import csv
import io
import os
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from florian.formats.text import PathLike, Reading, clean, decode, read_bytes
from florian.formats.writing import replacing, writing_csv
from florian.model.errors import InputError, Where
from florian.model.limits import MAX_FILE_BYTES
from florian.model.prices import plain

_ZIP_MARK = b"PK\x03\x04"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_FORMULA_LIKE = re.compile(r"'*[=+\-@\t\r]")
_MAX_XLSX_ROWS, _MAX_XLSX_CELL = 1_048_576, 32_767

TABLE_ENDINGS = (".xlsx", ".csv", ".tsv")
Cell = str | int | float | Decimal | bool | None


class Stored(str):
    """A number that a workbook stored as a number, so that its decimal mark is not in doubt."""


class Unreadable(str):
    """A cell that holds no usable value. Its text is the cause."""


class Sheet(NamedTuple):
    """One way to see a file as rows: a worksheet, or the text split at one delimiter."""

    rows: Iterator[tuple[int, list[str]]]
    delimiter: str = ""
    title: str = ""


def read_sheets(path: PathLike, reading: Reading, known: Collection[str] = ()) -> list[Sheet]:
    where = Where(os.fspath(path))
    data = read_bytes(path)
    if is_workbook(data, where):
        return workbook_sheets(data, where)
    return text_sheets(decode(data, where, reading, known), where)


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
    line = 1
    try:
        for cells in reader:
            yield line, [_unguard(cell.strip().strip("\u200b")) for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"the quotes of this row are broken ({error})", where.at(line)) from None


def _unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA_LIKE.match(cell) else cell


def csv_cell(cell: Cell) -> str:
    """A cell's text. An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, str):
        return "'" + cell if _FORMULA_LIKE.match(cell) else cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return "" if cell is None else plain(cell) if isinstance(cell, Decimal) else repr(cell)


def workbook_sheets(data: bytes, where: Where) -> list[Sheet]:
    import zipfile

    from openpyxl import load_workbook

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 2 * MAX_FILE_BYTES:
            raise InputError(
                f"the workbook unpacks to over {2 * MAX_FILE_BYTES // 10**6} MB, which is the limit", where
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values, formulas = (load_workbook(io.BytesIO(data), read_only=True, data_only=b) for b in (True, False))
            sheets = []
            for shown, typed in zip(values.worksheets, formulas.worksheets, strict=True):
                if shown.sheet_state == "visible":
                    for sheet in (shown, typed):
                        sheet.reset_dimensions()  # Some programs store wrong ones.
                    pairs = zip(shown.iter_rows(values_only=True), typed.iter_rows(values_only=True), strict=True)
                    rows = [[_cell_text(*cell, where) for cell in zip(*pair, strict=True)] for pair in pairs]
                    sheets.append(Sheet(enumerate(rows, 1), title=shown.title))
            return sheets
    except InputError:
        raise
    except Exception as error:  # A damaged archive surfaces as almost any error of openpyxl, zipfile or the XML parser.
        raise InputError(f"this is not a readable .xlsx workbook ({error})", where) from None


def _cell_text(value: object, typed: object, where: Where) -> str:
    if value is None:
        return "" if typed is None else Unreadable("holds a formula with no saved value; open and save the workbook")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return Stored(f"{value:.15g}" if isinstance(value, float) else value)  # A spreadsheet shows 15 digits.
    if isinstance(value, str):
        return clean(value.replace("_x000D_", ""), where).strip()
    return Unreadable(f"holds a date or a time of day ({value}); write a plain number or text")


def write_rows(path: PathLike, rows: Iterable[Sequence[Cell]]) -> None:
    """Write XLSX, TSV or CSV, by the file's ending."""
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        _write_workbook(path, list(rows))
        return
    texts = [[csv_cell(cell) for cell in row] for row in rows]
    with writing_csv(path) as file:
        csv.writer(file, delimiter="\t" if suffix == ".tsv" else ",", lineterminator="\n").writerows(texts)


def _write_workbook(path: PathLike, rows: list[Sequence[Cell]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    if len(rows) > _MAX_XLSX_ROWS or any(len(str(cell)) > _MAX_XLSX_CELL for row in rows for cell in row):
        raise InputError("the table does not fit in a worksheet; write it as .csv", Where(os.fspath(path)))
    with replacing(path) as scratch:
        workbook = Workbook(write_only=True)
        sheet = workbook.create_sheet("Florian")
        sheet.freeze_panes = "B2"
        for column in range(len(rows[0])):
            width = max(len(csv_cell(row[column])) for row in rows[:200] if column < len(row))
            sheet.column_dimensions[get_column_letter(column + 1)].width = min(60, width + 3)
        for row in rows:
            cells = []
            for value in row:
                too_long = isinstance(value, Decimal) and len(value.as_tuple().digits) > 15
                held = csv_cell(value) if too_long or isinstance(value, bool) else value
                cell = WriteOnlyCell(sheet, float(held) if isinstance(held, Decimal) else held)
                if isinstance(value, str) and value:
                    cell.data_type = "s"
                    cell.quotePrefix = bool(_FORMULA_LIKE.match(value))
                cells.append(cell)
            sheet.append(cells)
        workbook.save(scratch)
