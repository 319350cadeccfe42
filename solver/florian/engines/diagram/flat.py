"""A finished decision diagram as flat lists, with the modules of a circuit joined in one diagram."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

T = TypeVar("T")
N = TypeVar("N", int, float)
ZERO, ONE = 0, 1
FIRST = 2


class NodeTable(NamedTuple):
    """The diagram of one module. Row i is node FIRST + i, and comes after the nodes that it points to."""

    levels: Sequence[int]
    highs: Sequence[int]
    lows: Sequence[int]
    root: int


class Block(NamedTuple):
    """The nodes of one module, and the items that they test, from the top level down."""

    nodes: range
    order: list[int]
    root: int


class Diagram:
    """Nodes 0 and 1 are the terminals, the leaves follow, and each later node is `item * high + low`.

    An item is a leaf's node, or the root of an inner module. As a family of sets, a node holds each union of a set of
    its item with a set of its high, and the sets of its low. As a Boolean function it is `if item then high else low`.
    """

    def __init__(self, leaves: Sequence[int]) -> None:
        self.leaves = list(leaves)
        self.start = FIRST + len(leaves)
        self.items: list[int] = []
        self.highs: list[int] = []
        self.lows: list[int] = []
        self.blocks: list[Block] = []
        self.root = ZERO
        self.node_of = {leaf: node for node, leaf in enumerate(leaves, FIRST)}
        """The node of each leaf, and of each module added so far."""

    def __len__(self) -> int:
        return self.start + len(self.items)

    def rows(self) -> Iterator[tuple[int, int, int]]:
        return zip(self.items, self.highs, self.lows, strict=True)

    def row(self, node: int) -> tuple[int, int, int]:
        place = node - self.start
        return self.items[place], self.highs[place], self.lows[place]

    def from_the_root(self) -> Iterator[tuple[int, int, int, int]]:
        columns = (range(self.start, len(self)), self.items, self.highs, self.lows)
        return zip(*map(reversed, columns), strict=True)

    def add(self, key: int, order: Sequence[int], table: NodeTable) -> None:
        """Add a module whose levels test the leaves or modules in `order`. It becomes the root."""
        first = len(self)
        moved = [ZERO, ONE, *range(first, first + len(table.levels))]
        items = [self.node_of[leaf] for leaf in order]
        self.items += map(items.__getitem__, table.levels)
        self.highs += map(moved.__getitem__, table.highs)
        self.lows += map(moved.__getitem__, table.lows)
        self.root = self.node_of[key] = moved[table.root]
        self.blocks.append(Block(range(first, len(self)), items, self.root))

    def start_values(self, zero: T, one: T, leaf: Callable[[int], T]) -> list[T]:
        return [zero, one, *map(leaf, self.leaves)]

    def sums(self, weight: Callable[[int], N]) -> list[N]:
        """For each node, the sum over its sets of the product of their leaves' weights."""
        value: list[N] = self.start_values(0, 1, weight)
        for item, high, low in self.rows():
            value.append(value[item] * value[high] + value[low])
        return value

    def counts(self) -> list[int]:
        return self.sums(lambda _: 1)


def vote_table(k: int, count: int) -> NodeTable:
    """At least k of `count` levels. Read as a family, the same table is the sets of exactly k."""
    levels, highs, lows = list[int](), list[int](), list[int]()
    below = {0: ONE}  # By the number still needed.
    for level in reversed(range(count)):
        here = {0: ONE}
        for needed in range(max(1, k - level), min(k, count - level) + 1):
            here[needed] = FIRST + len(levels)
            levels.append(level)
            highs.append(below.get(needed - 1, ZERO))
            lows.append(below.get(needed, ZERO))
        below = here
    return NodeTable(levels, highs, lows, below.get(k, ZERO))


def listed_table(sets: Sequence[Sequence[int]]) -> NodeTable:
    """A family from a list of its sets, each as levels. It shares nothing, and is in no variable order."""
    levels, highs, lows = [], [], []
    root = ONE if any(not members for members in sets) else ZERO
    for members in filter(None, sets):
        rest = ONE
        for place, level in enumerate(members, 1):
            levels.append(level)
            highs.append(rest)
            lows.append(root if place == len(members) else ZERO)
            rest = FIRST + len(levels) - 1
        root = rest
    return NodeTable(levels, highs, lows, root)
