"""Defence in depth for a goal with negation, where holding one more leaf can break a valid choice."""

from collections.abc import Collection, Mapping
from itertools import islice

from florian.circuit.core import FALSE, TRUE, Builder, Circuit, normalised, substituted
from florian.engines.sat import blocking
from florian.model.limits import Budget

_BREAKS_PER_ROUND = 40


class Depth:
    """`circuit` is true for every choice that keeps the goal true when any `depth - 1` of its leaves fail."""

    def __init__(self, goal: Circuit, depth: int) -> None:
        self._goal = goal
        self._depth = depth
        self._builder = Builder(max(goal.leaves, default=TRUE))
        self._conditions = [self._copy(())]

    @property
    def circuit(self) -> Circuit:
        return self._builder.finish(self._builder.all(self._conditions))

    def _copy(self, failures: Collection[int]) -> int:
        root = self._goal.root
        return self._builder.substitute(self._goal.gates, dict.fromkeys(failures, FALSE)).get(root, root)

    def tighten(self, held: Collection[int], weights: Mapping[int, int], budget: Budget) -> bool:
        """Rule out some ways in which too few failures break this choice. False if there are none."""
        goal = self._goal
        failing = substituted(goal, {leaf: -leaf if leaf in held else FALSE for leaf in goal.leaves})
        broken = normalised(Circuit(failing.gates, -failing.root))
        breaks = blocking.ranked(broken, dict.fromkeys(broken.leaves, 1), budget, self._depth - 1)
        found = list(islice(breaks, _BREAKS_PER_ROUND))
        self._conditions += map(self._copy, found)
        return bool(found)
