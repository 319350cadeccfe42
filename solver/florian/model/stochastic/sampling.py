"""Expressions over arrays: at many times at once, or for many draws of their distributions."""

import math
from collections.abc import Callable, Mapping
from functools import partial, reduce
from statistics import NormalDist
from typing import Any

import numpy as np

from florian.model.errors import InputError
from florian.model.stochastic.expressions import (
    MISSION_TIME,
    Evaluator,
    Expression,
    Formula,
    references,
    scalar_function,
)
from florian.model.walks import post_order

_VECTORISED: dict[str, Callable[..., Any]] = {
    "add": lambda *values: sum(values),
    "sub": lambda *values: reduce(np.subtract, values),
    "mul": lambda *values: math.prod(values),
    "div": lambda *values: reduce(np.divide, values),
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "exp": np.exp,
    "neg": np.negative,
    "pow": np.power,
    "exponential": lambda rate, time: -np.expm1(-np.maximum(rate, 0) * np.maximum(time, 0)),
}


def _plain(law: str, random: Any, size: int, *arguments: Any) -> Any:
    return getattr(random, law)(*arguments, size)


def _lognormal(random: Any, size: int, *arguments: Any) -> Any:
    mu, sigma = arguments[:2]
    if len(arguments) == 3:
        sigma = np.log(arguments[1]) / NormalDist().inv_cdf(float(np.mean(arguments[2])))
        if np.any(sigma < 0):
            raise ValueError("the error factor must be at least 1, and its level above a half")
        mu = np.log(arguments[0]) - sigma**2 / 2
    return np.exp(mu + sigma * random.standard_normal(size))


def _histogram(random: Any, size: int, *arguments: Any, of_values: bool = False) -> Any:
    numbers = np.array([float(np.mean(argument)) for argument in arguments])
    bounds, seconds = np.append(numbers[0], numbers[1::2]), numbers[2::2]
    weights = np.diff(bounds) if of_values else seconds
    bins = random.choice(len(weights), size, p=weights / weights.sum())
    return seconds[bins] if of_values else random.uniform(bounds[bins], bounds[bins + 1])


_DRAWS: dict[str, Callable[..., Any]] = {
    "uniform-deviate": partial(_plain, "uniform"),
    "normal-deviate": partial(_plain, "normal"),
    "gamma-deviate": partial(_plain, "gamma"),
    "beta-deviate": partial(_plain, "beta"),
    "lognormal-deviate": _lognormal,
    "histogram": _histogram,
    "histogram-of-values": partial(_histogram, of_values=True),
}


class ArrayEvaluator:
    """With a generator, each distribution is drawn `size` times, and once only however many use it. Without, it is
    its mean."""

    def __init__(self, parameters: Mapping[str, Expression], time: Any, random: Any = None, size: int = 1) -> None:
        self._parameters, self._time, self._random, self._size = parameters, time, random, size
        self._named: dict[str, Any] = {}
        self._known: dict[int, tuple[Formula, Any]] = {}

    def __call__(self, expression: Expression) -> Any:
        if not isinstance(expression, Formula):
            return expression
        if expression.operator == MISSION_TIME.operator:
            return self._time
        if expression.operator == "parameter":
            return self._parameter(expression.name)
        if id(expression) not in self._known:
            try:
                with np.errstate(all="ignore"):
                    self._known[id(expression)] = (expression, self._applied(expression))
            except (ArithmeticError, ValueError) as error:
                raise InputError(
                    f"{expression.operator} has no value for some time or draw: {error}", expression.where
                ) from None
        return self._known[id(expression)][1]

    def _parameter(self, name: str) -> Any:
        def unknown(user: str) -> list[str]:
            return [use.name for use in references(self._parameters[user]) if use.name not in self._named]

        for needed in () if name in self._named else post_order([name], unknown):
            self._named[needed] = self(self._parameters[needed])
        return self._named[name]

    def _applied(self, formula: Formula) -> Any:
        operator, values = formula.operator, [self(argument) for argument in formula.arguments]
        if operator in _DRAWS and self._random is not None:
            return _DRAWS[operator](self._random, self._size, *values)
        if operator in ("ite", "switch"):
            cases = np.broadcast_arrays(*values)
            return np.select([x != 0 for x in cases[:-1:2]], cases[1::2], cases[-1])
        if not any(np.ndim(value) for value in values):
            return Evaluator({})(formula._replace(arguments=tuple(map(float, values))))
        return (_VECTORISED.get(operator) or np.vectorize(scalar_function(operator), [float]))(*values)
