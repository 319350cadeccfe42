"""Event trees, and the gates that say when each of their sequences happens."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from florian.model.errors import NOWHERE, InputError, Where, suggestion
from florian.model.event_trees.flags import Flags, Variants, updated
from florian.model.events import Gate, Op
from florian.model.stochastic.expressions import Expression
from florian.model.walks import components, is_cyclic, post_order

Target = Literal["fork", "sequence", "tree"]


class Path(NamedTuple):
    """One way on from a fork, taken when the events in `when` are active and those in `unless` are not.

    The flags in `sets` hold from here on, for these events too.
    """

    state: str
    kind: Target
    to: str
    when: tuple[str, ...] = ()
    unless: tuple[str, ...] = ()
    where: Where = NOWHERE
    sets: Flags = ()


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
    additive: bool = False
    """Its sequences are declared to exclude each other, as SAPHIRE's are, even where their logic does not show it."""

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
    sets: Flags = ()
    values: tuple[tuple[str, Expression], ...] = ()
    """Primes that have another probability after this initiator."""
    label: str = ""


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
    path: tuple[str, ...] = ()
    """The headings on the way: `/A` succeeds, `B` fails. Empty if several ways lead here."""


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


class _Way(NamedTuple):
    """How a fork or a sequence is reached: the events that must be active, and the headings that were passed."""

    inputs: list[str]
    headings: tuple[str, ...]


def _passing(heading: str, state: str) -> tuple[str, ...]:
    if not heading:
        return ()
    return ({"success": f"/{heading}", "failure": heading}.get(state.casefold(), f"{heading}: {state}"),)


class Derivation:
    """One gate for each fork and sequence, active when some path to it is taken."""

    def __init__(
        self,
        trees: Mapping[str, EventTree],
        initiators: list[Initiator],
        endings: Mapping[str, Ending],
        logic: Mapping[str, Gate],
        taken: Callable[[str], bool],
    ) -> None:
        self._trees = trees
        self._endings = endings
        self._taken = taken
        self._primed: dict[str, str] = {}
        setters: list[Initiator | Path] = [*initiators, *(path for tree in trees.values() for path in tree.paths)]
        self._variants = Variants(logic, (name for one in setters for name, _ in one.sets), self._is_taken)
        self.gates: dict[str, Gate] = {}
        self.sequences: list[EventSequence] = []
        orders = [_from_the_start(trees, initiator) for initiator in initiators]
        self._ends = Counter(name for order in orders for kind, _, name in order if kind == "sequence")
        for initiator, order in zip(initiators, orders, strict=True):
            self._follow(initiator, order)
        self.gates |= self._variants.made

    def _is_taken(self, name: str) -> bool:
        return name in self.gates or name in self._variants.made or self._taken(name)

    def _add(self, name: str, op: Op, inputs: list[str], where: Where, label: str = "", inner: bool = True) -> str:
        unique = self._primed.get(name, name)
        while self._is_taken(unique):
            unique += "'"
        self._primed[name] = unique
        distinct = tuple(dict.fromkeys(inputs))
        self.gates[unique] = Gate(unique, op if inputs else Op.TRUE, distinct, 0, 0, label, None, inner, True, where)
        return unique

    def _joined(self, name: str, ways: list[_Way], where: Where) -> tuple[Op, _Way]:
        if len(ways) == 1:
            return Op.AND, ways[0]
        inputs = [self._add(f"{name}[{n}]", Op.AND, way.inputs, where) for n, way in enumerate(ways, 1)]
        return Op.OR, _Way(inputs, ("…",))

    def _follow(self, initiator: Initiator, order: list[Node]) -> None:
        arrivals: dict[Node, dict[Flags, list[_Way]]] = {order[0]: {updated((), initiator.sets): [_Way([], ())]}}
        for node in order:
            kind, tree, name = node
            by_flags = arrivals.pop(node)
            if kind == "sequence":
                self._end(initiator, name, [way for ways in by_flags.values() for way in ways])
                continue
            heading = self._trees[tree].forks[name].heading if kind == "fork" else ""
            for before, ways in by_flags.items():
                op, (inputs, headings) = self._joined(name, ways, initiator.where)
                reached = [self._add(f"reach {name}", op, inputs, initiator.where)] if len(inputs) > 1 else inputs
                for path, target in exits(self._trees, node):
                    flags = updated(before, path.sets)
                    way = _Way([*reached, *self._asked(path, flags)], headings + _passing(heading, path.state))
                    arrivals.setdefault(target, {}).setdefault(flags, []).append(way)

    def _asked(self, path: Path, flags: Flags) -> list[str]:
        avoided = [self._add(f"not {x}", Op.NOT, [x], path.where) for x in self._variants.under(flags, path.unless)]
        return [*self._variants.under(flags, path.when), *avoided]

    def _end(self, initiator: Initiator, name: str, ways: list[_Way]) -> None:
        op, (inputs, headings) = self._joined(name, ways, initiator.where)
        ending = self._endings.get(name, Ending())
        unique = name if self._ends[name] == 1 and not self._taken(name) else f"{initiator.name}.{name}"
        gate = self._add(unique, op, inputs, initiator.where, ending.label, inner=False)
        path = headings if len(ways) == 1 else ()
        self.sequences.append(EventSequence(gate, initiator.name, name, ending.outcome or name, path))
