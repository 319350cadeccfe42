"""Linear lower bounds on the risk, over the offers that a subproblem leaves open. Each column is a subproblem.

The risk is a sum of paths, each a product of slots. Buying lowers the true slots and raises the false ones.

- **Around a choice.** Over the true slots alone the risk is supermodular, which gives the two inequalities of Nemhauser
  and Wolsey at any choice. They are nearly exact where paths hold one open offer each.
- **A tangent.** With each slot's logarithm interpolated, the logarithm of the risk is convex. That is nearly exact
  where a few paths hold many open offers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from florian.engines.diagram.forest import Floats
from florian.engines.reduction.polynomial import Polynomial
from florian.engines.reduction.problem import Choices, Market

_TINY = 1e-300


class Cut(NamedTuple):
    """The risk is at least `constant` less the `gains` of the open offers that are bought."""

    constant: Floats
    gains: Floats


class Cuts:
    def __init__(self, polynomial: Polynomial, market: Market, bought: Choices, free: Choices) -> None:
        self._polynomial, self._market = polynomial, market
        self._bought, self._free = bought, free
        self._open = free[market.offers]
        self._true, self._least = market.true(bought), market.true(bought | free)
        self._half = len(self._true)
        self._drop = self._open * (1 - market.factors)
        self.now, slope = self._slopes(self._true)
        """The risk with nothing more bought."""
        self.floor, at_least = self._slopes(self._least)
        """Below the risk of every choice."""
        self.curvature = np.zeros(free.shape)
        """At the last tangent, about the second derivative of the risk's logarithm by each share."""
        own = self._true[market.variables]
        self._gains = market.per_offer(self._drop * own * slope[market.variables])
        self._rises = market.per_offer(self._drop * own * at_least[self._half + market.variables] / market.sharing)
        alone = np.where(market.sharing == 1, own, self._least[market.variables] / np.maximum(market.factors, _TINY))
        self._alone = alone
        """Each effect's variable with all the other open offers bought, or less."""
        self._last_gains = market.per_offer(self._drop * alone * at_least[market.variables])

    def _slopes(self, true: Floats) -> tuple[Floats, Floats]:
        return self._polynomial.slopes(np.concatenate([true, 1 - self._true]))

    @property
    def weights(self) -> Floats:
        """How much each open offer can matter."""
        return self._gains

    def first(self) -> Cut:
        return Cut(self.now, self._gains - self._rises)

    def around(self, chosen: Choices) -> tuple[Floats, list[Cut]]:
        """A lower bound on the risk of a choice of open offers, and the two cuts there."""
        market = self._market
        true = market.true(self._bought | chosen)
        value, slope = self._slopes(true)
        own, slope = true[market.variables], slope[market.variables]
        adding = market.per_offer(self._drop * own * slope)
        without = np.where(market.sharing == 1, self._alone, own / np.maximum(market.factors, _TINY))
        dropping = market.per_offer(self._drop * np.where(chosen[market.offers], without, 0.0) * slope)
        cuts = []
        for kept, added in ((self._last_gains, adding), (dropping, self._gains)):
            cuts.append(Cut(value + (kept * chosen).sum(0), np.where(chosen, kept, added) - self._rises))
        return value, cuts

    def tangent(self, shares: Floats, level: float) -> Cut:
        """At a fractional choice. The exponential is made linear where the risk is `level`."""
        market, false = self._market, 1 - self._true
        own, factors = self._true[market.variables], market.factors
        falls = np.where(self._open & (factors > 0), np.log(np.maximum(factors, _TINY)), 0.0)
        start = false[market.variables]
        with np.errstate(divide="ignore", invalid="ignore"):
            rises = np.where(self._open & (start > 0), np.log((1 - own * factors) / start), 0.0) / market.sharing
        share = shares[market.offers]
        true = np.where(self._least > 0, self._true, 0.0) * market.per_variable(np.exp(falls * share))
        slots = np.concatenate([true, false * market.per_variable(np.exp(rises * share))])
        value, slope = self._polynomial.slopes(slots)
        known = value > _TINY
        mass = slope * slots / np.where(known, value, np.inf)
        gains = -market.per_offer(falls * mass[market.variables] + rises * mass[self._half + market.variables])
        self.curvature = market.per_offer(falls**2 * mass[market.variables])
        logarithm = np.log(np.maximum(value, _TINY) / level) + (gains * shares).sum(0)
        return Cut(np.where(known, level * (1 + logarithm), 0.0), level * gains)


class Packed(NamedTuple):
    """A fractional knapsack's best filling, its gain, and what one more unit of room would gain."""

    shares: Floats
    gain: Floats
    rate: Floats


def _by_rate(gains: Floats, prices: Floats) -> tuple[NDArray[np.intp], Floats, Floats]:
    rates = np.where(gains > 0, gains / np.maximum(prices, 1e-9)[:, None], 0.0)
    order = np.argsort(-rates, 0)
    return (
        order,
        np.take_along_axis(rates, order, 0),
        np.where(np.take_along_axis(gains, order, 0) > 0, prices[order], 0.0),
    )


def pack(gains: Floats, prices: Floats, room: Floats) -> Packed:
    order, rates, sizes = _by_rate(gains, prices)
    ends = np.cumsum(sizes, 0)
    fits = ends <= room
    filled = np.where(fits, 1.0, np.clip((room - ends + sizes) / np.maximum(sizes, 1e-9), 0, 1)) * (rates > 0)
    shares = np.empty_like(gains)
    np.put_along_axis(shares, order, filled, 0)
    return Packed(shares, (shares * gains).sum(0), np.where(fits, 0.0, rates).max(0))


def least_price(cut: Cut, prices: Floats, target: float) -> Floats:
    """What it takes at least to bring the cut down to the target, or to get all its gains."""
    order, _, sizes = _by_rate(cut.gains, prices)
    gains = np.maximum(np.take_along_axis(cut.gains, order, 0), 0.0)
    missing = cut.constant - target - (np.cumsum(gains, 0) - gains)
    price: Floats = (np.clip(missing, 0, gains) / np.maximum(gains, _TINY) * sizes).sum(0)
    return price
