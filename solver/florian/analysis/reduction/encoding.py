"""Step 3: the offers and the risk as the search sees them, and its runs."""

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from florian.analysis.reduction.exposure import Exposure, Part
from florian.analysis.reduction.offers import Offer
from florian.analysis.risk import solving
from florian.engines.reduction.habits import Habits
from florian.engines.reduction.polynomial import Polynomial, Source
from florian.engines.reduction.problem import Choices, Effect, Market, Question
from florian.engines.reduction.search import Outcome, Search
from florian.model.errors import InputError
from florian.model.limits import Budget
from florian.model.prices import EXACT, decimals, from_units, to_units

_LARGE = 150_000
"""Nodes from which a first, rough search on the nodes that matter most pays."""
_ROUGH_TOLERANCE = 4e-3
_NEGLIGIBLE = 2e-4
"""A node is left out if it can change the risk by less than this share of the tolerance."""


class Encoding:
    """`kinds` are the prices that the question needs, the one to minimise or to spend first."""

    def __init__(self, exposure: Exposure, offers: Sequence[Offer], active: set[str], kinds: Sequence[str]) -> None:
        self._exposure, self._offers, self._active = exposure, offers, active
        self._lowering: dict[str, list[tuple[int, float]]] = {}
        self._repairing: dict[str, list[tuple[int, float]]] = {}
        groups: dict[str, list[int]] = {}
        for number, offer in enumerate(offers):
            for name in offer.lowers:
                self._lowering.setdefault(name, []).append((number, offer.factor))
            for name in offer.repairs:
                self._repairing.setdefault(name, []).append((number, 0.0))
            groups.setdefault(offer.group, []).append(number)
        self._variables: dict[tuple[str, str, float], int] = {}
        self._effects: list[Effect] = []
        self._sources = [self._source(part) for part in exposure.parts]
        columns = [[offer.price(kind) or Decimal(0) for offer in offers] for kind in kinds]
        self._places = [max((decimals(price.normalize(EXACT)) for price in column), default=0) for column in columns]
        prices = [
            [to_units(price, places) for price in column] for column, places in zip(columns, self._places, strict=True)
        ]
        if max(map(sum, prices)) >= 2**53:
            raise InputError("the prices span more than 15 digits, which `reduce` cannot add exactly; round them")
        probability = np.array([p for _, _, p in self._variables], float)
        alternatives = [members for group, members in groups.items() if group]
        self.market = Market(probability, self._effects, np.array(prices, float), alternatives)
        self._large = sum(len(source.forest) for source in self._sources) > _LARGE
        self._polynomials: dict[float, Polynomial] = {}
        self._before = exposure.at_least(())

    def units(self, price: Decimal, row: int) -> float:
        return float(to_units(price, self._places[row]))

    def decimal(self, units: float) -> Decimal:
        return from_units(int(units), self._places[0])

    def bought(self, choice: Choices) -> list[Offer]:
        return [self._offers[number] for number in np.flatnonzero(choice).tolist()]

    def _variable(self, role: str, name: str, p: float) -> int:
        if (role, name, p) not in self._variables:
            number = self._variables[role, name, p] = len(self._variables)
            acting = (self._repairing if role == "broken" else self._lowering)[name]
            self._effects += [Effect(offer, number, factor) for offer, factor in acting]
        return self._variables[role, name, p]

    def _source(self, part: Part) -> Source:
        branch, forest, weights = part
        probability = solving.leaf_values(forest, branch.chances.conditions.chances)
        repaired, variables, broken = self._exposure.when_repaired(branch), {}, {}
        for place, name in enumerate(map(self._exposure.risk.compiled.name, forest.leaves)):
            if name in repaired:
                broken[place], probability[place] = self._variable("broken", name, 1.0), repaired[name]
            starts = name == branch.initiator and branch.frequency is not None
            if name in self._lowering and not starts and (name in repaired or name not in self._active):
                variables[place] = self._variable("prime", name, float(probability[place]))
        scaled = branch.initiator in self._lowering and branch.frequency is not None
        return Source(
            forest,
            probability,
            weights,
            variables,
            broken,
            self._variable("scale", branch.initiator, 1.0) if scaled else None,
        )

    def polynomial(self, negligible: float) -> Polynomial:
        if negligible not in self._polynomials:
            none, every = (self.market.slots(np.full((self.market.count, 1), side))[:, 0] for side in (False, True))
            self._polynomials[negligible] = Polynomial(
                self._sources, np.minimum(none, every), np.maximum(none, every), negligible
            )
        return self._polynomials[negligible]

    def _rough(self, scale: float, tolerance: float) -> Polynomial:
        return self.polynomial(10.0 ** math.floor(math.log10(max(scale * tolerance * _NEGLIGIBLE, 1e-300))))

    def risk(self, choice: Choices) -> float:
        if self._large:
            return self._exposure.at_least(self.bought(choice))
        return float(self.polynomial(0.0).values(self.market.slots(choice[:, None]))[0])

    def habits(self, question: Question, budget: Budget) -> Habits:
        polynomial = self._rough(self._before / 10, _ROUGH_TOLERANCE) if self._large else self.polynomial(0.0)
        return Habits(polynomial, self.market, question, budget)

    def solve(self, question: Question, budget: Budget, starts: Sequence[Choices] = ()) -> Outcome:
        if not self._large:
            return Search(self.polynomial(0.0), self.risk, self.market, question, budget).run(starts)
        best = self.habits(question, budget).by_greed()
        known, bound = [*starts, best], 0.0
        for tolerance in sorted({max(question.tolerance, _ROUGH_TOLERANCE), question.tolerance}, reverse=True):
            polynomial = self._rough(self.risk(best), tolerance)
            outcome = Search(polynomial, self.risk, self.market, question._replace(tolerance=tolerance), budget).run(
                known
            )
            bound = max(bound, outcome.bound)
            if outcome.bought is None or budget.expired:
                return Outcome(
                    outcome.bought,
                    bound,
                    outcome.finished and (outcome.bought is None or tolerance == question.tolerance),
                )
            known = [best := outcome.bought]
        return outcome._replace(bound=bound)
