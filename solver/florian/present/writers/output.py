"""Writes results as a terminal table, JSON, CSV or a workbook."""

import csv
from collections.abc import Iterable, Sequence
from typing import TextIO

from florian.analysis.result import Result
from florian.formats.tables.sheets import MAX_SHEET_ROWS, Cell, csv_cell
from florian.formats.text import PathLike
from florian.model.errors import InputError
from florian.present.document import Block
from florian.present.views import dispatch
from florian.present.writers.json_text import as_data, dumps
from florian.present.writers.terminal import Terminal

FORMATS = ("table", "json", "csv", "xlsx")


class Output:
    def __init__(self, file: TextIO, format: str = "table", terminal: Terminal | None = None) -> None:
        self.file, self.format, self.terminal = file, format, terminal or Terminal()
        self.csv = csv.writer(file, lineterminator="\n")
        self.kept: list[Sequence[Cell]] = []
        """The rows of a workbook, which is written whole at the end."""

    @property
    def tabular(self) -> bool:
        return self.format in ("csv", "xlsx")

    def blocks(self, blocks: Iterable[Block], after: Block | None = None) -> None:
        self.file.writelines(self.terminal.render(blocks, after))

    def row(self, cells: Sequence[Cell]) -> None:
        if self.format != "xlsx":
            self.csv.writerow(map(csv_cell, cells))
        elif len(self.kept) < MAX_SHEET_ROWS:
            self.kept.append(cells)
        else:
            raise InputError(f"a worksheet holds at most {MAX_SHEET_ROWS:,} rows; write a .csv file")

    def close_json(self, rest: dict[str, object]) -> None:
        """End the list that was streamed, and add the keys that only its end could settle."""
        self.file.write("\n  ]," + dumps(as_data(rest), 2)[1:] + "\n")

    def result(self, result: Result) -> Result:
        if self.format == "json":
            self.file.write(dumps(as_data(dispatch.keys(result)), 4) + "\n")
        elif self.tabular:
            grid = dispatch.table(result)
            for row in (grid.columns, *grid.rows):
                self.row(row)
        else:
            self.blocks(dispatch.blocks(result))
        return result


def write_answer_workbook(path: PathLike, rows: Sequence[Sequence[Cell]], result: Result) -> None:
    """The rows on one sheet, and on another what must be known to read them."""
    from florian.formats.tables.workbooks import write_workbook

    about: list[Sequence[Cell]] = [("model", result.model.name)]
    if result.stopped:
        about.append(("incomplete", result.stopped))
    about += [("note", notice) for notice in (*result.model.notices, *result.notices)]
    write_workbook(path, {"Incomplete answer" if result.stopped else "Answer": rows, "About": about})
