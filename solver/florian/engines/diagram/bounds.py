"""Proved bounds on a probability where the exact diagram does not fit.

Every gate gets two BDDs, one that implies it and one that it implies. Whenever one grows past a width, its least
likely nodes are cut in the safe direction. Wider rounds give tighter bounds, and a round that cuts nothing is exact.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from oxidd.bdd import BDDFunction

from florian.circuit.core import TRUE, Builder, Circuit, Vote
from florian.circuit.modules import split
from florian.circuit.orders import candidate_orders
from florian.circuit.simplify import simplify
from florian.engines.diagram.assembly import function_diagram
from florian.engines.diagram.bdd import MAX_LEVELS, Workbench, export, export_limit, guarded, node_limit
from florian.engines.diagram.flat import FIRST, NodeTable
from florian.engines.diagram.quantify import chances, log_weights
from florian.engines.sat import blocking
from florian.model.errors import LimitError, SizeLimitError
from florian.model.limits import Budget

_FIRST_WIDTH = 40
_GROWTH = 3
_LIKELIEST_SETS = 600
_MAX_PAIR_WORK = 3_000_000
_SMALL_MODULE_NODES = 1 << 16
_ROUNDING = 1e-11
"""Far more than floating point can lose in sums of positive terms."""


class Interval(NamedTuple):
    lower: float
    upper: float
    exact: bool = False


def at_a_glance(gates: Mapping[int, Vote], roots: Iterable[int], probability: Mapping[int, float]) -> list[Interval]:
    """Bounds from one pass, with no diagram.

    Gates with no negation under them are never negatively correlated (Harris).
    """
    known: dict[int, tuple[float, float]] = {}
    monotone = set(probability)

    def settle(node: int, lower: float, upper: float) -> None:
        known[node] = (lower, upper)
        known[-node] = (max(0.0, 1 - upper - _ROUNDING), min(1.0, 1 - lower + _ROUNDING))

    for leaf, p in ((TRUE, 1.0), *probability.items()):
        settle(leaf, p, p)
    for node, (k, inputs) in gates.items():
        lows, highs = map(sorted, zip(*(known[x] for x in inputs), strict=True))
        primes = [probability[x] for x in inputs if k == len(inputs) and x in probability]
        upper = min(math.prod(primes), math.fsum(highs[: len(highs) - k + 1]))
        if monotone.issuperset(inputs):
            monotone.add(node)
        settle(node, math.prod(lows[-k:]) if node in monotone or k == 1 else 0.0, upper)
    return [Interval(known[x][0] * (1 - _ROUNDING), min(1.0, known[x][1] * (1 + _ROUNDING))) for x in roots]


def _from_likeliest_sets(circuit: Circuit, probability: Mapping[int, float], budget: Budget) -> float:
    """De Caen's lower bound on the union of a monotone circuit's likeliest minimal sets, as many as the time allows."""
    weights = {leaf: weight + 1 for leaf, weight in log_weights({x: probability[x] for x in circuit.leaves}).items()}
    sets: list[set[int]] = []
    with suppress(LimitError):
        for leaves in islice(blocking.ranked(circuit, weights, budget), _LIKELIEST_SETS):
            sets.append(set(leaves))
            if len(sets) ** 2 * len(leaves) > _MAX_PAIR_WORK:
                break

    def chance(leaves: set[int]) -> float:
        return math.prod(map(probability.__getitem__, leaves))

    return (1 - _ROUNDING) * math.fsum(chance(one) / math.fsum(chance(other - one) for other in sets) for one in sets)


def _hard_core(circuit: Circuit, probability: dict[int, float], budget: Budget) -> Circuit:
    """The circuit with each small module replaced by a leaf, whose probability is added to the others."""
    builder = Builder(circuit.last_node + 1)
    inlined: dict[int, int] = {}
    for key, module in split(circuit).items():
        try:
            if not inlined.keys().isdisjoint(module.leaves):
                raise SizeLimitError
            diagram = function_diagram(module, budget, _SMALL_MODULE_NODES)
            probability[key] = chances(diagram, probability)[0][diagram.root]
        except SizeLimitError:
            inlined[key] = builder.substitute(module.gates, inlined).get(module.root, module.root)
    return builder.finish(inlined.get(key, key))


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
        return Interval(lower * (1 - _ROUNDING), min(1.0, upper * (1 + _ROUNDING)))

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


def tightening(circuit: Circuit, probability: Mapping[int, float], budget: Budget) -> Iterator[Interval]:
    """Ever tighter bounds, until they meet or the time or the memory runs out."""
    (best,) = at_a_glance(circuit.gates, [circuit.root], {leaf: probability[leaf] for leaf in circuit.leaves})
    yield best
    try:
        budget.check()
        circuit = simplify(circuit, budget)
        if circuit.monotone:  # Narrow diagrams lose most of a risk that is spread over many unrelated sets.
            best = best._replace(lower=max(best.lower, _from_likeliest_sets(circuit, probability, budget.share(0.1))))
            yield best
        chance = dict(probability)
        core = _hard_core(circuit, chance, budget)
        orders = list(candidate_orders(core)) if len(core.leaves) <= MAX_LEVELS else []
        width = min(_FIRST_WIDTH, max(1, export_limit(budget) // 1000))
        while orders:
            gaps = []
            for order in orders:
                nodes = min(node_limit(budget), max(1 << 20, 400 * width))
                one = _Round(core, order, chance, width, budget)
                try:
                    found = guarded(lambda checkpoint: one.run(nodes, checkpoint), nodes, budget)  # noqa: B023
                except SizeLimitError:
                    continue
                best = found if found.exact else Interval(max(best.lower, found.lower), min(best.upper, found.upper))
                yield best
                if best.exact:
                    return
                gaps.append((found.upper - found.lower, order))
                budget.progress(f"the probability lies between {best.lower:.6g} and {best.upper:.6g}")
            orders = [order for _, order in sorted(gaps)[: max(1, len(gaps) // 3)]]
            width *= _GROWTH
    except LimitError:
        return
