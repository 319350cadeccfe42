"""An upper bound on a monotone circuit's probability, by conditioning on one prime after another.

A case fixes some primes, and one pass over the gates bounds what is left. The pass is exact except where inputs of a
gate share primes, so cases are split on the prime that weighs most beneath such gates.
"""

import heapq
import math
from collections.abc import Iterator, Mapping
from functools import reduce
from itertools import count
from operator import or_
from typing import NamedTuple

from florian.circuit.core import FALSE, TRUE, Builder, Circuit, restricted
from florian.engines.bounds.glance import ROUNDING, Interval
from florian.model.limits import Budget
from florian.model.stochastic.rounding import TINY

_BYTES_PER_CASE = 2000
_NEGLIGIBLE = 1e-3
_DOUBT_OF_AN_OR = 0.001
"""Shared primes under an OR cost the upper bound little, next to those under an AND."""


class _Case(NamedTuple):
    promise: float
    """The part of the bound that the split could remove. Negated, so that the largest comes first."""
    ticket: int
    chance: float
    upper: float
    fixed: dict[int, int]
    split_on: int


def _without_votes(circuit: Circuit) -> Circuit:
    builder, made = Builder(circuit.last_node), dict[int, int]()
    for node, (k, inputs) in circuit.gates.items():
        new = [made.get(x, x) for x in inputs]
        if 1 < k < len(new):
            at_least = [TRUE] + [FALSE] * k
            for x in new:
                for seen in range(k, 0, -1):
                    at_least[seen] = builder.any([at_least[seen], builder.all([at_least[seen - 1], x])])
            made[node] = at_least[k]
        else:
            made[node] = builder.vote(k, new)
    return builder.finish(made.get(circuit.root, circuit.root))


def _dependent_groups(inputs: tuple[int, ...], support: Mapping[int, int]) -> list[list[int]]:
    """The inputs in groups that share no prime with each other."""
    groups: dict[int, list[int]] = {}
    for x in inputs:
        primes, members = support[x], [x]
        for other in [other for other in groups if other & primes]:
            primes |= other
            members += groups.pop(other)
        groups[primes] = members
    return list(groups.values())


def _assess(circuit: Circuit, probability: Mapping[int, float]) -> tuple[float, dict[int, float]]:
    """An upper bound, and for each leaf the part of it that is in doubt and passes the leaf.

    Monotone gates are never negatively correlated (Harris), so taking an OR's inputs as independent overstates it.
    Under an AND, a group of dependent inputs counts as its least likely one.
    """
    if circuit.constant:
        return float(circuit.root == TRUE), {}
    upper = {leaf: probability[leaf] for leaf in circuit.leaves}
    support = {leaf: 1 << place for place, leaf in enumerate(circuit.leaves)}
    doubts: dict[int, list[tuple[int, float]]] = {}
    for node, (k, inputs) in circuit.gates.items():
        supports = [support[x] for x in inputs]
        support[node] = reduce(or_, supports)
        independent = support[node] == sum(supports)
        if k == 1:
            total = 0.0
            for x in inputs:
                total += upper[x] * (1 - total)  # No term cancels, so small values keep their digits.
            upper[node] = total
            doubts[node] = [(x, 0.0 if independent else _DOUBT_OF_AN_OR) for x in inputs]
        else:
            groups = [[x] for x in inputs] if independent else _dependent_groups(inputs, support)
            doubts[node] = [(min(group, key=upper.__getitem__), float(len(group) > 1)) for group in groups]
            upper[node] = math.prod([upper[x] for x, _ in doubts[node]])
    return upper[circuit.root], _blame(circuit, doubts, upper)


def _blame(
    circuit: Circuit, doubts: dict[int, list[tuple[int, float]]], upper: Mapping[int, float]
) -> dict[int, float]:
    """Share the root's bound out among the nodes, and follow the part of it that passes inputs in doubt."""
    share, blame = {circuit.root: upper[circuit.root]}, {circuit.root: 0.0}
    for node in reversed(doubts):
        if own := share.pop(node, 0.0):
            passed, is_or = blame.pop(node), circuit.gates[node][0] == 1
            for x, doubt in doubts[node]:
                if (part := upper[x] / upper[node] if is_or else 1.0) > _NEGLIGIBLE:
                    share[x] = share.get(x, 0.0) + part * own
                    blame[x] = blame.get(x, 0.0) + part * (passed + doubt * own)
    return {leaf: part for leaf, part in blame.items() if part and leaf not in doubts}


def by_cases(circuit: Circuit, probability: Mapping[int, float], budget: Budget) -> Iterator[Interval]:
    """Ever lower upper bounds, one after each batch of splits, until no case is in doubt or a limit is reached."""
    circuit, ticket = _without_votes(circuit), count()
    cases: list[_Case] = []

    def add(chance: float, fixed: dict[int, int], left: Circuit) -> None:
        upper, blame = _assess(left, probability)
        leaf = max(blame, key=blame.__getitem__, default=0)
        heapq.heappush(cases, _Case(-chance * blame.get(leaf, 0.0), next(ticket), chance, chance * upper, fixed, leaf))

    def may_split() -> bool:
        return cases[0].promise < 0 and not budget.expired and len(cases) * _BYTES_PER_CASE < budget.memory_mb * 10**6

    add(1.0, {}, circuit)
    while may_split():
        for _ in range(1 + len(cases) // 4):
            if may_split():
                case = heapq.heappop(cases)
                p, left = probability[case.split_on], restricted(circuit, case.fixed)
                for value, chance in ((TRUE, p), (FALSE, 1 - p)):
                    split = {case.split_on: value}
                    add(case.chance * chance, case.fixed | split, restricted(left, split))
        yield Interval(0.0, min(1.0, max(TINY, math.fsum(case.upper for case in cases)) * (1 + ROUNDING)))
