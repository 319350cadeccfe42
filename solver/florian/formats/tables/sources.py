"""Where a table comes from, and where it goes: a CSV, TSV or XLSX file, or a pandas DataFrame."""

import csv
import datetime
import numbers
import os
import sys
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypeGuard

from florian.formats.tables.sheets import Cell, Sheet, Stored, csv_cell, is_workbook, text_sheets
from florian.formats.tables.table import join_names
from florian.formats.text import PathLike, Reading, clean, decode, read_bytes
from florian.formats.writing import writing_csv
from florian.model.errors import InputError, Where

if TYPE_CHECKING:
    from pandas import DataFrame

TableSource: TypeAlias = "PathLike | DataFrame"
_FRAME = Where("DataFrame")


def is_frame(source: object) -> "TypeGuard[DataFrame]":
    """Nobody has a DataFrame without having imported pandas, so Florian need not."""
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)


def read_sheets(source: TableSource, reading: Reading, known: Collection[str] = ()) -> tuple[list[Sheet], Where]:
    """The `known` names help to tell legacy encodings apart."""
    if not isinstance(source, str | os.PathLike):
        if not is_frame(source):
            raise InputError(f"a table is a file or a DataFrame, not a {type(source).__name__}")
        return [frame_sheet(source)], _FRAME
    where = Where(os.fspath(source))
    data = read_bytes(source)
    if is_workbook(data, where):
        from florian.formats.tables.workbooks import workbook_sheets

        return workbook_sheets(data, where), where
    return text_sheets(decode(data, where, reading, known), where), where


def frame_sheet(frame: "DataFrame") -> Sheet:
    """An index that has a name or holds text is the first column. The header is line 1."""
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif len(frame) and isinstance(frame.index[0], str):
        frame = frame.reset_index(names="name", allow_duplicates=True)
    filled = frame.astype(object).where(frame.notna(), None)
    rows = [[str(heading) for heading in frame.columns], *([*map(_frame_cell, row)] for row in filled.to_numpy())]
    return Sheet(list(enumerate(rows, 1)))


def _frame_cell(value: object) -> str:
    if value is None:
        return ""
    if type(value).__name__ in ("bool", "bool_"):
        return "yes" if value else "no"
    if isinstance(value, datetime.timedelta):
        return Stored.of(round(value.total_seconds()), "h:mm")
    if isinstance(value, numbers.Real | Decimal):
        return Stored.of(value)
    if isinstance(value, list | tuple):
        return join_names(map(str, value))
    return clean(str(value), _FRAME).strip()


def write_rows(path: PathLike, rows: Iterable[Sequence[Cell]]) -> None:
    """Write XLSX, TSV or CSV, by the file's ending."""
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        from florian.formats.tables.workbooks import write_workbook

        write_workbook(path, {"Florian": list(rows)})
        return
    texts = [[csv_cell(cell) for cell in row] for row in rows]
    with writing_csv(path) as file:
        csv.writer(file, delimiter="\t" if suffix == ".tsv" else ",", lineterminator="\n").writerows(texts)
