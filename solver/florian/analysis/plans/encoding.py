"""Step 3: the request as a circuit over offers, which is true for the valid plans."""

from collections.abc import Collection, Sequence
from functools import cached_property

from florian.analysis.plans.offers import Offers
from florian.analysis.plans.precomputed import Precomputed
from florian.analysis.plans.request import Request
from florian.analysis.points.families import blocking_circuit
from florian.circuit.core import FALSE, FIRST_LEAF, Builder, Circuit, dual
from florian.circuit.simplify import simplify
from florian.engines.optimise.depth import Depth
from florian.engines.optimise.prevention import Prevention
from florian.model.limits import Budget
from florian.model.state import Value


class Encoding:
    """Most requests are one circuit.

    Prevention with negation, and depth, have a `relaxation` that a search tightens.
    """

    def __init__(self, precomputed: Precomputed, request: Request, offers: Offers, budget: Budget) -> None:
        self.precomputed = precomputed
        self.request = request
        self.offers = offers
        self._budget = budget

    @cached_property
    def _prevention(self) -> Prevention:
        threat = simplify(self.request.compiled.circuit, self._budget)
        return Prevention(threat, self.offers.out_of_reach, self.request.options.depth)

    @cached_property
    def _goal(self) -> Circuit:
        """Over primes: true when those that are true, made passive, leave the top passive."""
        others = self.request.others
        if others is None:
            return self._prevention.circuit
        return self.precomputed.reduced.reaching(Value.PASSIVE, others, self.offers.out_of_reach)

    @cached_property
    def relaxation(self) -> Prevention | Depth | None:
        depth = self.request.options.depth
        if self.request.others is None:
            return None if self._prevention.exact else self._prevention
        if depth == 1:
            return None
        goal = simplify(self._goal, self._budget)
        return Prevention(dual(goal), depth=depth) if goal.monotone else Depth(goal, depth)

    @cached_property
    def useful(self) -> list[int]:
        """The offers that a plan may need."""
        if self.request.others is not None:
            return self._over_offers(self._goal).leaves
        if self.offers.measures or self.offers.required:
            return self.holding(self._prevention.leaves).leaves
        return self._prevention.leaves

    def circuit(self, excluded: Sequence[Collection[int]] = ()) -> Circuit:
        """True for the plans that contain none of the excluded ones, and are valid as far as is known."""
        if self.relaxation:
            return self._over_offers(simplify(self.relaxation.circuit, self._budget), excluded)
        return self._over_offers(self._goal, excluded)

    def exact_circuit(self) -> Circuit:
        """True for exactly the valid plans of depth 1.

        With negation that takes all the weak points, which may not fit.
        """
        if self.relaxation is None:
            return self.circuit()
        return self._over_offers(
            blocking_circuit(self.request.compiled.circuit, self.offers.out_of_reach, self._budget)
        )

    def holding(self, primes: Collection[int], excluded: Sequence[Collection[int]] = ()) -> Circuit:
        """True for the plans that passivate all these primes."""
        builder = Builder(FIRST_LEAF + self.offers.count)
        return self._over_offers(builder.finish(builder.all(list(primes))), excluded)

    def _over_offers(self, goal: Circuit, excluded: Sequence[Collection[int]] = ()) -> Circuit:
        offers = self.offers
        if not (self.request.model.measures or offers.required or excluded):
            return goal
        builder = Builder(FIRST_LEAF + offers.count)
        ways = {leaf: [] if leaf in offers.by_measure_only else [leaf] for leaf in (*goal.leaves, *offers.required)}
        for measure, leaves in offers.measures.items():
            for leaf in ways.keys() & leaves:
                ways[leaf].append(measure)
        bought = {leaf: builder.any(ways[leaf]) for leaf in sorted(ways)}
        required = [
            FALSE if offers.is_measure(leaf) and leaf not in offers.measures else bought[leaf]
            for leaf in offers.required
        ]
        valid = builder.substitute(goal.gates, {leaf: bought[leaf] for leaf in goal.leaves}).get(goal.root, goal.root)
        new = [builder.any([-offer for offer in plan]) for plan in excluded]
        single = [-builder.vote(2, group) for group in offers.alternatives]
        return builder.finish(builder.all([valid, *required, *new, *single]))
