"""The lightest and the heaviest set of a family, and its sets from the lightest on."""

import heapq
import math
from collections.abc import Callable, Iterator, Mapping
from itertools import count, pairwise, repeat
from typing import Any

from florian.engines.diagram.flat import FIRST, ONE, Diagram
from florian.model.errors import SizeLimitError
from florian.model.limits import Budget

_EXACT_IN_FLOATS = 2**53
_BYTES_PER_ENTRY = 400
_Pending = tuple[int, "_Pending"] | None


def least(diagram: Diagram, weight: Callable[[int], float]) -> list[float]:
    """For each node, the least total weight of a set; infinite if it has none. Integer weights stay exact."""
    value = diagram.start_values(math.inf, 0, weight)
    append, never = value.append, math.inf
    for item, high, low in diagram.rows():
        taken = never if value[item] is never or value[high] is never else value[item] + value[high]
        append(taken if taken < value[low] else value[low])
    return value


def _least_in_floats(diagram: Diagram, weights: list[float]) -> list[float]:
    """Twice as fast as `least`, whose integers may be too large to add to infinity."""
    value = [math.inf, 0.0, *weights]
    for item, high, low in diagram.rows():
        taken, left = value[item] + value[high], value[low]
        value.append(taken if taken < left else left)
    return value


class Layers:
    """A diagram's rows grouped by height, so that `least` takes one numpy step for each group."""

    def __init__(self, diagram: Diagram) -> None:
        import numpy as np

        height = [0] * diagram.start
        for item, high, low in diagram.rows():
            height.append(1 + max(height[item], height[high], height[low]))
        order = np.argsort(height, kind="stable")
        self._place = place = np.argsort(order)
        rows = place[np.array([diagram.items, diagram.highs, diagram.lows])[:, order[diagram.start :] - diagram.start]]
        ends = np.cumsum(np.bincount(height)).tolist()
        self._layers = [(slice(a, b), *rows[:, a - diagram.start : b - diagram.start]) for a, b in pairwise(ends)]

    def least(self, weights: list[float]) -> Any:
        import numpy as np

        value = np.empty(len(self._place))
        value[: FIRST + len(weights)] = [math.inf, 0, *weights]
        for nodes, items, highs, lows in self._layers:
            np.minimum(value[items] + value[highs], value[lows], out=value[nodes])
        return value[self._place].data  # Single items are read sooner from a memoryview.


def lightest(diagram: Diagram, weights: Mapping[int, int], layers: Layers | None = None) -> list[int] | None:
    """A set of least weight among those whose leaves all have one."""
    if sum(map(abs, weights.values())) < _EXACT_IN_FLOATS:
        floats = [*map(float, map(weights.get, diagram.leaves, repeat(math.inf)))]
        value = layers.least(floats) if layers else _least_in_floats(diagram, floats)
    else:
        value = least(diagram, lambda leaf: weights.get(leaf, math.inf))
    if value[diagram.root] == math.inf:
        return None
    chosen, stack = [], [diagram.root]
    while stack:
        node = stack.pop()
        if node >= diagram.start:
            item, high, low = diagram.row(node)
            stack += (low,) if value[node] == value[low] else (item, high)
        elif node >= FIRST:
            chosen.append(diagram.leaves[node - FIRST])
    return chosen


def heaviest(diagram: Diagram, weights: Mapping[int, int]) -> list[int] | None:
    return lightest(diagram, {leaf: -weight for leaf, weight in weights.items()})


def ranked(
    diagram: Diagram, weights: Mapping[int, int], budget: Budget, max_order: int | None = None
) -> Iterator[tuple[int, ...]]:
    """The sets whose leaves all have a weight, lightest first. Memory grows with the number that are taken."""
    value = least(diagram, lambda leaf: weights.get(leaf, math.inf))
    size = least(diagram, lambda leaf: 1 if leaf in weights else math.inf)
    most = len(diagram.leaves) if max_order is None else max_order
    ticket = count(0, -1)
    # An entry is part of a set, the nodes still to choose from, and the least weight and size that it can end with.
    heap: list[tuple[float, int, float, tuple[int, ...], _Pending]] = []
    if size[diagram.root] <= most:
        heap.append((value[diagram.root], 0, size[diagram.root], (), (diagram.root, None)))
    room = budget.memory_mb * 10**6 // (_BYTES_PER_ENTRY + 8 * int(min(size[diagram.root], most)))
    while heap:
        budget.check()
        if len(heap) > max(room, len(diagram)):
            raise SizeLimitError(f"the ranking does not fit in {budget.memory_mb:,} MB (--memory-limit)")
        bound, _, order, chosen, pending = heapq.heappop(heap)
        while pending:
            node, rest = pending
            if node < diagram.start:
                chosen, pending = chosen if node == ONE else (*chosen, diagram.leaves[node - FIRST]), rest
                continue
            item, high, low = diagram.row(node)
            ways: list[tuple[float, float, _Pending]] = []
            if (grown := order - size[node] + size[low]) <= most:
                ways.append((bound - value[node] + value[low], grown, (low, rest)))
            if (grown := order - size[node] + size[item] + size[high]) <= most:
                ways.append((bound - value[node] + value[item] + value[high], grown, (item, (high, rest))))
            follow = next((way for way in ways if way[0] == bound), None)
            for way in ways:
                if way is not follow:
                    heapq.heappush(heap, (way[0], next(ticket), way[1], chosen, way[2]))
            if follow is None:
                break
            _, order, pending = follow
        else:
            yield chosen
