"""Writes results as a terminal table, JSON or CSV."""

import csv
from collections.abc import Iterable, Sequence
from typing import TextIO

from florian.analysis.result import Result
from florian.formats.tables.sheets import Cell, csv_cell
from florian.present.document import Block
from florian.present.views import dispatch
from florian.present.writers.json_text import as_data, dumps
from florian.present.writers.terminal import Terminal

FORMATS = ("table", "json", "csv")


class Output:
    def __init__(self, file: TextIO, format: str = "table", terminal: Terminal | None = None) -> None:
        self.file, self.format, self.terminal = file, format, terminal or Terminal()
        self.csv = csv.writer(file, lineterminator="\n")

    def blocks(self, blocks: Iterable[Block], after: Block | None = None) -> None:
        self.file.writelines(self.terminal.render(blocks, after))

    def row(self, cells: Sequence[Cell]) -> None:
        self.csv.writerow(map(csv_cell, cells))

    def close_json(self, rest: dict[str, object]) -> None:
        """End the list that was streamed, and add the keys that only its end could settle."""
        self.file.write("\n  ]," + dumps(as_data(rest), 2)[1:] + "\n")

    def result(self, result: Result) -> None:
        if self.format == "json":
            self.file.write(dumps(as_data(dispatch.keys(result)), 4) + "\n")
        elif self.format == "csv":
            grid = dispatch.table(result)
            for row in (grid.columns, *grid.rows):
                self.row(row)
        else:
            self.blocks(dispatch.blocks(result))
