"""The views of `check` and `state`."""

from collections.abc import Iterator
from typing import Any

from florian.analysis.overview import StatePage, Summary
from florian.formats.sheets import Cell
from florian.present.document import TONES, Block, Grid, Heading, Line, joined, shown
from florian.present.outline import outline, remark
from florian.present.views import View, records

_DEEPEST_INDENT = 40


def _facts(summary: Summary) -> Grid:
    model = summary.model
    rows: list[tuple[str, Cell]] = [
        ("top", summary.top) if summary.top else ("roots", joined(summary.roots)),
        ("primes (basic events)", summary.primes),
        ("gates", summary.gates),
        ("house events", summary.houses or None),
        ("monotone", summary.monotone),
        ("constant", None if summary.constant is None else "always active" if summary.constant else "never active"),
        ("loops", len(summary.loops)),
        ("primes with prices", summary.priced),
        ("primes with a probability", summary.with_probability),
        ("uncontrollable", joined(summary.uncontrollable, "") or None),
        ("measures", len(model.measures) or None),
        ("sequences", len(model.sequences) or None),
        ("named states", joined(model.states, "") or None),
    ]
    return Grid(("fact", "value"), [row for row in rows if row[1] is not None])


def _summary(summary: Summary) -> Iterator[Block]:
    yield Heading(summary.model.name)
    yield Grid(("", ""), [(fact, shown(value)) for fact, value in _facts(summary).rows])
    for number, loop in enumerate(summary.loops, 1):
        yield Heading(f"Loop {number} ({loop.kind})")
        yield Grid(("gate", "initial condition"), [(gate, str(loop.conditions.get(gate, ""))) for gate in loop.gates])


def _summary_keys(summary: Summary) -> dict[str, Any]:
    same = ("top", "roots", "primes", "gates", "houses", "monotone", "priced", "with_probability", "uncontrollable")
    return {key: getattr(summary, key) for key in same} | {
        "constant": None if summary.constant is None else "active" if summary.constant else "passive",
        "loops": [{"gates": loop.gates, "kind": loop.kind, "conditions": loop.conditions} for loop in summary.loops],
        "sequences": [sequence.name for sequence in summary.model.sequences],
        "states": list(summary.model.states),
    }


def _page(page: StatePage) -> Iterator[Block]:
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


def _page_table(page: StatePage) -> Grid:
    flipping = {flip.prime for flip in page.flips}
    rows = [(name, page.model.label(name), str(value), name in flipping) for name, value in _named(page).items()]
    return Grid(("name", "label", "state", "flips_top"), rows)


VIEWS: dict[type, View[Any]] = {
    Summary: View(_summary, _facts, _summary_keys),
    StatePage: View(_page, _page_table, lambda p: {"top": p.top, "events": _named(p), "flips": records(p.flips)}),
}
