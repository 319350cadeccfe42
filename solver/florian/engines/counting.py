"""Exact counts over a family of sets, from passes over its graph and never by listing."""

import math
from collections.abc import Callable, Container

from florian.engines.graph import FIRST, Graph
from florian.engines.ranking import least
from florian.model.limits import Budget


def order_polynomials(graph: Graph, width: int, budget: Budget, max_order: int | None, keep: bool) -> list[int]:
    """For each node, its counts by order side by side in one integer, `width` bits each, so that products convolve."""
    mask = -1 if max_order is None else (1 << width * (min(max_order, len(graph.leaves)) + 1)) - 1
    leaf = 1 << width
    value = graph.start_values(0, 1, lambda _: leaf)
    for block in graph.blocks:
        last_use = {} if keep else {x: node for node in block.nodes for x in graph.row(node) if x >= graph.start}
        for node in block.nodes:
            item, high, low = row = graph.row(node)
            product = value[high] << width if FIRST <= item < graph.start else value[item] * value[high]
            value.append((product + value[low]) & mask)
            for used in row:
                if last_use.get(used) == node:
                    value[used] = 0
            if not node % 256:
                budget.check()
    return value


def by_order(graph: Graph, budget: Budget, max_order: int | None = None) -> dict[int, int]:
    """The number of sets of each size."""
    size = graph.counts()[graph.root].bit_length() // 8 + 1
    packed = order_polynomials(graph, 8 * size, budget, max_order, keep=False)[graph.root]
    data = packed.to_bytes(packed.bit_length() // 8 + 1, "little")
    counts = (int.from_bytes(data[start : start + size], "little") for start in range(0, len(data), size))
    return {order: count for order, count in enumerate(counts) if count}


def containing(graph: Graph, allowed: Callable[[int], int] = lambda _: 1) -> dict[int, int]:
    """For each leaf, the number of sets that contain it, among the sets of allowed leaves."""
    below = graph.sums(allowed)
    above = [0] * len(graph)
    above[graph.root] = 1
    for node, item, high, low in graph.from_the_root():
        if ways := above[node]:
            above[low] += ways
            above[high] += ways * below[item]
            above[item] += ways * below[high]
    return {leaf: above[node] * below[node] for node, leaf in enumerate(graph.leaves, FIRST)}


def lowest_orders(graph: Graph) -> dict[int, int]:
    """For each leaf in any set, the size of the smallest set that contains it."""
    below = least(graph, lambda _: 1)
    above = [math.inf] * len(graph)
    above[graph.root] = 0
    for node, item, high, low in graph.from_the_root():
        above[low] = min(above[low], above[node])
        above[high] = min(above[high], above[node] + below[item])
        above[item] = min(above[item], above[node] + below[high])
    return {leaf: int(above[node]) + 1 for node, leaf in enumerate(graph.leaves, FIRST) if above[node] < math.inf}


def count_without(graph: Graph, leaves: Container[int]) -> int:
    return graph.sums(lambda leaf: int(leaf not in leaves))[graph.root]
