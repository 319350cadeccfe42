"""Bulk listing of a family, smallest sets first, in bounded memory."""

from collections.abc import Iterator

from florian.engines.diagram.counting import OrderCounts
from florian.engines.diagram.flat import FIRST, Diagram
from florian.engines.diagram.ranking import least, ranked
from florian.model.errors import SizeLimitError
from florian.model.limits import Budget
from florian.model.walks import post_order

_BATCH = 2000
_CACHED_SETS = 300_000
_LONGEST_CACHED = 64
"""Longer sets come one by one from a search, since keeping all their parts takes memory quadratic in their length."""

Sets = list[tuple[int, ...]]
_Part = tuple[int, int]
"""A node, and the size of the sets wanted from it."""
_Pending = tuple[_Part, "_Pending"] | None


class _Lister:
    def __init__(self, diagram: Diagram, budget: Budget, max_order: int) -> None:
        self._graph = diagram
        self._budget = budget
        self._counts = OrderCounts(diagram, budget, max_order, keep=True)
        self.count = self._counts.count
        self._cache: dict[_Part, Sets] = {}
        self._cached = 0

    def _ways(self, node: int, size: int) -> list[list[_Part]]:
        """The ways to make a node's sets of one size: from its low, or from its item and its high."""
        item, high, low = self._graph.row(node)
        orders = self._counts.orders(item)
        shares = range(orders.start, min(orders.stop, size + 1))
        ways = [[(item, n), (high, size - n)] for n in shares if self.count(item, n) and self.count(high, size - n)]
        return [*ways, [(low, size)]] if self.count(low, size) else ways

    def _small(self, part: _Part) -> Sets:
        """All the sets of a part that has few. Many paths end in the same parts, so they are kept for a while."""
        if part in self._cache:
            return self._cache[part]
        if self._cached > min(_CACHED_SETS, 1000 * self._budget.memory_mb):
            self._cache, self._cached = {}, 0
        cache, diagram = self._cache, self._graph
        ways: dict[_Part, list[list[_Part]]] = {}

        def missing(whole: _Part) -> list[_Part]:
            ways[whole] = self._ways(*whole) if whole[0] >= diagram.start else []
            return [piece for way in ways[whole] for piece in way if piece not in cache]

        for whole in post_order([part], missing):
            node = whole[0]
            sets: Sets = [] if node >= diagram.start else [(diagram.leaves[node - FIRST],)] if node >= FIRST else [()]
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

    def long_sets(self, size: int) -> Iterator[Sets]:
        """Depth first, with one list for the set in hand."""
        diagram, chosen = self._graph, list[int]()
        stack: list[tuple[int, _Pending]] = [(0, ((diagram.root, size), None))]
        while stack:
            self._budget.check()
            length, pending = stack.pop()
            del chosen[length:]
            if pending is None:
                yield [tuple(chosen)]
                continue
            part, rest = pending
            if part[0] < diagram.start:
                if part[0] >= FIRST:
                    chosen.append(diagram.leaves[part[0] - FIRST])
                stack.append((len(chosen), rest))
            else:
                for way in reversed(self._ways(*part)):
                    stack.append((length, (way[0], (way[1], rest) if len(way) > 1 else rest)))


def smallest_first(diagram: Diagram, budget: Budget, max_order: int | None = None) -> Iterator[Sets]:
    """Batches of sets. Within a batch all have one size."""
    if not diagram.counts()[diagram.root]:
        return
    largest = -int(least(diagram, lambda _: -1)[diagram.root])
    largest = largest if max_order is None else min(largest, max_order)
    try:
        lister = _Lister(diagram, budget, largest)
    except SizeLimitError:
        yield from ([chosen] for chosen in ranked(diagram, dict.fromkeys(diagram.leaves, 1), budget, max_order))
        return
    for size in range(largest + 1):
        if lister.count(diagram.root, size):
            yield from lister.batches(size) if size <= _LONGEST_CACHED else lister.long_sets(size)
