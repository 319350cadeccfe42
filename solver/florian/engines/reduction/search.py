"""Best-first branch and bound, on many subproblems at once."""

import heapq
import math
from collections.abc import Callable, Iterable
from itertools import count
from typing import NamedTuple

import numpy as np

from florian.engines.diagram.forest import Floats
from florian.engines.reduction.cuts import Cut, Cuts, Packed, least_price, pack
from florian.engines.reduction.habits import Habits
from florian.engines.reduction.polynomial import Polynomial
from florian.engines.reduction.problem import Choices, Market, Question, feasible
from florian.model.limits import Budget

ROUNDING = 1e-12
"""A risk that passes its target by this share has only been rounded."""
_SAFETY = 1e-11
"""More than floating point can lose in a cut, as a share of its terms."""
_CELLS = 1 << 20
_MAX_BATCH = 96
_TANGENTS = 2
_ROOT_TANGENTS = 12
_BISECTIONS = 14
_MIXINGS = 6
_BYTES_PER_NODE = 300


class Outcome(NamedTuple):
    """`bound` is proved: on the risk, or with a target on the first price. It is infinite if nothing is feasible."""

    bought: Choices | None
    bound: float
    finished: bool


class _Relaxed(NamedTuple):
    bound: Floats
    cut: Cut
    packed: Packed


class Search:
    """`polynomial` may lie below the risk, which `exact` gives for one choice."""

    def __init__(
        self,
        polynomial: Polynomial,
        exact: Callable[[Choices], float],
        market: Market,
        question: Question,
        budget: Budget,
    ) -> None:
        self._polynomial, self._exact, self._market, self._question, self._budget = (
            polynomial,
            exact,
            market,
            question,
            budget,
        )
        self._habits = Habits(polynomial, market, question, budget)
        self._target = None if question.target is None else question.target * (1 + ROUNDING)
        self._limits = question.limits.copy()
        self._best: Choices | None = None
        self._value = math.inf
        """The best choice's risk, or with a target its price."""
        self._heap: list[tuple[float, int, bytes, bytes, bytes]] = []
        self._ticket = count(0, -1)

    @property
    def _level(self) -> float:
        """A subproblem whose risk is surely above this is of no use."""
        return self._value * (1 - self._question.tolerance) if self._target is None else self._target

    @property
    def _worthwhile(self) -> float:
        """The same for the bound on the objective."""
        return self._level if self._target is None else float(self._limits[0])

    def run(self, starts: Iterable[Choices] = ()) -> Outcome:
        question, batch = self._question, max(4, min(_MAX_BATCH, _CELLS // len(self._polynomial)))
        for start in (question.required, *starts, self._habits.by_greed()):
            self._consider(start)
        self._push(0.0, question.required, question.allowed & ~question.required, bytes(self._market.count))
        most = self._budget.memory_mb * 10**6 // (_BYTES_PER_NODE + 3 * self._market.count)
        while self._heap and self._heap[0][0] <= self._worthwhile and self._value > 0:
            if self._budget.expired or len(self._heap) > most:
                return Outcome(self._best, self._heap[0][0], False)
            taken = [heapq.heappop(self._heap) for _ in range(min(batch, len(self._heap)))]
            bounds, _, *sides, hints = zip(*(node for node in taken if node[0] <= self._worthwhile), strict=True)
            bought, free = (np.frombuffer(b"".join(side), bool).reshape(len(bounds), -1).T.copy() for side in sides)
            shares = np.frombuffer(b"".join(hints), np.uint8).reshape(len(bounds), -1).T / 255
            self._expand(np.array(bounds), bought, free, shares)
            if self._best is not None and self._value:
                self._budget.progress(
                    f"the best plan so far is within {100 * (1 - bounds[0] / self._value):.2g} % of the optimum"
                )
        return Outcome(self._best, self._level if self._target is None else self._least_price(), True)

    def _least_price(self) -> float:
        return math.inf if self._best is None else float(self._limits[0]) + 1

    def _push(self, bound: float, bought: Choices, free: Choices, hint: bytes) -> None:
        """`hint` is the parent's fractional choice, a byte for each offer."""
        heapq.heappush(self._heap, (bound, next(self._ticket), bought.tobytes(), free.tobytes(), hint))

    def _consider(self, bought: Choices) -> None:
        if self._accept(bought) and not np.array_equal(better := self._habits.improved(bought), bought):
            self._accept(better)

    def _accept(self, bought: Choices) -> bool:
        if not feasible(self._market, self._question._replace(limits=self._limits), bought[:, None])[0]:
            return False
        risk = self._exact(bought)
        if risk >= self._value if self._target is None else risk > self._target:
            return False
        self._best, self._value = (
            bought.copy(),
            risk if self._target is None else float(self._market.prices[0] @ bought),
        )
        if self._target is not None:
            self._limits[0] = min(self._value - 1, math.floor(self._value * (1 - self._question.tolerance)))
        return True

    def _try(self, choices: Choices) -> None:
        choices = choices[:, feasible(self._market, self._question._replace(limits=self._limits), choices)]
        risks = self._habits.risks(choices)
        for column in np.argsort(risks).tolist():
            if risks[column] <= self._level:
                self._consider(choices[:, column])

    def _expand(self, inherited: Floats, bought: Choices, free: Choices, shares: Floats) -> None:
        market = self._market
        room = self._limits[:, None] - market.prices @ bought
        free &= np.all(market.prices[:, :, None] <= room[:, None], 0) & ~market.rivals(bought)
        alive = feasible(market, self._question._replace(limits=self._limits), bought)
        self._try(bought[:, alive & ~free.any(0)])
        alive &= free.any(0)
        if not alive.any():
            return
        inherited, bought, free, room = inherited[alive], bought[:, alive], free[:, alive], room[:, alive]
        cuts = Cuts(self._polynomial, market, bought, free)
        self._try(bought[:, cuts.now <= self._level])
        relaxed, pool, shares = self._relax(cuts, bought, room, shares[:, alive] * free)
        risk = np.maximum(relaxed.bound, cuts.floor * (1 - _SAFETY))
        for prices, left in zip(market.prices[1:], room[1:], strict=True):
            risk = np.maximum(risk, self._mixed(pool, prices, left).bound)
        bounds = np.maximum(inherited, risk if self._target is None else self._price_bounds(relaxed.cut, bought))
        buy, skip = self._forced(relaxed, pool, room[0])
        still = free & ~buy & ~skip
        weights = np.where(still, cuts.weights * (0.2 + shares * (1.5 - shares)) + 1e-300, -1.0)
        hints = np.round(shares * 255).astype(np.uint8).T
        for column in np.flatnonzero(risk <= self._level).tolist():
            self._branch(
                float(bounds[column]),
                (bought | (buy & free))[:, column],
                still[:, column],
                weights[:, column],
                hints[column].tobytes(),
            )

    def _branch(self, bound: float, bought: Choices, free: Choices, weights: Floats, hint: bytes) -> None:
        bought, free = bought.copy(), free.copy()
        if free.any():
            offer = np.argmax(weights)
            free[offer] = False
            self._push(bound, bought, free, hint)
            bought[offer] = True
        self._push(bound, bought, free, hint)

    def _price_bounds(self, cut: Cut, bought: Choices) -> Floats:
        prices = self._market.prices[0]
        more = least_price(cut._replace(constant=cut.constant - _margin(cut)), prices, self._level)
        bounds: Floats = prices @ bought + np.ceil(more * (1 - 1e-9))
        return bounds

    def _relax(self, cuts: Cuts, bought: Choices, room: Floats, shares: Floats) -> tuple[_Relaxed, list[Cut], Floats]:
        """Newton steps find a good fractional choice. The cuts from the way, and around it, are then mixed."""
        prices, pool = self._market.prices[0], [cuts.first()]
        at_the_root = not shares.any()
        for _ in range((_ROOT_TANGENTS if at_the_root else _TANGENTS) if 1e-280 < self._level < math.inf else 0):
            pool[_TANGENTS:] = []
            pool.insert(1, cuts.tangent(shares, self._level))
            shares = _stepped(shares, pool[1].gains, cuts.curvature * self._level, prices, room[0])
        chosen = pack(shares * np.maximum(prices, 1e-9)[:, None], prices, room[0]).shares >= 1
        value, near = cuts.around(chosen)
        self._try((bought | chosen)[:, value <= self._level])
        pool += near
        return self._mixed(pool, prices, room[0]), pool, shares

    def _mixed(self, pool: list[Cut], prices: Floats, room: Floats) -> _Relaxed:
        """The best bound from a weighted mean of the cuts. Each round moves towards the cut that its filling breaks
        most."""
        constants, gains = np.array([cut.constant for cut in pool]), np.array([cut.gains for cut in pool])
        columns = np.arange(len(room))
        best = _solved(pool[0], prices, room)
        for cut in pool[1:]:
            best = _better(best, _solved(cut, prices, room))
        last = best
        for step in range(_MIXINGS):
            broken = np.argmax(constants - (gains * last.packed.shares).sum(1), 0)
            pull = 1 / (step + 3)
            constant = last.cut.constant * (1 - pull) + constants[broken, columns] * pull
            last = _solved(
                Cut(constant, last.cut.gains * (1 - pull) + gains[broken, :, columns].T * pull), prices, room
            )
            best = _better(best, last)
        return best

    def _forced(self, relaxed: _Relaxed, pool: list[Cut], room: Floats) -> tuple[Choices, Choices]:
        """The offers without which, and with which, a cut passes the level."""
        prices = self._market.prices[0]
        buy, skip = np.zeros((2, *relaxed.cut.gains.shape), bool)
        for bound, cut, packed in (relaxed, _solved(pool[0], prices, room)):
            surplus = cut.gains - packed.rate * prices[:, None]
            buy |= bound + surplus > self._level
            skip |= bound - surplus > self._level
        return buy, skip


def _stepped(shares: Floats, gains: Floats, curvature: Floats, prices: Floats, room: Floats) -> Floats:
    """Each share moves to where its gain, which falls exponentially, meets a common rate at which they all fit."""
    useful, sizes = gains > 0, np.maximum(prices, 1e-9)[:, None]
    rates = np.log(np.maximum(gains, 1e-300) / sizes)
    speed = 0.7 * useful * np.minimum(gains / np.maximum(curvature, 1e-300), 10.0)
    start = shares * useful + speed * rates
    high = rates.max(0) + 5
    low = high - 40
    for _ in range(_BISECTIONS):
        rate = (low + high) / 2
        moved: Floats = np.clip(start - speed * rate, 0, 1)
        over = prices @ moved > room
        low, high = np.where(over, rate, low), np.where(over, high, rate)
    return moved


def _margin(cut: Cut) -> Floats:
    margin: Floats = _SAFETY * (np.abs(cut.constant) + np.abs(cut.gains).sum(0))
    return margin


def _solved(cut: Cut, prices: Floats, room: Floats) -> _Relaxed:
    packed = pack(cut.gains, prices, room)
    return _Relaxed(cut.constant - packed.gain - _margin(cut), cut, packed)


def _better(one: _Relaxed, other: _Relaxed) -> _Relaxed:
    wins = other.bound > one.bound
    cut = Cut(*(np.where(wins, new, old) for old, new in zip(one.cut, other.cut, strict=True)))
    packed = Packed(*(np.where(wins, new, old) for old, new in zip(one.packed, other.packed, strict=True)))
    return _Relaxed(np.maximum(one.bound, other.bound), cut, packed)
