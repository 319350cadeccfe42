"""Defence in depth: plans that stay valid when any few of their primes fail to stay passive.

The requirement is met step by step. A necessary condition comes first, and each plan that meets it but can still be
broken adds conditions that rule out the ways to break it.
"""

from collections.abc import Collection
from itertools import islice

from florian.circuit.core import FALSE, TRUE, Builder, Circuit, normalised, substituted
from florian.circuit.simplify import simplify
from florian.engines import sat
from florian.engines.greedy import irreducible
from florian.model.limits import Budget

_BREAKS_PER_ROUND = 40


class Depth:
    """`circuit` is implied by every plan of the wanted depth, and is exact once `tighten` finds nothing to add."""

    def __init__(self, goal: Circuit, depth: int, budget: Budget) -> None:
        self._goal, self._depth = simplify(goal, budget), depth
        self._builder = Builder(max(goal.leaves, default=TRUE))
        self._conditions = [self._unshared_depth() if self._goal.monotone else self._copy({})]

    @property
    def circuit(self) -> Circuit:
        return self._builder.finish(self._builder.all(self._conditions))

    def _copy(self, replace: dict[int, int]) -> int:
        root = self._goal.root
        return self._builder.substitute(self._goal.gates, replace).get(root, root)

    def _unshared_depth(self) -> int:
        """Entry j of a node: more than j failures are needed to make it false, were nothing shared."""
        builder, depth = self._builder, self._depth
        if self._goal.constant:
            return self._goal.root
        holds = {leaf: [leaf] + [FALSE] * (depth - 1) for leaf in self._goal.leaves}
        for node, (k, inputs) in self._goal.gates.items():
            if k == len(inputs):
                holds[node] = [builder.all([holds[x][j] for x in inputs]) for j in range(depth)]
            else:
                units = [unit for x in inputs for unit in holds[x]]
                plain = builder.vote(k, [holds[x][0] for x in inputs])
                holds[node] = [plain] + [builder.vote(k + j, units) for j in range(1, depth)]
                if k > 1:
                    holds[node] = [builder.all([plain, condition]) for condition in holds[node]]
        return holds[self._goal.root][-1]

    def tighten(self, passive: Collection[int], budget: Budget) -> bool:
        """Rule out some ways in which too few failures break this plan. False if there are none."""
        goal = self._goal
        failing = substituted(goal, {leaf: -leaf if leaf in passive else FALSE for leaf in goal.leaves})
        broken = normalised(Circuit(failing.gates, -failing.root))
        breaks = sat.ranked(broken, dict.fromkeys(broken.leaves, 1), budget, self._depth - 1)
        found = list(islice(breaks, _BREAKS_PER_ROUND))
        flipped = substituted(goal, {leaf: -leaf for leaf in goal.leaves})
        threat = normalised(Circuit(flipped.gates, -flipped.root))
        for failures in found:
            if goal.monotone:  # A weak point is left with too few of the plan's primes. It needs `depth` of them.
                exposed = [leaf for leaf in threat.leaves if leaf in failures or leaf not in passive]
                self._conditions.append(self._builder.vote(self._depth, irreducible(threat, exposed, {})))
            else:
                self._conditions.append(self._copy(dict.fromkeys(failures, FALSE)))
        return bool(found)
