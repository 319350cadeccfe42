"""Good choices without a proof: the two habits of analysts, and a local search that starts the exact one."""

from collections.abc import Callable

import numpy as np

from florian.engines.diagram.forest import Floats
from florian.engines.reduction.polynomial import Polynomial
from florian.engines.reduction.problem import Choices, Market, Question, feasible
from florian.model.limits import Budget

_TRIED = 48
"""Exchanges that are evaluated in one step, out of all that the slopes suggest."""


class Habits:
    def __init__(self, polynomial: Polynomial, market: Market, question: Question, budget: Budget) -> None:
        self._polynomial, self._market, self._question, self._budget = polynomial, market, question, budget

    def risks(self, bought: Choices) -> Floats:
        return self._polynomial.values(self._market.slots(bought))

    def _gains(self, bought: Choices, perfect: bool = False) -> tuple[float, Floats]:
        """The risk, and to first order what each offer takes off it, or has taken."""
        market = self._market
        slots = market.slots(bought[:, None])
        value, slope = self._polynomial.slopes(slots)
        birnbaum = np.subtract(*np.split(slope, 2))[market.variables]
        undone = np.where(
            market.sharing == 1,
            market.probability[market.variables],
            slots[market.variables] / np.maximum(market.factors, 1e-9),
        )
        before = np.where(bought[market.offers, None], np.minimum(undone, 1.0), slots[market.variables])
        return float(value[0]), market.per_offer(birnbaum * before * (1 if perfect else 1 - market.factors))[:, 0]

    def _open(self, bought: Choices) -> Choices:
        market, question = self._market, self._question
        room = question.limits - market.prices @ bought
        fitting: Choices = np.all(market.prices <= room[:, None], 0) & ~market.rivals(bought[:, None])[:, 0]
        return fitting & question.allowed & ~bought

    def _buy(self, bought: Choices, merit: Callable[[Floats], Floats]) -> Choices:
        bought, target = bought.copy(), self._question.target
        while not self._budget.with_overtime().expired:
            risk, gains = self._gains(bought)
            useful = self._open(bought) & (gains > 0)
            if not useful.any() or (target is not None and risk <= target):
                break
            bought[np.argmax(np.where(useful, merit(gains), -np.inf))] = True
        return bought

    def by_importance(self) -> Choices:
        """Down the list of Fussell-Vesely importances, as it stands at the start."""
        _, importance = self._gains(np.zeros(self._market.count, bool), perfect=True)
        return self._buy(self._question.required, lambda _: importance)

    def by_greed(self, bought: Choices | None = None) -> Choices:
        """Always the greatest gain for its price."""
        prices = np.maximum(self._market.prices[0], 1e-9)
        return self._buy(self._question.required if bought is None else bought, lambda gains: gains / prices)

    def improved(self, bought: Choices) -> Choices:
        """Exchange one offer, drop one or add one, while that helps."""
        market, question = self._market, self._question
        prices, target = np.append(market.prices[0], 0.0), question.target
        while not self._budget.expired:
            risk, gains = self._gains(bought)
            gains = np.append(gains, 0.0)
            outs, ins = (
                np.flatnonzero(np.append(x, True)) for x in (bought & ~question.required, ~bought & question.allowed)
            )
            change, extra = gains[outs, None] - gains[ins], prices[ins] - prices[outs, None]
            if target is None:
                score = np.where(extra <= question.limits[0] - prices[:-1] @ bought, change, np.inf)
            else:
                score = np.where(risk + change <= target * 1.0001, extra, np.inf)
            best = np.argsort(score, None)[: min(_TRIED, int((score < 0).sum()))]
            trials = np.repeat(np.append(bought, False)[:, None], len(best), 1)
            trials[outs[best // len(ins)], np.arange(len(best))] = False
            trials[ins[best % len(ins)], np.arange(len(best))] = True
            trials = trials[:-1, feasible(market, question, trials[:-1])]
            risks = self.risks(trials)
            better = np.flatnonzero(risks < risk * (1 - 1e-12) if target is None else risks <= target)
            if not len(better):
                break
            bought = trials[:, better[np.argmin(risks[better])] if target is None else better[0]]
        return bought
