"""Builds the diagrams of many outputs of one circuit together, as the sequences of an initiator share their trees."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from oxidd.util import DDMemoryError

from florian.circuit.core import TRUE, Circuit, cone, normalised
from florian.circuit.modules import is_convex, split_outputs
from florian.circuit.orders import most_placed_first
from florian.circuit.simplify import simplify
from florian.engines.diagram import assembly, bdd
from florian.engines.diagram.flat import FIRST, Diagram
from florian.engines.diagram.forest import Forest
from florian.model.errors import SizeLimitError
from florian.model.limits import Budget

_NODES = 1 << 22
"""The budget that outputs get together, before they are parted."""
_FEW = 4
_MAX_INPUTS = 30_000


class Grove(NamedTuple):
    """The diagrams of some outputs, known by their places. `family` has their minimal sets, if those were asked for."""

    places: Sequence[int]
    function: Forest
    family: Forest | None = None


def groves(circuit: Circuit, budget: Budget, minimal: bool = False, nodes: int | None = None) -> Iterator[Grove]:
    """Diagrams of a circuit's outputs, as few as fit. An output that does not fit even alone is in none."""
    constant = [place for place, output in enumerate(circuit.outputs) if abs(output) == TRUE]
    if constant:
        roots = np.array([circuit.outputs[place] == TRUE for place in constant], np.int32)
        forest = Forest([], [np.zeros(0, np.int32)] * 3, [], roots)
        yield Grove(constant, forest, forest if minimal else None)
    waiting = [[place for place, output in enumerate(circuit.outputs) if abs(output) != TRUE]]
    while waiting:
        places = waiting.pop()
        outputs = [circuit.outputs[place] for place in places]
        try:
            if len(places) == 1:
                yield Grove(places, *_alone(normalised(cone(circuit.gates, outputs[0])), budget, minimal, nodes))
            elif places:
                yield Grove(places, *_together(cone(circuit.gates, TRUE, outputs), budget, minimal, nodes))
        except SizeLimitError:
            if len(places) > _FEW:
                waiting += [places[len(places) // 2 :], places[: len(places) // 2]]
            elif len(places) > 1:
                waiting += [[place] for place in reversed(places)]


def _alone(circuit: Circuit, budget: Budget, minimal: bool, nodes: int | None) -> tuple[Forest, Forest | None]:
    function, family = (
        assembly.both_diagrams(circuit, budget, nodes)
        if minimal
        else (assembly.function_diagram(circuit, budget, nodes), None)
    )
    return Forest.of(function), None if family is None else Forest.of(family)


def _together(circuit: Circuit, budget: Budget, minimal: bool, nodes: int | None) -> tuple[Forest, Forest | None]:
    size = min(_NODES, nodes or _NODES, bdd.node_limit(budget))
    for rounds in (0, 8) if circuit.uses.total() <= _MAX_INPUTS else ():
        simpler = simplify(circuit, budget, rounds)
        inner, top = split_outputs(simpler)
        if minimal and not all(is_convex(top.gates, top.gates[top.root][1])):
            continue  # Factoring often leaves a negation inside a module.
        order = most_placed_first(top, -1)
        with suppress(SizeLimitError):
            table = bdd.guarded(partial(_build, top, order, size, budget), size, budget)
            return _forests(circuit.leaves, inner, order, table, minimal, budget, nodes)
    raise SizeLimitError


def _build(
    top: Circuit, order: list[int], nodes: int, budget: Budget, checkpoint: Callable[[], None]
) -> bdd.SharedTable:
    bench = bdd.Workbench(order, nodes, checkpoint, keep=True)
    function = dict(zip(order, bench.variables, strict=True)) | {TRUE: bench.manager.true()}
    for node, (k, inputs) in top.gates.items():
        below = [function[x] if x > 0 else bench.made(~function[-x]) for x in inputs]
        if node != top.root:
            function[node] = bench.vote(k, below)
    if bench.manager.num_inner_nodes() > 2 * bdd.export_limit(budget):
        raise DDMemoryError
    return bdd.export_shared(bench.manager, below)


def _forests(
    leaves: list[int],
    inner: dict[int, Circuit],
    order: list[int],
    table: bdd.SharedTable,
    minimal: bool,
    budget: Budget,
    nodes: int | None,
) -> tuple[Forest, Forest | None]:
    function, family = Diagram(leaves), Diagram(leaves) if minimal else None
    assembly.add_modules(inner, function, family, budget, nodes)
    if family is None:
        return _with_top(function, order, table), None
    sets = assembly.minimal_shared(table, len(order), budget)
    return _with_top(function, order, table), _with_top(family, order, sets)


def _with_top(modules: Diagram, order: list[int], table: bdd.SharedTable) -> Forest:
    items = np.array([modules.node_of[leaf] for leaf in order], np.int32)[table.levels]
    highs, lows, roots = (np.where(x < FIRST, x, x + (len(modules) - FIRST)).astype(np.int32) for x in table[1:])
    return Forest.of(modules, (items, highs, lows), roots)
