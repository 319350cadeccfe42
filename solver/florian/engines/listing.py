"""Bulk listing of a family, smallest sets first, in bounded memory."""

from collections.abc import Iterator

from florian.engines.counting import order_polynomials
from florian.engines.graph import FIRST, Graph
from florian.engines.ranking import least, ranked
from florian.model.graph import post_order
from florian.model.limits import Budget

_BATCH = 2000
_CACHED_SETS = 300_000
_MAX_POLYNOMIAL_BITS = 2_000_000_000

Sets = list[tuple[int, ...]]
_Part = tuple[int, int]
"""A node, and the size of the sets wanted from it."""
_Pending = tuple[_Part, "_Pending"] | None


class _Lister:
    def __init__(self, graph: Graph, width: int, budget: Budget, max_order: int) -> None:
        self._graph, self._width, self._budget = graph, width, budget
        self._polynomials = order_polynomials(graph, width, budget, max_order, keep=True)
        self._mask = (1 << width) - 1
        self._cache: dict[_Part, Sets] = {}
        self._cached = 0

    def count(self, node: int, size: int) -> int:
        return self._polynomials[node] >> self._width * size & self._mask

    def _ways(self, node: int, size: int) -> list[list[_Part]]:
        """The ways to make a node's sets of one size: from its low, or from its item and its high."""
        item, high, low = self._graph.row(node)
        shares = range(1, 1 + (min(1, size) if item < self._graph.start else size))
        ways = [[(item, n), (high, size - n)] for n in shares if self.count(item, n) and self.count(high, size - n)]
        return [*ways, [(low, size)]] if self.count(low, size) else ways

    def _small(self, part: _Part) -> Sets:
        """All the sets of a part that has few. Many paths end in the same parts, so they are kept for a while."""
        if part in self._cache:
            return self._cache[part]
        if self._cached > _CACHED_SETS:
            self._cache, self._cached = {}, 0
        cache, graph = self._cache, self._graph
        ways: dict[_Part, list[list[_Part]]] = {}

        def missing(whole: _Part) -> list[_Part]:
            ways[whole] = self._ways(*whole) if whole[0] >= graph.start else []
            return [piece for way in ways[whole] for piece in way if piece not in cache]

        for whole in post_order([part], missing):
            node = whole[0]
            sets: Sets = [] if node >= graph.start else [(graph.leaves[node - FIRST],)] if node >= FIRST else [()]
            for way in ways[whole]:
                sets += cache[way[0]] if len(way) == 1 else [a + b for a in cache[way[0]] for b in cache[way[1]]]
            cache[whole] = sets
            self._cached += len(sets)
        return cache[part]

    def batches(self, size: int) -> Iterator[Sets]:
        stack: list[tuple[tuple[int, ...], _Part, _Pending]] = [((), (self._graph.root, size), None)]
        while stack:
            self._budget.check()
            chosen, part, rest = stack.pop()
            if self.count(*part) > _BATCH:
                for way in reversed(self._ways(*part)):
                    stack.append((chosen, way[0], (way[1], rest) if len(way) > 1 else rest))
            elif rest:
                stack += [(chosen + more, *rest) for more in reversed(self._small(part))]
            else:
                yield [chosen + more for more in self._small(part)]


def smallest_first(graph: Graph, budget: Budget, max_order: int | None = None) -> Iterator[Sets]:
    """Batches of sets. Within a batch all have one size."""
    total = graph.counts()[graph.root]
    if not total:
        return
    largest = -int(least(graph, lambda _: -1)[graph.root])
    largest = largest if max_order is None else min(largest, max_order)
    width = total.bit_length() + 1
    if len(graph) * width * largest > _MAX_POLYNOMIAL_BITS:
        yield from ([chosen] for chosen in ranked(graph, dict.fromkeys(graph.leaves, 1), budget, max_order))
        return
    lister = _Lister(graph, width, budget, largest)
    for size in range(largest + 1):
        if lister.count(graph.root, size):
            yield from lister.batches(size)
