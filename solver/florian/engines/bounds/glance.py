"""Bounds from one pass over the gates."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from florian.circuit.core import TRUE, Vote

ROUNDING = 1e-11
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
        known[-node] = (max(0.0, 1 - upper - ROUNDING), min(1.0, 1 - lower + ROUNDING))

    for leaf, p in ((TRUE, 1.0), *probability.items()):
        settle(leaf, p, p)
    for node, (k, inputs) in gates.items():
        lows, highs = map(sorted, zip(*(known[x] for x in inputs), strict=True))
        primes = [probability[x] for x in inputs if k == len(inputs) and x in probability]
        upper = min(math.prod(primes), math.fsum(highs[: len(highs) - k + 1]))
        if monotone.issuperset(inputs):
            monotone.add(node)
        settle(node, math.prod(lows[-k:]) if node in monotone or k == 1 else 0.0, upper)
    return [Interval(known[x][0] * (1 - ROUNDING), min(1.0, known[x][1] * (1 + ROUNDING))) for x in roots]
