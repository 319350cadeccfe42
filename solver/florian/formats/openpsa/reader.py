"""Reads Open-PSA files into a draft. All files are declared first, since each may use what another defines."""

from dataclasses import replace
from functools import partial

from florian.formats.numbers import fraction, real
from florian.formats.openpsa.document import Element, parse_xml
from florian.formats.openpsa.event_trees import Context, true_name
from florian.formats.openpsa.headings import Headings
from florian.formats.openpsa.includes import resolve_includes
from florian.formats.openpsa.initiators import Initiators
from florian.formats.openpsa.logic import Logic
from florian.formats.openpsa.names import Names, Scope
from florian.formats.openpsa.plain import MARK, Run, set_runs_aside
from florian.formats.openpsa.rules import TAGS as RULE_TAGS, Rules
from florian.formats.openpsa.stochastic import Expressions, members, read_group
from florian.formats.openpsa.unrolling import read_trees
from florian.formats.pricing import kind_of, with_amounts
from florian.formats.quantities import Amount, typed_amount
from florian.formats.tables.table import split_names
from florian.model.draft import Draft
from florian.model.errors import InputError, Where, listing
from florian.model.events import PRIME_KINDS, Gate, House, Op, Prime, parse_initial
from florian.model.prices import NO_PRICES, PRICE_KEYS, as_factor
from florian.model.state import parse_switch
from florian.model.system import Model
from florian.model.units import Units, any_unit

_ROOTS = ("opsa-mef", "open-psa")
_CONTAINERS = ("define-fault-tree", "define-component")
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_FREQUENCY = "initiator_frequency"
_FACTOR = "prevention_factor"
_READ = {_FACTOR, _FREQUENCY, *PRICE_KEYS, "controllable", "flavor", "initial", "initial_condition", "florian_name"}
_OTHER_XML = {"report": "a report of results", "html": "a web page", "svg": "a picture", "Workbook": "a spreadsheet"}


class OpenPsaReader:
    def __init__(self, draft: Draft, histograms: str) -> None:
        self._draft = draft
        self._events = Names(draft.notice)
        self._expressions = Expressions(draft, histograms)
        self._logic = Logic(draft, self._events)
        self._context = Context(draft, self._logic, self._expressions, {}, {}, {}, Headings(draft))
        self._definitions: list[tuple[str, Element, Scope] | tuple[Run, Scope]] = []
        self._groups: list[tuple[list[str], Element, Scope]] = []
        self._rules = Rules(draft, self._logic)
        self._trees: list[Element] = []
        self._initiators = Initiators(draft, self._expressions, self._events)
        self._described: list[tuple[str, bool, dict[str, Amount]]] = []
        self._unread: dict[str, Where] = {}

    def declare(self, text: str, where: Where) -> None:
        text, runs = set_runs_aside(text, where)
        root = parse_xml(text, where)
        if root.tag not in (*_ROOTS, "define-fault-tree", "define-event-tree", "model-data"):
            what = f", {_OTHER_XML[root.tag]}" if root.tag in _OTHER_XML else ""
            raise InputError(
                f"this is not an Open-PSA model: its root is <{root.tag}>{what}, not <opsa-mef>", root.where
            )
        if "include" in text:
            resolve_includes(root, self._draft)
        if root.tag in _ROOTS:
            self._draft.name = self._draft.name or root.label
            notes = root.notes()
            if listed := notes.get("florian-sequences"):
                self._draft.later.append(partial(_with_top_over, notes.get("florian-top", ""), listed, root.where))
            elif top := notes.get("florian-top"):
                self._draft.set_top(top, root.where)
            if notes.get("florian-histograms") == "scram":
                self._expressions.histograms = "scram"
            if "cost-unit" in notes or "time-unit" in notes:
                self._draft.set_units(Units(notes.get("cost-unit", ""), notes.get("time-unit", "")), root.where)
        stack = [(iter(root.body if root.tag in _ROOTS else [root]), Scope())]
        while stack:
            elements, scope = stack[-1]
            for element in elements:
                if element.tag in (*_CONTAINERS, "model-data"):
                    stack.append((iter(element.body), scope if element.tag == "model-data" else scope.inside(element)))
                    break
                if element.file == where.file and (run := runs.get(element.attributes.get(MARK, ""))):
                    self._declare_run(run, scope)
                else:
                    self._declare(element, scope)
            else:
                stack.pop()

    def _declare_run(self, run: Run, scope: Scope) -> None:
        if scope.private or scope.notes:
            for element in run.elements():
                self._declare(element, scope)
        else:
            self._events.define_public(run.names, scope)
            self._definitions.append((run, scope))

    def _declare(self, element: Element, scope: Scope) -> None:
        tag = element.tag
        if tag in _EVENTS:
            self._definitions.append((self._events.define(element, scope), element, scope))
        elif tag == "define-parameter":
            self._expressions.declare(element, scope)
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
        elif tag in ("define-initiating-event", "define-initiating-event-group"):
            self._initiators.declare(element)
        elif tag in RULE_TAGS:
            self._rules.elements.append((element, scope))
        else:
            raise element.unsupported()

    def finish(self) -> None:
        draft = self._draft
        self._expressions.define_parameters()
        for definition in self._definitions:
            if len(definition) == 2:
                self._define_run(*definition)
            else:
                self._define(*definition)
        for names, element, scope in self._groups:
            read_group(element, names, draft, self._expressions, scope)
            for name in names:
                self._describe(name, scope.notes_of(element), element.where)
        self._initiators.finish(self._context.trees)
        read_trees(self._trees, self._context)
        self._context.headings.finish()
        self._rules.define()
        self._logic.check_undefined()
        self._notice_unread()
        if self._described:
            draft.later.append(partial(_with_prices, self._described))

    def _define(self, name: str, element: Element, scope: Scope) -> None:
        if element.tag == "define-gate":
            self._gate(name, element, scope)
        elif element.tag == "define-basic-event":
            self._prime(name, element, scope)
        else:
            self._house(name, element)

    def _define_run(self, run: Run, scope: Scope) -> None:
        inputs = self._events.find_public(gate[-1] for gate in run.gates)
        starters = self._initiators.events
        if inputs is not None and not (starters and any(prime[0] in starters for prime in run.primes)):
            gates = [
                Gate(name, op, own, k, 0, label, None, False, False, where)
                for (name, label, where, op, k, _), own in zip(run.gates, inputs, strict=True)
            ]
            primes = [Prime(name, label, NO_PRICES, True, p, "basic", where) for name, label, where, p in run.primes]
            if self._draft.add_if_new(gates, primes):
                return
        for element in run.elements():
            self._define(element.need("name"), element, scope)

    def _gate(self, name: str, element: Element, scope: Scope) -> None:
        gate = self._logic.gate(name, element.only("formula"), scope)
        if not element.descriptions and not scope.notes:
            self._draft.add(Gate(name, gate.op, gate.inputs, gate.k, gate.most, where=element.where))
            return
        notes = scope.notes_of(element)
        condition = notes.get("initial") or notes.get("initial_condition")
        for key in element.notes().keys() & {*PRICE_KEYS, "controllable"} if notes else ():
            self._unread.setdefault(f"{key} of a gate", element.where)
        flavor = {"inhibit": Op.INHIBIT, "priority": Op.PAND}.get(notes.get("flavor", ""))
        op = flavor if flavor and gate.op is Op.AND else gate.op
        initial = parse_initial(condition, element.where) if condition else None
        self._draft.add(gate._replace(op=op, label=element.label, initial=initial, where=element.where))

    def _prime(self, name: str, element: Element, scope: Scope) -> None:
        where = element.where
        probability = self._expressions.read(element.only("expression"), scope) if element.body else None
        if name in self._initiators.events and element.body:
            self._initiators.events[name] = self._expressions.frequency(element.only("expression"), scope)
            probability = None if isinstance(probability, float) and probability > 1 else probability
        if isinstance(probability, float):
            fraction(probability, name, where)
        if not element.descriptions and not scope.notes:
            self._draft.add(Prime(name, "", NO_PRICES, True, probability, "basic", where))
            return
        notes = scope.notes_of(element)
        flavor = notes.get("flavor", "").replace("conditional", "condition")
        kind = flavor if flavor in PRIME_KINDS else "basic"
        frequency = real(notes[_FREQUENCY], "the frequency", where) if _FREQUENCY in notes else None
        factor = as_factor(real(notes[_FACTOR], "the factor", where), name, where) if _FACTOR in notes else 0.0
        prime = Prime(name, element.label, probability=probability, kind=kind, where=where)
        self._draft.add(prime._replace(frequency=frequency, factor=factor))
        self._describe(name, notes, where)

    def _describe(self, name: str, notes: dict[str, str], where: Where) -> None:
        """Keep the prices of a prime or of a common-cause member until the model is there."""
        amounts = {key: typed_amount(notes[key], kind_of(key), key, where) for key in PRICE_KEYS if key in notes}
        for key, amount in amounts.items():
            if amount.unit is None and (unit := self._draft.units.of(kind_of(key))):
                amounts[key] = amount._replace(unit=any_unit(unit, kind_of(key)))
        controllable = parse_switch(notes.get("controllable", "yes"), where)
        if amounts or not controllable:
            self._described.append((name, controllable, amounts))
        for key in notes.keys() - _READ:
            self._unread.setdefault(key, where)

    def _house(self, name: str, element: Element) -> None:
        value = False
        if element.body:
            constant = element.only("constant")
            if constant.tag not in ("constant", "bool"):
                raise constant.unsupported()
            value = parse_switch(constant.need("value"), constant.where)
        self._draft.add(House(name, value, element.label, element.where))

    def _notice_unread(self) -> None:
        if self._unread:
            self._draft.notice(
                f"these attributes are not read: {listing(self._unread)}", next(iter(self._unread.values()))
            )


def _with_prices(described: list[tuple[str, bool, dict[str, Amount]]], model: Model) -> Model:
    return with_amounts(model, ((model.prime(name)._replace(controllable=own), x) for name, own, x in described))


def _with_top_over(top: str, listed: str, where: Where, model: Model) -> Model:
    """Open-PSA has no gate over sequences, so an attribute lists them."""
    names = tuple(split_names(listed, model.gates, where))
    if not top or top in model.gates or not all(name in model.gates for name in names):
        raise InputError("the attribute florian-sequences must list sequences, and florian-top give a new name", where)
    return replace(model, gates={**model.gates, top: Gate(top, Op.OR, names)}, chosen_top=top)
