"""Probabilities from a BDD's diagram, and the classical bounds from a family of minimal sets.

The probability of a node and that of its complement are both sums of products. Neither is ever found by subtracting
from 1, so tiny values keep their digits and an impossible event comes out as exactly 0.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping
from itertools import islice, product, takewhile
from typing import Any, NamedTuple

from florian.engines.diagram.flat import FIRST, ZERO, Block, Diagram
from florian.engines.diagram.ranking import ranked
from florian.model.errors import SizeLimitError
from florian.model.limits import Budget
from florian.model.stochastic.rounding import ALMOST_ONE, ALMOST_ZERO, TINY

_BYTES_PER_PAIR = 250
_LOG_SCALE = 2**40


def chances(diagram: Diagram, probability: Mapping[int, float]) -> tuple[list[float], list[float]]:
    """For each node, the probability that it is true, and that it is false."""
    true = diagram.start_values(0.0, 1.0, probability.__getitem__)
    false = diagram.start_values(1.0, 0.0, lambda leaf: 1 - probability[leaf])
    for item, high, low in diagram.rows():
        p, q = true[item], false[item]
        true.append(p * true[high] + q * true[low])
        false.append(p * false[high] + q * false[low])
    return true, false


def probability_of(diagram: Diagram, probability: Mapping[int, float]) -> float:
    """The root's probability. It is 0 only if the root cannot be true, and 1 only if it cannot be false."""
    true, false = (column[diagram.root] for column in chances(diagram, probability))
    if true and false:
        return true if true < 0.5 else min(1 - false, ALMOST_ONE)
    can_be_true, can_be_false = _possibilities(diagram, probability)
    if true:
        return ALMOST_ONE if can_be_false else 1.0
    return ALMOST_ZERO if can_be_true else 0.0


def _possibilities(diagram: Diagram, probability: Mapping[int, float]) -> tuple[bool, bool]:
    """Whether the root can be true, and whether it can be false. Unlike a product, this cannot underflow."""
    true = diagram.start_values(False, True, lambda leaf: probability[leaf] > 0)
    false = diagram.start_values(True, False, lambda leaf: probability[leaf] < 1)
    for item, high, low in diagram.rows():
        true.append((true[item] and true[high]) or (false[item] and true[low]))
        false.append((true[item] and false[high]) or (false[item] and false[low]))
    return true[diagram.root], false[diagram.root]


class Influence(NamedTuple):
    """The root's probability if an item is false, and if it is true; and their difference, summed on its own."""

    without: float
    given: float
    slope: float


def influences(diagram: Diagram, probability: Mapping[int, float]) -> dict[int, Influence]:
    """Each leaf's influence on the root, through the chain of modules above it."""
    true, false = chances(diagram, probability)
    found = {diagram.root: Influence(0.0, 1.0, 1.0)}
    for block in reversed(diagram.blocks):
        if block.root in found and block.root >= diagram.start:
            outer = found[block.root]
            for item, ((true0, true1), (false0, false1), slope) in _within(diagram, block, true, false).items():
                without = outer.given * true0 + outer.without * false0
                found[item] = Influence(without, outer.given * true1 + outer.without * false1, outer.slope * slope)
    none = Influence(true[diagram.root], true[diagram.root], 0.0)
    return {leaf: found.get(node, none) for node, leaf in enumerate(diagram.leaves, FIRST)}


def _arrays(diagram: Diagram, block: Block) -> tuple[Any, Any, int]:
    """A module alone, its nodes numbered from FIRST: each node's level, each row's low and high, and the root."""
    import numpy as np

    rows = slice(block.nodes.start - diagram.start, block.nodes.stop - diagram.start)
    level_of = {item: level for level, item in enumerate(block.order)}
    levels = np.array([len(block.order)] * FIRST + [level_of[item] for item in diagram.items[rows]])
    children = np.array([diagram.lows[rows], diagram.highs[rows]])
    shift = FIRST - block.nodes.start
    return levels, np.where(children < FIRST, children, children + shift), block.root + shift


def _within(
    diagram: Diagram, block: Block, true: list[float], false: list[float]
) -> dict[int, tuple[tuple[float, float], tuple[float, float], float]]:
    """For each item of a module: the chances that the module is true, and false, with the item false and true."""
    import numpy as np

    levels, children, root = _arrays(diagram, block)
    depth = len(block.order)
    chance = np.array([[*column[:FIRST], *column[block.nodes.start : block.nodes.stop]] for column in (true, false)])
    reach = np.zeros(len(levels))
    reach[root] = 1.0
    passing = np.zeros((2, depth + 1))  # What the edges seen so far carry, by the level at which they end.
    passing[:, levels[root]] = chance[:, root]
    upward = (-levels[FIRST:]).tolist()  # Rows come by level, the lowest first.
    result = {}
    for level, item in enumerate(block.order):
        rows = slice(bisect_left(upward, -level), bisect_left(upward, 1 - level))
        here, below = reach[FIRST:][rows], children[:, rows]
        sums = chance[:, below] @ here + passing[:, level + 1 :].sum(axis=1)[:, None]
        nearer_zero = chance[0, below[0]] < 0.5
        gaps = np.where(
            nearer_zero, chance[0, below[1]] - chance[0, below[0]], chance[1, below[0]] - chance[1, below[1]]
        )
        result[item] = (tuple(sums[0].tolist()), tuple(sums[1].tolist()), float(gaps @ here))
        for child, share in zip(below, (false[item], true[item]), strict=True):
            np.add.at(reach, child, here * share)
            for side in (0, 1):
                np.add.at(passing[side], levels[child], here * share * chance[side, child])
    return result


def log_weights(probability: Mapping[int, float]) -> dict[int, int]:
    """Integer weights under which the lightest set is the most probable. Impossible sets come last."""
    weights = {leaf: round(-math.log(p) * _LOG_SCALE) for leaf, p in probability.items() if p > 0}
    never = sum(weights.values()) + 1
    return {leaf: weights.get(leaf, never) for leaf in probability}


def rare_event_sum(family: Diagram, probability: Mapping[int, float]) -> float:
    total = float(family.sums(probability.__getitem__)[family.root])
    return total or (ALMOST_ZERO if family.sums(lambda leaf: int(probability[leaf] > 0))[family.root] else 0.0)


def min_cut_bound(family: Diagram, probability: Mapping[int, float], budget: Budget) -> float:
    """1 - product(1 - P(set)), by the series of log(1 - x). Only the few sets too likely for it are listed."""
    chances = (math.prod(map(probability.__getitem__, s)) for s in ranked(family, log_weights(probability), budget))
    likely = list(islice(takewhile(lambda chance: chance > 0.5, chances), 60))
    if len(likely) == 60 or 1.0 in likely:
        return 1.0
    if not likely and (first := rare_event_sum(family, probability)) < TINY:
        return first
    logarithm = math.fsum(math.log1p(-chance) for chance in likely)
    for power in range(1, 60):
        budget.check()
        every = family.sums({leaf: p**power for leaf, p in probability.items()}.__getitem__)[family.root]
        term = (every - math.fsum(chance**power for chance in likely)) / power
        logarithm -= term
        if term <= -logarithm * 1e-17:
            break
    return -math.expm1(logarithm)


def pair_sum(family: Diagram, probability: Mapping[int, float], budget: Budget) -> float:
    """The sum, over all pairs of different sets, of the probability that both happen. The family must be a ZDD."""
    single = family.sums(probability.__getitem__)
    both = dict(enumerate(single[: family.start]))  # The sum over ordered pairs. A leaf that both hold counts once.
    for block in family.blocks:
        if block.root >= family.start:
            both[block.root] = _pairs_within(family, block, single, both, budget)
    return max(0.0, (both[family.root] - single[family.root]) / 2)


def _pairs_within(
    diagram: Diagram, block: Block, single: list[float], both: Mapping[int, float], budget: Budget
) -> float:
    """Walk two paths down at once, level by level, adding up the weights of those that stand on the same two nodes."""
    import numpy as np

    levels, children, root = _arrays(diagram, block)
    size = len(levels)
    lows, highs = (np.concatenate([[ZERO, ZERO], column]) for column in children)
    pairs, weights = np.array([root * size + root]), np.ones(1)
    for level, item in enumerate(block.order):
        budget.check()
        if len(pairs) * _BYTES_PER_PAIR > budget.memory_mb * 10**6:
            raise SizeLimitError(f"the second-order sum does not fit in {budget.memory_mb:,} MB (--memory-limit)")
        ends = [
            (np.where(levels[x] == level, lows[x], x), np.where(levels[x] == level, highs[x], ZERO))
            for x in divmod(pairs, size)
        ]
        found, shares = [], []
        for (taken, a), (also, b) in product(*map(enumerate, ends)):
            alive = (a != ZERO) & (b != ZERO)
            found.append(np.minimum(a, b)[alive] * size + np.maximum(a, b)[alive])
            shares.append(weights[alive] * (1.0, single[item], both[item])[taken + also])
        pairs, places = np.unique(np.concatenate(found), return_inverse=True)
        weights = np.bincount(places, np.concatenate(shares)).astype(float)
    return float(weights.sum())
