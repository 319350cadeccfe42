"""Writes results as a terminal table, JSON or CSV. Points and cases are written as they come."""

import csv
import json
from collections.abc import Iterable, Sequence
from typing import TextIO

from florian.analysis.points import Points, PointStream
from florian.analysis.result import Result
from florian.analysis.scenarios import Case, Scenarios, Usage
from florian.formats.sheets import Cell, csv_cell
from florian.formats.table import join_names
from florian.model.system import Model
from florian.present import batches, points, views
from florian.present.document import Block, Grid, Heading, Line, joined, shown
from florian.present.jsontext import as_data, dumps
from florian.present.terminal import Terminal, printable

FORMATS = ("table", "json", "csv")
_CASE_WIDTHS = (4, 9, 6, 4, 8, 8, 4, 8, 8, 7, 0)


class Output:
    def __init__(self, file: TextIO, format: str = "table", terminal: Terminal | None = None) -> None:
        self._file, self._format, self._terminal = file, format, terminal or Terminal()
        self._csv = csv.writer(file, lineterminator="\n")

    def _blocks(self, blocks: Iterable[Block], after: Block | None = None) -> None:
        self._file.writelines(self._terminal.render(blocks, after))

    def _row(self, cells: Sequence[Cell]) -> None:
        self._csv.writerow(map(csv_cell, cells))

    def _close_json(self, rest: dict[str, object]) -> None:
        """End the list that was streamed, and add the keys that only its end could settle."""
        self._file.write("\n  ]," + dumps(as_data(rest), 2)[1:] + "\n")

    def result(self, result: Result) -> None:
        if self._format == "json":
            self._file.write(dumps(as_data(views.keys(result)), 4) + "\n")
        elif self._format == "csv":
            grid = views.table(result)
            for row in (grid.columns, *grid.rows):
                self._row(row)
        else:
            self._blocks(views.blocks(result))

    def points(self, stream: PointStream) -> Points:
        return {"json": self._points_json, "csv": self._points_csv, "table": self._points_table}[self._format](stream)

    def _points_json(self, stream: PointStream) -> Points:
        quoted = {name: json.dumps(name) for name in stream.model.primes}.__getitem__
        values = []
        self._file.write('{\n  "points": [')
        for number, batch in enumerate(stream.batches()):
            lines = "],\n    [".join([", ".join(map(quoted, point)) for point in batch])
            self._file.write(f"{',' * bool(number)}\n    [{lines}]")
            self._file.flush()
            values += [*map(stream.value, batch)] if stream.by != "order" else []
        summary = stream.summary()
        self._close_json(views.keys(summary) | ({"values": values} if stream.by != "order" else {}))
        return summary

    def _points_csv(self, stream: PointStream) -> Points:
        quoted = {name: join_names([name]) for name in stream.model.primes}.__getitem__
        ranked = stream.by != "order"
        self._row(("order", stream.by, "primes") if ranked else ("order", "primes"))
        for batch in stream.batches():
            cells = [(len(point), csv_cell("; ".join(map(quoted, point)))) for point in batch]
            values = [csv_cell(stream.value(point)) for point in batch] if ranked else []
            self._csv.writerows(
                [(c[0], value, c[1]) for c, value in zip(cells, values, strict=True)] if ranked else cells
            )
            self._file.flush()
        return stream.summary()

    def _points_table(self, stream: PointStream) -> Points:
        quoted = {name: printable(joined([name])) for name in stream.model.primes}.__getitem__
        ranked, labelled = stream.by != "order", any(prime.label for prime in stream.model.primes.values())
        self._blocks([points.heading(stream.summary())])
        self._file.write(self._terminal.paint(f"  order{f'{stream.by:>14}' * ranked}  primes", "dim") + "\n")
        named: set[str] = set()
        for batch in stream.batches():
            order = f"{len(batch[0]):>7}"
            starts = [f"{order}{shown(stream.value(p)):>14}" for p in batch] if ranked else [order] * len(batch)
            lines = [
                f"{start}  {', '.join(map(quoted, p)) or '(empty)'}\n" for start, p in zip(starts, batch, strict=True)
            ]
            self._file.write("".join(lines))
            self._file.flush()
            named.update(*batch if labelled else ())
        summary = stream.summary()
        closing = (*points.tally(summary), *points.legend(summary, named), *points.trace(summary))
        self._blocks((*closing, *views.cut_short(summary.stopped)), Grid((), ()))
        return summary

    def cases(self, model: Model, cases: Iterable[Case], names: Sequence[str], pessimal: bool) -> Scenarios:
        """Write the cases. The result that is returned keeps only those that have an error or lack a proved plan."""
        kept = [n for n, column in enumerate(batches.COLUMNS) if pessimal or column != "pessimal"]
        widths = [max(4, *map(len, names)) if n == 0 else _CASE_WIDTHS[n] for n in kept]
        right = [1 < n < kept[-1] for n in kept]
        if self._format == "json":
            self._file.write('{\n  "cases": [')
        elif self._format == "csv":
            self._row(batches.CSV_COLUMNS)
        else:
            self._blocks([Heading(f"Parrying table of {model.top}"), Line(batches.KEY, "dim")])
            self._file.write(self._terminal.row([batches.COLUMNS[n] for n in kept], widths, right, "dim"))
        usage, troubled, notices, stopped = Usage(), [], dict[str, None](), None
        for number, case in enumerate(cases):
            if self._format == "json":
                self._file.write(f"{',' * bool(number)}\n    {dumps(as_data(batches.case_keys(case)))}")
            elif self._format == "csv":
                self._row(batches.case_csv(case))
            else:
                row = batches.case_row(case)
                self._file.write(self._terminal.row([row[n] for n in kept], widths, right))
            self._file.flush()
            usage.add(case)
            troubled += [case] * (case.plans is None or case.plans.infeasible)
            if case.plans:
                notices.update(dict.fromkeys(case.plans.notices))
                stopped = stopped or case.plans.stopped
        if self._format == "json":
            self._close_json({"usage": batches.usage_keys(usage.rows()), "stopped": stopped, "notices": list(notices)})
        elif self._format == "table":
            self._blocks((*batches.usage_blocks(usage.rows(), len(names)), *views.cut_short(stopped)), Grid((), ()))
        return Scenarios(model=model, cases=tuple(troubled), notices=tuple(notices), stopped=stopped)
