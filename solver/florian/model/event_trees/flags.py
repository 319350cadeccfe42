"""Flag sets: copies of gates in which some events are constants, for the part of an event tree that sets them."""

from collections.abc import Callable, Iterable, Mapping

from florian.model.events import Gate, Op
from florian.model.walks import components

Flags = tuple[tuple[str, bool], ...]
"""Events, each with the value that it is set to."""


class Variants:
    """A gate is copied once for each setting of the flags under it, and not at all if none of them is set."""

    def __init__(self, gates: Mapping[str, Gate], flagged: Iterable[str], taken: Callable[[str], bool]) -> None:
        self._gates = gates
        self._taken = taken
        self._bit = {name: 1 << place for place, name in enumerate(dict.fromkeys(flagged))}
        self._below: dict[str, int] = {}
        self._names: dict[tuple[str, int, int], str] = {}
        self._copies: dict[str, int] = {}
        self.made: dict[str, Gate] = {}
        for component in components(gates if self._bit else (), self._inputs):
            below = 0
            for name in component:
                below |= self._bit.get(name, 0)
                for other in self._inputs(name):
                    below |= self._below.get(other, 0)
            self._below.update(dict.fromkeys(component, below))
        self._below = self._bit | self._below

    def _inputs(self, name: str) -> tuple[str, ...]:
        return self._gates[name].inputs if name in self._gates else ()

    def under(self, flags: Flags, names: Iterable[str]) -> list[str]:
        """The events that stand for these while the flags are set."""
        if not flags:
            return list(names)
        fixed = sum(self._bit[name] for name, _ in flags)
        true = sum(self._bit[name] for name, value in flags if value)
        waiting: list[tuple[str, str]] = []

        def variant(name: str) -> str:
            below = self._bit[name] if self._bit.get(name, 0) & fixed else self._below.get(name, 0)
            if not below & fixed:
                return name
            key = (name, below & fixed, below & true)
            if key not in self._names:
                self._names[key] = self._new_name(name)
                waiting.append((name, self._names[key]))
            return self._names[key]

        found = [variant(name) for name in names]
        while waiting:
            name, own = waiting.pop()
            if bit := self._bit.get(name, 0) & fixed:
                self.made[own] = Gate(own, Op.TRUE if bit & true else Op.FALSE, (), derived=True)
            else:
                gate = self._gates[name]
                self.made[own] = gate._replace(name=own, inputs=tuple(map(variant, gate.inputs)), derived=True)
        return found

    def _new_name(self, name: str) -> str:
        while True:
            self._copies[name] = self._copies.get(name, 0) + 1
            if not self._taken(copy := f"{name}@{self._copies[name]}"):
                return copy


def updated(flags: Flags, changes: Flags) -> Flags:
    return tuple(sorted((dict(flags) | dict(changes)).items())) if changes else flags
