"""The circuit, and the builder that every pass makes one with.

A literal is a node's number, negative for its complement. Node 1 is the constant true. Every gate is a vote: true when
at least k inputs are, so OR has k = 1 and AND has k = n. A node that is no gate is a leaf. Inputs have lower numbers
than their gate, and gates are kept in that order.
"""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, filterfalse

TRUE, FALSE = 1, -1
FIRST_LEAF = 2

Vote = tuple[int, tuple[int, ...]]


@dataclass(frozen=True)
class Circuit:
    gates: Mapping[int, Vote]
    root: int
    outputs: tuple[int, ...] = ()
    """Further literals that `simplify` keeps, so that many functions can share one circuit."""

    @cached_property
    def uses(self) -> Counter[int]:
        """How often each node is an input or the root."""
        uses = Counter(map(abs, chain.from_iterable(inputs for _, inputs in self.gates.values())))
        uses.update(map(abs, (self.root, *self.outputs)))
        return uses

    @cached_property
    def leaves(self) -> list[int]:
        leaves = sorted(filterfalse(self.gates.__contains__, self.uses))
        return leaves[1:] if TRUE in self.uses else leaves

    @cached_property
    def monotone(self) -> bool:
        """Whether no literal is negative."""
        return self.root >= FALSE and all(min(inputs) > 0 for _, inputs in self.gates.values())

    @property
    def constant(self) -> bool:
        return abs(self.root) == TRUE

    @property
    def last_node(self) -> int:
        return max(self.uses)

    def values(self, chosen: Container[int]) -> dict[int, bool]:
        """Each node's value when exactly the chosen leaves are true."""
        value = {leaf: leaf in chosen for leaf in self.leaves}
        value[TRUE] = True
        if self.monotone:
            get = value.__getitem__
            for node, (k, inputs) in self.gates.items():
                value[node] = sum(map(get, inputs)) >= k
        else:
            for node, (k, inputs) in self.gates.items():
                value[node] = sum([value[x] if x > 0 else not value[-x] for x in inputs]) >= k
        return value

    def holds(self, chosen: Container[int]) -> bool:
        return self.values(chosen)[abs(self.root)] == (self.root > 0)


def cone(gates: Mapping[int, Vote], root: int, outputs: Iterable[int] = ()) -> Circuit:
    """The circuit of the gates that one literal, and any further outputs, depend on."""
    outputs = tuple(outputs)
    reached = {abs(root), *map(abs, outputs)}
    newest = set(reached)
    found: list[int] = []
    while level := [node for node in newest if node in gates]:
        found += level
        newest = set(map(abs, chain.from_iterable([gates[node][1] for node in level]))) - reached
        reached |= newest
    found.sort()
    return Circuit({node: gates[node] for node in found}, root, outputs)


class Builder:
    """Makes gates, folding constants and merging equal gates.

    It never uses `x and not x = false`, so what it builds has the same value as its source in three-valued logic too.
    """

    def __init__(self, last_leaf: int) -> None:
        self.gates: dict[int, Vote] = {}
        self._known: dict[Vote, int] = {}
        self._last = max(last_leaf, TRUE)

    def vote(self, k: int, inputs: Sequence[int]) -> int:
        if TRUE in inputs or FALSE in inputs:
            k -= inputs.count(TRUE)
            inputs = [x for x in inputs if not FALSE <= x <= TRUE]
        if k <= 0:
            return TRUE
        if k > len(inputs):
            return FALSE
        if k == 1 or k == len(inputs):
            ordered = tuple(sorted(set(inputs)))
            if len(ordered) == 1:
                return ordered[0]
            gate = (1 if k == 1 else len(ordered), ordered)
        else:
            gate = (k, tuple(sorted(inputs)))
        node = self._known.get(gate)
        if node is None:
            node = self._last = self._known[gate] = self._last + 1
            self.gates[node] = gate
        return node

    def all(self, inputs: Sequence[int]) -> int:
        return self.vote(len(inputs), inputs)

    def any(self, inputs: Sequence[int]) -> int:
        return self.vote(1, inputs)

    def finish(self, root: int) -> Circuit:
        return cone(self.gates, root)

    def finish_like(self, circuit: Circuit, made: Mapping[int, int]) -> Circuit:
        """The circuit of what was made for another's root and outputs."""
        return cone(self.gates, made.get(circuit.root, circuit.root), (made.get(x, x) for x in circuit.outputs))

    def copy(self, gates: Mapping[int, Vote], roots: Iterable[int], leaf: Callable[[int], int]) -> list[int]:
        """Copy the roots with every complement pushed down to the leaves, and each leaf literal replaced.

        `leaf` sees x and not x apart, which is how a free prime can be neither true nor false.
        """
        roots = list(roots)
        wanted = set(roots)
        for node in reversed(list(gates)):
            if node in wanted:
                wanted.update(gates[node][1])
            if -node in wanted:
                wanted.update([-x for x in gates[node][1]])
        made = {x: x if abs(x) == TRUE else leaf(x) for x in sorted(wanted) if abs(x) not in gates}
        for node, (k, inputs) in gates.items():
            if node in wanted:
                made[node] = self.vote(k, [made[x] for x in inputs])
            if -node in wanted:
                made[-node] = self.vote(len(inputs) - k + 1, [made[-x] for x in inputs])
        return [made[root] for root in roots]

    def substitute(self, gates: Mapping[int, Vote], replace: Mapping[int, int]) -> dict[int, int]:
        """Copy gates with some leaves replaced, complements staying where they are. Maps old literals to new."""
        made = {**replace, **{-node: -literal for node, literal in replace.items()}}
        get = made.get
        for node, (k, inputs) in gates.items():
            literal = made[node] = self.vote(k, [get(x, x) for x in inputs])
            made[-node] = -literal
        return made


def substituted(circuit: Circuit, replace: Mapping[int, int]) -> Circuit:
    """The circuit with some leaves replaced by constants or by literals of other leaves."""
    builder = Builder(max([TRUE, *circuit.leaves[-1:], *map(abs, replace.values())]))
    return builder.finish(builder.substitute(circuit.gates, replace).get(circuit.root, circuit.root))


def restricted(circuit: Circuit, constants: Mapping[int, int], dualise: bool = False) -> Circuit:
    """A monotone circuit, or its dual, with some leaves constant. Gates keep their numbers, and most their inputs."""
    made = dict(constants)
    untouched = made.keys().isdisjoint
    gates: dict[int, Vote] = {}
    for node, (k, inputs) in circuit.gates.items():
        k = len(inputs) - k + 1 if dualise else k
        if untouched(inputs):
            gates[node] = (k, inputs)
            continue
        rest = [*map(made.get, inputs, inputs)]
        k -= rest.count(TRUE)
        rest = [x for x in rest if x > TRUE]
        if k <= 0 or k > len(rest):
            made[node] = TRUE if k <= 0 else FALSE
        elif 1 < k < len(rest):
            gates[node] = (k, tuple(sorted(rest)))
        elif len(rest := sorted(set(rest))) == 1:
            made[node] = rest[0]
        else:
            gates[node] = (1 if k == 1 else len(rest), tuple(rest))
    root = -circuit.root if circuit.constant and dualise else made.get(circuit.root, circuit.root)
    return cone(gates, root) if made else Circuit(gates, root)


def normalised(circuit: Circuit) -> Circuit:
    """The circuit with complements pushed down to the leaves, except above gates that are used both ways."""
    if circuit.monotone:
        return circuit
    wanted = {circuit.root}
    for node in reversed(list(circuit.gates)):
        inputs = circuit.gates[node][1]
        if node in wanted:
            wanted.update(inputs)
        if -node in wanted:
            wanted.update([-x for x in inputs])
    builder = Builder(max(circuit.leaves, default=TRUE))
    made: dict[int, int] = {}
    for node, (k, inputs) in circuit.gates.items():
        kept = [made.get(x, x) for x in inputs]
        negative = sum(x < 0 for x in kept)
        if node not in wanted or (-node in wanted and 2 * negative > len(kept)):
            made[node] = -builder.vote(len(kept) - k + 1, [-x for x in kept])
        else:
            made[node] = builder.vote(k, kept)
        made[-node] = -made[node]
    return builder.finish(made.get(circuit.root, circuit.root))


def dual(circuit: Circuit) -> Circuit:
    """True for the sets of leaves that meet every true set of a monotone circuit."""
    flipped = substituted(circuit, {leaf: -leaf for leaf in circuit.leaves})
    return normalised(Circuit(flipped.gates, -flipped.root))
