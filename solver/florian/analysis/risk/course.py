"""A risk over the mission: its curve, its mean and its peak, and how often the top fails."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from florian.analysis.risk.branches import Risk
from florian.analysis.risk.conditions import certain
from florian.analysis.risk.spreads import Course, Moment
from florian.analysis.risk.sweep import depending, sweep
from florian.engines.diagram.forest import Floats
from florian.model.errors import InputError
from florian.model.stochastic.expressions import MISSION_TIME, Evaluator, Expression, Formula, parts
from florian.model.stochastic.sampling import ArrayEvaluator
from florian.model.system import Model

_MAX_POINTS = 200_000
_FIRST_PIECES = 16
_HALVINGS = 30
_PRECISION = 1e-9
_STEP = 1e-170
"""Of a complex-step derivative, which subtracts nothing. Its square is 0 in floating point."""
_BATCH = 8192


def timed(model: Model, mission_time: float, step: float) -> set[str]:
    """The primes whose probability changes with time."""
    if not (0 < step < math.inf and 0 < mission_time <= step * _MAX_POINTS):
        raise InputError(f"the time step and the mission time must be above 0, and give at most {_MAX_POINTS:,} steps")
    return depending(model, lambda part: part.operator == MISSION_TIME.operator)


def _jumps(model: Model, end: float) -> Iterator[float]:
    """When tests begin and end. A law's own time may be a multiple of the mission's."""
    first, last = Evaluator(model.parameters, 0), Evaluator(model.parameters, end)
    for law in parts(model.expressions, model.parameters):
        if (
            law.operator == "periodic-test"
            and (speed := (last(law.arguments[-1]) - first(law.arguments[-1])) / end) > 0
        ):
            values = [last(argument) for argument in law.arguments]
            period, start = values[3:5] if len(values) == 11 else values[-3:-1]
            if (values[-1] - start) / period > _MAX_POINTS:
                raise InputError(f"the mission holds more than {_MAX_POINTS:,} tests", law.where)
            for length in {0.0, values[6] if len(values) == 11 else 0.0}:
                yield from ((np.arange(start + length, values[-1], period) - first(law.arguments[-1])) / speed).tolist()


class _Timeline:
    def __init__(self, risk: Risk, varying: set[str]) -> None:
        self._risk, self._varying, self._parameters = risk, varying, risk.model.parameters
        self.peak = Moment(0.0, -1.0)

    def at(self, times: Floats) -> Any:
        """Two rows: the risk, and the top's failures an hour."""
        found = np.concatenate([self._batch(times[n : n + _BATCH]) for n in range(0, len(times), _BATCH)])
        self.peak = max(
            self.peak, Moment(float(times[found.real.argmax()]), float(found.real.max())), key=lambda x: x[1]
        )
        return np.array([found.real, found.imag / _STEP])

    def _batch(self, times: Floats) -> Any:
        self._nudge = self._risk.mission_time * 1e-7
        self._now, self._later = (ArrayEvaluator(self._parameters, x) for x in (times, times + self._nudge))
        return sweep(self._risk, self._varying, self._value, len(times), complex)

    def _value(self, name: str, expression: Expression, is_frequency: bool) -> Any:
        value = self._now(expression)
        if not np.all((value >= 0) & (value <= (math.inf if is_frequency else 1 + 1e-12))):
            raise InputError(f"at some time, the probability of '{name}' lies outside 0 to 1", self._risk.model.where)
        return value + 1j * _STEP * self._failures(expression)

    def _slope(self, expression: Expression) -> Any:
        return (self._later(expression) - self._now(expression)) / self._nudge

    def _failures(self, expression: Expression) -> Any:
        """An hour. With a constant rate that is the rate times the chance of being up, and otherwise the rise of the
        law."""
        while isinstance(expression, Formula) and expression.operator == "parameter":
            expression = self._parameters[expression.name]
        if not isinstance(expression, Formula):
            return 0.0
        operator, arguments = expression[:2]
        if operator in ("exponential", "GLM", "periodic-test") and not np.ndim(
            rate := self._now(arguments[operator == "GLM"])
        ):
            return rate * (1 - self._now(expression)) * self._slope(arguments[-1])
        if operator == "mul" and len(moving := [x for x in arguments if np.ndim(self._now(x))]) == 1:
            return math.prod(self._now(x) for x in arguments if x is not moving[0]) * self._failures(moving[0])
        return np.maximum(self._slope(expression), 0)


def _integrals(function: Callable[[Floats], Any], edges: Floats) -> Any:
    """Gauss-Legendre on each piece, halved until that no longer changes the first row."""
    nodes, weights = np.polynomial.legendre.leggauss(4)

    def over(starts: Floats, widths: Floats) -> Any:
        values = function((starts[:, None] + widths[:, None] * (nodes + 1) / 2).ravel())
        return values.reshape(2, len(starts), -1) @ weights * widths / 2

    starts, widths, total = edges[:-1], np.diff(edges), np.zeros(2)
    whole = over(starts, widths)
    allowed = _PRECISION * whole[0].sum() / len(starts)
    for _ in range(_HALVINGS):
        starts, widths = np.concatenate([starts, starts + widths / 2]), np.tile(widths / 2, 2)
        halves = over(starts, widths)
        rough = np.tile(np.abs(halves[0].reshape(2, -1).sum(0) - whole[0]) > allowed, 2)
        total += halves[:, ~rough].sum(1)
        starts, widths, whole = starts[rough], widths[rough], halves[:, rough]
        if not 0 < len(starts) <= _MAX_POINTS:
            break
    return total + whole.sum(1)


def _level(value: float, first: float) -> int:
    return sum(value < first / 10**level for level in range(4))


def course(risk: Risk, varying: set[str], step: float) -> Course:
    end, timeline = risk.mission_time, _Timeline(risk, varying)
    share = risk.model.phase.fraction if risk.model.phase else 1.0
    grid = np.append(np.arange(0, end * share * (1 - 1e-12), step), end * share)
    curve = tuple(map(Moment, grid.tolist(), timeline.at(grid / share)[0].tolist()))
    edges = np.unique(np.clip([*_jumps(risk.model, end), *np.linspace(0, end, _FIRST_PIECES + 1)], 0, end))
    timeline.at(np.clip(np.concatenate([edges * (1 - 1e-13), edges * (1 + 1e-13)]), 0, end))
    mean, failures = (_integrals(timeline.at, edges) / end).tolist()
    width = end / _FIRST_PIECES
    for _ in range(6):  # A peak may also lie between the jumps.
        timeline.at(np.clip(timeline.peak.time + np.linspace(-width, width, 21), 0, end))
        width /= 10
    rate = max(failures / share, 0.0) if risk.compiled.monotone and varying and not risk.is_frequency else None
    counts_all = not curve[0].probability and not certain(
        risk.state
    )  # Otherwise it can be down with no failure counted.
    levels = (None if risk.is_frequency else _level(mean, 0.1), _level(rate, 1e-5) if rate and counts_all else None)
    return Course(curve, mean, timeline.peak.probability, timeline.peak.time * share, rate, *levels)
