"""What a model is made of (`check`), and what state it is in (`state`)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from florian.analysis.result import Result, constant_value, exclusion_notices, logic_notices
from florian.analysis.top import with_default_top
from florian.circuit.compiled import compile_model
from florian.circuit.core import FIRST_LEAF
from florian.circuit.loops import Loop
from florian.circuit.ternary import each_change, evaluate
from florian.model.errors import LimitError
from florian.model.limits import TimeLimit, as_budget
from florian.model.state import State, Value
from florian.model.system import Model


@dataclass(frozen=True, kw_only=True)
class Summary(Result):
    """The counts are of what lies under the top, or under all roots if `top` is None. Brackets are not counted."""

    top: str | None
    roots: tuple[str, ...]
    primes: int
    gates: int
    houses: int
    monotone: bool
    constant: bool | None
    """True if the top is always active, False if it never is."""
    loops: tuple[Loop, ...]
    priced: int
    with_probability: int
    uncontrollable: tuple[str, ...]


def check(model: Model, *, all_roots: bool = False, time_limit: TimeLimit = None) -> Summary:
    """Check that a model can be analysed, and describe it. An event tree model with no top is described whole.

    Args:
        all_roots: Describe a model with several roots as a whole.
        time_limit: Seconds, or a `Budget` that several calls share. At the limit, the result says what is known.

    Example:
        >>> florian.check(florian.parse("T = A * not B")).monotone
        False
    """
    whole = model.chosen_top is None and len(model.roots) > 1 and (all_roots or bool(model.sequences))
    tops = model.roots if whole else (model.top,)
    compiled = compile_model(model, tops)
    events = model.under(tops)
    primes = [model.primes[name] for name in compiled.primes]
    place = {name: position for position, name in enumerate(model.gates)} if compiled.loops else {}
    named = [
        sorted((x for x in loop.gates if not model.gates[x].inner), key=place.__getitem__) for loop in compiled.loops
    ]
    return Summary(
        model=model,
        top=None if whole else model.top,
        roots=model.roots,
        primes=len(primes),
        gates=sum(name in model.gates and not model.gates[name].inner for name in events),
        houses=sum(name in model.houses for name in events),
        monotone=compiled.all_monotone(tops),
        constant=None if whole else constant_value(compiled, as_budget(time_limit)),
        loops=tuple(Loop(tuple(gates), loop.conditions) for gates, loop in zip(named, compiled.loops, strict=True)),
        priced=sum(any(price is not None for price in prime.prices) for prime in primes),
        with_probability=sum(prime.probability is not None for prime in primes),
        uncontrollable=tuple(prime.name for prime in primes if not prime.controllable),
    )


class Flip(NamedTuple):
    """If `prime` alone became `to`, the top would be `top`."""

    prime: str
    to: Value
    top: Value


@dataclass(frozen=True, kw_only=True)
class StatePage(Result):
    top: Value
    events: Mapping[str, Value]
    flips: tuple[Flip, ...]


class StateReader:
    """Compiles a model once, and gives the state page of one state after another."""

    def __init__(self, model: Model, time_limit: TimeLimit = None) -> None:
        self._model = model = with_default_top(model)
        self._compiled = compile_model(model, every_gate=True)
        self._notices = logic_notices(model, self._compiled, as_budget(time_limit))

    def values(self, state: State) -> dict[str, Value]:
        """The value of every event under the top."""
        compiled, members = self._compiled, tuple(Value)
        value = evaluate(compiled.gates, self._model.state(state).values_of(compiled.primes))
        return {name: members[value[literal]] for name, literal in compiled.literals.items()}

    def page(self, state: State | str | None = None, time_limit: TimeLimit = None) -> StatePage:
        model, compiled, budget = self._model, self._compiled, as_budget(time_limit)
        now = model.state(state)
        values, events = now.values_of(compiled.primes), self.values(now)
        top = events[model.top]
        flips, stopped = [], None
        try:
            for to in (Value.PASSIVE, Value.ACTIVE):
                if to is not top or not compiled.monotone:
                    changes = [(leaf, to) for leaf in compiled.circuit.leaves if values[leaf - FIRST_LEAF] is not to]
                    outcomes = zip(changes, each_change(compiled.circuit, values, changes, budget), strict=True)
                    flips += [Flip(compiled.name(leaf), to, then) for (leaf, _), then in outcomes if then is not top]
        except LimitError as error:
            stopped = f"{error} before every prime was tried"
        notices = (*self._notices, *exclusion_notices(model, now))
        return StatePage(model=model, top=top, events=events, flips=tuple(flips), notices=notices, stopped=stopped)


def state_page(model: Model, state: State | str | None = None, *, time_limit: TimeLimit = None) -> StatePage:
    """The value of the top and of every event under it, and the primes whose change alone would change the top.

    Args:
        state: A `State`, or the name of one of the model's states.
        time_limit: Seconds, or a `Budget` that several calls share. At the limit, the result says what is known.

    Example:
        >>> model = florian.parse("T = power + A * B")
        >>> [flip.prime for flip in florian.state_page(model, florian.State(active=["A"])).flips]
        ['B', 'power']
    """
    budget = as_budget(time_limit)
    return StateReader(model, budget).page(state, budget)
