"""Writes points as they come, in bounded memory."""

import json

from florian.analysis.points import Points, PointStream
from florian.formats.sheets import csv_cell
from florian.formats.table import join_names
from florian.present import points, views
from florian.present.document import Grid, joined, shown
from florian.present.output import Output
from florian.present.terminal import printable


def write_points(out: Output, stream: PointStream) -> Points:
    return {"json": _points_json, "csv": _points_csv, "table": _points_table}[out.format](out, stream)


def _points_json(out: Output, stream: PointStream) -> Points:
    quoted = {name: json.dumps(name) for name in stream.model.primes}.__getitem__
    values = []
    out.file.write('{\n  "points": [')
    for number, batch in enumerate(stream.batches()):
        lines = "],\n    [".join([", ".join(map(quoted, point)) for point in batch])
        out.file.write(f"{',' * bool(number)}\n    [{lines}]")
        out.file.flush()
        values += [*map(stream.value, batch)] if stream.by != "order" else []
    summary = stream.summary()
    out.close_json(views.keys(summary) | ({"values": values} if stream.by != "order" else {}))
    return summary


def _points_csv(out: Output, stream: PointStream) -> Points:
    quoted = {name: join_names([name]) for name in stream.model.primes}.__getitem__
    ranked = stream.by != "order"
    out.row(("order", stream.by, "primes") if ranked else ("order", "primes"))
    for batch in stream.batches():
        cells = [(len(point), csv_cell("; ".join(map(quoted, point)))) for point in batch]
        values = [csv_cell(stream.value(point)) for point in batch] if ranked else []
        out.csv.writerows([(c[0], value, c[1]) for c, value in zip(cells, values, strict=True)] if ranked else cells)
        out.file.flush()
    return stream.summary()


def _points_table(out: Output, stream: PointStream) -> Points:
    quoted = {name: printable(joined([name])) for name in stream.model.primes}.__getitem__
    ranked, labelled = stream.by != "order", any(prime.label for prime in stream.model.primes.values())
    out.blocks([points.heading(stream.summary())])
    out.file.write(out.terminal.paint(f"  order{f'{stream.by:>14}' * ranked}  primes", "dim") + "\n")
    named: set[str] = set()
    for batch in stream.batches():
        order = f"{len(batch[0]):>7}"
        starts = [f"{order}{shown(stream.value(p)):>14}" for p in batch] if ranked else [order] * len(batch)
        lines = [f"{start}  {', '.join(map(quoted, p)) or '(empty)'}\n" for start, p in zip(starts, batch, strict=True)]
        out.file.write("".join(lines))
        out.file.flush()
        named.update(*batch if labelled else ())
    summary = stream.summary()
    closing = (*points.tally(summary), *points.legend(summary, named), *points.trace(summary))
    out.blocks((*closing, *views.cut_short(summary.stopped)), Grid((), ()))
    return summary
