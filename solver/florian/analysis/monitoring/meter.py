"""Builds a model's diagrams once, and then gives the risk of any state in a pass over them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from florian.analysis.risk import solving
from florian.analysis.risk.branches import Risk
from florian.analysis.risk.conditions import certain
from florian.analysis.risk.importance import ratio
from florian.model.errors import InputError, LimitError
from florian.model.limits import Budget
from florian.model.state import State, Value
from florian.model.system import Model

DEFAULT_BANDS = (2.0, 10.0)
_ADVISED = 8


def checked_bands(bands: Sequence[float]) -> tuple[float, float]:
    if len(bands) != 2 or not 1 <= bands[0] <= bands[1] < math.inf:
        raise InputError("the bands must be two rising ratios from 1 up, such as 2,10")
    return bands[0], bands[1]


def band_of(times: float | None, bands: tuple[float, float]) -> str:
    """From the ratio to the baseline. None is 0 over 0."""
    return ("green", "amber", "red")[0 if times is None else sum(times >= limit for limit in bands)]


class Reading(NamedTuple):
    risk: float
    is_frequency: bool
    ratio: float | None
    """To the baseline. None if both are 0, or if an initiator has happened, so that they cannot be compared."""
    restore: tuple[tuple[str, float], ...] = ()
    """Active primes, each with the risk if it alone had its own probability again; the best first."""
    guard: tuple[tuple[str, float], ...] = ()
    """Other primes, each with the risk if it happened too; the worst first."""


class Meter:
    """With `changing`, a state may name only those primes. Raises `LimitError` if the diagrams do not fit."""

    def __init__(self, model: Model, mission_time: float, budget: Budget, changing: set[str] | None = None) -> None:
        self._model, self._hours = model, mission_time
        self._folding = lambda name, _: changing is not None and name not in changing
        self._special = {
            *model.composites,
            *model.initiating_primes,
            *(x for group in model.exclusions.values() for x in group.primes),
        }
        self._special.update(name for name, prime in model.primes.items() if prime.kind == "condition")
        self._at_rest = self._solved(State(), budget)
        self.baseline = self._at_rest.total.upper
        self.is_frequency = self._at_rest.is_frequency

    def _solved(self, state: State, budget: Budget) -> Risk:
        risk = Risk(self._model, state, self._hours, budget, self._folding)
        risk.insist_on_definition()
        error: LimitError | None = solving.solve(risk, solving.Wanted(diagrams=True))
        if error:
            raise error
        return risk

    def read(self, state: State, budget: Budget, advice: bool = False) -> Reading:
        """A state that changes more than some primes' probabilities gets diagrams of its own."""
        given = certain(state)
        special = State.of({name: value for name, value in given.items() if name in self._special})
        risk = self._solved(self._model.state(special), budget) if special else self._at_rest
        literals, total = risk.compiled.literals, 0.0
        changed = {
            literals[x]: float(value is Value.ACTIVE)
            for x, value in given.items()
            if x in literals and x not in special
        }
        down: dict[int, float] = defaultdict(float)
        up: dict[int, float] = defaultdict(float)
        for branch in risk.branches:
            own = branch.chances.conditions.chances
            for grove in branch.groves:
                budget.check()
                forest, weights = grove.function, solving.term_weights(branch, grove)
                p = solving.leaf_values(forest, own | changed)
                if not advice:
                    total += float(weights @ forest.probabilities(p))
                    continue
                roots, slopes = forest.slopes(p, weights)
                total += float(weights @ roots)
                for leaf, now, slope in zip(forest.leaves, p.tolist(), slopes.tolist(), strict=True):
                    down[leaf] += (now - own[leaf]) * slope
                    up[leaf] += (1 - now) * slope
        plain = [
            (name, leaf)
            for name, leaf in zip(risk.compiled.primes, risk.compiled.leaves, strict=True)
            if name not in self._special
        ]
        restore = sorted(((x, max(0.0, total - down[leaf])) for x, leaf in plain if down[leaf] > 0), key=lambda x: x[1])
        guard = sorted(((x, total + up[leaf]) for x, leaf in plain if up[leaf] > 0), key=lambda x: -x[1])
        times = ratio(total, self.baseline) if risk.is_frequency == self.is_frequency else None
        return Reading(total, risk.is_frequency, times, tuple(restore[:_ADVISED]), tuple(guard[:_ADVISED]))
