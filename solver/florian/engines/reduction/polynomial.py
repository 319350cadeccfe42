"""A risk as a sum of products of a few variables, with everything else folded into constants.

Each variable has two slots: the probability that it is true, and that it is false. The polynomial has no negative
coefficient, so it rises with every slot, with or without negation. Many cases are evaluated at once, a column for each.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from florian.engines.diagram.flat import FIRST, ONE, ZERO
from florian.engines.diagram.forest import Floats, Forest, Nodes

_CELLS = 1 << 22


class Source(NamedTuple):
    """A weighted sum of a forest's roots."""

    forest: Forest
    probability: Floats
    weights: Floats
    variables: Mapping[int, int]
    """The variable of each leaf that has one, by the leaf's place."""
    broken: Mapping[int, int]
    """For a leaf that is true anyway until it is repaired, the variable that says so."""
    scale: int | None = None
    """The variable that multiplies the whole sum, as a measure does an initiator's frequency."""


class _Rows(NamedTuple):
    """Nodes that are each `a * b + c * d`, for the four rows of `inputs`."""

    nodes: Any
    inputs: Any


def _steps(source: Source, slots: int) -> tuple[list[_Rows], int, int]:
    """The source's nodes after the terminals and slots: its leaves' own values, then each node true, then false.

    Returns the steps, the first of the true nodes, and the number of all.
    """
    forest, half = source.forest, slots // 2
    true = FIRST + slots + 2 * len(forest.leaves)
    false = true + len(forest)
    own = np.arange(FIRST + slots, true).reshape(2, -1)
    for place, variable in source.variables.items():
        own[:, place] = FIRST + variable, FIRST + half + variable
    broken = np.tile([[ZERO], [ONE]], len(forest.leaves))
    for place, variable in source.broken.items():
        broken[:, place] = FIRST + variable, FIRST + half + variable
    leaves, ones = np.arange(FIRST, forest.start), np.full(len(forest.leaves), ONE)
    steps = [
        _Rows(true + leaves, np.array([broken[0], ones, broken[1], own[0]])),
        _Rows(false + leaves, np.array([ones * ZERO, ones, broken[1], own[1]])),
    ]
    for nodes, items, highs, lows in forest.steps:
        nodes = np.arange(nodes.start, nodes.stop) if isinstance(nodes, slice) else nodes
        items = np.broadcast_to(items, nodes.shape)
        for side in (true, false) if nodes[0] < forest.inner else (true,):
            high, low = (np.where(x >= FIRST, side + x, x if side == true else ONE - x) for x in (highs, lows))
            steps.append(_Rows(side + nodes, np.array([true + items, high, false + items, low], np.int32)))
    return steps, true, false + forest.inner


class _Builder:
    """Numbers the nodes that are kept. A constant has the depth 0."""

    def __init__(self, least: Floats, most: Floats, negligible: float) -> None:
        self._least, self._most, self._negligible = least, most, negligible
        self.size = FIRST + len(least)
        self.values = [np.concatenate([[0.0, 1.0], least])]
        self.depths = [np.zeros(self.size, np.int32)]
        self.inputs = [np.zeros((4, self.size), np.int32)]
        self.roots: list[Nodes] = []
        self.weights: list[Floats] = []
        self.scales: list[Nodes] = []

    def _values(self, source: Source, steps: list[_Rows], size: int, slots: Floats) -> Floats:
        value = np.zeros(size)
        start = np.concatenate([[0.0, 1.0], slots, source.probability, 1 - source.probability])
        value[: len(start)] = start
        for nodes, (a, b, c, d) in steps:
            value[nodes] = value[a] * value[b] + value[c] * value[d]
        return value

    def add(self, source: Source) -> None:
        """A node that varies too little to matter becomes a constant at its least, so the result is a lower bound."""
        shared = FIRST + len(self._least)
        steps, true, size = _steps(source, len(self._least))
        least, most = (self._values(source, steps, size, slots) for slots in (self._least, self._most))
        roots = np.where(source.forest.roots < FIRST, source.forest.roots, true + source.forest.roots)
        slope, needed, kept = np.zeros(size), np.zeros(size, bool), []
        np.add.at(slope, roots, source.weights)
        needed[roots] = True
        for nodes, inputs in reversed(steps):
            matter = needed[nodes] & (slope[nodes] * (most[nodes] - least[nodes]) > self._negligible)
            if matter.any():
                nodes, inputs = nodes[matter], inputs[:, matter]
                np.add.at(slope, inputs.ravel(), (slope[nodes] * most[inputs[[1, 0, 3, 2]]]).ravel())
                needed[inputs] = True
                kept.append(_Rows(nodes, inputs))
        needed[:shared] = False
        number = np.cumsum(needed) - 1 + self.size
        number[:shared] = np.arange(shared)
        depth, rows = np.zeros(size, np.int32), np.zeros((4, int(needed.sum())), np.int32)
        for nodes, inputs in reversed(kept):
            depth[nodes] = depth[inputs].max(0) + 1
            rows[:, number[nodes] - self.size] = number[inputs]
        self.size += rows.shape[1]
        self.values.append(least[needed])
        self.depths.append(depth[needed])
        self.inputs.append(rows)
        self.roots.append(number[roots])
        self.weights.append(source.weights)
        self.scales.append(np.full(len(roots), ONE if source.scale is None else FIRST + source.scale, np.int32))


class Polynomial:
    """The nodes are the slots, the constants, and layers of `a * b + c * d`. The last is the risk."""

    def __init__(self, sources: Sequence[Source], least: Floats, most: Floats, negligible: float = 0.0) -> None:
        builder = _Builder(least, most, negligible)
        for source in sources:
            builder.add(source)
        self._slots = len(least)
        value, depth, inputs = _summed(builder)
        varies = depth > 0
        varies[FIRST : FIRST + self._slots] = True
        depth[FIRST : FIRST + self._slots] = -1
        order = np.argsort(depth, kind="stable")
        number = np.empty(len(order), np.intp)
        number[order] = np.arange(len(order))
        self._inputs, depth = number[inputs[:, order]], depth[order]
        ends = np.searchsorted(depth, np.arange(1, depth[-1] + 2)).tolist()
        self._constants = value[order][self._slots : ends[0], None]
        self._layers = [slice(a, b) for a, b in pairwise(ends)]
        self._back = self._edges(varies[order], ends)

    def __len__(self) -> int:
        return int(self._inputs.shape[1])

    def _edges(self, varies: Any, ends: list[int]) -> list[tuple[slice, Any, Any, Any]]:
        """For each layer from the top, the edges into its nodes: their parents, their partners, and where each
        node's start."""
        targets = self._inputs[:, ends[0] :].ravel()
        parents = np.tile(np.arange(ends[0], len(self)), 4)
        partners = self._inputs[[1, 0, 3, 2], ends[0] :].ravel()
        idle = np.setdiff1d(np.flatnonzero(varies[:-1]), targets)  # An edge that carries 0 keeps their sums defined.
        targets, parents = np.concatenate([targets, idle]), np.concatenate([parents, np.full(len(idle), len(self) - 1)])
        partners = np.concatenate([partners, np.full(len(idle), self._slots + ZERO)])
        order = np.flatnonzero(varies[targets])
        order = order[np.argsort(targets[order], kind="stable")]
        firsts = np.searchsorted(targets[order], np.arange(len(self) + 1))
        back = []
        for nodes in [*reversed(self._layers[:-1]), slice(0, self._slots)]:
            edges = order[firsts[nodes.start] : firsts[nodes.stop]]
            if len(edges):
                back.append((nodes, parents[edges], partners[edges], firsts[nodes] - firsts[nodes.start]))
        return back

    def _forward(self, slots: Floats) -> Floats:
        value = np.empty((len(self), slots.shape[1]))
        value[: self._slots] = slots
        value[self._slots : self._slots + len(self._constants)] = self._constants
        for layer in self._layers:
            a, b, c, d = value.take(self._inputs[:, layer], 0)
            a *= b
            c *= d
            np.add(a, c, out=value[layer])
        return value

    def values(self, slots: Floats) -> Floats:
        """`slots` has a row for each slot, and a column for each case."""
        width = max(1, _CELLS // len(self))
        return np.concatenate(
            [self._forward(slots[:, n : n + width])[-1] for n in range(0, max(1, slots.shape[1]), width)]
        )

    def slopes(self, slots: Floats) -> tuple[Floats, Floats]:
        """Each case's value, and its derivative by each slot."""
        value = self._forward(slots)
        slope = np.empty_like(value)
        slope[-1] = 1.0
        for nodes, parents, partners, starts in self._back:
            carried = slope.take(parents, 0)
            carried *= value.take(partners, 0)
            np.add.reduceat(carried, starts, 0, out=slope[nodes])
        return value[-1].copy(), slope[: self._slots].copy()


def _summed(builder: _Builder) -> tuple[Floats, Nodes, Nodes]:
    """The builder's nodes, and on top of them the weighted sum of its roots."""
    values, depths, inputs = builder.values, builder.depths, builder.inputs
    size, deepest = builder.size, max(int(depth.max(initial=0)) for depth in depths)

    def more(value: Floats, depth: int, rows: Sequence[Any]) -> Nodes:
        nonlocal size
        values.append(value)
        depths.append(np.full(len(value), depth, np.int32))
        inputs.append(np.array([np.broadcast_to(row, len(value)) for row in rows], np.int32))
        size += len(value)
        return np.arange(size - len(value), size, dtype=np.int32)

    roots, scales = (np.concatenate([[ZERO], *parts]) for parts in (builder.roots, builder.scales))
    weights = more(np.concatenate([[0.0], *builder.weights]), 0, [ZERO] * 4)
    terms = more(np.zeros(len(roots)), deepest + 1, [roots, weights, ZERO, ZERO])
    for depth in range(deepest + 2, deepest + 3 + (len(terms) - 1).bit_length()):
        terms, scales = (np.append(x, [ZERO] * (len(x) % 2)).astype(np.int32) for x in (terms, scales))
        terms = more(np.zeros(len(terms) // 2), depth, [terms[::2], scales[::2], terms[1::2], scales[1::2]])
        scales = np.full(len(terms), ONE)
    return np.concatenate(values), np.concatenate(depths), np.concatenate(inputs, 1)
