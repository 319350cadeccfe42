"""Open-PSA's Boolean formulas."""

from florian.formats.numbers import whole
from florian.formats.openpsa.document import Element
from florian.formats.openpsa.names import Names, Scope
from florian.model.draft import Draft
from florian.model.errors import InputError, Where, listing, suggestion
from florian.model.events import Gate, Op
from florian.model.state import parse_switch

_REFERENCES = frozenset({"event", "gate", "basic-event", "house-event"})
_OPERATORS = {op.value: op for op in Op if op not in (Op.TRUE, Op.FALSE)} | {"null": Op.OR}
_ATTRIBUTES = {"atleast": {"min"}, "cardinality": {"min", "max"}, "constant": {"value"}}


class Logic:
    """Turns formulas into gates, and keeps the references that only the whole model can check."""

    def __init__(self, draft: Draft, names: Names) -> None:
        self._draft = draft
        self._names = names
        self._undefined: dict[tuple[str, str], Where] = {}

    def gate(self, name: str, formula: Element, scope: Scope) -> Gate:
        """The gate `name` for a formula. The formulas nested in it are added to the draft as brackets."""
        if formula.tag in _REFERENCES:
            return Gate(name, Op.OR, (self._reference(formula, scope),), where=formula.where)
        pending = [(name, formula)]
        gates = []
        for own, element in pending:
            inputs = []
            for child in element.body:
                if child.tag in _REFERENCES:
                    inputs.append(self._reference(child, scope))
                else:
                    inputs.append(self._draft.bracket_name(name))
                    pending.append((inputs[-1], child))
            gates.append(_gate(own, element, tuple(inputs)))
        for gate in gates[1:]:
            self._draft.add(gate._replace(inner=True))
        return gates[0]

    def literal(self, owner: str, formula: Element, scope: Scope) -> tuple[str, bool]:
        """An event for a formula, and whether the formula is that event rather than its complement."""
        positive = True
        while formula.tag == "not":
            formula, positive = formula.only("formula"), not positive
        if formula.tag in _REFERENCES:
            return self._reference(formula, scope), positive
        name = self._draft.bracket_name(owner)
        self._draft.add(self.gate(name, formula, scope))
        return name, positive

    def event(self, element: Element) -> str:
        """The event that an instruction names."""
        return self._names.find(element, Scope()) or element.need("name")

    def _reference(self, element: Element, scope: Scope) -> str:
        name = self._names.find(element, scope)
        if element.body or element.descriptions:
            raise element.children[0].unsupported()
        if name is None:
            name = element.need("name")
            self._undefined.setdefault((name, element.attributes.get("type", element.tag)), element.where)
        return name

    def check_undefined(self) -> None:
        """An undefined gate or house event is an error. Any other undefined event is a prime."""
        primes, sequences = {}, self._draft.sequences_in_top()
        for (name, kind), where in self._undefined.items():
            if self._draft.defines(name) or name in sequences:
                continue
            if kind in ("gate", "house-event"):
                hint = suggestion(name, self._draft.gates if kind == "gate" else self._draft.houses)
                raise InputError(f"{kind.replace('-', ' ')} '{name}' is used but not defined{hint}", where)
            primes[name] = where
        if primes:
            first = next(iter(primes.values()))
            self._draft.notice(f"{len(primes):,} undefined event(s) are taken as primes: {listing(primes, 4)}", first)


def _gate(name: str, element: Element, inputs: tuple[str, ...]) -> Gate:
    tag, where = element.tag, element.where
    if tag not in _OPERATORS and tag != "constant":
        raise element.unsupported()
    if extra := sorted(element.attributes.keys() - _ATTRIBUTES.get(tag, set())):
        raise InputError(f"<{tag}> has the attribute '{extra[0]}', which is not Open-PSA; list every input", where)
    if tag == "constant":
        return Gate(name, Op.TRUE if parse_switch(element.need("value"), where) else Op.FALSE, inputs, where=where)
    if tag == "null":
        element.only("input")
    bounds = [whole(element.need(key), key, where) for key in ("min", "max") if key in _ATTRIBUTES.get(tag, ())]
    k, most, *_ = (*bounds, 0, 0)
    return Gate(name, _OPERATORS[tag], inputs, k, most, where=where)
