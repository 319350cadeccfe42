"""The cells of XLSX workbooks."""

import datetime
import io
import os
import re
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter, range_boundaries

from florian.formats.tables.sheets import FORMULA_LIKE, MAX_SHEET_ROWS, Cell, Sheet, Stored, Unreadable, csv_cell
from florian.formats.text import PathLike, clean
from florian.formats.writing import replacing
from florian.model.errors import InputError, Where
from florian.model.limits import MAX_FILE_BYTES

_MAX_CELL = 32_767
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMAT_TEXT = re.compile(r'"([^"]*)"|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|\\(.)|([$€£¥%])')
_EPOCH = datetime.datetime(1899, 12, 31)


def workbook_sheets(data: bytes, where: Where) -> list[Sheet]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in archive.infolist()) > 2 * MAX_FILE_BYTES:
            limit = 2 * MAX_FILE_BYTES // 10**6
            raise InputError(f"the workbook unpacks to over {limit} MB, which is the limit", where)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values, formulas = (load_workbook(io.BytesIO(data), read_only=True, data_only=b) for b in (True, False))
            stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")) is not None
            pairs = zip(values.worksheets, formulas.worksheets, strict=True)
            return [_sheet(shown, typed, archive, stale, where) for shown, typed in pairs]
    except InputError:
        raise
    except Exception as error:  # A damaged archive surfaces as almost any error of openpyxl, zipfile or the XML parser.
        raise InputError(f"this is not a readable .xlsx workbook ({error})", where) from None


def _sheet(shown: Any, typed: Any, archive: zipfile.ZipFile, stale: bool, where: Where) -> Sheet:
    for sheet in (shown, typed):
        sheet.reset_dimensions()  # Some programs store wrong ones.
    pairs = zip(shown.iter_rows(), typed.iter_rows(), strict=True)
    rows = [
        [_cell(one, other.data_type == "f", stale, where) for one, other in zip(*pair, strict=True)] for pair in pairs
    ]
    spans = [span.decode() for span in _MERGED.findall(archive.read(shown._worksheet_path))]
    numbers = [span for span in spans if _spread(rows, span)]
    notices = (
        [f"{where}: the merged cells {numbers[0]} give their whole number to each row and column"] if numbers else []
    )
    return Sheet(list(enumerate(rows, 1)), "", shown.title, tuple(notices), shown.sheet_state != "visible")


def _spread(rows: list[list[str]], span: str) -> bool:
    """Give a merged cell's value to the rows under it, and a number's to the columns too. True for a number."""
    left, top, right, bottom = (int(bound or 1) for bound in range_boundaries(span))
    value = rows[top - 1][left - 1] if top <= len(rows) and left <= len(rows[top - 1]) else ""
    right = min(right, max(map(len, rows))) if isinstance(value, Stored) else left
    for row in rows[top - 1 : bottom] if value else ():
        row += [""] * (right - len(row))
        row[left - 1 : right] = [value] * (right - left + 1)
    return isinstance(value, Stored)


def _cell(cell: Any, formula: bool, stale: bool, where: Where) -> str:
    """A program that cannot calculate stores 0 or nothing for a formula, and asks for a calculation on loading."""
    value = cell.value
    if formula and ((value is None and cell.data_type != "str") or (stale and value == 0)):
        return Unreadable(f"holds a formula with no saved value ({cell.coordinate}); open and save the workbook")
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"holds the error {value} ({cell.coordinate})")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return Stored.of(value, _format_unit(cell.number_format or ""))
    if isinstance(value, str):
        return clean(value.replace("_x000D_", ""), where).strip()
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_EPOCH, value)
    if isinstance(value, datetime.datetime) and value < datetime.datetime(1900, 3, 1):
        value -= _EPOCH
    if isinstance(value, datetime.timedelta):
        return Stored.of(round(value.total_seconds()), "h:mm")
    return Unreadable(f"holds a date ({value}); write a plain number or text")


def _format_unit(number_format: str) -> str:
    positive = number_format.split(";")[0]
    shown = "".join("".join(part) for part in _FORMAT_TEXT.findall(positive)).strip(" ()")
    if re.search(r'"\s*%"|\\%', positive):
        return "percent"  # A sign in quotes does not scale the number.
    scaled = re.search(r"[0#],(?![0#])", positive)  # Such a format only shows the number in thousands.
    return re.sub(r"[^$€£¥]", "", shown) if scaled else shown


def write_workbook(path: PathLike, sheets: Mapping[str, Sequence[Sequence[Cell]]]) -> None:
    for rows in sheets.values():
        if len(rows) > MAX_SHEET_ROWS or any(len(str(cell)) > _MAX_CELL for row in rows for cell in row):
            raise InputError("the table does not fit in a worksheet; write it as .csv", Where(os.fspath(path)))
    with replacing(path) as scratch:
        workbook = Workbook(write_only=True)
        for title, rows in sheets.items():
            sheet = workbook.create_sheet(title)
            sheet.freeze_panes = "B2"
            for column in range(len(rows[0])):
                width = max(len(csv_cell(row[column])) for row in rows[:200] if column < len(row))
                sheet.column_dimensions[get_column_letter(column + 1)].width = min(60, width + 3)
            for row in rows:
                sheet.append([_filled(WriteOnlyCell(sheet), value) for value in row])
        workbook.save(scratch)


def _filled(cell: Any, value: Cell) -> Any:
    """A number that a spreadsheet would round is written as text."""
    too_long = isinstance(value, Decimal | int) and len(Decimal(value).normalize().as_tuple().digits) > 15
    if too_long or isinstance(value, bool) or value in (float("inf"), float("-inf")):
        value = csv_cell(value)
    cell.value = float(value) if isinstance(value, Decimal) else value
    if isinstance(value, str) and value:
        cell.data_type = "s"
        cell.quotePrefix = bool(FORMULA_LIKE.match(value))
    return cell


def append_rows(path: PathLike, title: str, rows: Sequence[Sequence[Cell]]) -> None:
    """Add rows under those of a sheet. A workbook with drawings is refused, since openpyxl would drop them."""
    with zipfile.ZipFile(path) as archive:
        if any(name.startswith(("xl/charts/", "xl/media/", "xl/vba", "xl/pivot")) for name in archive.namelist()):
            cause = f"the workbook lacks {len(rows):,} prime(s), and adding them would lose its charts or pictures"
            raise InputError(f"{cause}; write the template to another file", Where(os.fspath(path)))
    workbook = load_workbook(path, rich_text=True)
    sheet = workbook[title]
    last = max(cell.row for row in sheet.iter_rows() for cell in row if cell.value is not None)
    for number, row in enumerate(rows, last + 1):
        for column, value in enumerate(row, 1):
            _filled(sheet.cell(number, column), value)
    with replacing(path) as scratch:
        workbook.save(scratch)
