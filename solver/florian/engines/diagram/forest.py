"""Diagrams of many functions that share their nodes, as arrays, so that a pass takes one numpy step for each level."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from florian.engines.diagram.flat import FIRST, ONE, ZERO, Diagram
from florian.model.stochastic.rounding import ALMOST_ONE, ALMOST_ZERO

Floats = NDArray[np.float64]
Nodes = NDArray[np.int32]


class Step(NamedTuple):
    """Nodes that do not depend on each other. Each is `item * high + low`, as in a `Diagram`."""

    nodes: Any
    items: Any
    highs: Nodes
    lows: Nodes


class Forest:
    """Nodes are numbered as in a `Diagram`. The last block holds the roots, and the others are its modules."""

    def __init__(self, leaves: Sequence[int], rows: Sequence[Nodes], blocks: Sequence[range], roots: Nodes) -> None:
        self.leaves = list(leaves)
        self.start = FIRST + len(leaves)
        self.items, self.highs, self.lows = (np.concatenate([np.zeros(self.start, np.int32), x]) for x in rows)
        self.roots = roots
        self.blocks = [self._levels(block) for block in blocks if block]
        """For each block, the nodes of each level, from the bottom up."""
        self.inner = self.blocks[-1][0].start if self.blocks else self.start
        self._module_steps = self._merged(self.blocks[:-1])
        self._root_steps = [
            self._step(level, int(self.items[level.start])) for block in self.blocks[-1:] for level in block
        ]

    @classmethod
    def of(cls, diagram: Diagram, top: Sequence[Nodes] = (), roots: Nodes | None = None) -> "Forest":
        """From a diagram, and perhaps the items, highs and lows of one more block with its own roots."""
        rows = [np.array(column, np.int32) for column in (diagram.items, diagram.highs, diagram.lows)]
        blocks = [block.nodes for block in diagram.blocks]
        if roots is None:
            return cls(diagram.leaves, rows, blocks, np.array([diagram.root], np.int32))
        joined = [np.concatenate(pair) for pair in zip(rows, top, strict=True)]
        return cls(diagram.leaves, joined, [*blocks, range(len(diagram), len(diagram) + len(top[0]))], roots)

    def __len__(self) -> int:
        return len(self.items)

    def __reduce__(self) -> tuple[Any, ...]:
        rows = [column[self.start :] for column in (self.items, self.highs, self.lows)]
        return Forest, (self.leaves, rows, [range(block[0].start, block[-1].stop) for block in self.blocks], self.roots)

    def _levels(self, block: range) -> list[slice]:
        cuts = np.flatnonzero(np.diff(self.items[block.start : block.stop])) + block.start + 1
        return [slice(a, b) for a, b in pairwise([block.start, *cuts.tolist(), block.stop])]

    def _step(self, nodes: Any, items: Any) -> Step:
        return Step(nodes, items, self.highs[nodes], self.lows[nodes])

    def _merged(self, blocks: list[list[slice]]) -> list[Step]:
        """The levels of modules that lie side by side share their steps."""
        depth = np.zeros(self.inner, np.int32)
        for block in blocks:
            below = 0
            for level in block:
                below = depth[level] = 1 + max(below, int(depth[self.items[level.start]]))
        order = np.argsort(depth, kind="stable").astype(np.int32)
        ends = np.cumsum(np.bincount(depth)).tolist()
        return [self._step(order[a:b], self.items[order[a:b]]) for a, b in pairwise(ends)]

    @property
    def steps(self) -> list[Step]:
        return self._module_steps + self._root_steps

    def fold(self, start: Any, times: Callable[[Any, Any], Any], plus: Callable[[Any, Any], Any]) -> Any:
        """For a family of sets: each node's value, from those of the terminals and the leaves."""
        value = np.empty(len(self), start.dtype)
        value[: self.start] = start
        for nodes, items, highs, lows in self.steps:
            value[nodes] = plus(times(value[items], value[highs]), value[lows])
        return value

    def chances(self, probability: Floats) -> tuple[Floats, Floats]:
        """For a function: the probability that each node is true, and that each leaf and module is false.

        `probability` has a row for each leaf, and may have a column for each of many cases.
        """
        true, false = (np.empty((size, *probability.shape[1:])) for size in (len(self), self.inner))
        true[ZERO], true[ONE], true[FIRST : self.start] = 0.0, 1.0, probability
        false[: self.start] = 1 - true[: self.start]
        for nodes, items, highs, lows in self._module_steps:
            p, q = true[items], false[items]
            true[nodes] = p * true[highs] + q * true[lows]
            false[nodes] = p * false[highs] + q * false[lows]
        for nodes, item, highs, lows in self._root_steps:
            high, low = true.take(highs, 0), true.take(lows, 0)
            high *= true[item]
            low *= false[item]
            np.add(high, low, out=true[nodes])
        return true, false

    def weighted(self, probability: Any, weights: Floats, width: int, check: Callable[[], None]) -> Any:
        """The roots' weighted sum for each of very many columns, `width` at a time and in the same memory.

        It takes a complement as 1 - p, which is as exact as a sample needs to be.
        """
        width = min(width, probability.shape[1])
        value = np.zeros((len(self), width), probability.dtype)
        value[ONE] = 1.0
        steps: list[Any] = [(x.nodes, x.items, x.highs.astype(np.intp), x.lows.astype(np.intp)) for x in self.steps]
        scratch = np.empty((2, max((len(highs) for _, _, highs, _ in steps), default=0), width), probability.dtype)
        steps = [(*step, *scratch[:, : len(step[2])]) for step in steps]
        found = np.empty(probability.shape[1], probability.dtype)
        for start in [*range(0, len(found) - width, width), len(found) - width]:
            check()
            value[FIRST : self.start] = probability[:, start : start + width]
            for nodes, items, highs, lows, high, low in steps:
                value.take(highs, 0, high, "clip")
                value.take(lows, 0, low, "clip")
                high -= low
                high *= value[items]
                if isinstance(nodes, slice):
                    np.add(high, low, out=value[nodes])
                else:
                    value[nodes] = high + low
            found[start : start + width] = weights @ value[self.roots]
        return found

    def probabilities(self, probability: Floats) -> Floats:
        """Each root's probability. It is 0 only if the root cannot be true, and 1 only if it cannot be false."""
        found = self.chances(probability)[0][self.roots]
        if np.all((self.roots < FIRST) | ((found > 0) & (found < 1 - 1e-12))):
            return found
        can = np.zeros((2, len(self)), bool)  # Whether each node can be false, and true.
        can[0, ZERO] = can[1, ONE] = True
        can[:, FIRST : self.start] = [probability < 1, probability > 0]
        for nodes, items, highs, lows in self.steps:
            for side in can:
                side[nodes] = (can[1, items] & side[highs]) | (can[0, items] & side[lows])
        uncertain = np.clip(found, ALMOST_ZERO, ALMOST_ONE)
        return np.where(can[1, self.roots], np.where(can[0, self.roots], uncertain, 1.0), 0.0)

    def slopes(self, probability: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The roots' probabilities, and the derivative of their weighted sum by each leaf's probability."""
        true, false = self.chances(probability)
        reach = np.zeros(len(self))
        np.add.at(reach, self.roots, weights)
        for nodes, item, highs, lows in reversed(self._root_steps):
            here = reach[nodes]
            np.add.at(reach, highs, here * true[item])
            np.add.at(reach, lows, here * false[item])
            reach[item] += here @ (true.take(highs) - true.take(lows))
        for nodes, items, highs, lows in reversed(self._module_steps):
            here = reach[nodes]
            np.add.at(reach, highs, here * true[items])
            np.add.at(reach, lows, here * false[items])
            gaps = np.where(true[lows] < 0.5, true[highs] - true[lows], false[lows] - false[highs])
            np.add.at(reach, items, here * gaps)
        return true[self.roots], reach[FIRST : self.start]
