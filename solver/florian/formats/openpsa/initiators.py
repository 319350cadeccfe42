"""Open-PSA's initiating events and their groups."""

from florian.formats.openpsa.document import Element
from florian.formats.openpsa.event_trees import true_name
from florian.formats.openpsa.names import Names, Scope
from florian.formats.openpsa.stochastic import Expressions
from florian.model.draft import Draft
from florian.model.errors import InputError, listing
from florian.model.event_trees.trees import EventTree, Initiator, Path
from florian.model.stochastic.expressions import Expression
from florian.model.walks import post_order

_GROUP = "define-initiating-event-group"


class Initiators:
    def __init__(self, draft: Draft, expressions: Expressions, names: Names) -> None:
        self._draft = draft
        self._expressions = expressions
        self._names = names
        self._elements: dict[str, Element] = {}
        self.events: dict[str, Expression | None] = {}
        """The basic events that stand for initiators. The reader fills in their values, as frequencies."""

    def declare(self, element: Element) -> None:
        if self._elements.setdefault(element.need("name"), element) is not element:
            raise InputError(f"initiating event '{element.need('name')}' is defined twice", element.where)
        self.events.update({child.need("name"): None for child in element.body if child.tag == "basic-event"})

    def _members(self, name: str) -> list[str]:
        members = self._elements[name].body if self._elements[name].tag == _GROUP else []
        for member in members:
            if member.need("name") not in self._elements:
                raise InputError(f"initiating event '{member.need('name')}' is not defined", member.where)
        return [member.need("name") for member in members]

    def finish(self, trees: dict[str, str]) -> None:
        """`trees` has each tree's name by the name that it is written under."""
        tree_of: dict[str, str] = {}
        for name, element in self._elements.items():
            if tree := element.attributes.get("event-tree", "").strip():
                for member in post_order([name], self._members):
                    if tree_of.setdefault(member, tree) != tree:
                        raise InputError(f"initiating event '{member}' starts two event trees", element.where)
        single = {name: element for name, element in self._elements.items() if element.tag != _GROUP}
        for name in filter(tree_of.__contains__, single):
            self._add(single[name], trees.get(tree_of[name], tree_of[name]))
        if idle := [name for name in single if name not in tree_of]:
            self._draft.notice(f"these initiating events start no event tree: {listing(idle)}", single[idle[0]].where)

    def _add(self, element: Element, tree: str) -> None:
        name, where, frequency = true_name(element), element.where, None
        given = element.only("frequency") if element.body else None
        if given is None and "frequency" in element.notes():
            frequency = self._expressions.read(Element("float", {"value": element.notes()["frequency"]}, *where))
        elif given and given.tag == "basic-event":
            if (frequency := self.events[given.need("name")]) is None:
                self._draft.notice(f"'{given.need('name')}' has no value, so '{name}' has no frequency", where)
        elif given and given.tag == "gate":
            gate = self._names.find(given, Scope())
            if gate is None:
                raise InputError(f"gate '{given.need('name')}' is used but not defined", given.where)
            start = Path("", "tree", tree, when=(gate,), where=where)
            tree = f"{tree} after {gate}"
            self._draft.event_trees[tree] = EventTree(tree, start, {})
            self._draft.notice(f"'{name}' is a gate, so each of its sequences includes that it happens", where)
        elif given:
            frequency = self._expressions.frequency(given.only("expression") if given.tag == "frequency" else given)
        self._draft.initiators.append(Initiator(name, tree, frequency, where, label=element.label))
