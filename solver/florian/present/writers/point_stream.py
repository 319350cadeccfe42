"""Writes points as they come, in bounded memory."""

import json

from florian.analysis.points.results import Points
from florian.analysis.points.stream import PointStream
from florian.analysis.risk.events import chosen_sequences
from florian.formats.tables.sheets import csv_cell
from florian.formats.tables.table import join_names
from florian.model.prices import KINDS
from florian.present.document import Grid, Likelihood, cut_short, headed, joined, percent, shown
from florian.present.views import dispatch, points
from florian.present.writers.output import Output
from florian.present.writers.terminal import printable


def write_points(out: Output, stream: PointStream) -> Points:
    if stream.weighs:
        return {"json": _weighed_json, "table": _weighed_table}.get(out.format, _weighed_csv)(out, stream)
    return {"json": _points_json, "csv": _points_csv, "xlsx": _points_csv, "table": _points_table}[out.format](
        out, stream
    )


def _lines(start: str, texts: list[str]) -> str:
    return start + f"\n{start}".join(texts) + "\n"


def _write(out: Output, text: str) -> None:
    out.file.write(text)
    out.file.flush()


def _points_json(out: Output, stream: PointStream) -> Points:
    values = []
    out.file.write('{\n  "points": [')
    for number, (_, value, texts) in enumerate(stream.texts(json.dumps, ", ")):
        _write(out, (",\n    [" if number else "\n    [") + "],\n    [".join(texts) + "]")
        if stream.by != "order":
            values.append(value)
    summary = stream.summary()
    out.close_json(dispatch.keys(summary) | ({"values": values} if stream.by != "order" else {}))
    return summary


def _points_csv(out: Output, stream: PointStream) -> Points:
    ranked = stream.by != "order"
    units = stream.model.units if any(stream.model.units) and stream.by in KINDS else ()
    out.row(
        ["order", stream.by, "primes", *(dispatch.UNIT_COLUMNS if units else ())] if ranked else ["order", "primes"]
    )
    bare = all(csv_cell(join_names([name])) == name for name in stream.model.primes)  # Then no cell needs quotes.
    for order, value, texts in stream.texts(lambda name: join_names([name]), "; "):
        if bare and not ranked and out.format == "csv":
            _write(out, _lines(f"{order},", texts))
        else:
            for text in texts:
                out.row([order, value, text, *units] if ranked else [order, text])
            out.file.flush()
    summary = stream.summary()
    if summary.stopped:
        out.row(["incomplete", None, summary.stopped] if ranked else ["incomplete", summary.stopped])
    return summary


def _points_table(out: Output, stream: PointStream) -> Points:
    ranked = stream.by != "order"
    out.blocks([points.heading(stream.summary())])
    columns = f"  order{headed(stream.model, [stream.by])[0]:>14}  primes" if ranked else "  order  primes"
    out.file.write(out.terminal.paint(columns, "dim") + "\n")
    for order, value, texts in stream.texts(lambda name: printable(joined([name])), ", "):
        start = (
            f"{order:>7} {shown(Likelihood(value) if isinstance(value, float) else value):>13}  "
            if ranked
            else f"{order:>7}  "
        )
        _write(out, _lines(start, texts if order else ["(empty)"]))
    summary = stream.summary()
    closing = (*points.tally(summary), *points.legend(summary, stream.named), *points.trace(summary))
    out.blocks((*closing, *cut_short(summary.stopped)), Grid((), ()))
    return summary


def _weighed_json(out: Output, stream: PointStream) -> Points:
    entries = []
    out.file.write('{\n  "points": [')
    for number, entry in enumerate(stream.weighed()):
        out.file.write(f"{',' if number else ''}\n    {json.dumps(entry.point)}")
        entries.append(entry._replace(point=()))
    summary = stream.summary()
    out.close_json(dispatch.keys(summary) | points.weighed_keys(entries))
    return summary


def _weighed_csv(out: Output, stream: PointStream) -> Points:
    out.row(points.weighed_columns(stream.summary()))
    for entry in stream.weighed():
        out.row(points.weighed_row(entry))
    summary = stream.summary()
    if summary.stopped:
        out.row(["incomplete", None, summary.stopped])
    return summary


def _weighed_table(out: Output, stream: PointStream) -> Points:
    first, named = stream.summary(), set[str]()
    width = min(30, max((len(sequence.name) for sequence in chosen_sequences(stream.model)), default=-2)) + 2
    out.blocks([points.heading(first)])
    columns = f"{points.value_name(first):>13}{'share':>13}  {'sequence  ' if width else '':<{width}}primes"
    out.file.write(out.terminal.paint(columns, "dim") + "\n")
    for point, value, share, _, sequence in stream.weighed():
        named.update(point)
        origin = f"{sequence}  ".ljust(max(width, 10)) if width else ""
        figures = f"{shown(Likelihood(value)):>13}{'' if share is None else percent(share, 1):>13}"
        out.file.write(f"{figures}  {printable(origin + joined(point, '(nothing more)'))}\n")
    summary = stream.summary()
    out.blocks((*points.tally(summary), *points.legend(summary, named), *cut_short(summary.stopped)), Grid((), ()))
    return summary
