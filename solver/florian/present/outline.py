"""A model as an outline: each gate is opened where it is first met, and referred to everywhere else."""

from collections.abc import Iterator
from typing import NamedTuple

from florian.model.events import Op
from florian.model.system import Model

_BRACKETS = {Op.AND: "all of these", Op.OR: "any of these", Op.NOT: "not this", Op.ATLEAST: "enough of these"}


class Entry(NamedTuple):
    name: str
    depth: int
    role: str
    """`gate`, `prime` or `house`; `repeat` for a gate that is opened elsewhere; `loop` for one that meets itself."""
    shared: bool


def outline(model: Model) -> Iterator[Entry]:
    uses: dict[str, int] = {}
    for name in model.under([model.top]):
        for below in model.inputs(name):
            uses[below] = uses.get(below, 0) + 1
    opened: set[str] = set()
    path: dict[str, None] = {}
    stack = [iter((model.top,))]
    while stack:
        for name in stack[-1]:
            role = "loop" if name in path else "repeat" if name in opened else "gate"
            role = role if name in model.gates else "prime" if name in model.primes else "house"
            yield Entry(name, len(path), role, uses.get(name, 0) > 1)
            if role == "gate":
                opened.add(name)
                path[name] = None
                stack.append(iter(model.inputs(name)))
                break
        else:
            stack.pop()
            if path:
                path.popitem()


def caption(model: Model, name: str) -> str:
    """What to call an event. A bracket in a formula has only a made-up name, so it is called by its logic."""
    gate = model.gates.get(name)
    return _BRACKETS.get(gate.op, "these") if gate and gate.inner and not gate.derived else name


def remark(model: Model, entry: Entry) -> str:
    """What to say of an event beside its name."""
    if entry.role in ("repeat", "loop"):
        return "see above" if entry.role == "repeat" else "loop"
    if entry.role == "gate":
        return str(model.gates[entry.name].initial or "")
    if entry.role == "house":
        return "house event"
    prime = model.primes[entry.name]
    words = ["shared"] if entry.shared else []
    if prime.kind != "basic":
        words.append(prime.kind)
    if not prime.controllable:
        words.append("uncontrollable")
    return ", ".join(words)
