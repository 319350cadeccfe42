"""Bounds from diagrams that are kept narrow.

Every gate gets two BDDs, one that implies it and one that it implies. Whenever one grows past a width, its least
likely nodes are cut in the safe direction. Wider rounds give tighter bounds, and a round that cuts nothing is exact.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from oxidd.bdd import BDDFunction

from florian.circuit.core import Circuit
from florian.circuit.orders import candidate_orders
from florian.engines.bounds.glance import ROUNDING, Interval
from florian.engines.diagram.bdd import MAX_LEVELS, Workbench, export, export_limit, guarded, node_limit
from florian.engines.diagram.flat import FIRST, NodeTable
from florian.model.errors import SizeLimitError
from florian.model.limits import Budget

_FIRST_WIDTH = 40
_GROWTH = 3


def _flows(table: NodeTable, chance: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """For each node, the probability that it is true, and the probability that a path reaches it."""
    levels, highs, lows = (np.asarray(column) for column in table[:3])
    cuts = [0, *(np.flatnonzero(np.diff(levels)) + 1), len(levels)] if len(levels) else []
    layers = [(slice(a, b), chance[levels[a]]) for a, b in pairwise(cuts)]
    true, reach = np.zeros((2, FIRST + len(levels)))
    true[1] = reach[table.root] = 1.0
    for rows, p in layers:
        true[FIRST:][rows] = p * true[highs[rows]] + (1 - p) * true[lows[rows]]
    for rows, p in reversed(layers):
        here = reach[FIRST:][rows]
        np.add.at(reach, highs[rows], p * here)
        np.add.at(reach, lows[rows], (1 - p) * here)
    return true, reach


class _Round:
    def __init__(
        self, circuit: Circuit, order: list[int], probability: Mapping[int, float], width: int, budget: Budget
    ):
        self._circuit = circuit
        self._order = order
        self._width = width
        self._budget = budget
        self._chance = np.array([probability[leaf] for leaf in order])
        self._cut = False

    def run(self, nodes: int, checkpoint: Callable[[], None]) -> Interval:
        self._bench = bench = Workbench(self._order, nodes, checkpoint)
        pairs = {leaf: (variable, variable) for leaf, variable in zip(self._order, bench.variables, strict=True)}
        waiting = self._circuit.uses.copy()

        def take(literal: int) -> tuple[BDDFunction, BDDFunction]:
            waiting[abs(literal)] -= 1
            below, above = pairs[abs(literal)] if waiting[abs(literal)] else pairs.pop(abs(literal))
            return (below, above) if literal > 0 else (~above, ~below)

        for node, (k, inputs) in self._circuit.gates.items():
            below, above = map(list, zip(*map(take, inputs), strict=True))
            pairs[node] = (bench.vote(k, below, self._trimmed(False)), bench.vote(k, above, self._trimmed(True)))
            if bench.manager.num_inner_nodes() > nodes // 2:
                bench.manager.gc()
        lower, upper = (self._probability(function) for function in take(self._circuit.root))
        del self._bench
        if not self._cut:
            return Interval(lower, upper, exact=True)
        return Interval(lower * (1 - ROUNDING), min(1.0, upper * (1 + ROUNDING)))

    def _probability(self, function: BDDFunction) -> float:
        table = export(self._bench.manager, function, export_limit(self._budget))
        return float(_flows(table, self._chance)[0][table.root])

    def _trimmed(self, upward: bool) -> Callable[[BDDFunction], BDDFunction]:
        return lambda function: self._trim(function, upward) if function.node_count() > 2 * self._width else function

    def _trim(self, function: BDDFunction, upward: bool) -> BDDFunction:
        """Keep the nodes that matter most. The others become a constant, or a child where that is safe (monotone)."""
        self._cut = True
        manager = self._bench.manager
        table = export(manager, function, export_limit(self._budget))
        true, reach = _flows(table, self._chance)
        levels, highs, lows = (np.asarray(column) for column in table[:3])
        stand_in = (highs if upward else lows) if self._circuit.monotone else np.full(len(levels), int(upward))
        loss = reach[FIRST:] * np.abs(true[FIRST:] - true[stand_in])
        kept = np.sort(np.argsort(-loss, kind="stable")[: self._width])
        target = np.concatenate([np.arange(FIRST), stand_in])
        target[kept + FIRST] = kept + FIRST
        while not np.array_equal(further := target[target], target):
            target = further
        made = {0: manager.false(), 1: manager.true()}
        rows = (kept + FIRST, levels[kept], target[highs[kept]], target[lows[kept]])
        for node, level, high, low in zip(*(column.tolist() for column in rows), strict=True):
            high_side, low_side = made[high], made[low]
            if self._circuit.monotone:  # The result must stay monotone for the next cut to be safe.
                high_side, low_side = high_side | low_side, low_side
            made[node] = self._bench.variables[level].ite(high_side, low_side)
        return made[int(target[table.root])]


def by_trimming(circuit: Circuit, probability: Mapping[int, float], budget: Budget) -> Iterator[Interval]:
    """The bounds of ever wider rounds, in the orders that have left the smallest gaps."""
    orders = list(candidate_orders(circuit)) if len(circuit.leaves) <= MAX_LEVELS else []
    width = min(_FIRST_WIDTH, max(1, export_limit(budget) // 1000))
    while orders:
        gaps, nodes = [], min(node_limit(budget), max(1 << 20, 400 * width))
        for order in orders:
            try:
                found = guarded(partial(_Round(circuit, order, probability, width, budget).run, nodes), nodes, budget)
            except SizeLimitError:
                continue
            gaps.append((found.upper - found.lower, order))
            yield found
        orders = [order for _, order in sorted(gaps)[: max(1, len(gaps) // 3)]]
        width *= _GROWTH
