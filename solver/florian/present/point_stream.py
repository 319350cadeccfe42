"""Writes points as they come, in bounded memory."""

import json

from florian.analysis.points.results import Points
from florian.analysis.points.stream import PointStream
from florian.formats.sheets import csv_cell
from florian.formats.table import join_names
from florian.present import points, views
from florian.present.document import Grid, joined, shown
from florian.present.output import Output
from florian.present.terminal import printable


def write_points(out: Output, stream: PointStream) -> Points:
    return {"json": _points_json, "csv": _points_csv, "table": _points_table}[out.format](out, stream)


def _lines(start: str, texts: list[str]) -> str:
    return start + f"\n{start}".join(texts) + "\n"


def _write(out: Output, text: str) -> None:
    out.file.write(text)
    out.file.flush()


def _points_json(out: Output, stream: PointStream) -> Points:
    values = []
    out.file.write('{\n  "points": [')
    for number, (_, value, texts) in enumerate(stream.texts(json.dumps, ", ")):
        _write(out, ("," * bool(number)) + "\n    [" + "],\n    [".join(texts) + "]")
        values += [value] * (stream.by != "order")
    summary = stream.summary()
    out.close_json(views.keys(summary) | ({"values": values} if stream.by != "order" else {}))
    return summary


def _points_csv(out: Output, stream: PointStream) -> Points:
    ranked = stream.by != "order"
    out.row(["order", *[stream.by] * ranked, "primes"])
    bare = all(csv_cell(join_names([name])) == name for name in stream.model.primes)  # Then no cell needs quotes.
    for order, value, texts in stream.texts(lambda name: join_names([name]), "; "):
        if bare and not ranked:
            _write(out, _lines(f"{order},", texts))
        else:
            for text in texts:
                out.row([order, *[value] * ranked, text])
            out.file.flush()
    summary = stream.summary()
    if summary.stopped:
        out.row(["incomplete", *[None] * ranked, summary.stopped])
    return summary


def _points_table(out: Output, stream: PointStream) -> Points:
    ranked = stream.by != "order"
    out.blocks([points.heading(stream.summary())])
    out.file.write(out.terminal.paint(f"  order{f'{stream.by:>14}' * ranked}  primes", "dim") + "\n")
    for order, value, texts in stream.texts(lambda name: printable(joined([name])), ", "):
        _write(out, _lines(f"{order:>7}{f'{shown(value):>14}' * ranked}  ", texts if order else ["(empty)"]))
    summary = stream.summary()
    closing = (*points.tally(summary), *points.legend(summary, stream.named), *points.trace(summary))
    out.blocks((*closing, *views.cut_short(summary.stopped)), Grid((), ()))
    return summary
