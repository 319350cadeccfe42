"""Event trees, and the gates that say when each of their sequences happens."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from florian.model.errors import NOWHERE, InputError, Where, suggestion
from florian.model.events import Gate, Op
from florian.model.stochastic.expressions import Expression
from florian.model.walks import components, is_cyclic, post_order

Target = Literal["fork", "sequence", "tree"]


class Path(NamedTuple):
    """One way on from a fork, taken when the events in `when` are active and those in `unless` are not."""

    state: str
    kind: Target
    to: str
    when: tuple[str, ...] = ()
    unless: tuple[str, ...] = ()
    where: Where = NOWHERE


class Fork(NamedTuple):
    heading: str
    paths: tuple[Path, ...]


@dataclass(frozen=True)
class EventTree:
    """Forks by name. Several paths may lead to one fork, which makes it a named branch."""

    name: str
    start: Path
    forks: Mapping[str, Fork]
    label: str = ""

    @property
    def paths(self) -> list[Path]:
        return [self.start, *(path for fork in self.forks.values() for path in fork.paths)]

    def in_order(self) -> list[str]:
        """The forks that the start reaches, each before those that it leads to."""

        def forks(paths: tuple[Path, ...]) -> list[str]:
            return [path.to for path in reversed(paths) if path.kind == "fork" and path.to in self.forks]

        return post_order(forks((self.start,)), lambda name: forks(self.forks[name].paths))[::-1]


class Initiator(NamedTuple):
    name: str
    tree: str
    frequency: Expression | None = None
    where: Where = NOWHERE


class Ending(NamedTuple):
    """What a file says about a sequence: its label, and the outcome that it counts towards."""

    label: str = ""
    outcome: str = ""


class EventSequence(NamedTuple):
    """A sequence of one initiator. `name` is also the gate that is active when the sequence happens."""

    name: str
    initiator: str
    ending: str
    outcome: str


Node = tuple[Target, str, str]
"""A target's kind, the tree that it is a fork of, and its name."""


def _node(tree: str, path: Path) -> Node:
    return (path.kind, tree if path.kind == "fork" else "", path.to)


def exits(trees: Mapping[str, EventTree], node: Node) -> list[tuple[Path, Node]]:
    """The paths that leave a fork or start a tree, each with its target."""
    kind, tree, name = node
    if kind == "sequence":
        return []
    tree, paths = (name, (trees[name].start,)) if kind == "tree" else (tree, trees[tree].forks[name].paths)
    for path in paths:
        known = trees[tree].forks if path.kind == "fork" else trees
        if path.kind != "sequence" and path.to not in known:
            what = "branch" if path.kind == "fork" else "event tree"
            raise InputError(f"{what} '{path.to}' is not defined{suggestion(path.to, known)}", path.where)
    return [(path, _node(tree, path)) for path in paths]


def _from_the_start(trees: Mapping[str, EventTree], initiator: Initiator) -> list[Node]:
    def targets(node: Node) -> list[Node]:
        return [target for _, target in reversed(exits(trees, node))]

    if initiator.tree not in trees:
        raise InputError(f"event tree '{initiator.tree}' is not defined", initiator.where)
    start: Node = ("tree", "", initiator.tree)
    found = components([start], targets)
    for component in found:
        if is_cyclic(component, targets):
            where = exits(trees, component[0])[0][0].where
            raise InputError(f"'{component[0][2]}' leads back to itself in the event tree", where)
    return [component[0] for component in reversed(found)]


def derive(
    trees: Mapping[str, EventTree],
    initiators: list[Initiator],
    endings: Mapping[str, Ending],
    taken: Callable[[str], bool],
) -> tuple[dict[str, Gate], list[EventSequence]]:
    """One gate for each fork and sequence, active when some path to it is taken."""
    gates: dict[str, Gate] = {}
    sequences: list[EventSequence] = []
    orders = [_from_the_start(trees, initiator) for initiator in initiators]
    ends = [name for order in orders for kind, _, name in order if kind == "sequence"]

    def add(name: str, op: Op, inputs: list[str], where: Where, label: str = "", inner: bool = True) -> str:
        while name in gates or taken(name):
            name += "'"
        distinct = tuple(dict.fromkeys(inputs))
        gates[name] = Gate(name, op if inputs else Op.TRUE, distinct, 0, 0, label, None, inner, True, where)
        return name

    for initiator, order in zip(initiators, orders, strict=True):
        arrivals: dict[Node, list[list[str]]] = {order[0]: [[]]}
        where = initiator.where
        for node in order:
            kind, _, name = node
            ways = arrivals.pop(node)
            inputs, op = ways[0], Op.AND
            if len(ways) > 1:
                inputs, op = [add(f"{name}[{n}]", Op.AND, way, where) for n, way in enumerate(ways, 1)], Op.OR
            if kind == "sequence":
                ending = endings.get(name, Ending())
                unique = name if ends.count(name) == 1 and not taken(name) else f"{initiator.name}.{name}"
                gate = add(unique, op, inputs, where, ending.label, inner=False)
                sequences.append(EventSequence(gate, initiator.name, name, ending.outcome or name))
                continue
            reached = [add(f"reach {name}", op, inputs, where)] if len(inputs) > 1 else inputs
            for path, target in exits(trees, node):
                avoided = [add(f"not {event}", Op.NOT, [event], path.where) for event in path.unless]
                arrivals.setdefault(target, []).append([*reached, *path.when, *avoided])
    return gates, sequences
