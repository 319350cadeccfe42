"""A model as a circuit, and the circuits of the questions asked about it in a state."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from florian.circuit.core import FALSE, FIRST_LEAF, TRUE, Builder, Circuit, Vote, cone, normalised, substituted
from florian.circuit.gates import lower
from florian.circuit.loops import Loop, Resolver, find_conditions
from florian.model.graph import components, is_cyclic
from florian.model.state import Value
from florian.model.system import Model


@dataclass(frozen=True)
class Compiled:
    """The acyclic form of some tops of a model. Prime number i of `primes` is leaf FIRST_LEAF + i."""

    primes: tuple[str, ...]
    gates: Mapping[int, Vote]
    literals: Mapping[str, int]
    root: int
    """The OR of the tops."""
    loops: tuple[Loop, ...]

    @cached_property
    def circuit(self) -> Circuit:
        return normalised(cone(self.gates, self.root))

    @property
    def monotone(self) -> bool:
        return self.circuit.monotone

    @property
    def leaves(self) -> range:
        return range(FIRST_LEAF, FIRST_LEAF + len(self.primes))

    def name(self, leaf: int) -> str:
        return self.primes[leaf - FIRST_LEAF]

    def names(self, leaves: Iterable[int]) -> tuple[str, ...]:
        """The names of some primes, in the model's order."""
        return tuple(self.primes[leaf - FIRST_LEAF] for leaf in sorted(leaves))

    def reaching(self, goal: Value, values: Sequence[Value], fixed: Iterable[int] = ()) -> Circuit:
        """The circuit that is true when the top has the value `goal`, active or passive.

        A true leaf is a prime moved to that value; a false one, or a `fixed` one, keeps its value in `values`.
        The minimal sets that make it true are the weak points, or the strong points and plans.
        """
        sign = 1 if goal is Value.ACTIVE else -1
        stuck = set(fixed)
        # For each prime: whether it has the goal's value, and whether it has the opposite one.
        there: dict[int, int] = {}
        opposite: dict[int, int] = {}
        for leaf, value in zip(self.leaves, values, strict=True):
            there[leaf] = TRUE if value is goal else FALSE if leaf in stuck else leaf
            opposite[leaf] = FALSE if value is Value.FREE else -there[leaf]
        circuit = self.circuit
        if circuit.monotone or Value.FREE in values:
            builder = Builder(self.leaves.stop)
            (root,) = builder.copy(
                circuit.gates, [sign * circuit.root], lambda x: (there if sign * x > 0 else opposite)[abs(x)]
            )
            return builder.finish(root)
        moved = substituted(circuit, {leaf: sign * literal for leaf, literal in there.items()})
        return normalised(Circuit(moved.gates, sign * moved.root))


def compile_model(model: Model, tops: Iterable[str] | None = None, every_gate: bool = False) -> Compiled:
    """Resolve loops and house events under the tops. Gates inside a mixed loop get literals only with `every_gate`."""
    tops = [model.top] if tops is None else list(tops)
    found = components(tops, model.inputs)
    reached = {component[0] for component in found}
    primes = tuple(name for name in model.primes if name in reached)
    literals = {name: leaf for leaf, name in enumerate(primes, FIRST_LEAF)}
    builder = Builder(FIRST_LEAF + len(primes))
    loops = []
    entries: set[str] | None = None
    for component in found:
        name = component[0]
        gate = model.gates.get(name)
        if gate is None:
            if name in model.houses:
                literals[name] = TRUE if model.houses[name].value else FALSE
        elif is_cyclic(component, model.inputs):
            entries = _entries(model, found) | set(tops) if entries is None else entries
            loops.append(find_conditions(model, component))
            wanted = [member for member in component if every_gate or member in entries]
            literals.update(Resolver(model, loops[-1], builder, literals).resolve(wanted))
        else:
            literals[name] = lower(builder, gate, [literals[below] for below in gate.inputs])
    root = builder.any([literals[top] for top in tops])
    return Compiled(primes, builder.gates, literals, root, tuple(loops))


def _entries(model: Model, found: list[list[str]]) -> set[str]:
    """The events that are used from outside their own component."""
    entries: set[str] = set()
    for component in found:
        entries |= {below for name in component for below in model.inputs(name)}.difference(component)
    return entries
