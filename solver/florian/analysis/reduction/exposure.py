"""Step 2: the risk as a function of what is bought. It follows the definitions, and knows nothing of the search."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from florian.analysis.reduction.offers import Offer, Shop, shown_name
from florian.analysis.reduction.results import Contributor
from florian.analysis.risk import solving
from florian.analysis.risk.branches import Branch, Risk, own_values
from florian.circuit.core import Builder, Circuit, cone, normalised
from florian.engines.bounds.tightening import tightening
from florian.engines.diagram import assembly, quantify
from florian.engines.diagram.forest import Floats, Forest
from florian.engines.sat import blocking
from florian.model.errors import LimitError
from florian.model.limits import Budget

_LIKELIEST_SETS = 300
_BOUNDING_SECONDS = 10
_CONTRIBUTORS = 8
_MANY_OFFERS, _LIKELY = 50, 0.01
"""With fewer offers, or a less probable top, the search ends soon in any variable order."""
_REORDERED_NODES = 1 << 22


class Part(NamedTuple):
    branch: Branch
    forest: Forest
    weights: Floats


class Exposure:
    """`parts` add up to the risk if it is `exact`, and otherwise to less."""

    def __init__(self, shop: Shop, mission_time: float, budget: Budget, wanted: solving.Wanted) -> None:
        self._shop, self._budget = shop, budget
        touched = {name for offer in shop.offers for name in (*offer.lowers, *offer.repairs)} | shop.active
        building = budget.share(0.6)
        self.risk = risk = Risk(shop.model, shop.state, mission_time, building, lambda x, p: x not in touched or not p)
        risk.insist_on_definition()
        self.failure = solving.solve(risk, wanted)
        self.parts = [
            Part(x, grove.function, solving.term_weights(x, grove)) for x in risk.branches for grove in x.groves
        ]
        if len(self.parts) == 1 and len(shop.offers) >= _MANY_OFFERS:
            self.parts = [_reordered(self.parts[0], budget.share(0.25))]
        self._open = [(branch, circuit) for branch in risk.branches for circuit in _without_diagram(branch)]
        self._known = list(self.parts)
        for branch, circuit in self._open:
            if forest := _likeliest(circuit, branch, budget.share(0.3 / len(self._open))):
                self.parts.append(Part(branch, forest, np.array([branch.weight])))
        repairable = sorted(
            {name for offer in shop.offers for name in offer.repairs}.intersection(risk.compiled.primes)
        )
        own = {name: 0.0 for name in repairable if name in shop.model.initiating_primes}
        others = [name for name in repairable if name not in own]
        own |= dict(zip(others, shop.model.probabilities(others, mission_time), strict=True))
        values = {x.name: own_values(shop.model, x, mission_time) for x in shop.model.initiators}
        self._own = {
            x.initiator: {name: values.get(x.initiator, {}).get(name, p) for name, p in own.items()}
            for x in risk.branches
        }

    @property
    def exact(self) -> bool:
        return not self._open

    def when_repaired(self, branch: Branch) -> dict[str, float]:
        """The own probability of each active prime that can be repaired."""
        return self._own[branch.initiator]

    def chances(
        self, branch: Branch, bought: Sequence[Offer], given: Mapping[int, Any] | None = None
    ) -> tuple[float, dict[int, Any]]:
        """What the branch's frequency is multiplied by, and each leaf's probability."""
        literals, chances, scale = self.risk.compiled.literals, dict(given or branch.chances.conditions.chances), 1.0
        repaired = {name for offer in bought for name in offer.repairs}
        chances |= {literals[name]: p for name, p in self.when_repaired(branch).items() if name in repaired}
        for offer in bought:
            for name in offer.lowers:
                if name == branch.initiator and branch.frequency is not None:
                    scale *= offer.factor
                elif (
                    name in literals
                    and literals[name] in chances
                    and (name in repaired or name not in self._shop.active)
                ):
                    chances[literals[name]] = chances[literals[name]] * offer.factor
        return scale, chances

    def _evaluated(self, parts: list[Part], bought: Sequence[Offer]) -> Iterator[tuple[Part, float, Floats]]:
        for part in parts:
            scale, chances = self.chances(part.branch, bought)
            yield part, scale, solving.leaf_values(part.forest, chances)

    def _sum(self, parts: list[Part], bought: Sequence[Offer]) -> float:
        return math.fsum(
            scale * (x.weights @ x.forest.probabilities(p)) for x, scale, p in self._evaluated(parts, bought)
        )

    def at_least(self, bought: Sequence[Offer]) -> float:
        return self._sum(self.parts, bought)

    def at_most(self, bought: Sequence[Offer]) -> float:
        """The risk itself, if it is exact."""
        total = self._sum(self._known, bought)
        for branch, circuit in self._open:
            scale, chances = self.chances(branch, bought)
            share = self._budget.share(0.25 / len(self._open)).within(_BOUNDING_SECONDS)
            *_, found = tightening(circuit, chances, share)
            total += branch.weight * scale * found.upper
        return total

    def chance_of(self, target: float, bought: Sequence[Offer], samples: int, seed: int) -> float:
        """The share of the draws in which the risk stays at or below the target."""
        from florian.analysis.risk.uncertainty import Sampler

        self.risk.budget = self._budget
        risks = Sampler(self.risk, samples, seed).risks(lambda branch, drawn: self.chances(branch, bought, drawn))
        return float(np.mean(risks <= target * (1 + 1e-9)))

    def contributors(self, bought: Sequence[Offer]) -> tuple[Contributor, ...]:
        shares: dict[str, float] = defaultdict(float)
        total = 0.0
        for (branch, forest, weights), scale, p in self._evaluated(self.parts, bought):
            roots, slopes = forest.slopes(p, weights * scale)
            total += (here := float(weights @ roots) * scale)
            if branch.initiator and len(self.risk.branches) > 1:
                shares[branch.initiator] += here
            for leaf, share in zip(forest.leaves, (p * slopes).tolist(), strict=True):
                shares[self.risk.compiled.name(leaf)] += share
        ranked = sorted((name for name in shares if shares[name] > total * 1e-3 > 0), key=lambda name: -shares[name])
        named = {shown_name(name): shares[name] / total for name in ranked[:_CONTRIBUTORS]}
        return tuple(Contributor(name, min(share, 1.0)) for name, share in named.items())


def _circuit(branch: Branch, literal: int) -> Circuit:
    return normalised(cone(branch.chances.circuit([literal]).gates, literal))


def _reordered(part: Part, budget: Budget) -> Part:
    """A tree's diagram with each gate's small inputs first, if that fits.

    It may be many times larger. But its likely paths pass few false leaves, and those are what loosens the search's
    bounds.
    """
    branch, (grove,) = part.branch, part.branch.groves
    chances = part.forest.probabilities(solving.leaf_values(part.forest, branch.chances.conditions.chances))
    if len(chances) == 1 and part.forest.leaves and chances[0] >= _LIKELY:
        circuit = _circuit(branch, branch.outputs[grove.places[0]])
        with suppress(LimitError):
            diagram = assembly.function_diagram(circuit, budget, _REORDERED_NODES, light_first=True)
            return part._replace(forest=Forest.of(diagram))
    return part


def _without_diagram(branch: Branch) -> Iterator[Circuit]:
    outputs = branch.outputs
    done = {outputs[place] for grove in branch.groves for place in grove.places}
    for literal in branch.terms.values():
        if literal not in done:
            yield _circuit(branch, literal)


def _likeliest(circuit: Circuit, branch: Branch, budget: Budget) -> Forest | None:
    """The union of a monotone circuit's likeliest minimal sets, which implies it."""
    chances = {leaf: branch.chances.conditions.chances[leaf] for leaf in circuit.leaves}
    weights = {leaf: weight + 1 for leaf, weight in quantify.log_weights(chances).items()}
    sets: list[Sequence[int]] = []
    with suppress(LimitError):
        for leaves in islice(blocking.ranked(circuit, weights, budget.share(0.5)), _LIKELIEST_SETS * circuit.monotone):
            sets.append(leaves)
    while sets:
        builder = Builder(circuit.last_node)
        try:
            union = builder.finish(builder.any([builder.all(list(leaves)) for leaves in sets]))
            return Forest.of(assembly.function_diagram(union, budget, assembly.QUICK_NODES))
        except LimitError:
            sets = sets[: len(sets) // 2]
    return None
