"""What can be bought, and what it does to the variables. A choice is a column of booleans, one for each offer."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from florian.engines.diagram.forest import Floats

Choices = NDArray[np.bool_]


class Effect(NamedTuple):
    offer: int
    variable: int
    factor: float


class Market:
    """`prices` has a row for each kind of price, in whole units. Of each group, at most one offer is bought."""

    def __init__(
        self, probability: Floats, effects: Sequence[Effect], prices: Floats, groups: Sequence[Sequence[int]]
    ) -> None:
        self.probability = probability[:, None]
        self.prices = prices
        self.count = prices.shape[1]
        self.groups = [np.array(group) for group in groups if len(group) > 1]
        self.offers = np.array([effect.offer for effect in effects], np.intp)
        self.variables = np.array([effect.variable for effect in effects], np.intp)
        self.factors = np.array([effect.factor for effect in effects], float)[:, None]
        self._by_variable = _rounds(self.variables)
        self._by_offer = _rounds(self.offers)
        self.sharing = np.bincount(self.variables, minlength=len(probability))[self.variables, None]
        """For each effect, the number of effects on its variable."""

    def true(self, bought: Choices) -> Floats:
        """Each variable's probability."""
        return self.probability * self.per_variable(np.where(bought[self.offers], self.factors, 1.0))

    def slots(self, bought: Choices) -> Floats:
        true = self.true(bought)
        return np.concatenate([true, 1 - true])

    def per_variable(self, by_effect: Floats) -> Floats:
        """The product over each variable's effects."""
        product = np.ones((len(self.probability), by_effect.shape[1]))
        for effects in self._by_variable:
            product[self.variables[effects]] *= by_effect[effects]
        return product

    def per_offer(self, by_effect: Floats) -> Floats:
        """The sum over each offer's effects."""
        total = np.zeros((self.count, by_effect.shape[1]))
        for effects in self._by_offer:
            total[self.offers[effects]] += by_effect[effects]
        return total

    def rivals(self, bought: Choices) -> Choices:
        """The offers that share a group with another that is bought."""
        barred = np.zeros_like(bought)
        for group in self.groups:
            barred[group] |= bought[group].sum(0) > bought[group]
        return barred


def _rounds(keys: NDArray[np.intp]) -> list[Any]:
    """The places of the keys, in rounds within which no key repeats."""
    rounds: list[list[int]] = []
    seen: dict[int, int] = {}
    for place, key in enumerate(keys.tolist()):
        seen[key] = seen.get(key, -1) + 1
        if seen[key] == len(rounds):
            rounds.append([])
        rounds[seen[key]].append(place)
    return [np.array(places) for places in rounds]


class Question(NamedTuple):
    """With a `target`, the least of the first price that reaches it. Without, the least risk."""

    limits: Floats
    """The most of each price, which may be infinite."""
    required: Choices
    allowed: Choices
    target: float | None = None
    tolerance: float = 1e-6


def feasible(market: Market, question: Question, bought: Choices) -> Choices:
    within = np.all(market.prices @ bought <= question.limits[:, None], 0)
    fits: Choices = within & ~np.any(market.rivals(bought) & bought, 0)
    return fits
