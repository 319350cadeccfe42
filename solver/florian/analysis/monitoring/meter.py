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
_ROUNDING = 1e-9
_NOISE = 1e-14
_SET_UP_WORK = 100
_MOST_EXTRA_WORK = 6000
"""Gates and primes, summed over the diagrams that are built for advice alone."""


def checked_bands(bands: Sequence[float]) -> tuple[float, float]:
    if len(bands) != 2 or not 1 <= bands[0] <= bands[1] < math.inf:
        raise InputError("the bands must be two rising ratios from 1 up, such as 2,10")
    return bands[0], bands[1]


def band_of(risk: float, is_frequency: bool, times: float | None, bands: tuple[float, float]) -> str:
    """From the ratio to the baseline, where None is 0 over 0. A certain top is red, however high its baseline."""
    if not is_frequency and risk >= 1 - _ROUNDING:
        return "red"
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
    initiators: tuple[tuple[str, float], ...] = ()
    """What each adds to a frequency; the most first."""
    unweighed: tuple[str, ...] = ()
    """Controllable primes that the two lists could not consider, since each would need diagrams of its own."""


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
        reached = set(model.reach([model.top]))
        self._relevant = reached.union(*(x.primes for x in model.exclusions.values() if reached.intersection(x.primes)))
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
        literals = risk.compiled.literals
        changed = {
            literals[x]: float(value is Value.ACTIVE)
            for x, value in given.items()
            if x in literals and x not in special
        }
        parts, down, up = _passes(risk, changed, advice, budget)
        total = math.fsum(parts.values())
        times = ratio(total, self.baseline) if risk.is_frequency == self.is_frequency else None
        reading = Reading(total, risk.is_frequency, times)
        if not advice:
            return reading
        plain = [(x, literals[x]) for x in risk.compiled.primes if x not in self._special and self._controllable(x)]
        restore = {x: max(0.0, total - down[leaf]) for x, leaf in plain if down[leaf] > total * _NOISE}
        guard = {x: total + up[leaf] for x, leaf in plain if up[leaf] > total * _NOISE}
        after, unweighed = self._special_changes(given, risk.is_frequency, budget)
        restore |= {x: new for x, new in after.items() if given.get(x) and new < total * (1 - _ROUNDING)}
        guard |= {x: new for x, new in after.items() if not given.get(x) and new > total * (1 + _ROUNDING)}
        return reading._replace(
            restore=tuple(sorted(restore.items(), key=lambda x: x[1])[:_ADVISED]),
            guard=tuple(sorted(guard.items(), key=lambda x: -x[1])[:_ADVISED]),
            initiators=tuple(x for x in sorted(parts.items(), key=lambda x: -x[1]) if x[1])
            if risk.is_frequency
            else (),
            unweighed=unweighed,
        )

    def _controllable(self, name: str) -> bool:
        return name not in self._model.initiating_primes and self._model.prime(name).controllable

    def _special_changes(
        self, given: dict[str, Value], is_frequency: bool, budget: Budget
    ) -> tuple[dict[str, float], tuple[str, ...]]:
        """The risk with each special prime switched, the active ones first, and those for which there is no time."""
        model = self._model
        names = [name for name in model.nameable if name in self._special and name in self._relevant]
        names = sorted(filter(self._controllable, names), key=lambda name: not given.get(name))
        most, after = _MOST_EXTRA_WORK // (_SET_UP_WORK + len(self._relevant)), dict[str, float]()
        for done, name in enumerate(names[:most]):
            others = {x: value for x, value in given.items() if x != name}
            try:
                found = self.read(
                    model.state(State.of(others if given.get(name) else others | {name: Value.ACTIVE})), budget
                )
            except InputError:  # It cannot happen in this state.
                continue
            except LimitError:
                return after, tuple(names[done:])
            if found.is_frequency == is_frequency:
                after[name] = found.risk
        return after, tuple(names[most:])


def _passes(
    risk: Risk, changed: dict[int, float], slopes: bool, budget: Budget
) -> tuple[dict[str, float], dict[int, float], dict[int, float]]:
    """Each initiator's part of the risk. With `slopes`, also how it moves as each leaf is restored or fails."""
    parts: dict[str, float] = defaultdict(float)
    down: dict[int, float] = defaultdict(float)
    up: dict[int, float] = defaultdict(float)
    for branch in risk.branches:
        own = branch.chances.conditions.chances
        for grove in branch.groves:
            budget.check()
            forest, weights = grove.function, solving.term_weights(branch, grove)
            p = solving.leaf_values(forest, own | changed)
            if not slopes:
                parts[branch.initiator] += float(weights @ forest.probabilities(p))
                continue
            roots, by_leaf = forest.slopes(p, weights)
            parts[branch.initiator] += float(weights @ roots)
            for leaf, now, slope in zip(forest.leaves, p.tolist(), by_leaf.tolist(), strict=True):
                down[leaf] += (now - own[leaf]) * slope
                up[leaf] += (1 - now) * slope
    return parts, down, up
