"""Names that stand for several primes, and can be used wherever a prime can.

A member of a common-cause group is the OR of its causes, `[A]`, `[A B]` and so on. A heading of an event tree whose
probability depends on the path is one prime for each probability, `H⟨0⟩`, `H⟨1⟩` and so on. Both are known by these
names alone, so they survive every format.
"""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from florian.model.errors import InputError
from florian.model.events import Gate, Op, Prime
from florian.model.state import State, Value
from florian.model.stochastic.expressions import Formula

_HEADING_PART = re.compile(r"(.+)⟨\d+⟩")


class Composite(NamedTuple):
    parts: tuple[str, ...]
    member: bool
    """True for a member, which is active when any part is. A heading has the value that all its parts have."""


def heading_part(heading: str, number: int) -> str:
    return f"{heading}⟨{number}⟩"


def find_composites(gates: Mapping[str, Gate], primes: Mapping[str, Prime]) -> dict[str, Composite]:
    found: dict[str, Composite] = {}
    parts: dict[str, list[str]] = {}
    for name in [name for name in primes if name[-1] in "]⟩"]:
        gate = gates.get(name[1:-1])
        if name[0] == "[" and gate and gate.op is Op.OR and gate.inputs[0] == name:
            if all(cause in primes and cause[0] == "[" for cause in gate.inputs):
                found[gate.name] = Composite(gate.inputs, member=True)
        elif primes[name].kind == "condition" and (part := _HEADING_PART.fullmatch(name)):
            parts.setdefault(part[1], []).append(name)
    for heading, names in parts.items():
        if heading_part(heading, 0) in names and heading not in primes and heading not in gates:
            found[heading] = Composite(tuple(names), member=False)
    return found


def settled(state: State, composites: Mapping[str, Composite]) -> dict[str, Value]:
    """The values that follow from the composites which a state names: all but those of active and free members."""
    values: dict[str, Value] = {}
    for name in filter(state.__contains__, composites):
        parts, member = composites[name]
        if not member or state[name] is Value.PASSIVE:
            for part in parts:
                if state.get(part, state[name]) is not state[name]:
                    raise InputError(f"'{name}' cannot be {state[name]} while '{part}' is {state[part]}")
                values[part] = state[name]
    return values


def implied(state: State, composites: Mapping[str, Composite]) -> dict[str, Value]:
    """Values for the parts of every composite that a state names. A member is taken to have failed by itself."""
    values = settled(state, composites)
    for name in filter(state.__contains__, composites):
        parts, member = composites[name]
        if member and max(state.get(part, Value.PASSIVE) for part in parts) < state[name]:
            open_parts = [part for part in parts if part not in values and state.get(part) is not Value.PASSIVE]
            if not open_parts:
                raise InputError(f"'{name}' cannot be {state[name]} while all its causes are passive")
            values[open_parts[0]] = state[name]
    return values


def parts_with_probabilities(
    given: Iterable[Prime], composites: Mapping[str, Composite], primes: Mapping[str, Prime]
) -> dict[str, Prime]:
    """The parts of the composites that are given a probability. A member's is shared out by its group's factors."""
    totals = {prime.name: prime for prime in given if prime.probability is not None}
    changed: dict[str, Prime] = {}
    for name, whole in totals.items():
        parts, member = composites[name]
        for other, composite in composites.items() if member else ():
            same = other in totals and totals[other].probability == whole.probability
            if not same and not set(parts).isdisjoint(composite.parts):
                cause = f"'{name}' and '{other}' are in one common-cause group, so give both the same probability"
                raise InputError(cause, whole.where)
        for part in parts:
            probability, old = whole.probability, primes[part].probability
            if member and probability is not None:
                if not isinstance(old, Formula) or old.operator != "mul":
                    raise InputError(f"the factors of '{name}' are not known; give each cause its own", whole.where)
                probability = old._replace(arguments=(old.arguments[0], probability))
            changed[part] = primes[part]._replace(probability=probability)
    return changed
