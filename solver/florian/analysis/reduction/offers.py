"""Step 1: what can be bought in this state, and the model in which each offer is a factor on some primes."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from florian.analysis.pricing import UNPRICED, charged, missing_prices
from florian.model.composites import settled
from florian.model.errors import InputError, listing, suggestion
from florian.model.events import Gate, Op, Prime
from florian.model.prices import KINDS
from florian.model.state import State, Value
from florian.model.system import Model


class Offer(NamedTuple):
    """A factor above 0 does nothing for a prime that is active until that is repaired."""

    name: str
    action: str
    cost: Decimal | None
    time: Decimal | None
    factor: float
    lowers: tuple[str, ...]
    """Primes, or initiators of event trees."""
    repairs: tuple[str, ...]
    group: str = ""

    def price(self, kind: str) -> Decimal | None:
        return self.cost if kind == "cost" else self.time


class Shop:
    """`model` and `state` are those to quantify: in them, a common-cause member has primes of its own."""

    def __init__(self, model: Model, state: State, action: str) -> None:
        self._given, self._action = model, action
        self.notices: list[str] = []
        self._members = {name for name, composite in model.composites.items() if composite.member}
        values = {name: value for name, value in state.items() if name not in self._members or not value}
        values |= settled(state, model.composites)
        self._failed = [name for name in self._members if state.get(name) is Value.ACTIVE]
        self._values = values | dict.fromkeys(self._failed, Value.ACTIVE)
        self.active = {name for name, value in values.items() if value is Value.ACTIVE and name in model.primes}
        self.offers = [*self._measures(), *self._own_prices()]
        self.model = self._with_guards()
        self.active.update(map(_failure, self._failed))
        values |= dict.fromkeys(self.active, Value.ACTIVE)
        self.state = State.of({name: value for name, value in values.items() if name in self.model.primes})
        if self._failed:
            self.notices.append(
                f"these common-cause members are taken to have failed by themselves: {listing(self._failed)}"
            )

    def _lowered(self, names: Iterable[str]) -> tuple[str, ...]:
        parts = ((_guard(name),) if name in self._members else self._given.parts(name) for name in names)
        return tuple(dict.fromkeys(part for group in parts for part in group))

    def _repaired(self, names: Iterable[str]) -> tuple[str, ...]:
        """An initiator that has happened cannot be undone."""
        names = [name for name in names if name not in self._given.initiating_primes]
        parts = [part for name in names if name not in self._members for part in self._given.parts(name)]
        return (*filter(self.active.__contains__, parts), *(_failure(name) for name in names if name in self._failed))

    def _measures(self) -> Iterable[Offer]:
        if perfect := [x.name for x in self._given.measures.values() if not x.factor]:
            self.notices.append(
                f"these measures have no factor above 0, so they make their primes impossible: {listing(perfect)}"
            )
        for x in self._given.measures.values():
            repairs = () if x.factor else self._repaired(x.primes)
            yield Offer(x.name, "measure", x.cost, x.time, x.factor, self._lowered(x.primes), repairs, x.group)

    def _own_prices(self) -> Iterable[Offer]:
        model, unpriced = self._given, []
        free = not model.priced and not model.measures
        self.notices += [UNPRICED] if free else []
        under = model.reach([model.top])
        for name in model.nameable:
            prime = model.prime(name)
            if (
                not prime.controllable
                or under.isdisjoint(model.parts(name))
                or (free and name in model.composites and name not in self._failed)
            ):
                continue
            action = charged(self._values.get(name, Value.PASSIVE), self._action)
            cost, time = (Decimal(1) if free else prime.prices.get(action, kind) for kind in KINDS)
            if cost is None and time is None:
                unpriced += [name] if name in model.primes and (action != "prevention" or not model.measures) else []
            elif action == "prevention":
                yield Offer(name, action, cost, time, prime.factor, self._lowered([name]), ())
            elif prime.frequency is None:
                yield Offer(name, action, cost, time, 1.0, (), self._repaired([name]))
        if unpriced:
            self.notices.append(
                f"these have no price in this state, so only a measure can act on them: {listing(unpriced)}"
            )

    def _with_guards(self) -> Model:
        """A member is active if it has failed, or if a cause strikes and gets past its guard, which offers lower."""
        model, lowered = self._given, {name for offer in self.offers for name in offer.lowers}
        gates, primes = dict(model.gates), dict(model.primes)
        for name in (name for name in model.composites if name in self._failed or _guard(name) in lowered):
            struck, past = f"{name}⟨struck⟩", f"{name}⟨past⟩"
            gates[struck] = gates[name]._replace(name=struck, inner=True)
            gates[past] = Gate(past, Op.AND, (struck, _guard(name)), inner=True)
            gates[name] = Gate(name, Op.OR, (past, _failure(name)))
            primes[_guard(name)] = Prime(_guard(name), probability=1.0)
            primes[_failure(name)] = Prime(_failure(name), probability=0.0)
        return replace(model, gates=gates, primes=primes) if len(gates) > len(model.gates) else model

    def demanded(self, require: Collection[str], forbid: Collection[str]) -> tuple[list[bool], list[bool]]:
        """Which offers are required, and which are allowed. A measure on a forbidden prime is not."""
        model, names = self._given, [offer.name for offer in self.offers]
        for name in (*require, *forbid):
            if (
                name not in model.measures
                and name not in model.nameable
                and name not in (x.name for x in model.initiators)
            ):
                hint = suggestion(name, [*model.nameable, *model.measures])
                raise InputError(f"'{name}' is neither a prime nor a measure{hint}", model.where)
        allowed = [
            {name, *(model.measures[name].primes if name in model.measures else ())}.isdisjoint(forbid)
            for name in names
        ]
        for name in require:
            if name not in names or not allowed[names.index(name)]:
                raise InputError(
                    f"'{name}' is required, but is forbidden or uncontrollable, or has no price", model.where
                )
        return [name in require for name in names], allowed

    def insist_on(self, kind: str, allowed: Iterable[bool]) -> None:
        if missing := [x.name for x, ok in zip(self.offers, allowed, strict=True) if ok and x.price(kind) is None]:
            raise missing_prices(self._given, missing, kind)


def _guard(member: str) -> str:
    return f"{member}⟨guard⟩"


def _failure(member: str) -> str:
    return f"{member}⟨failed⟩"


def shown_name(prime: str) -> str:
    return prime.removesuffix("⟨guard⟩").removesuffix("⟨failed⟩")
