"""The view of `check`."""

from collections.abc import Iterator
from typing import Any

from florian.analysis.overview import Summary
from florian.formats.tables.sheets import Cell
from florian.present.document import Block, Grid, Heading, joined, shown


def table(summary: Summary) -> Grid:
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
        ("costs in", model.units.cost or None),
        ("times in", model.units.time or None),
        ("primes with a probability", summary.with_probability),
        ("uncontrollable", joined(summary.uncontrollable, "") or None),
        ("measures", len(model.measures) or None),
        ("initiators", len(model.initiators) + len(model.initiating_primes) or None),
        ("exclusive groups", joined(model.exclusions, "") or None),
        ("substitutions with a source", joined(model.replacements, "") or None),
        ("sequences", len(model.sequences) or None),
        ("named states", joined(model.states, "") or None),
    ]
    return Grid(("fact", "value"), [row for row in rows if row[1] is not None])


def blocks(summary: Summary) -> Iterator[Block]:
    yield Heading(summary.model.name)
    yield Grid(("", ""), [(fact, shown(value)) for fact, value in table(summary).rows])
    for number, loop in enumerate(summary.loops, 1):
        yield Heading(f"Loop {number} ({loop.kind})")
        yield Grid(("gate", "initial condition"), [(gate, str(loop.conditions.get(gate, ""))) for gate in loop.gates])


def keys(summary: Summary) -> dict[str, Any]:
    same = ("top", "roots", "primes", "gates", "houses", "monotone", "priced", "with_probability", "uncontrollable")
    return {key: getattr(summary, key) for key in same} | {
        "constant": None if summary.constant is None else "active" if summary.constant else "passive",
        "loops": [{"gates": loop.gates, "kind": loop.kind, "conditions": loop.conditions} for loop in summary.loops],
        "sequences": [sequence.name for sequence in summary.model.sequences],
        "states": list(summary.model.states),
    }
