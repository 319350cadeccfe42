"""The view of `state`."""

from collections.abc import Iterator
from typing import Any

from florian.analysis.overview import StatePage
from florian.present.document import TONES, Block, Grid, Heading, Line, records
from florian.present.outline import outline, remark

_DEEPEST_INDENT = 40


def blocks(page: StatePage) -> Iterator[Block]:
    model = page.model
    yield Line(f"{model.top} is {page.top}.", TONES[page.top])
    rows = []
    for entry in outline(model):
        gate = model.gates.get(entry.name)
        indent = "  " * entry.depth if entry.depth <= _DEEPEST_INDENT else f"{'  ' * _DEEPEST_INDENT}+{entry.depth} "
        text = f"({gate.symbol}) {'' if gate.inner else entry.name}" if gate else entry.name
        rows.append((page.events[entry.name], indent + text, model.label(entry.name), remark(model, entry)))
    yield Grid(("state", "event", "label", "note"), rows)
    if page.flips:
        yield Heading("One change that would flip the top")
        flips = [(flip.prime, model.label(flip.prime), flip.to, flip.top) for flip in page.flips]
        yield Grid(("prime", "label", "made", "top becomes"), flips)
    elif not page.stopped:
        yield Line("No change of one prime alone would flip the top.")


def _named(page: StatePage) -> dict[str, Any]:
    gates = page.model.gates
    return {name: value for name, value in page.events.items() if name not in gates or not gates[name].inner}


def table(page: StatePage) -> Grid:
    flipping = {flip.prime for flip in page.flips}
    rows = [(name, page.model.label(name), str(value), name in flipping) for name, value in _named(page).items()]
    return Grid(("name", "label", "state", "flips_top"), rows)


def keys(page: StatePage) -> dict[str, Any]:
    return {"top": page.top, "events": _named(page), "flips": records(page.flips)}
