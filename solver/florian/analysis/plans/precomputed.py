"""What all the questions about one model's plans share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property

from florian.analysis.pricing import PriceList
from florian.circuit.compiled import Compiled, compile_model
from florian.circuit.core import FIRST_LEAF
from florian.circuit.simplify import simplify
from florian.engines.diagram import assembly
from florian.engines.diagram.flat import Diagram
from florian.engines.diagram.ranking import Layers
from florian.model.errors import LimitError
from florian.model.limits import Budget
from florian.model.prices import ACTIONS
from florian.model.state import Value
from florian.model.system import Model

_LOOK_UP_NODES = 1 << 19
_LOOK_UP_ROWS = 300_000
"""A larger diagram of strong points takes longer to search than a solver takes to answer."""
_LOOK_UP_PRIMES = 5_000
_VECTORISED_FROM = 2500

Quote = tuple[str, str, Decimal | None, Decimal | None]
"""An offer's name, action, cost and time."""


@dataclass(frozen=True)
class Precomputed:
    model: Model
    compiled: Compiled
    reduced: Compiled
    """The same function, simplified. Answers are found on this and checked on the other."""
    family: Diagram | None = None
    """The strong points, where their diagram is small enough to be quicker than a solver."""
    quotes: dict[tuple[int, Value, str], Quote] = field(default_factory=dict, init=False)
    """Those that plans have needed so far, by leaf, its value, and the action that undoes an active prime."""

    @cached_property
    def names(self) -> Sequence[str]:
        """What the leaves stand for: the primes under the top, the other primes, then the measures."""
        primes: Iterable[str] = self.compiled.primes
        if len(self.compiled.primes) < len(self.model.primes):
            primes = dict.fromkeys((*primes, *self.model.primes))
        return [*primes, *self.model.measures]

    @cached_property
    def leaf(self) -> dict[str, int]:
        return {name: leaf for leaf, name in enumerate(self.names, FIRST_LEAF)}

    @cached_property
    def prices(self) -> PriceList:
        return PriceList(self.model, self.names, ACTIONS)

    @cached_property
    def uncontrollable(self) -> frozenset[int]:
        return frozenset(self.leaf[name] for name, prime in self.model.primes.items() if not prime.controllable)

    @cached_property
    def with_factors(self) -> list[str]:
        return [name for name, prime in self.model.primes.items() if prime.factor]

    @cached_property
    def layers(self) -> Layers | None:
        return Layers(self.family) if self.family and len(self.family.items) > _VECTORISED_FROM else None


def precompute_for(model: Model, thoroughly: bool, budget: Budget) -> Precomputed:
    compiled = compile_model(model)
    if not (thoroughly and compiled.monotone and len(compiled.primes) <= _LOOK_UP_PRIMES):
        return Precomputed(model, compiled, compiled)
    circuit = simplify(compiled.circuit, budget)
    reduced = replace(compiled, gates=circuit.gates, root=circuit.root, literals={})
    try:
        strong = reduced.reaching(Value.PASSIVE, [Value.ACTIVE] * len(compiled.primes))
        family = assembly.minimal_sets(strong, budget, _LOOK_UP_NODES)
    except LimitError:
        return Precomputed(model, compiled, reduced)
    return Precomputed(model, compiled, reduced, family if len(family) <= _LOOK_UP_ROWS else None)
