"""Exact counts over a family of sets, from passes over its diagram and never by listing."""

import math
from collections.abc import Callable, Container

from florian.engines.diagram.flat import FIRST, Diagram
from florian.engines.diagram.ranking import least
from florian.model.errors import SizeLimitError
from florian.model.limits import Budget


class OrderCounts:
    """For each node, its counts by order side by side in one integer, so that products convolve.

    The integer starts at the node's lowest order. A vote or a wide AND has sets of one order only, and stays one
    number.
    """

    def __init__(self, diagram: Diagram, budget: Budget, max_order: int | None = None, keep: bool = False) -> None:
        self._bytes = diagram.counts()[diagram.root].bit_length() // 8 + 1
        self._width = width = 8 * self._bytes
        self._lowest = lowest = [0 if order == math.inf else int(order) for order in least(diagram, lambda _: 1)]
        self._packed = packed = diagram.start_values(0, 1, lambda _: 1)
        room, most = budget.memory_mb * 8 * 10**6 // 2, len(diagram.leaves) if max_order is None else max_order
        for block in diagram.blocks:
            last_use = (
                {} if keep else {x: node for node in block.nodes for x in diagram.row(node) if x >= diagram.start}
            )
            for node in block.nodes:
                item, high, low = row = diagram.row(node)
                product = packed[high] if packed[item] == 1 else packed[item] * packed[high]
                value = product << width * (lowest[item] + lowest[high] - lowest[node]) if product else 0
                if packed[low]:
                    value += packed[low] << width * (lowest[low] - lowest[node])
                if max_order is not None:
                    value &= (1 << width * max(0, min(most, len(diagram.leaves)) - lowest[node] + 1)) - 1
                packed.append(value)
                room -= value.bit_length()
                for used in row:
                    if last_use.get(used) == node:
                        room += packed[used].bit_length()
                        packed[used] = 0
                if room < 0:
                    raise SizeLimitError(f"the counts by order do not fit in {budget.memory_mb:,} MB (--memory-limit)")
                if not node % 64:
                    budget.check()

    def count(self, node: int, order: int) -> int:
        place = order - self._lowest[node]
        return self._packed[node] >> self._width * place & (1 << self._width) - 1 if place >= 0 else 0

    def orders(self, node: int) -> range:
        """The orders that a node may have sets of."""
        return range(self._lowest[node], self._lowest[node] - (-self._packed[node].bit_length() // self._width))

    def every(self, node: int) -> dict[int, int]:
        size, orders = self._bytes, self.orders(node)
        data = self._packed[node].to_bytes(size * len(orders), "little")
        counts = (int.from_bytes(data[start : start + size], "little") for start in range(0, len(data), size))
        return {order: count for order, count in zip(orders, counts, strict=True) if count}


def by_order(diagram: Diagram, budget: Budget, max_order: int | None = None) -> dict[int, int]:
    """The number of sets of each size."""
    counts = OrderCounts(diagram, budget, max_order).every(diagram.root)
    return {order: count for order, count in counts.items() if max_order is None or order <= max_order}


def containing(diagram: Diagram, allowed: Callable[[int], int] = lambda _: 1) -> dict[int, int]:
    """For each leaf, the number of sets that contain it, among the sets of allowed leaves."""
    below = diagram.sums(allowed)
    above = [0] * len(diagram)
    above[diagram.root] = 1
    for node, item, high, low in diagram.from_the_root():
        if ways := above[node]:
            above[low] += ways
            above[high] += ways * below[item]
            above[item] += ways * below[high]
    return {leaf: above[node] * below[node] for node, leaf in enumerate(diagram.leaves, FIRST)}


def lowest_orders(diagram: Diagram) -> dict[int, int]:
    """For each leaf in any set, the size of the smallest set that contains it."""
    below = least(diagram, lambda _: 1)
    above = [math.inf] * len(diagram)
    above[diagram.root] = 0
    for node, item, high, low in diagram.from_the_root():
        above[low] = min(above[low], above[node])
        above[high] = min(above[high], above[node] + below[item])
        above[item] = min(above[item], above[node] + below[high])
    return {leaf: int(above[node]) + 1 for node, leaf in enumerate(diagram.leaves, FIRST) if above[node] < math.inf}


def count_without(diagram: Diagram, leaves: Container[int]) -> int:
    return diagram.sums(lambda leaf: int(leaf not in leaves))[diagram.root]
