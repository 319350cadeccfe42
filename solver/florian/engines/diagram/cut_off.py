"""The sets of a family whose value reaches a cut-off: counted without being listed, or listed from the likeliest on.

A set's value is the product of its leaves' probabilities. It is held as a cost, a whole multiple of a small logarithm,
so that equal products are equal whatever their order.
"""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from florian.engines.diagram.flat import FIRST, ONE
from florian.engines.diagram.forest import Floats, Forest
from florian.model.errors import SizeLimitError
from florian.model.limits import Budget

Costs = NDArray[np.int64]
_SCALE = 2.0**38
NEVER = 1 << 60
_TIE = 256
"""A value that misses the cut-off by a billionth has only been rounded."""
_BYTES_PER_PATH = 160
_BYTES_PER_ENTRY = 400
_MIXERS = np.array([0x2545F4914F6CDD1D, 0x5851F42D4C957F2D, 1, 0x14057B7EF767814F])


def cost_of(values: Any) -> Costs:
    """A value of 0 costs more than any product of others."""
    costs: Costs = np.round(-_SCALE * np.log(np.maximum(values, 5e-324))).astype(np.int64)
    return costs


def slack(cut_off: float, weights: Floats) -> Costs:
    """The most that a set may cost under a root of each weight."""
    if cut_off <= 0:
        return np.full(len(weights), NEVER - 1)
    return np.where(weights > 0, cost_of(cut_off) - cost_of(weights) + _TIE, -1)


def least(family: Forest, costs: Costs) -> Costs:
    found: Costs = family.fold(np.concatenate([[NEVER, 0], costs]), np.add, np.minimum)
    return found


def sums(family: Forest, values: Floats) -> Floats:
    """For each root, the sum over its sets of the product of their leaves' values."""
    with np.errstate(over="ignore", invalid="ignore"):
        found: Floats = family.fold(np.concatenate([[0.0, 1.0], values]), np.multiply, np.add)[family.roots]
    return found


def count(family: Forest) -> int:
    """The number of sets of all the roots."""
    integers = np.int64 if np.all(sums(family, np.ones(len(family.leaves))) < 2.0**62) else object
    start = np.array([0] + [1] * (family.start - ONE), integers)
    return sum(family.fold(start, np.multiply, np.add)[family.roots].tolist())


class Tally(NamedTuple):
    """The sets of one root that were kept: their number by order, and the sums of p and of log(1 - p) over them."""

    by_order: dict[int, int]
    total: float
    log_none: float

    @property
    def min_cut(self) -> float:
        return -math.expm1(self.log_none) + 0.0


class _Paths(NamedTuple):
    """Paths from a root. The rows of `keys` are node, root, cost and order. `ways` counts equal paths."""

    keys: Costs
    ways: Any

    def taken(self, chosen: Any) -> "_Paths":
        return _Paths(self.keys[:, chosen], self.ways[chosen])


def _merged(parts: Sequence[_Paths]) -> _Paths:
    paths = _Paths(np.concatenate([part.keys for part in parts], 1), np.concatenate([part.ways for part in parts]))
    paths = paths.taken(np.argsort(_MIXERS @ paths.keys))
    firsts = np.flatnonzero(np.concatenate([[True], np.any(paths.keys[:, 1:] != paths.keys[:, :-1], 0)]))
    return _Paths(paths.keys[:, firsts], np.add.reduceat(paths.ways, firsts)) if len(paths.ways) else paths


class _Walk:
    """Walks each block from the top down, dropping a path once its best completion is too dear."""

    def __init__(self, family: Forest, costs: Costs, budget: Budget) -> None:
        self._family, self._budget = family, budget
        self._least = least(family, costs)
        every = sums(family, np.ones(len(costs)))
        self._integers = np.int64 if np.all(every < 2.0**62) else object
        self._level = np.zeros(len(family), np.int32)
        self._sets: dict[int, _Paths] = {}
        for node, cost in enumerate(costs.tolist(), FIRST):
            self._sets[node] = _Paths(np.array([[ONE], [0], [cost], [1]]), np.ones(1, self._integers))

    def from_roots(self, slacks: Costs) -> _Paths:
        family = self._family
        room = np.full(len(family), -NEVER)
        np.maximum.at(room, family.roots, slacks)
        for nodes, items, highs, lows in reversed(family.steps):
            here = room[nodes]
            np.maximum.at(room, lows, here)
            np.maximum.at(room, highs, np.maximum(here - self._least[items], -NEVER))
            np.maximum.at(room, np.broadcast_to(items, here.shape), np.maximum(here - self._least[highs], -NEVER))
        for block in family.blocks[:-1]:
            root = np.array([block[-1].stop - 1])
            found = self._block(block, root, room[root])
            self._sets[int(root[0])] = found.taken(np.argsort(found.keys[2]))
        return self._block(family.blocks[-1] if family.blocks else [], family.roots, slacks)

    def _block(self, levels: list[slice], roots: Any, slacks: Costs) -> _Paths:
        family, zeros = self._family, np.zeros(len(roots), np.int64)
        for number, level in enumerate(levels, 1):
            self._level[level] = number
        waiting: list[list[_Paths]] = [[] for _ in range(len(levels) + 1)]
        start = _Paths(np.array([roots, np.arange(len(roots)), zeros, zeros]), np.ones(len(roots), self._integers))
        waiting[0].append(start.taken(slice(0)))
        self._send(start, slacks, waiting)
        for number in range(len(levels), 0, -1):
            if waiting[number]:
                self._budget.check()
                paths = _merged(waiting[number])
                waiting[number] = []
                item = int(family.items[levels[number - 1].start])
                self._send(self._through(paths, self._sets[item], slacks), slacks, waiting)
                paths.keys[0] = family.lows[paths.keys[0]]
                self._send(paths, slacks, waiting)
        return _merged(waiting[0])

    def _through(self, paths: _Paths, sets: _Paths, slacks: Costs) -> _Paths:
        """Each path joined with each set of an item that it can afford."""
        highs = self._family.highs[paths.keys[0]]
        counts = np.searchsorted(sets.keys[2], slacks[paths.keys[1]] - paths.keys[2] - self._least[highs], "right")
        if counts.sum() * _BYTES_PER_PATH > self._budget.memory_mb * 10**6:
            raise SizeLimitError(
                f"counting above this cut-off does not fit in {self._budget.memory_mb:,} MB (--memory-limit)"
            )
        which = np.repeat(np.arange(len(counts)), counts)
        added = np.arange(len(which)) - (np.cumsum(counts) - counts)[which]
        keys = paths.keys[:, which]
        keys[0] = highs[which]
        keys[2:] += sets.keys[2:, added]
        return _Paths(keys, paths.ways[which] * sets.ways[added])

    def _send(self, paths: _Paths, slacks: Costs, waiting: list[list[_Paths]]) -> None:
        alive = np.flatnonzero(paths.keys[2] + self._least[paths.keys[0]] <= slacks[paths.keys[1]])
        levels = self._level[paths.keys[0, alive]]
        order = np.argsort(levels.astype(np.uint16), kind="stable")
        paths, sizes, start = paths.taken(alive[order]), np.bincount(levels), 0
        for level in np.flatnonzero(sizes).tolist():
            waiting[level].append(paths.taken(slice(start, start + sizes[level])))
            start += sizes[level]


def tallies(family: Forest, costs: Costs, slacks: Costs, budget: Budget, max_order: int | None = None) -> list[Tally]:
    """For each root, the sets that cost at most its slack."""
    paths = _Walk(family, costs, budget).from_roots(slacks)
    if max_order is not None:
        paths = paths.taken(paths.keys[3] <= max_order)
    _, roots, cost, orders = paths.keys
    chance, ways = np.exp(-cost / _SCALE), paths.ways.astype(float)
    with np.errstate(divide="ignore"):
        total, log_none = (np.bincount(roots, ways * x, len(slacks)) for x in (chance, np.log1p(-chance)))
    by_order: list[Counter[int]] = [Counter() for _ in slacks]
    if len(roots):
        merged = _merged([_Paths(np.array([roots, roots, roots, orders]), paths.ways)])
        for root, order, number in zip(*merged.keys[2:].tolist(), merged.ways.tolist(), strict=True):
            by_order[root][order] += number
    return [Tally(dict(x), float(y), float(z)) for x, y, z in zip(by_order, total, log_none, strict=True)]


_Pending = tuple[int, "_Pending"] | None


class Listed(NamedTuple):
    """A family to list. A set ranks by its root's start and its leaves' costs, which may reach its root's slack."""

    family: Forest
    starts: Costs
    costs: Costs
    slacks: Costs


class _Entry(NamedTuple):
    """A set that is partly chosen. `bound` is the rank of its best completion, which leaves `room` to the cut-off."""

    bound: int
    ticket: int
    family: int
    root: int
    room: int
    chosen: tuple[int, ...]
    pending: _Pending


class _BestFirst:
    def __init__(self, families: Sequence[Listed], max_order: int | None) -> None:
        self._families = [listed.family for listed in families]
        self._least = [least(listed.family, listed.costs).data for listed in families]
        self._max_order = math.inf if max_order is None else max_order
        self._ticket = itertools.count(0, -1)
        self.heap: list[_Entry] = []
        for number, (family, starts, _, slacks) in enumerate(families):
            for place, root in enumerate(family.roots.tolist()):
                cost = self._least[number][root]
                if (room := int(slacks[place]) - cost) >= 0:
                    self.heap.append(
                        _Entry(int(starts[place]) + cost, next(self._ticket), number, place, room, (), (root, None))
                    )
        heapq.heapify(self.heap)

    def completed(self, entry: _Entry) -> list[int] | None:
        """Follow the best way to its end, and leave each other way for later. None if it has too many leaves."""
        bound, _, number, place, room, chosen, pending = entry
        family, cost = self._families[number], self._least[number]
        items, highs, lows = family.items.data, family.highs.data, family.lows.data
        while pending and len(chosen) <= self._max_order:
            node, rest = pending
            if node < family.start:
                chosen, pending = chosen if node == ONE else (*chosen, node), rest
                continue
            item, high, low = items[node], highs[node], lows[node]
            ways: list[tuple[int, _Pending]] = [
                (cost[item] + cost[high], (item, (high, rest))),
                (cost[low], (low, rest)),
            ]
            (_, pending), (other_cost, other) = ways if ways[0][0] <= ways[1][0] else ways[::-1]
            if other_cost < NEVER and (extra := other_cost - cost[node]) <= room:
                heapq.heappush(
                    self.heap, _Entry(bound + extra, next(self._ticket), number, place, room - extra, chosen, other)
                )
        return [family.leaves[node - FIRST] for node in chosen] if len(chosen) <= self._max_order else None


def best_first(
    families: Sequence[Listed], budget: Budget, max_order: int | None = None
) -> Iterator[tuple[int, int, list[int]]]:
    """The sets of all the families, lowest rank first, each after the number of its family and of its root."""
    search = _BestFirst(families, max_order)
    while search.heap:
        budget.check()
        if len(search.heap) * _BYTES_PER_ENTRY > budget.memory_mb * 10**6:
            raise SizeLimitError(f"the ranking does not fit in {budget.memory_mb:,} MB (--memory-limit)")
        entry = heapq.heappop(search.heap)
        if (leaves := search.completed(entry)) is not None:
            yield entry.family, entry.root, leaves
