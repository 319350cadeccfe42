"""A model as a circuit, and the circuits of the questions asked about it in a state."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from florian.circuit.core import (
    FALSE,
    FIRST_LEAF,
    TRUE,
    Builder,
    Circuit,
    Vote,
    cone,
    normalised,
    restricted,
    substituted,
)
from florian.circuit.gates import lower
from florian.circuit.loops import Loop, Resolver, find_conditions
from florian.circuit.ternary import value_of
from florian.model.events import Exclusion
from florian.model.state import State, Value
from florian.model.system import Model
from florian.model.walks import components


@dataclass(frozen=True)
class Compiled:
    """The acyclic form of some tops of a model. Prime number i of `primes` is leaf FIRST_LEAF + i."""

    primes: tuple[str, ...]
    gates: Mapping[int, Vote]
    literals: Mapping[str, int]
    root: int
    """The OR of the tops."""
    loops: tuple[Loop, ...]
    excluded: int = FALSE
    """True when primes that are declared to exclude each other happen together."""
    rivals: int = FALSE
    """True when two initiators happen together."""
    exclusions: tuple[Vote, ...] = ()
    """Each exclusive group, as the vote that breaks it."""

    @cached_property
    def possible(self) -> "Compiled":
        """The top, but false where it takes primes that exclude each other."""
        return self._without(self.excluded)

    @cached_property
    def threat(self) -> "Compiled":
        """The same, and false where it takes two initiators: what weak points and prevention have to reckon with."""
        return self._without(self.excluded, self.rivals)

    def _without(self, *conditions: int) -> "Compiled":
        inputs = (self.root, *(-x for x in conditions if x != FALSE))
        if len(inputs) == 1 or self.root == FALSE:
            return self
        node = max([self.leaves.stop, *self.gates]) + 1
        inputs = tuple(x for x in dict.fromkeys(inputs) if x != TRUE)
        gates = {**self.gates, node: (len(inputs), inputs)}
        return replace(self, gates=gates, root=FALSE if FALSE in inputs else node, excluded=FALSE, rivals=FALSE)

    @cached_property
    def circuit(self) -> Circuit:
        return normalised(cone(self.gates, self.root))

    @property
    def monotone(self) -> bool:
        return self.circuit.monotone

    def all_monotone(self, names: Iterable[str]) -> bool:
        """Whether each of these events is monotone, in one pass for them all."""
        wanted = {self.literals[name] for name in names}
        for node in reversed(list(self.gates)):
            if node in wanted:
                wanted.update(self.gates[node][1])
            if -node in wanted:
                wanted.update([-x for x in self.gates[node][1]])
        return not any(-leaf in wanted for leaf in self.leaves)

    @property
    def leaves(self) -> range:
        return range(FIRST_LEAF, FIRST_LEAF + len(self.primes))

    def name(self, leaf: int) -> str:
        return self.primes[leaf - FIRST_LEAF]

    def names(self, leaves: Iterable[int]) -> tuple[str, ...]:
        """The names of some primes, in the model's order."""
        return tuple(self.primes[leaf - FIRST_LEAF] for leaf in sorted(leaves))

    def mover(self, goal: Value, values: Sequence[Value], fixed: Container[int] = ()) -> Callable[[int], int]:
        """For a prime's literal: when it is true, if a true leaf means that the prime is moved to the value `goal`."""
        sign = 1 if goal is Value.ACTIVE else -1

        def moved(literal: int) -> int:
            leaf = abs(literal)
            value = values[leaf - FIRST_LEAF]
            there = TRUE if value is goal else FALSE if leaf in fixed else leaf
            return there if sign * literal > 0 else FALSE if value is Value.FREE else -there

        return moved

    def reaching(self, goal: Value, values: Sequence[Value], fixed: Container[int] = ()) -> Circuit:
        """The circuit that is true when the top has the value `goal`, active or passive.

        A true leaf is a prime moved to that value; a false one, or a `fixed` one, keeps its value in `values`.
        The minimal sets that make it true are the weak points, or the strong points and plans.
        """
        sign = 1 if goal is Value.ACTIVE else -1
        circuit, moved = self.circuit, self.mover(goal, values, fixed)
        if circuit.monotone:
            constants = {leaf: FALSE for leaf in circuit.leaves if leaf in fixed} if fixed else {}
            constants |= {leaf: TRUE for leaf in circuit.leaves if values[leaf - FIRST_LEAF] is goal}
            return restricted(circuit, constants, dualise=goal is Value.PASSIVE)
        if Value.FREE in values:
            builder = Builder(self.leaves.stop)
            return builder.finish(*builder.copy(circuit.gates, [sign * circuit.root], moved))
        copy = substituted(circuit, {leaf: moved(leaf) for leaf in circuit.leaves})
        return normalised(Circuit(copy.gates, sign * copy.root))

    def value(self, values: Sequence[Value]) -> Value:
        """The top's value, from the gates as they were compiled."""
        return value_of(self.root, self.gates, values)


def compile_model(
    model: Model,
    tops: Iterable[str] | None = None,
    every_gate: bool = False,
    also: Iterable[str] = (),
    state: State | None = None,
) -> Compiled:
    """Resolve loops and house events under the tops. Gates inside a mixed loop get literals only with `every_gate`.

    The primes in `also` get leaves even if no top reaches them. What is active in `state` rules out what it excludes.
    """
    tops = [model.top] if tops is None else list(tops)
    gates = model.gates
    found = components([top for top in tops if top in gates], model.gate_inputs)
    reached = model.reach(also).union(tops, *(gates[name].inputs for component in found for name in component))
    primes = tuple(filter(reached.__contains__, model.primes))
    literals = dict(zip(primes, count(FIRST_LEAF), strict=False))
    literals |= {name: TRUE if house.value else FALSE for name, house in model.houses.items() if name in reached}
    builder = Builder(FIRST_LEAF + len(primes))
    loops = []
    entries: set[str] | None = None
    for component in found:
        name = component[0]
        if len(component) > 1 or name in gates[name].inputs:
            entries = _entries(model, found) | set(tops) if entries is None else entries
            loops.append(find_conditions(model, component))
            wanted = [member for member in component if every_gate or member in entries]
            literals.update(Resolver(model, loops[-1], builder, literals).resolve(wanted))
        else:
            literals[name] = lower(builder, gates[name], [*map(literals.__getitem__, gates[name].inputs)])
    root = builder.any([literals[top] for top in tops])
    groups = still_excluded(model.exclusions.values(), state)
    exclusions = tuple((k, tuple(literals[name] for name in names if name in literals)) for names, k in groups)
    excluded = builder.any([builder.vote(*vote) for vote in under(exclusions, builder.gates, [root])])
    rivals = FALSE
    for names, k in still_excluded([Exclusion("", model.initiating_primes)], state):
        starters = {literals[name] for name in names if name in literals}
        if starters and (k == 1 or _may_meet(cone(builder.gates, root), starters)):
            rivals = builder.vote(k, sorted(starters))
    return Compiled(primes, builder.gates, literals, root, tuple(loops), excluded, rivals, exclusions)


def under(exclusions: Sequence[Vote], gates: Mapping[int, Vote], roots: Iterable[int]) -> list[Vote]:
    """Only the members under an event count for it, so that a group elsewhere leaves its probability alone."""
    nodes: Container[int] = cone(gates, TRUE, roots).uses if exclusions else ()
    return [(k, tuple(x for x in members if abs(x) in nodes)) for k, members in exclusions]


def _may_meet(circuit: Circuit, leaves: set[int]) -> bool:
    """False if it is plain from the gates that no minimal true set holds two of these leaves."""
    reaching = set(leaves)
    for node, (k, inputs) in circuit.gates.items():
        if meeting := sum(x in reaching for x in inputs):
            reaching.add(node)
            if meeting > 1 and k > 1:
                return True
    return not circuit.monotone


def still_excluded(exclusions: Iterable[Exclusion], state: State | None) -> Iterator[tuple[list[str], int]]:
    """Of each group, the primes that are not active, and how many more cannot be. A state may overrule a group."""
    for exclusion in exclusions:
        rest = [name for name in exclusion.primes if state is None or state.value(name) is not Value.ACTIVE]
        if (k := exclusion.k - len(exclusion.primes) + len(rest)) > 0:
            yield rest, k


def _entries(model: Model, found: list[list[str]]) -> set[str]:
    """The events that are used from outside their own component."""
    entries: set[str] = set()
    for component in found:
        entries |= {below for name in component for below in model.inputs(name)}.difference(component)
    return entries
