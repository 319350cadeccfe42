"""What the methods of a result and of a model give: data, text, HTML, files and pictures."""

import os
from decimal import Decimal
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from florian.analysis.result import Result
from florian.formats.text import PathLike
from florian.formats.writing import writing, writing_csv
from florian.model.errors import InputError, Where
from florian.model.system import Model
from florian.present.document import Block, Line, sentence
from florian.present.views import dispatch
from florian.present.writers.json_text import as_data
from florian.present.writers.output import Output, write_answer_workbook
from florian.present.writers.terminal import Terminal

if TYPE_CHECKING:
    from pandas import DataFrame

_DRAWN_WHOLE = 40


def _with_notices(result: Result) -> list[Block]:
    return [*dispatch.blocks(result), *(Line(sentence(notice), "dim") for notice in result.notices)]


def as_dict(result: Result) -> dict[str, Any]:
    return dict(as_data(dispatch.keys(result)))


def as_text(result: Result) -> str:
    return "".join(Terminal().render(_with_notices(result))).rstrip("\n")


def as_html(result: Result) -> str:
    from florian.present.writers.html import blocks_html

    return str(blocks_html(_with_notices(result)))


def as_frame(result: Result) -> "DataFrame":
    try:
        import pandas
    except ImportError:
        raise InputError("to_frame needs pandas: install Florian with its 'pandas' extra") from None
    grid = dispatch.table(result)
    rows = [[float(cell) if isinstance(cell, Decimal) else cell for cell in row] for row in grid.rows]
    frame = pandas.DataFrame(rows, columns=list(grid.columns))
    frame.attrs.update(stopped=result.stopped, notices=list(result.notices))
    return frame


def save_result(result: Result, path: PathLike) -> None:
    kind = {".json": "json", ".csv": "csv", ".xlsx": "xlsx", ".txt": "table"}.get(PurePath(path).suffix.lower())
    if kind is None:
        raise InputError("a result is written as .xlsx, .csv, .json or .txt", Where(os.fspath(path)))
    if kind == "xlsx":
        grid = dispatch.table(result)
        write_answer_workbook(path, [grid.columns, *grid.rows], result)
        return
    with (writing_csv if kind == "csv" else writing)(path) as file:
        Output(file, kind).result(result)


def as_picture(model: Model) -> str | None:
    """The first page of the fault tree. None if the model has no one top."""
    from florian.analysis.top import with_default_top
    from florian.present.pictures.fault_tree import Drawing

    try:
        return Drawing(with_default_top(model), paged=len(model.gates) > _DRAWN_WHOLE).svg()
    except InputError:
        return None
