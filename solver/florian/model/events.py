"""The events of a risk system: gates, primes (basic events) and house events."""

from enum import StrEnum
from typing import NamedTuple

from florian.model.errors import NOWHERE, InputError, Where
from florian.model.prices import NO_PRICES, Prices
from florian.model.stochastic.expressions import Expression


class Op(StrEnum):
    AND = "and"
    OR = "or"
    ATLEAST = "atleast"
    CARDINALITY = "cardinality"
    NOT = "not"
    XOR = "xor"
    NAND = "nand"
    NOR = "nor"
    IFF = "iff"
    IMPLY = "imply"
    INHIBIT = "inhibit"
    PAND = "pand"
    TRUE = "true"
    FALSE = "false"


CONJUNCTIONS = frozenset({Op.AND, Op.INHIBIT, Op.PAND})
MONOTONE = CONJUNCTIONS | {Op.OR, Op.ATLEAST, Op.TRUE, Op.FALSE}
_IDEMPOTENT = CONJUNCTIONS | {Op.OR, Op.NAND, Op.NOR}
_ARITY = {Op.NOT: 1, Op.IMPLY: 2, Op.TRUE: 0, Op.FALSE: 0}


class Initial(StrEnum):
    """What a gate on a loop stands for when it meets itself: true if standby, false if running."""

    RUNNING = "running"
    STANDBY = "standby"


def parse_initial(text: str, where: Where = NOWHERE) -> Initial:
    try:
        return Initial(text.strip().casefold())
    except ValueError:
        raise InputError(f"'{text}' is not an initial condition; write running or standby", where) from None


class Gate(NamedTuple):
    """An event defined from others. `k` and `most` bound the active inputs of a vote or a cardinality."""

    name: str
    op: Op
    inputs: tuple[str, ...]
    k: int = 0
    most: int = 0
    label: str = ""
    initial: Initial | None = None
    inner: bool = False
    """A bracket in another gate's formula. Its name is made up."""
    derived: bool = False
    """Made from an event tree."""
    where: Where = NOWHERE

    @property
    def symbol(self) -> str:
        if self.op is Op.ATLEAST:
            return f"{self.k}/{len(self.inputs)}"
        if self.op is Op.CARDINALITY:
            return f"{self.k}..{self.most}/{len(self.inputs)}"
        return self.op.upper()


def checked(gate: Gate) -> Gate:
    """The gate without inputs that repeat harmlessly; an error if it has no clear meaning."""
    count, cause = len(gate.inputs), ""
    if gate.op in _ARITY:
        if count != _ARITY[gate.op]:
            cause = f"{gate.symbol} takes {_ARITY[gate.op]} input(s), not {count}"
    elif gate.op is Op.IFF and count == 1:
        cause = "IFF takes 2 or more inputs"
    elif not count:
        cause = "it has no inputs"
    elif len(set(gate.inputs)) < count:
        if gate.op in _IDEMPOTENT:
            return gate._replace(inputs=tuple(dict.fromkeys(gate.inputs)))
        ordered = sorted(gate.inputs)
        twice = next(name for place, name in enumerate(ordered) if name == ordered[place + 1])
        cause = f"'{twice}' is an input twice, which is ambiguous in a gate that counts its inputs"
    elif gate.k > count:
        cause = f"it asks for at least {gate.k} of only {count} input(s): k is greater than n"
    elif gate.op is Op.ATLEAST and gate.k < 1:
        cause = f"k must be at least 1, not {gate.k}"
    elif gate.op is Op.CARDINALITY and not 0 <= gate.k <= gate.most:
        cause = f"the bounds {gate.k} to {gate.most} are not a range of counts"
    if cause:
        raise InputError(f"gate '{gate.name}': {cause}", gate.where)
    return gate


PRIME_KINDS = ("basic", "undeveloped", "condition")


class Prime(NamedTuple):
    """A basic event. Its kind changes only how it is drawn."""

    name: str
    label: str = ""
    prices: Prices = NO_PRICES
    controllable: bool = True
    probability: Expression | None = None
    kind: str = "basic"
    where: Where = NOWHERE
    initiator: bool = False
    """An initiator is uncontrollable until it is given a price."""
    frequency: Expression | None = None
    """Per year. A prime that has one is an initiator of its fault tree."""
    factor: float = 0.0
    """What its own prevention leaves of its probability."""
    spread: Expression | None = None
    """A distribution of mean 1 that multiplies its rate, its frequency or its probability when it is sampled."""

    def priced(self, prices: Prices, where: Where | None = None) -> "Prime":
        name, label, old, controllable, probability, kind, place, initiator, frequency, factor, spread = self
        controllable = controllable or (initiator and old == NO_PRICES and prices != NO_PRICES)
        return Prime(
            name, label, prices, controllable, probability, kind, where or place, initiator, frequency, factor, spread
        )


class House(NamedTuple):
    """A constant that switches a part of the model on or off."""

    name: str
    value: bool
    label: str = ""
    where: Where = NOWHERE


class Exclusion(NamedTuple):
    """Primes of which no `k` happen together, as two trains are never both in maintenance."""

    name: str
    primes: tuple[str, ...]
    k: int = 2
    where: Where = NOWHERE


class Phase(NamedTuple):
    """A share of the mission during which some house events have other values."""

    name: str
    alignment: str
    fraction: float
    houses: tuple[tuple[str, bool], ...] = ()
    where: Where = NOWHERE


class Replacement(NamedTuple):
    """A rule on weak points: in one with at least `k` of the `hypothesis`, the `source` gives way to the `target`."""

    hypothesis: tuple[str, ...]
    k: int
    source: tuple[str, ...]
    target: str
    """Empty if nothing takes their place."""
    where: Where = NOWHERE
