"""A tree given as events under events, which is what lists, outlines and several kinds of tables come down to."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from florian.model.draft import Draft
from florian.model.errors import Faults, InputError, Where, listing, suggestion
from florian.model.events import PRIME_KINDS, Gate, Op, Prime

_OPS = {op.value: op for op in Op} | {"vote": Op.ATLEAST, "voting": Op.ATLEAST, "priority and": Op.PAND}
_OPS |= dict.fromkeys(("*", "&", "∧", "all", "all of", "és", "und"), Op.AND)
_OPS |= dict.fromkeys(("+", "|", "∨", "any", "any of", "vagy", "oder"), Op.OR)
_VOTE = re.compile(
    r"(?:atleast|at least|any|vot|vote|>=|≥)? ?(\d{1,9})(?: ?(?:/|of|oo|-of-|out of|-out-of-) ?(\d{1,9})| of)?"
)
_RANGE = re.compile(r"(\d{1,9})\.\.(\d{1,9})(?:/(\d{1,9}))?")
_PRIME_TYPES = {kind: kind for kind in PRIME_KINDS} | dict.fromkeys(
    ("be", "prime", "leaf", "event", "primary"), "basic"
)
_PRIME_TYPES |= {"conditional": "condition", "conditioning": "condition"}


class GateType(NamedTuple):
    op: Op
    k: int = 0
    most: int = 0
    stated: int | None = None
    """The number of inputs that the type states, as 2 of 3 does."""

    def gate(self, name: str, inputs: Iterable[str], where: Where) -> Gate:
        gate = Gate(name, self.op, tuple(inputs), self.k, self.most, where=where)
        if self.stated not in (None, len(gate.inputs)):
            raise InputError(
                f"the type of '{name}' says {self.stated} inputs, but it has {len(gate.inputs)} input(s)", where
            )
        return gate


def gate_type(text: str) -> GateType | None:
    """Of AND, 'OR gate', 2 of 3, 2oo3 or 1..2. A vote whose k stands elsewhere has k = 0."""
    word = re.sub(r"[ -]gate$|^gate:? ", "", " ".join(text.casefold().split()))
    if word in _OPS:
        return None if _OPS[word] is Op.CARDINALITY else GateType(_OPS[word])
    if vote := _VOTE.fullmatch(word):
        return GateType(Op.ATLEAST, int(vote[1]), 0, int(vote[2]) if vote[2] else None)
    if span := _RANGE.fullmatch(word):
        return GateType(Op.CARDINALITY, int(span[1]), int(span[2]), int(span[3]) if span[3] else None)
    return None


def prime_kind(text: str) -> str | None:
    return _PRIME_TYPES.get(re.sub(r"[ _-]event$", "", text.casefold()))


def unknown_type(text: str, where: Where) -> InputError:
    hint = (
        suggestion(text, (op.value for op in Op))
        or "; write and, or, not, xor, a vote such as 2of3, or a range such as 1..2"
    )
    return InputError(f"'{text}' is not a gate type{hint}", where)


@dataclass
class Node:
    """One appearance of an event. A gate is opened at least once, and may be referred to by its name elsewhere."""

    name: str
    where: Where
    type: GateType | None = None
    kind: str | None = None
    """Set if it is marked as a prime."""
    label: str = ""
    inputs: list["Node"] = field(default_factory=list)


def _name_brackets(nodes: list[Node], draft: Draft) -> None:
    """A gate with no name is the type of the event above it, if it is alone there, and otherwise a bracket."""
    for node in nodes:
        if node.type is None and len(node.inputs) == 1 and not node.inputs[0].name:
            only = node.inputs[0]
            node.type, node.inputs = only.type, only.inputs
            only.type, only.inputs = None, []
        if not node.name and node.type:
            node.name = "TOP" if node is nodes[0] else draft.bracket_name(nodes[0].name)


def add_nodes(nodes: list[Node], draft: Draft) -> None:
    """Add a tree, given as all its nodes with each gate before its inputs."""
    _name_brackets(nodes, draft)
    opened: dict[str, Gate] = {}
    faults = Faults()
    for node in (node for node in nodes if node.inputs):
        with faults:
            if node.kind or (node.type is None and len(node.inputs) > 1):
                raise InputError(f"'{node.name}' has inputs but no gate type, such as AND, OR or 2 of 3", node.where)
            gate = (node.type or GateType(Op.OR)).gate(node.name, (below.name for below in node.inputs), node.where)
            first = opened.setdefault(node.name, gate)
            if first is gate:
                draft.add(gate._replace(label=node.label, inner=node.name.endswith("⟩")))
            elif (first.op, first.k, first.most, set(first.inputs)) != (gate.op, gate.k, gate.most, set(gate.inputs)):
                raise InputError(f"'{node.name}' is also on line {first.where.line}, as another gate", node.where)
    faults.raise_any()
    for node in (node for node in nodes if node.name and not node.inputs):
        with faults:
            _add_leaf(node, opened.get(node.name), draft)
    faults.raise_any()
    leaves = (node.name for node in nodes if node.name in opened and not node.inputs and not node.type)
    if again := list(dict.fromkeys(leaves)):
        draft.notice(f"an event with the name of a gate is that gate: {listing(again, 4)}", nodes[0].where.at(0))


def _add_leaf(node: Node, gate: Gate | None, draft: Draft) -> None:
    if gate is None and node.type:
        raise InputError(f"the gate '{node.name}' has no inputs under it", node.where)
    if gate and (node.kind or (node.type and node.type[:3] != (gate.op, gate.k, gate.most))):
        raise InputError(f"'{node.name}' is also on line {gate.where.line}, with another type", node.where)
    if gate is None and (node.kind or node.label) and not draft.defines(node.name):
        draft.add(Prime(node.name, node.label, kind=node.kind or "basic", where=node.where))
