"""Improves a variable order by local search on its strain, judging many moves at once in numpy."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from florian.circuit.core import Circuit
from florian.circuit.orders import MOST_DOUBLINGS, OPEN, WAITING
from florian.model.limits import Budget

Numbers: TypeAlias = NDArray[np.intp]
_MOVES = 48
_MOST_WORK = 3_000_000
"""Rounds times inputs. It is a count and not a time, so that runs repeat."""
_REVERSALS = 0.15


def _batches(neighbours: dict[int, list[int]], keys: Iterable[int]) -> list[tuple[Numbers, Numbers]]:
    """For each key in turn, its rows and a column of each row's neighbours. Repeats fill the short columns."""
    rows_of = defaultdict(list)
    for row, key in zip(neighbours, keys, strict=True):
        rows_of[key].append(row)
    batches = []
    for _, rows in sorted(rows_of.items()):
        most = max(len(neighbours[row]) for row in rows)
        batches.append((np.array(rows), np.array([np.resize(neighbours[row], most) for row in rows]).T))
    return batches


class Strains:
    """The terms of `orders.strain`, level by level, for many orders of the leaves' places in the circuit."""

    def __init__(self, circuit: Circuit) -> None:
        row = {node: place for place, node in enumerate([*circuit.leaves, *circuit.gates])}
        inputs = {row[node]: [row[abs(x)] for x in below] for node, (_, below) in circuit.gates.items()}
        users = {place: [place] for place in row.values()}
        height = [0] * len(row)
        for gate, below in inputs.items():
            height[gate] = 1 + max(height[x] for x in below)
            for x in below:
                users[x].append(gate)
        self._nodes = len(row)
        self._inputs = _batches(inputs, (height[gate] for gate in inputs))
        self._users = _batches(users, (len(above).bit_length() for above in users.values()))

    def of(self, orders: Numbers) -> NDArray[np.float64]:
        count, levels = orders.shape
        known, opened, needed = (np.zeros((self._nodes, count), np.int32) for _ in range(3))
        known[orders, np.arange(count)[:, None]] = np.arange(levels)
        for rows, inputs in self._inputs:
            below = known[inputs]
            known[rows], opened[rows] = below.max(axis=0), below.min(axis=0)
        for rows, users in self._users:
            needed[rows] = known[users].max(axis=0)

        def by_level(events: NDArray[np.int32]) -> Numbers:
            return np.bincount((events + np.arange(count) * levels).ravel(), minlength=count * levels)

        gates = by_level(known[levels:])
        change = WAITING * (gates + 1 - by_level(needed)) + OPEN * (by_level(opened[levels:]) - gates)
        terms: NDArray[np.float64] = np.exp2(np.minimum(change.reshape(count, levels).cumsum(axis=1), MOST_DOUBLINGS))
        return terms


def _moves(levels: int, rng: np.random.Generator) -> tuple[Numbers, Numbers, Numbers]:
    """Where each starts and stops, and the old place of what comes to each level. Two blocks swap, or turn round."""
    one = ((levels / 2) ** rng.random((_MOVES, 1))).astype(np.intp)
    span = one + ((levels - one + 1) ** rng.random((_MOVES, 1))).astype(np.intp)
    start = (rng.random((_MOVES, 1)) * (levels - span + 1)).astype(np.intp)
    offset = np.arange(levels) - start
    shift = np.where(rng.random((_MOVES, 1)) < 0.5, one, span - one)
    moved = np.where(rng.random((_MOVES, 1)) < _REVERSALS, span - 1 - offset, (offset + shift) % span)
    return start[:, 0], (start + span)[:, 0], start + np.where((offset >= 0) & (offset < span), moved, offset)


def narrowed(circuit: Circuit, order: list[int], budget: Budget) -> list[int]:
    """An order with no more strain. A move changes only the levels that it spans, so those apart are made together."""
    if len(order) < 2:
        return order
    strains, rng = Strains(circuit), np.random.default_rng(0)
    best = np.searchsorted(circuit.leaves, order)
    terms = strains.of(best[None])[0]
    for _ in range(min(len(order), _MOST_WORK // circuit.uses.total())):
        budget.check()
        starts, stops, places = _moves(len(order), rng)
        tried = best[places]
        new_terms = strains.of(tried)
        gains, touched = (terms - new_terms).sum(axis=1), np.zeros(len(order), bool)
        for move in np.argsort(-gains, kind="stable")[: np.count_nonzero(gains >= 0)]:
            if not touched[span := slice(starts[move], stops[move])].any():
                best[span], terms[span], touched[span] = tried[move, span], new_terms[move, span], True
    return [circuit.leaves[place] for place in best]
