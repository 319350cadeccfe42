"""Circular logic: the gates of a loop as an acyclic circuit.

The meaning is the path rule of Lim, Han and Yang: expand a gate, and where a gate with an initial condition meets
itself on the path, put true if it is standby and false if it is running. With one condition throughout and no negation
on the loop, that is a fixed point, which is built in polynomial size.
"""

import heapq
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from florian.circuit.core import FALSE, TRUE, Builder
from florian.circuit.gates import lower
from florian.model.errors import InputError
from florian.model.events import CONJUNCTIONS, MONOTONE, Initial, Op
from florian.model.graph import components, is_cyclic, post_order, shortest_cycle
from florian.model.system import Model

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
        joining = {self._gates[name].op for name, inside in self._inside.items() if len(inside) > 1}
        voting = any(gate.op is Op.ATLEAST for gate in self._gates.values())
        if not voting and (joining <= {Op.OR} or joining <= CONJUNCTIONS):
            return self._eliminate(start, set(wanted), disjunctive=joining <= {Op.OR})
        return self._iterate(start)

    def _eliminate(self, start: int, wanted: set[str], disjunctive: bool) -> dict[str, int]:
        """Gaussian elimination, where each equation is linear: x = b + a1*x1 + a2*x2 ..., or its dual."""
        builder = self._builder
        add, times = (builder.any, builder.all) if disjunctive else (builder.all, builder.any)
        zero, one = (FALSE, TRUE) if disjunctive else (TRUE, FALSE)
        rows: dict[str, dict[str, int]] = {}
        offset: dict[str, int] = {}
        users: dict[str, dict[str, None]] = {name: {} for name in self._gates}
        for name, gate in self._gates.items():
            outside = [self._outside[x] for x in gate.inputs if x not in self._gates]
            summing = (gate.op is Op.OR) == disjunctive
            offset[name] = add(outside) if summing else zero
            rows[name] = dict.fromkeys(self._inside[name], one if summing else times(outside))
            for below in rows[name]:
                users[below][name] = None

        def priority(name: str) -> tuple[bool, int, str]:
            return (name in wanted, len(rows[name]) * len(users[name]), name)

        heap = sorted(map(priority, rows))
        done: dict[str, None] = {}
        while heap:
            entry = heapq.heappop(heap)
            name = entry[-1]
            if name in done or entry != priority(name):
                continue
            done[name] = None
            row = rows[name]
            offset[name] = add([offset[name], times([row.pop(name, zero), start])])
            users[name].pop(name, None)
            for user in users[name]:
                factor = rows[user].pop(name)
                offset[user] = add([offset[user], times([factor, offset[name]])])
                for below, weight in row.items():
                    rows[user][below] = add([rows[user].get(below, zero), times([factor, weight])])
                    users[below][user] = None
            for below in row:
                del users[below][name]
            for touched in (*row, *users[name]):
                heapq.heappush(heap, priority(touched))
            self._check_size(len(builder.gates))
        value: dict[str, int] = {}
        for name in reversed(done):
            value[name] = add([offset[name], *(times([weight, value[x]]) for x, weight in rows[name].items())])
        return value

    def _iterate(self, start: int) -> dict[str, int]:
        """Sweep the loop once for each gate that is read before it is set, and once more: then nothing can change."""
        order = post_order(self._gates, self._inside.__getitem__)
        place = {name: position for position, name in enumerate(order)}
        fed_back = {x for name in order for x in self._inside[name] if place[x] >= place[name]}
        self._check_size((len(fed_back) + 1) * len(order))
        value = dict.fromkeys(order, start)
        for _ in range(len(fed_back) + 1):
            for name in order:
                gate = self._gates[name]
                inputs = [value[x] if x in value else self._outside[x] for x in gate.inputs]
                value[name] = lower(self._builder, gate, inputs)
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
            inputs = []
            for x in self._gates[name].inputs:
                if longer & bit.get(x, 0):
                    inputs.append(TRUE if conditions[x] is Initial.STANDBY else FALSE)
                else:
                    inputs.append(value[x, longer] if x in self._gates else self._outside[x])
            value[name, path] = lower(self._builder, self._gates[name], inputs)
        return {name: value[name, 0] for name in wanted}
