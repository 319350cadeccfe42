"""The ternary state of a risk system."""

import re
from collections.abc import Iterable, Iterator, Mapping
from enum import IntEnum
from itertools import repeat

from florian.model.errors import NOWHERE, InputError, Where


class Value(IntEnum):
    """Passive (0) < free (u) < active (1)."""

    PASSIVE = 0
    FREE = 1
    ACTIVE = 2

    def __str__(self) -> str:
        return self.name.lower()


class State(Mapping[str, Value]):
    """The values of the primes that a state names. Every other prime is passive."""

    def __init__(self, active: Iterable[str] = (), free: Iterable[str] = (), passive: Iterable[str] = ()) -> None:
        self._values: dict[str, Value] = {}
        self._implied: Mapping[str, Value] = {}
        for names, value in ((active, Value.ACTIVE), (free, Value.FREE), (passive, Value.PASSIVE)):
            named = dict.fromkeys([names] if isinstance(names, str) else names, value)
            if not named.keys().isdisjoint(self._values.keys()):
                name = next(name for name in named if name in self._values)
                raise InputError(f"'{name}' is given as both {self._values[name]} and {value}")
            self._values |= named

    @classmethod
    def of(cls, values: Mapping[str, Value]) -> "State":
        state = cls()
        state._values = dict(values._values if isinstance(values, State) else values)
        if set(map(type, state._values.values())) - {Value}:  # A plain 1 would be taken for Value.FREE.
            state._values = {name: x if isinstance(x, Value) else parse_value(str(x)) for name, x in values.items()}
        return state

    def __getitem__(self, name: str) -> Value:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"State(active={self.having(Value.ACTIVE)}, free={self.having(Value.FREE)})"

    def value(self, name: str) -> Value:
        return self._implied.get(name, self._values.get(name, Value.PASSIVE))

    def values_of(self, names: Iterable[str]) -> list[Value]:
        get = {**self._values, **self._implied}.get if self._implied else self._values.get
        return list(map(get, names, repeat(Value.PASSIVE)))

    def having(self, value: Value) -> list[str]:
        """The primes that the state names with this value."""
        return [name for name, held in self._values.items() if held is value]

    def implying(self, values: Mapping[str, Value]) -> "State":
        """The same state, in which some primes have a value that follows from those named."""
        state = State.of(self._values)
        state._implied = values
        return state

    def updated(self, changes: Mapping[str, Value]) -> "State":
        return State.of({**self._values, **changes})


_YES = ("1", "yes", "y", "true", "t", "on", "x", "igen", "i", "igaz", "ja", "wahr", "oui", "vrai", "✓")
_NO = ("0", "no", "n", "false", "f", "off", "nem", "hamis", "nein", "falsch", "non", "faux")
_SWITCH = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
_VALUES = (
    dict.fromkeys((*_YES, "active", "aktív"), Value.ACTIVE)
    | dict.fromkeys((*_NO, "passive", "passzív"), Value.PASSIVE)
    | dict.fromkeys(("u", "free", "szabad"), Value.FREE)
)
del _VALUES["x"], _VALUES["f"]  # Either could mean free: Bukovics writes x for it.


def _word(text: str) -> str:
    """A spreadsheet may write 1 as 1.0, 1,00 or 1E+00."""
    return re.sub(r"^([01])(?:[.,]0+)?(?:e\+?0+)?$", r"\1", text.strip().casefold())


def parse_value(text: str, where: Where = NOWHERE) -> Value:
    value = _VALUES.get(_word(text))
    if value is None:
        raise InputError(f"'{text}' is not a state; write 0, u or 1, or passive, free or active", where)
    return value


def parse_switch(text: str, where: Where = NOWHERE) -> bool:
    switch = _SWITCH.get(_word(text))
    if switch is None:
        raise InputError(f"'{text}' is neither yes nor no", where)
    return switch
