"""Open-PSA's substitutions, alignments and consequences: what is said about a model as a whole."""

from dataclasses import replace

from florian.formats.numbers import real, whole
from florian.formats.openpsa.document import Element
from florian.formats.openpsa.event_trees import true_name
from florian.formats.openpsa.logic import Logic
from florian.formats.openpsa.names import Scope
from florian.model.draft import Draft
from florian.model.errors import InputError, listing
from florian.model.events import Exclusion, Gate, Op, Phase, Replacement
from florian.model.state import parse_switch
from florian.model.system import Model
from florian.model.walks import post_order

TAGS = ("define-substitution", "define-alignment", "define-consequence", "define-consequence-group")


def _part(element: Element, tag: str) -> Element | None:
    return next((child for child in element.body if child.tag == tag), None)


def _is_vote(formula: Element) -> bool:
    return formula.tag in ("and", "or", "atleast") and all(x.tag.endswith(("event", "gate")) for x in formula.body)


class Rules:
    def __init__(self, draft: Draft, logic: Logic) -> None:
        self._draft, self._logic = draft, logic
        self.elements: list[tuple[Element, Scope]] = []
        self._exclusions: list[Exclusion] = []
        self._replacements: dict[str, Replacement] = {}
        self._phases: list[Phase] = []
        self._consequences: dict[str, Element] = {}
        self._implications: list[str] = []

    def define(self) -> None:
        for element, scope in self.elements:
            if element.tag == "define-substitution":
                self._substitution(element, scope)
            elif element.tag == "define-alignment":
                self._phases += (self._phase(phase, element.need("name")) for phase in element.body)
            elif self._consequences.setdefault(element.need("name"), element) is not element:
                raise InputError(f"consequence '{element.need('name')}' is defined twice", element.where)
        if self._implications:
            self._imply()
        if self.elements:
            self._draft.later.append(self._applied)

    def _phase(self, phase: Element, alignment: str) -> Phase:
        for child in (phase, *phase.body):
            if child.tag != ("define-phase" if child is phase else "set-house-event"):
                raise child.unsupported()
        houses = ((self._logic.event(x), parse_switch(x.only("constant").need("value"), x.where)) for x in phase.body)
        fraction = real(phase.need("time-fraction"), "the time fraction", phase.where)
        return Phase(phase.need("name"), alignment, fraction, tuple(houses), phase.where)

    def _vote(self, formula: Element, scope: Scope) -> tuple[tuple[str, ...], int]:
        names = tuple(self._logic.literal("", x, scope)[0] for x in formula.body or [formula])
        least = whole(formula.need("min"), "min", formula.where) if formula.tag == "atleast" else 1
        return names, len(names) if formula.tag == "and" else least

    def _substitution(self, element: Element, scope: Scope) -> None:
        name, where = true_name(element), element.where
        hypothesis, source, target = (_part(element, tag) for tag in ("hypothesis", "source", "target"))
        if hypothesis is None or target is None:
            raise InputError(f"substitution '{name}' needs a <hypothesis> and a <target>", where)
        formula, result = hypothesis.only("formula"), target.only("event")
        constant = parse_switch(result.need("value"), where) if result.tag == "constant" else None
        terms = formula.body if formula.tag == "or" else [formula]
        if source is not None:
            if constant is False or (formula.body and not _is_vote(formula)) or self._draft.event_trees:
                cause = "must be on a fault tree, have one gate over basic events as its hypothesis, and not be false"
                raise InputError(f"substitution '{name}' has a source, so it {cause}", where)
            sources, added = self._vote(source, scope)[0], "" if constant else self._vote(result, scope)[0][0]
            self._replacements[name] = Replacement(*self._vote(formula, scope), sources, added, where)
        elif constant is False and all(_is_vote(term) and self._vote(term, scope)[1] > 1 for term in terms):
            for number, term in enumerate(terms, 1):
                self._exclusions.append(
                    Exclusion(f"{name} {number}" if terms[1:] else name, *self._vote(term, scope), where)
                )
        else:
            implication = Element("imply", {}, *where)
            implication.body = [formula, result]
            self._implications.append(self._logic.literal(name, implication, scope)[0])

    def _imply(self) -> None:
        """Each top, and each sequence, happens only where every hypothesis brings its target."""
        draft, rules = self._draft, tuple(self._implications)
        used = {name for gate in draft.gates.values() for name in gate.inputs}.union(rules)
        used.update(x for tree in draft.event_trees.values() for path in tree.paths for x in path.when + path.unless)
        tops = [gate for name, gate in draft.gates.items() if name not in used]
        for gate in tops:
            own = draft.bracket(gate.name, gate.op, gate.inputs, gate.where, gate.k, gate.most)
            draft.gates[gate.name] = Gate(gate.name, Op.AND, (own, *rules), label=gate.label, where=gate.where)
        for name, tree in draft.event_trees.items():
            draft.event_trees[name] = replace(tree, start=tree.start._replace(when=(*tree.start.when, *rules)))
        for rule in rules:
            draft.gates[rule] = draft.gates[rule]._replace(inner=True)
        covered = listing([*(gate.name for gate in tops), *draft.event_trees])
        draft.notice(f"substitutions hold as implications in {covered}, and not in the gates below")

    def _applied(self, model: Model) -> Model:
        for rule in self._replacements.values():
            for name in filter(None, (*rule.hypothesis, *rule.source, rule.target)):
                model.prime(name, rule.where)
        consequences = {name: self._sequences(name, model) for name in self._consequences}
        model = replace(model, consequences=consequences, replacements=self._replacements)
        return model.with_exclusions(self._exclusions).with_phases(self._phases)

    def _members(self, name: str) -> list[str]:
        element = self._consequences[name]
        members = [] if element.tag == "define-consequence" else element.body
        for member in members:
            if member.need("name") not in self._consequences:
                raise InputError(f"consequence '{member.need('name')}' is not defined", member.where)
        return [member.need("name") for member in members]

    def _sequences(self, name: str, model: Model) -> tuple[str, ...]:
        found = []
        for element in map(self._consequences.__getitem__, post_order([name], self._members)):
            if element.tag == "define-consequence":
                named = {child.tag: child.need("name") for child in element.body}
                key = (named.get("initiating-event"), named.get("sequence"))
                matching = [x.name for x in model.sequences if (x.initiator, x.ending) == key]
                if not matching or len(element.body) != 2:
                    raise InputError(
                        "a consequence needs an initiating event and a sequence that it reaches", element.where
                    )
                found += matching
        if not found:
            raise InputError(f"consequence group '{name}' holds no consequence", self._consequences[name].where)
        return tuple(dict.fromkeys(found))
