"""The minimal sets of any BDD by Rauzy's method, which strikes out supersets and needs no upward closure.

oxidd has no such operation, so this keeps its own nodes. It recurses once for each level, which `fits` allows for.
"""

import sys
from collections.abc import Callable

from oxidd.util import DDMemoryError

from florian.engines.diagram.flat import FIRST, ONE, ZERO, NodeTable

_BITS = 28
_SPARE_FRAMES = 50


def fits(levels: int) -> bool:
    return levels + _SPARE_FRAMES < sys.getrecursionlimit()


class _Families:
    """Nodes of a ZDD. Tuples as keys would take twice the memory, so numbers are packed into one."""

    def __init__(self, levels: int, most: int, checkpoint: Callable[[], None]) -> None:
        self.levels, self.highs, self.lows = [levels, levels], [ZERO, ZERO], [ZERO, ZERO]
        self._has_empty = [False, True]
        self._unique: dict[int, int] = {}
        self._known: dict[int, int] = {}
        self._most, self._checkpoint = min(most, 1 << (_BITS - 1)), checkpoint

    def node(self, level: int, high: int, low: int) -> int:
        if not high:
            return low
        node = self._unique.setdefault((level << _BITS | high) << _BITS | low, len(self.levels))
        if node == len(self.levels):
            self.levels.append(level)
            self.highs.append(high)
            self.lows.append(low)
            self._has_empty.append(self._has_empty[low])
        return node

    def without(self, family: int, others: int) -> int:
        """The sets of a family that contain none of the others."""
        if not family or family == others or self._has_empty[others]:
            return ZERO
        levels, lows = self.levels, self.lows
        level = levels[family]
        while levels[others] < level:
            others = lows[others]
        if not others:
            return family
        found = self._known.get(key := family << _BITS | others)
        if found is None:
            high = self.highs[family]
            if levels[others] == level:
                high, others = self.without(high, self.highs[others]), lows[others]
            found = self._known[key] = self.node(level, self.without(high, others), self.without(lows[family], others))
            if not len(self._known) % 4096:
                self.tidy()
        return found

    def tidy(self) -> None:
        self._checkpoint()
        if len(self.levels) > self._most:
            raise DDMemoryError
        if len(self._known) > self._most:
            self._known.clear()

    def table(self, root: int) -> NodeTable:
        """What the root reaches, the lowest level first."""
        reached = {root}
        for node in range(root, ONE, -1):
            if node in reached:
                reached.update((self.highs[node], self.lows[node]))
        order = sorted(reached - {ZERO, ONE}, key=lambda node: (-self.levels[node], node))
        number = {ZERO: ZERO, ONE: ONE} | {node: place for place, node in enumerate(order, FIRST)}
        highs, lows = ([number[column[node]] for node in order] for column in (self.highs, self.lows))
        return NodeTable([self.levels[node] for node in order], highs, lows, number[root])


def minimal_sets(function: NodeTable, levels: int, most: int, checkpoint: Callable[[], None]) -> NodeTable:
    families, minimal = _Families(levels, most, checkpoint), [ZERO, ONE]
    for level, high, low in zip(*function[:3], strict=True):
        minimal.append(families.node(level, families.without(minimal[high], minimal[low]), minimal[low]))
        if not len(minimal) % 4096:
            families.tidy()
    return families.table(minimal[function.root])
