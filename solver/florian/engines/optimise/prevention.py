"""Prevention: hold leaves false so that no values of the others make a circuit, the threat, true.

The sets that do so are those that meet every minimal true set of the threat, and there can be far too many of these to
list. So the requirement is met step by step. A solver gets a relaxation of it, SAT looks for a way round the solver's
choice, and each way found adds a condition.

A condition is a whole monotone copy of the threat. The leaves that had to be false on that way stay false in it, every
other complement counts as false, and the remaining leaves are true unless they are held. One copy stands for all the
minimal sets that pass the same negations.
"""

import random
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import cached_property

from florian.circuit.core import FALSE, TRUE, Builder, Circuit
from florian.circuit.depth import unshared_depth
from florian.circuit.simplify import size
from florian.engines.optimise.greedy import cheap_choice, irreducible
from florian.engines.sat.cnf import Cnf, decide
from florian.model.errors import LimitError
from florian.model.limits import Budget

_CONDITIONS_PER_ROUND = 100
_WORK_PER_ROUND = 1_000_000
"""Inputs of the threat that the conditions of one round may copy."""
_SEARCHES_PER_ROUND = 5


class Breaches:
    """Finds minimal true sets of a circuit that hold fewer than `depth` of some leaves."""

    def __init__(self, threat: Circuit, depth: int = 1) -> None:
        self._cnf = cnf = Cnf(threat)
        self._holding = {leaf: -cnf.variable[leaf] for leaf in cnf.leaves}
        if depth > 1:
            self._holding = {leaf: cnf.new_variable() for leaf in cnf.leaves}
            kept = {leaf: cnf.new_variable() for leaf in cnf.leaves}
            cnf.clauses += [[-self._holding[x], -kept[x], -cnf.variable[x]] for x in cnf.leaves]
            cnf.implies_vote(cnf.variable[TRUE], len(kept) - depth + 1, list(kept.values()))
        self._solver = cnf.solver()
        self._all_false = [-cnf.variable[leaf] for leaf in cnf.leaves]

    def any(self, held: Iterable[int], budget: Budget) -> list[int] | None:
        """The true leaves of some breach, which need not be minimal."""
        return self._solve([self._holding[leaf] for leaf in sorted(held) if leaf in self._holding], budget)

    def minimal(self, held: Iterable[int], budget: Budget) -> list[int] | None:
        cnf, found = self._cnf, self.any(held, budget)
        while found:
            members, trial = set(found), cnf.new_variable()
            self._solver.add_clause([-trial, *(-cnf.variable[leaf] for leaf in found)])
            smaller = self._solve([trial, *(-cnf.variable[x] for x in cnf.leaves if x not in members)], budget)
            self._solver.add_clause([-trial])
            if smaller is None:
                break
            found = smaller
        return found

    def _solve(self, assumptions: list[int], budget: Budget) -> list[int] | None:
        self._solver.set_phases(self._all_false)
        return self._cnf.chosen(self._solver.get_model()) if decide(self._solver, assumptions, budget) else None


class Prevention:
    """What it takes to hold `depth` leaves of every minimal true set of the threat. `fixed` leaves cannot be held."""

    def __init__(self, threat: Circuit, fixed: Collection[int] = (), depth: int = 1) -> None:
        self._threat = threat
        self._fixed = fixed
        self._depth = depth
        self._builder = Builder(max(threat.leaves, default=TRUE))
        flat = Builder(max(threat.leaves, default=TRUE))
        self._flat = flat.finish(*flat.copy(threat.gates, [threat.root], lambda literal: literal))
        """The threat with complements on leaves only."""
        literals = {self._flat.root, *(x for _, inputs in self._flat.gates.values() for x in inputs)}
        self._harmful = {leaf for leaf in threat.leaves if leaf in literals}
        self._harmless = frozenset(threat.leaves).difference(self._harmful)
        self._both_ways = {leaf for leaf in self._harmful if -leaf in literals}
        self._conditions = {self._copy(self._harmless): None}
        self._copied = {self._harmless}
        self._random = random.Random(0)
        self.leaves = sorted(self._harmful.difference(fixed))
        """The leaves that it may help to hold."""
        self.valid: list[frozenset[int]] = []
        """The choices so far that were proved to prevent."""

    @property
    def exact(self) -> bool:
        """Whether `circuit` is the requirement itself from the start."""
        return self._depth == 1 and not self._both_ways

    @property
    def circuit(self) -> Circuit:
        """Monotone, over held leaves, and true for every choice that prevents."""
        return self._builder.finish(self._builder.all(list(self._conditions)))

    @cached_property
    def _breaches(self) -> Breaches:
        return Breaches(self._threat, self._depth)

    def tighten(self, held: Collection[int], weights: Mapping[int, int], budget: Budget) -> bool:
        """Rule out this choice and others near it. False if it prevents.

        An optimum is dear and SAT is cheap, so a local search meets many more ways round before the solver's next turn.
        """
        left = max(2, min(_CONDITIONS_PER_ROUND, _WORK_PER_ROUND // size(self._flat)))
        chosen = set(held)
        if not self._learn(chosen, budget):
            return False
        for _ in range(_SEARCHES_PER_ROUND):
            chosen = set(held)
            while left:
                repaired = self._repaired(chosen, weights)
                if repaired is None:
                    return True
                chosen = repaired
                if not self._learn(chosen, budget):
                    break
                left -= 1
        return True

    def fall_back(self, weights: Mapping[int, int], budget: Budget) -> None:
        """Add a choice to `valid` without a solver, if there is one. The time that is left goes into thinning it."""
        cautious = Builder(max(self._threat.leaves, default=TRUE))
        unbreakable = cautious.copy(
            self._flat.gates, [-self._flat.root], lambda x: self._held(-x) if x < 0 else FALSE
        )  # Every complement counts as true, as if the leaves were free.
        chosen = cheap_choice(cautious.finish(*unbreakable), weights) if self._depth == 1 else None
        if chosen is None:
            chosen = self.leaves
            try:
                if self._breaches.any(chosen, budget.for_a_check()) is not None:
                    return
            except LimitError:
                return
        kept = set(chosen)
        with suppress(LimitError):
            for leaf in sorted(kept, key=lambda leaf: -weights.get(leaf, 0)):
                if self._breaches.any(kept - {leaf}, budget) is None:
                    kept.remove(leaf)
        self.valid.append(frozenset(kept))

    def _held(self, leaf: int) -> int:
        return FALSE if leaf in self._fixed else leaf

    def _learn(self, held: set[int], budget: Budget) -> bool:
        """Add the conditions of one way round a choice. False if there is none."""
        breach = self._breaches.minimal(held, budget)
        if breach is None:
            self.valid.append(frozenset(held))
            return False
        false = self._must_be_false(set(breach), held) if self._both_ways else self._harmless
        if false not in self._copied:
            self._copied.add(false)
            self._conditions[self._copy(false)] = None
        if self._depth > 1:
            self._conditions[self._builder.vote(self._depth, [self._held(leaf) for leaf in breach])] = None
        return True

    def _copy(self, false: Collection[int]) -> int:
        """The condition that the threat stays false while these leaves are false and the others true unless held."""

        def denial(literal: int) -> int:
            if abs(literal) in false:
                return TRUE if literal < 0 else FALSE
            return self._held(-literal) if literal < 0 else TRUE

        if self._depth == 1:
            return self._builder.copy(self._flat.gates, [-self._flat.root], denial)[0]
        alone = Builder(max(self._threat.leaves, default=TRUE))
        plain = alone.finish(*alone.copy(self._flat.gates, [-self._flat.root], denial))
        return unshared_depth(self._builder, plain, self._depth)

    def _must_be_false(self, breach: set[int], held: set[int]) -> frozenset[int]:
        """Few leaves whose falsity, with the breach, makes the threat true. Those that are held anyway come first."""
        flat = self._flat
        cost = dict.fromkeys(breach, 0) | {-leaf: 0 for leaf in self._harmless}
        cost |= {-leaf: 1 if leaf in held else 100 for leaf in self._both_ways - breach}
        reasons: dict[int, list[int]] = {}
        for node, (k, inputs) in flat.gates.items():
            true = [x for x in inputs if x in cost]
            if len(true) >= k:
                reasons[node] = sorted(true, key=cost.__getitem__)[:k]
                cost[node] = sum(cost[x] for x in reasons[node])
        needed = {flat.root}
        for node in reversed(reasons):
            if node in needed:
                needed.update(reasons[node])
        return self._harmless.union(-literal for literal in needed if literal < FALSE)

    def _repaired(self, chosen: set[int], weights: Mapping[int, int]) -> set[int] | None:
        """A choice near this one that meets the conditions so far. None if none does."""
        circuit, draw = self.circuit, self._random.randrange
        noisy = {leaf: (1 + weights.get(leaf, 0)) * draw(100, 130) for leaf in circuit.leaves}
        added = cheap_choice(circuit, {leaf: 0 if leaf in chosen else noisy[leaf] for leaf in noisy})
        if added is None:
            return None
        return set(irreducible(circuit, chosen.intersection(noisy).union(added), noisy))
