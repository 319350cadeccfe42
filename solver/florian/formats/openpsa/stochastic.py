"""Open-PSA's expressions and common-cause groups."""

from typing import NamedTuple

from florian.formats.numbers import real, whole
from florian.formats.openpsa.document import Element
from florian.formats.openpsa.names import Names, Scope
from florian.model.draft import Draft
from florian.model.errors import InputError, listing
from florian.model.limits import MAX_EXPRESSION_NESTING
from florian.model.state import parse_switch
from florian.model.stochastic.common_cause import FIRST_LEVEL, add_group
from florian.model.stochastic.expressions import Expression, Formula, formula
from florian.model.units import HOURS_PER_YEAR
from florian.model.walks import post_order

History = tuple[tuple[str, str], ...]
"""Functional events with their states, and the initiating event as the state of ''."""
PAIRS = {"switch": "case", "histogram": "bin"}
"""Operators whose arguments come in pairs, and the element that holds a pair."""


class _Measured(NamedTuple):
    """An Open-PSA unit: a number of hours, to a power."""

    hours: float
    power: int


_UNITS = {"hours": _Measured(1, 1), "hours-1": _Measured(1, -1), "fit": _Measured(1e9, -1)}
_UNITS |= {"years": _Measured(HOURS_PER_YEAR, 1), "years-1": _Measured(HOURS_PER_YEAR, -1)}
_PURE = ("", "bool", "int", "float", "demands")
_LAWS = ("exponential", "GLM", "Weibull", "periodic-test")
_KEEPING_THE_UNIT = (
    "add",
    "sub",
    "min",
    "max",
    "mean",
    "neg",
    "abs",
    "uniform-deviate",
    "normal-deviate",
    "lognormal-deviate",
)


class Expressions:
    """Reads expressions, and converts the parameters in each to one unit of time."""

    def __init__(self, draft: Draft, histograms: str) -> None:
        self.names = Names(draft.notice)
        self.histograms = histograms
        self.history: History | None = None
        """What has happened on the path whose instructions are being read."""
        self._draft = draft
        self._definitions: dict[str, tuple[Element, Scope]] = {}
        self._units: dict[str, _Measured | None] = {}

    def declare(self, element: Element, scope: Scope) -> None:
        name = self.names.define(element, scope)
        if self._definitions.setdefault(name, (element, scope))[0] is not element:
            raise InputError(f"parameter '{name}' is defined twice", element.where)

    def define_parameters(self) -> None:
        def used(name: str) -> list[str]:
            element, scope = self._definitions[name]
            found = (self.names.find(use, scope) for use in _uses(element) if use.tag == "parameter")
            return [other for other in found if other in self._definitions]

        values = {}
        for name in post_order(self._definitions, used):
            element, scope = self._definitions[name]
            body, declared = element.only("expression"), _declared(element)
            hours = declared.hours if declared else self._base(body, scope)
            power = 0 if "unit" in element.attributes else self._power(body, scope)
            self._units[name] = declared or (_Measured(hours, power) if power else None)
            values[name] = self._read(body, scope, hours, 0)
        self._draft.parameters.update({name: values[name] for name in self._definitions})

    def read(self, element: Element, scope: Scope = Scope()) -> Expression:  # noqa: B008
        if element.tag == "float":
            return real(element.need("value"), "the value", element.where)
        return self._read(element, scope, self._base(element, scope), 0)

    def frequency(self, element: Element, scope: Scope = Scope()) -> Expression:  # noqa: B008
        return self._read(element, scope, HOURS_PER_YEAR, 0)

    def _unit(self, use: Element, scope: Scope) -> _Measured | None:
        if use.tag != "parameter":
            _declared(use)
            return _UNITS["hours"]
        name = self.names.find(use, scope) or ""
        defined = self._definitions[name][0].attributes.get("unit") if name in self._definitions else None
        if defined and use.attributes.get("unit", defined) != defined:
            raise InputError(
                f"parameter '{name}' is used in {use.attributes['unit']} but defined in {defined}", use.where
            )
        return self._units.get(name) or _declared(use)

    def _base(self, element: Element, scope: Scope) -> float:
        """An expression that is all in years stays so, together with its bare numbers. Any other is in hours."""
        bases = {unit.hours for use in _uses(element) if (unit := self._unit(use, scope))}
        if bases != {HOURS_PER_YEAR}:
            return 1
        if element.tag in _LAWS and any(child.tag in ("float", "int") for child in element.body):
            self._draft.notice("beside parameters in years, the numbers of a law are taken in years too", element.where)
        return HOURS_PER_YEAR

    def _power(self, element: Element, scope: Scope, depth: int = 0) -> int:
        """Of time, in the unit of an expression."""
        if element.tag in ("parameter", "system-mission-time"):
            return (self._unit(element, scope) or _Measured(1, 0)).power
        powers = [self._power(child, scope, depth + 1) for child in element.body if depth < MAX_EXPRESSION_NESTING] or [
            0
        ]
        if element.tag in ("mul", "div"):
            return powers[0] + sum(powers[1:]) * (1 if element.tag == "mul" else -1)
        return max(powers, key=abs) if element.tag in (*_KEEPING_THE_UNIT, "ite") else 0

    def _read(self, element: Element, scope: Scope, hours: float, depth: int) -> Expression:
        tag, where = element.tag, element.where
        if tag in ("float", "int"):
            return real(element.need("value"), "the value", where)
        if tag in ("bool", "constant"):
            return float(parse_switch(element.need("value"), where))
        if tag in ("test-initiating-event", "test-functional-event") and self.history is not None:
            key = ("", element.need("name")) if "initiating" in tag else (element.need("name"), element.need("state"))
            return float(key in self.history)
        if tag in ("parameter", "system-mission-time"):
            name = (self.names.find(element, scope) or element.need("name")) if tag == "parameter" else ""
            use, unit = Formula(tag, name=name, where=where), self._unit(element, scope)
            if unit is None or unit.hours == hours:
                return use
            return Formula("mul", (use, (unit.hours / hours) ** unit.power), where=where)
        if depth >= MAX_EXPRESSION_NESTING:
            raise InputError(f"the expression is nested over {MAX_EXPRESSION_NESTING} deep, which is the limit", where)
        parts = []
        for child in element.body:
            if child.tag == PAIRS.get(tag) and len(child.body) != 2:
                raise InputError(f"<{child.tag}> needs two expressions", child.where)
            parts += child.body if child.tag == PAIRS.get(tag) else [child]
        if tag == "histogram" and self.histograms == "standard":
            tag = "histogram-of-values"
            cause = "a histogram's bins hold values, as the Open-PSA specification says; SCRAM takes them for weights"
            self._draft.notice(f"{cause}, and so does --histograms scram", where.at(0))
        return formula(tag, tuple(self._read(part, scope, hours, depth + 1) for part in parts), where)


def _declared(element: Element) -> _Measured | None:
    unit = element.attributes.get("unit", "").strip()
    if unit not in _UNITS and unit not in _PURE:
        raise InputError(f"the unit '{unit}' is not one of {listing((*_UNITS, *_PURE[1:]), 9)}", element.where)
    return _UNITS.get(unit)


def _uses(element: Element) -> list[Element]:
    """The parameters and the mission time, wherever they stand in an expression."""
    every = [element]
    for part in every:
        every += part.body
    return [part for part in every if part.tag in ("parameter", "system-mission-time")]


def members(group: Element) -> list[Element]:
    return [member for child in group.body if child.tag == "members" for member in child.body]


def read_group(group: Element, names: list[str], draft: Draft, expressions: Expressions, scope: Scope) -> None:
    name, model = group.need("name"), group.need("model")
    if model not in FIRST_LEVEL:
        raise InputError(f"the common-cause model '{model}' is not supported; use {listing(FIRST_LEVEL)}", group.where)
    distributions, factors = [], {}
    expected = FIRST_LEVEL[model] or len(names)
    for child in group.body:
        if child.tag == "distribution":
            distributions.append(expressions.read(child.only("expression"), scope))
        elif child.tag in ("factor", "factors"):
            for factor in child.body if child.tag == "factors" else [child]:
                level = whole(factor.attributes.get("level", str(expected)), "the level", factor.where)
                if level in factors:
                    raise InputError(f"the factor of level {level} is given twice", factor.where)
                factors[level] = expressions.read(factor.only("expression"), scope)
                expected = level + 1
        elif child.tag != "members":
            raise child.unsupported()
    first = FIRST_LEVEL[model] or len(names)
    if len(distributions) != 1 or sorted(factors) != list(range(first, first + len(factors))):
        cause = f"needs one <distribution>, and factors for the levels from {first} up without a gap"
        raise InputError(f"common-cause group '{name}' {cause}", group.where)
    add_group(draft, name, model, names, distributions[0], [factors[level] for level in sorted(factors)], group.where)
