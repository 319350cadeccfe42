"""Circular logic: the gates of a loop as an acyclic circuit.

The meaning is the path rule of Lim, Han and Yang: expand a gate, and where a gate with an initial condition meets
itself on the path, put true if it is standby and false if it is running. With one condition throughout and no negation
on the loop, that is a fixed point, which is built in polynomial size.
"""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import NamedTuple

from florian.circuit.core import FALSE, TRUE, Builder
from florian.circuit.elimination import Linear, Tabulated, check_growth, eliminate
from florian.circuit.gates import lower
from florian.model.errors import InputError, SizeLimitError
from florian.model.events import CONJUNCTIONS, MONOTONE, Initial, Op
from florian.model.system import Model
from florian.model.walks import components, is_cyclic, post_order, shortest_cycle

MAX_PATH_STEPS = 200_000
"""Pairs of a gate and a path that the expansion of one mixed loop may visit."""
MAX_UNROLLED_GATES = 2_000_000


class Loop(NamedTuple):
    """Gates that all depend on each other, and the initial conditions in force among them."""

    gates: tuple[str, ...]
    conditions: Mapping[str, Initial]

    @property
    def kind(self) -> str:
        kinds = set(self.conditions.values())
        return str(kinds.pop()) if len(kinds) == 1 else "mixed"


def find_conditions(model: Model, members: list[str]) -> Loop:
    """Give `model.loops` to the cycles that pass through no condition; refuse them if there is none."""
    conditions = {name: initial for name in members if (initial := model.gates[name].initial)}
    bare = dict.fromkeys(name for name in members if name not in conditions)

    def bare_inputs(name: str) -> list[str]:
        return [below for below in model.inputs(name) if below in bare]

    for component in components(bare, bare_inputs):
        if is_cyclic(component, bare_inputs):
            named = [name for name in component if not model.gates[name].inner]
            if model.loops is None:
                cycle = [name for name in shortest_cycle(named[0], bare_inputs) if not model.gates[name].inner]
                shown = cycle if len(cycle) <= 30 else [*cycle[:15], "...", *cycle[-14:]]
                raise InputError(
                    f"the loop {' -> '.join(shown)} has no initial condition; give one of its gates one with "
                    f"--initial {named[0]}=running (or =standby), or all such loops with --loops running (or standby)",
                    model.gates[named[0]].where,
                )
            conditions.update(dict.fromkeys(named, model.loops))
    return Loop(tuple(members), conditions)


class Resolver:
    """Builds the gates of one loop. `literals` holds those of every event below it."""

    def __init__(self, model: Model, loop: Loop, builder: Builder, literals: Mapping[str, int]) -> None:
        self._gates = {name: model.gates[name] for name in loop.gates}
        self._inside = {name: [x for x in gate.inputs if x in self._gates] for name, gate in self._gates.items()}
        self._loop = loop
        self._builder = builder
        self._outside = literals

    def resolve(self, wanted: Iterable[str]) -> dict[str, int]:
        """The literals of at least the wanted gates, each expanded from itself."""
        if self._loop.kind == "mixed" or any(gate.op not in MONOTONE for gate in self._gates.values()):
            return self._expand_paths(list(wanted))
        start = TRUE if self._loop.kind == Initial.STANDBY else FALSE
        try:
            return self._eliminate(start, set(wanted))
        except SizeLimitError:
            return self._iterate(start)

    def _lower(self, name: str, inside: Mapping[str, int]) -> int:
        gate = self._gates[name]
        return lower(self._builder, gate, [inside[x] if x in self._gates else self._outside[x] for x in gate.inputs])

    def _eliminate(self, start: int, wanted: set[str]) -> dict[str, int]:
        """The equations are linear if only ORs, or only ANDs, join the loop's branches. Others must be narrow."""
        builder, gates, inside = self._builder, self._gates, self._inside

        def check() -> None:
            if len(builder.gates) > MAX_UNROLLED_GATES:
                raise SizeLimitError

        joining = {gates[name].op for name in gates if len(inside[name]) > 1 or gates[name].op is Op.ATLEAST}
        if not (joining <= {Op.OR} or joining <= CONJUNCTIONS):
            tables = {name: Tabulated(builder, inside[name], partial(self._lower, name)) for name in gates}
            return eliminate(tables, start, wanted, check)
        disjunctive, linear = joining <= {Op.OR}, {}
        for name, gate in gates.items():
            outside = [self._outside[x] for x in gate.inputs if x not in gates]
            linear[name] = Linear(builder, disjunctive, (gate.op is Op.OR) == disjunctive, inside[name], outside)
        if any(equation.weighted for equation in linear.values()):
            check_growth(inside, wanted, MAX_UNROLLED_GATES)
        return eliminate(linear, start, wanted, check)

    def _iterate(self, start: int) -> dict[str, int]:
        """Sweep the loop once for each gate that is read before it is set, and once more: then nothing can change."""
        order = post_order(self._gates, self._inside.__getitem__)
        place = {name: position for position, name in enumerate(order)}
        fed_back = {x for name in order for x in self._inside[name] if place[x] >= place[name]}
        self._check_size((len(fed_back) + 1) * len(order))
        value = dict.fromkeys(order, start)
        for _ in range(len(fed_back) + 1):
            for name in order:
                value[name] = self._lower(name, value)
        return value

    def _check_size(self, gates: int) -> None:
        if gates > MAX_UNROLLED_GATES:
            first = self._gates[self._loop.gates[0]]
            raise InputError(f"the loop through '{first.name}' needs over {MAX_UNROLLED_GATES:,} gates", first.where)

    def _expand_paths(self, wanted: list[str]) -> dict[str, int]:
        """The path rule itself. A path is the set of its gates that have a condition, as bits."""
        conditions = self._loop.conditions
        bit = {name: 1 << position for position, name in enumerate(conditions)}
        steps = 0

        def below(step: tuple[str, int]) -> list[tuple[str, int]]:
            nonlocal steps
            steps += 1
            if steps > MAX_PATH_STEPS:
                first = self._gates[next(iter(conditions))]
                raise InputError(
                    f"the loop through '{first.name}' mixes initial conditions or holds a negation, and its expansion "
                    f"passes the limit of {MAX_PATH_STEPS:,} steps; give the whole loop one condition, or split it",
                    first.where,
                )
            name, path = step
            path |= bit.get(name, 0)
            return [(x, path) for x in self._inside[name] if not path & bit.get(x, 0)]

        value: dict[tuple[str, int], int] = {}
        for name, path in post_order([(name, 0) for name in wanted], below):
            longer = path | bit.get(name, 0)
            met = {
                x: TRUE if conditions[x] is Initial.STANDBY else FALSE
                for x in self._inside[name]
                if longer & bit.get(x, 0)
            }
            value[name, path] = self._lower(name, {x: met.get(x) or value[x, longer] for x in self._inside[name]})
        return {name: value[name, 0] for name in wanted}
