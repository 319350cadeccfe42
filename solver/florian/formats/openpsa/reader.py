"""Reads Open-PSA files into a draft. All files are declared first, since each may use what another defines."""

from florian.formats.numbers import fraction
from florian.formats.openpsa.document import Element, parse_xml
from florian.formats.openpsa.event_trees import Context, TreeReader, true_name
from florian.formats.openpsa.headings import Headings
from florian.formats.openpsa.logic import Logic
from florian.formats.openpsa.names import Names, Scope
from florian.formats.openpsa.stochastic import members, read_expression, read_group
from florian.model.draft import Draft
from florian.model.errors import InputError, Where
from florian.model.event_tree import Initiator
from florian.model.events import PRIME_KINDS, House, Op, Prime, parse_initial
from florian.model.prices import NO_PRICES, PRICE_KEYS
from florian.model.state import parse_switch
from florian.model.stochastic.expressions import Expression

_ROOTS = ("opsa-mef", "open-psa")
_CONTAINERS = ("define-fault-tree", "define-component")
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_OTHER_XML = {"report": "a report of results", "html": "a web page", "svg": "a picture", "Workbook": "a spreadsheet"}


class OpenPsaReader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._events, self._parameters = Names(), Names()
        self._logic = Logic(draft, self._events)
        self._context = Context(draft, self._logic, self._expression, {}, {}, {}, Headings(draft))
        self._definitions: list[tuple[str, Element, Scope]] = []
        self._groups: list[tuple[list[str], Element, Scope]] = []
        self._trees: list[Element] = []
        self._initiators: list[Element] = []

    def declare(self, text: str, where: Where) -> None:
        root = parse_xml(text, where)
        if root.tag not in (*_ROOTS, "define-fault-tree", "define-event-tree", "model-data"):
            what = f", {_OTHER_XML[root.tag]}" if root.tag in _OTHER_XML else ""
            raise InputError(
                f"this is not an Open-PSA model: its root is <{root.tag}>{what}, not <opsa-mef>", root.where
            )
        if root.tag in _ROOTS:
            self._draft.name = self._draft.name or root.label
            if top := root.notes().get("florian-top"):
                self._draft.set_top(top, root.where)
        stack = [(iter(root.body if root.tag in _ROOTS else [root]), Scope())]
        while stack:
            elements, scope = stack[-1]
            for element in elements:
                if element.tag in (*_CONTAINERS, "model-data"):
                    stack.append((iter(element.body), scope if element.tag == "model-data" else scope.inside(element)))
                    break
                self._declare(element, scope)
            else:
                stack.pop()

    def _declare(self, element: Element, scope: Scope) -> None:
        tag = element.tag
        if tag in _EVENTS:
            self._definitions.append((self._events.define(element, scope), element, scope))
        elif tag == "define-parameter":
            self._definitions.append((self._parameters.define(element, scope), element, scope))
        elif tag == "define-CCF-group":
            names = [self._events.define(member, scope, scope.hides(element)) for member in members(element)]
            self._groups.append((names, element, scope))
        elif tag == "define-event-tree":
            self._trees.append(element)
            self._context.trees[element.need("name")] = true_name(element)
            for sequence in (child for child in element.body if child.tag == "define-sequence"):
                first = self._context.sequences.setdefault(sequence.need("name"), sequence)
                if first is not sequence and (first.body or sequence.body):
                    raise InputError(f"sequence '{sequence.need('name')}' is defined twice", sequence.where)
        elif tag == "define-rule":
            if self._context.rules.setdefault(element.need("name"), element) is not element:
                raise InputError(f"rule '{element.need('name')}' is defined twice", element.where)
        elif tag == "define-initiating-event":
            self._initiators.append(element)
        else:
            raise element.unsupported()

    def finish(self) -> None:
        draft = self._draft
        define = {
            "define-gate": self._gate,
            "define-basic-event": self._prime,
            "define-house-event": self._house,
            "define-parameter": self._parameter,
        }
        for name, element, scope in self._definitions:
            define[element.tag](name, element, scope)
        for names, element, scope in self._groups:
            read_group(element, names, draft, self._parameters, scope)
        for element in self._trees:
            tree = TreeReader(element, self._context).read()
            if draft.event_trees.setdefault(tree.name, tree) is not tree:
                raise InputError(f"event tree '{tree.name}' is defined twice", element.where)
        self._context.headings.finish()
        for element in self._initiators:
            self._initiator(element)
        self._logic.check_undefined()

    def _expression(self, element: Element, scope: Scope = Scope()) -> Expression:  # noqa: B008
        return read_expression(element, self._parameters, scope)

    def _gate(self, name: str, element: Element, scope: Scope) -> None:
        gate = self._logic.gate(name, element.only("formula"), scope)
        notes = element.notes()
        condition = notes.get("initial") or notes.get("initial-condition")
        flavor = {"inhibit": Op.INHIBIT, "priority": Op.PAND}.get(notes.get("flavor", ""))
        op = flavor if flavor and gate.op is Op.AND else gate.op
        initial = parse_initial(condition, element.where) if condition else None
        self._draft.add(gate._replace(op=op, label=element.label, initial=initial, where=element.where))

    def _prime(self, name: str, element: Element, scope: Scope) -> None:
        where = element.where
        probability = self._expression(element.only("expression"), scope) if element.body else None
        if isinstance(probability, float):
            fraction(probability, name, where)
        prime = Prime(name, element.label, probability=probability, where=where)
        if notes := {key.replace("-", "_"): value for key, value in element.notes().items()}:
            flavor = notes.get("flavor", "").replace("conditional", "condition")
            prime = prime._replace(
                prices=NO_PRICES.updated({key: notes[key] for key in PRICE_KEYS if key in notes}, where),
                controllable=parse_switch(notes.get("controllable", "yes"), where),
                kind=flavor if flavor in PRIME_KINDS else "basic",
            )
        self._draft.add(prime)

    def _house(self, name: str, element: Element, _: Scope) -> None:
        value = False
        if element.body:
            constant = element.only("constant")
            if constant.tag not in ("constant", "bool"):
                raise constant.unsupported()
            value = parse_switch(constant.need("value"), constant.where)
        self._draft.add(House(name, value, element.label, element.where))

    def _parameter(self, name: str, element: Element, scope: Scope) -> None:
        if name in self._draft.parameters:
            raise InputError(f"parameter '{name}' is defined twice", element.where)
        self._draft.parameters[name] = self._expression(element.only("expression"), scope)

    def _initiator(self, element: Element) -> None:
        name, frequency = true_name(element), None
        if element.body:
            given = element.only("frequency")
            frequency = self._expression(given.only("expression") if given.tag == "frequency" else given)
        elif "frequency" in element.notes():
            frequency = self._expression(Element("float", {"value": element.notes()["frequency"]}, *element.where))
        if any(initiator.name == name for initiator in self._draft.initiators):
            raise InputError(f"initiating event '{name}' is defined twice", element.where)
        if tree := element.attributes.get("event-tree", "").strip():
            self._draft.initiators.append(
                Initiator(name, self._context.trees.get(tree, tree), frequency, element.where)
            )
