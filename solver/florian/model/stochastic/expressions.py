"""Arithmetic that gives a prime its probability: Open-PSA's stochastic layer. Here a deviate is its mean."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from typing import NamedTuple

from florian.model.errors import NOWHERE, InputError, Where, suggestion
from florian.model.stochastic import laws
from florian.model.walks import components, is_cyclic, post_order

DEFAULT_MISSION_TIME = 8760.0


class Formula(NamedTuple):
    """An Open-PSA operator over expressions. The operator `parameter` has a name instead."""

    operator: str
    arguments: tuple["Expression", ...] = ()
    name: str = ""
    where: Where = NOWHERE


Expression = float | Formula
MISSION_TIME = Formula("system-mission-time")

_MANY = 1_000_000
_UNARY = ("acos", "asin", "atan", "ceil", "cos", "cosh", "exp", "floor", "log", "log10", "sin", "sinh", "sqrt", "tan")
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}
_OPERATORS: dict[str, tuple[int, int, Callable[..., float]]] = {
    **{name: (1, 1, getattr(math, name)) for name in (*_UNARY, "tanh")},
    **{name: (2, 2, getattr(operator, function)) for name, function in _COMPARISONS.items()},
    "pi": (0, 0, lambda: math.pi),
    "neg": (1, 1, operator.neg),
    "abs": (1, 1, abs),
    "not": (1, 1, operator.not_),
    "mod": (2, 2, math.fmod),
    "pow": (2, 2, math.pow),
    "add": (1, _MANY, lambda *values: math.fsum(values)),
    "sub": (1, _MANY, lambda *values: reduce(operator.sub, values)),
    "mul": (1, _MANY, lambda *values: math.prod(values)),
    "div": (1, _MANY, lambda *values: reduce(operator.truediv, values)),
    "min": (1, _MANY, lambda *values: min(values)),
    "max": (1, _MANY, lambda *values: max(values)),
    "mean": (1, _MANY, lambda *values: math.fsum(values) / len(values)),
    "and": (1, _MANY, lambda *values: all(values)),
    "or": (1, _MANY, lambda *values: any(values)),
    "exponential": (2, 2, laws.exponential),
    "erlang": (3, 3, laws.erlang),
    "GLM": (4, 4, laws.glm),
    "Weibull": (4, 4, laws.weibull),
    "periodic-test": (4, 11, laws.periodic_test),
    "uniform-deviate": (2, 2, lambda low, high: (low + high) / 2),
    "normal-deviate": (2, 2, lambda mean, _: mean),
    "lognormal-deviate": (2, 3, laws.lognormal_mean),
    "gamma-deviate": (2, 2, operator.mul),
    "beta-deviate": (2, 2, lambda alpha, beta: alpha / (alpha + beta)),
    "histogram": (3, _MANY, laws.histogram_mean),
    "histogram-of-values": (3, _MANY, laws.histogram_of_values_mean),
}
_ARITY = {name: entry[:2] for name, entry in _OPERATORS.items()}
_ARITY |= {MISSION_TIME.operator: (0, 0), "ite": (3, 3), "switch": (1, _MANY)}


def formula(name: str, arguments: tuple[Expression, ...], where: Where) -> Formula:
    """A formula whose operator and number of arguments have been checked."""
    if name not in _ARITY:
        raise InputError(f"the expression '{name}' is not supported{suggestion(name, _ARITY)}", where)
    low, high = _ARITY[name]
    if not low <= len(arguments) <= high or (name.startswith(("switch", "histogram")) and len(arguments) % 2 == 0):
        raise InputError(f"the expression '{name}' cannot take {len(arguments)} argument(s)", where)
    return Formula(name, arguments, where=where)


def scalar_function(name: str) -> Callable[..., float]:
    return _OPERATORS[name][2]


def parts(expressions: Iterable[Expression | None], parameters: Mapping[str, Expression]) -> Iterator[Formula]:
    """Every formula in some expressions, and in the parameters that they use."""
    waiting, seen = list(expressions), set[str]()
    while waiting:
        for part in _formulas([waiting.pop()]):
            yield part
            if part.operator == "parameter" and part.name not in seen:
                seen.add(part.name)
                waiting.append(parameters[part.name])


def is_deviate(part: Formula) -> bool:
    return part.operator.endswith("-deviate") or part.operator.startswith("histogram")


def error_factor_spread(error_factor: float, where: Where = NOWHERE) -> Formula:
    """A lognormal multiplier of mean 1, whose 95th percentile is its median times the error factor."""
    if not 1 <= error_factor < math.inf:
        raise InputError(f"an error factor must be at least 1, not {error_factor:g}", where)
    return Formula("lognormal-deviate", (1.0, error_factor, 0.95))


def at_share_of_mission(expression: Expression, share: float) -> Expression:
    if not isinstance(expression, Formula):
        return expression
    if expression.operator == MISSION_TIME.operator:
        return Formula("mul", (expression, share))
    return expression._replace(arguments=tuple(at_share_of_mission(x, share) for x in expression.arguments))


def _formulas(expressions: Iterable[Expression | None]) -> Iterator[Formula]:
    stack = list(expressions)
    while stack:
        part = stack.pop()
        if isinstance(part, Formula):
            yield part
            stack.extend(part.arguments)


def references(expression: Expression | None) -> Iterator[Formula]:
    """The uses of parameters in an expression."""
    return (part for part in _formulas([expression]) if part.operator == "parameter")


def operators(expressions: Iterable[Expression | None]) -> set[str]:
    return {part.operator for part in _formulas(expressions)}


def uses_mission_time(expressions: Iterable[Expression | None]) -> bool:
    return MISSION_TIME.operator in operators(expressions)


def constant_rate(expression: Expression | None) -> float | None:
    """The rate of a plain exponential law over the mission."""
    if isinstance(expression, Formula) and expression.operator == "exponential":
        rate, time = expression.arguments
        if isinstance(rate, float) and isinstance(time, Formula) and time.operator == MISSION_TIME.operator:
            return rate
    return None


def check_parameters(parameters: Mapping[str, Expression], users: list[Expression | None]) -> None:
    """Refuse a parameter that is not defined, or that is defined through itself."""
    for expression in (*parameters.values(), *users):
        for use in references(expression):
            if use.name not in parameters:
                raise InputError(f"parameter '{use.name}' is not defined{suggestion(use.name, parameters)}", use.where)
    uses = {name: [use.name for use in references(value)] for name, value in parameters.items()}
    for component in components(uses, uses.__getitem__):
        if is_cyclic(component, uses.__getitem__):
            where = next(references(parameters[component[0]])).where
            raise InputError(f"parameter '{component[0]}' is defined through itself", where)


class Evaluator:
    """Gives the values of expressions at one mission time, in hours."""

    def __init__(self, parameters: Mapping[str, Expression], mission_time: float = DEFAULT_MISSION_TIME) -> None:
        if isinstance(mission_time, str) or not 0 <= mission_time < math.inf:
            raise InputError(f"the mission time must be zero or more hours, not {mission_time}")
        self._parameters = parameters
        self._mission_time = mission_time
        self._known: dict[str, float] = {}

    def __call__(self, expression: Expression) -> float:
        if not isinstance(expression, Formula):
            return expression
        if expression.operator == "parameter":
            return self._parameter(expression.name)
        if expression.operator == MISSION_TIME.operator:
            return self._mission_time
        arguments = expression.arguments
        if expression.operator in ("ite", "switch"):
            cases = zip(arguments[:-1:2], arguments[1::2], strict=True)
            return self(next((value for condition, value in cases if self(condition)), arguments[-1]))
        values = [self(argument) for argument in arguments]
        try:
            return float(_OPERATORS[expression.operator][2](*values))
        except (ArithmeticError, ValueError) as error:
            shown = ", ".join(f"{value:g}" for value in values)
            raise InputError(f"{expression.operator}({shown}) has no value: {error}", expression.where) from None

    def _parameter(self, name: str) -> float:
        def unknown(user: str) -> list[str]:
            return [use.name for use in references(self._parameters[user]) if use.name not in self._known]

        if name not in self._known:
            for needed in post_order([name], unknown):
                self._known[needed] = self(self._parameters[needed])
        return self._known[name]
