"""The steps of the top-down expansion, under the model's own names."""

from collections.abc import Sequence
from typing import NamedTuple

from florian.circuit.compiled import Compiled
from florian.circuit.core import Builder
from florian.model.state import Value

MAX_TRACED_SETS = 200


class Step(NamedTuple):
    """One step of the expansion: the gate replaced, the sets that still hold gates, and those of primes alone."""

    gate: str
    open: tuple[tuple[str, ...], ...]
    done: tuple[tuple[str, ...], ...]


class Tracer:
    """Makes a question's circuit with its gates' names kept, and records the engine's steps on it."""

    def __init__(self, compiled: Compiled, goal: Value, values: Sequence[Value]) -> None:
        sign = 1 if goal is Value.ACTIVE else -1
        builder = Builder(compiled.leaves.stop)
        roots = [sign * compiled.root, *(side * sign * x for side in (1, -1) for x in compiled.literals.values())]
        root, *made = builder.copy(compiled.gates, roots, compiled.mover(goal, values))
        names = [*compiled.literals, *(f"not {name}" for name in compiled.literals)]
        self.circuit = builder.finish(root)
        self.steps: list[Step] = []
        self._names = dict(reversed(list(zip(made, names, strict=True))))

    def __call__(self, literal: int, sets: list[frozenset[int]]) -> None:
        def name(literal: int) -> str:
            return self._names.get(literal, f"⟨{literal}⟩")

        shown: dict[bool, list[tuple[str, ...]]] = {True: [], False: []}
        for members in sets[:MAX_TRACED_SETS]:
            shown[not self.circuit.gates.keys().isdisjoint(members)].append(tuple(map(name, sorted(members))))
        self.steps.append(Step(name(literal), tuple(shown[True]), tuple(shown[False])))
