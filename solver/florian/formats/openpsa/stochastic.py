"""Open-PSA's expressions and common-cause groups."""

from florian.formats.numbers import real, whole
from florian.formats.openpsa.document import Element
from florian.formats.openpsa.names import Names, Scope
from florian.model.draft import Draft
from florian.model.errors import InputError, listing
from florian.model.limits import MAX_EXPRESSION_NESTING
from florian.model.state import parse_switch
from florian.model.stochastic.common_cause import FIRST_LEVEL, add_group
from florian.model.stochastic.expressions import Expression, Formula, formula

PAIRS = {"switch": "case", "histogram": "bin"}
"""Operators whose arguments come in pairs, and the element that holds a pair."""


def read_expression(element: Element, parameters: Names, scope: Scope, depth: int = 0) -> Expression:
    tag, where = element.tag, element.where
    if tag in ("float", "int"):
        return real(element.need("value"), "the value", where)
    if tag in ("bool", "constant"):
        return float(parse_switch(element.need("value"), where))
    if tag == "parameter":
        return Formula(tag, name=parameters.find(element, scope) or element.need("name"), where=where)
    if tag == "system-mission-time" and element.attributes.get("unit", "hours") != "hours":
        raise InputError(
            f"the mission time is in hours; the unit '{element.attributes['unit']}' is not supported", where
        )
    if depth >= MAX_EXPRESSION_NESTING:
        raise InputError(f"the expression is nested over {MAX_EXPRESSION_NESTING} deep, which is the limit", where)
    parts = []
    for child in element.body:
        if child.tag == PAIRS.get(tag) and len(child.body) != 2:
            raise InputError(f"<{child.tag}> needs two expressions", child.where)
        parts += child.body if child.tag == PAIRS.get(tag) else [child]
    return formula(tag, tuple(read_expression(part, parameters, scope, depth + 1) for part in parts), where)


def members(group: Element) -> list[Element]:
    return [member for child in group.body if child.tag == "members" for member in child.body]


def read_group(group: Element, names: list[str], draft: Draft, parameters: Names, scope: Scope) -> None:
    name, model = group.need("name"), group.need("model")
    if model not in FIRST_LEVEL:
        raise InputError(f"the common-cause model '{model}' is not supported; use {listing(FIRST_LEVEL)}", group.where)
    distributions, factors = [], {}
    expected = FIRST_LEVEL[model] or len(names)
    for child in group.body:
        if child.tag == "distribution":
            distributions.append(read_expression(child.only("expression"), parameters, scope))
        elif child.tag in ("factor", "factors"):
            for factor in child.body if child.tag == "factors" else [child]:
                level = whole(factor.attributes.get("level", str(expected)), "the level", factor.where)
                if level in factors:
                    raise InputError(f"the factor of level {level} is given twice", factor.where)
                factors[level] = read_expression(factor.only("expression"), parameters, scope)
                expected = level + 1
        elif child.tag != "members":
            raise child.unsupported()
    first = FIRST_LEVEL[model] or len(names)
    if len(distributions) != 1 or sorted(factors) != list(range(first, first + len(factors))):
        cause = f"needs one <distribution>, and factors for the levels from {first} up without a gap"
        raise InputError(f"common-cause group '{name}' {cause}", group.where)
    add_group(draft, name, model, names, distributions[0], [factors[level] for level in sorted(factors)], group.where)
