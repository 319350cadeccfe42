"""Step 2: what a plan can buy in this state, and at what price. An offer is a prime or a measure, known by its leaf."""

from collections.abc import Collection, Iterable, Set
from decimal import Decimal
from functools import cached_property

from florian.analysis.plans.precomputed import Precomputed, Quote
from florian.analysis.plans.request import Request
from florian.analysis.pricing import charged, missing_prices, price_of
from florian.circuit.core import FIRST_LEAF
from florian.model.errors import InputError
from florian.model.prices import KINDS, NO_PRICES, from_units, to_units
from florian.model.state import Value


class Offers:
    def __init__(self, precomputed: Precomputed, request: Request) -> None:
        self._precomputed = precomputed
        self._model = request.model
        self._options = request.options
        self._values = request.now + request.state.values_of(precomputed.names[len(request.now) :])
        self.count = len(precomputed.names)
        self.required = [precomputed.leaf[name] for name in request.options.require]
        self.barred = precomputed.uncontrollable | {precomputed.leaf[name] for name in request.options.forbid}
        self.imperfect = self._imperfect()
        """The measures, and the primes' own preventions, that leave some probability."""
        self.measures = self._usable_measures()
        """The primes of each measure that may be used."""
        self.unpriced: dict[str, list[int]] = {}
        self.weights = {kind: self._prices(kind) for kind in KINDS}
        """Prices in whole units. A kind that the request can do without is dropped if some are missing."""

    def name(self, leaf: int) -> str:
        return self._precomputed.names[leaf - FIRST_LEAF]

    def is_measure(self, leaf: int) -> bool:
        return self.name(leaf) in self._model.measures

    def action(self, leaf: int) -> str:
        """What buying an offer is called, which for a prime is also the price that it pays."""
        return "measure" if self.is_measure(leaf) else charged(self._values[leaf - FIRST_LEAF], self._options.action)

    def quote(self, leaf: int) -> Quote:
        """What the model itself says of an offer."""
        known, key = self._precomputed.quotes, (leaf, self._values[leaf - FIRST_LEAF], self._options.action)
        if (quote := known.get(key)) is None:
            name, action = self.name(leaf), self.action(leaf)
            cost, time = price_of(self._model, name, action, "cost"), price_of(self._model, name, action, "time")
            quote = known[key] = (name, action, cost, time)
        return quote

    def passivated(self, bought: Iterable[int]) -> set[int]:
        return {leaf for offer in bought for leaf in self.measures.get(offer, (offer,))}

    def decimal(self, units: int, kind: str) -> Decimal:
        return from_units(units, self._precomputed.prices.places[kind])

    def units(self, price: Decimal, kind: str) -> int:
        return to_units(price, self._precomputed.prices.places[kind])

    @cached_property
    def by_measure_only(self) -> set[int]:
        """Beside measures, a prime with no price of its own cannot be bought by itself."""
        model = self._model
        lessened = {self._precomputed.leaf[name] for name in self.imperfect if name in model.primes}
        if not model.measures:
            return lessened
        covered = {prime for measure in model.measures.values() for prime in measure.primes}
        names = covered if model.priced else model.primes
        unpriced = (name for name in names if name in model.primes and model.primes[name].prices == NO_PRICES)
        return lessened.union(map(self._precomputed.leaf.__getitem__, unpriced))

    @cached_property
    def out_of_reach(self) -> frozenset[int]:
        """The primes that no plan can passivate."""
        return self.barred | self.by_measure_only.difference(*self.measures.values())

    def prime_weights(self, kind: str) -> dict[int, int]:
        """Roughly what it takes to passivate each prime, for heuristics: a measure's price is shared by its primes."""
        weights = {leaf: price for leaf, price in self.weights[kind].items() if leaf not in self.by_measure_only}
        for measure, leaves in self.measures.items():
            share = self.weights[kind].get(measure, 0) // len(leaves)
            weights |= {leaf: min(share, weights.get(leaf, share)) for leaf in leaves}
        return weights

    def insist_on_prices(self, useful: Collection[int], for_the_best: bool = False) -> None:
        """Refuse the request if one of these offers lacks a price that it needs.

        The best plans do not need the price of what they would leave out even if it were free. So with `for_the_best`,
        a few may be tried at 0, and `refuse_unpriced` must then see each plan.
        """
        options = self._options
        needed = {*options.objectives, *options.limits}
        if options.pareto:
            needed.update(KINDS)
        if options.crews > 1:
            needed.add("time")
        for kind in KINDS:
            if missing := [leaf for leaf in useful if leaf not in self.weights[kind]]:
                if kind not in needed:
                    del self.weights[kind]
                elif for_the_best and 4 * len(missing) <= len(useful):
                    self.unpriced[kind] = missing
                    self.weights[kind] |= dict.fromkeys(missing, 0)
                else:
                    raise self._missing(missing, kind)

    def refuse_unpriced(self, chosen: Set[int]) -> None:
        for kind, missing in self.unpriced.items():
            if not chosen.isdisjoint(missing):
                raise self._missing(missing, kind)

    def _missing(self, leaves: list[int], kind: str) -> InputError:
        action, other = self.action(leaves[0]), "time" if kind == "cost" else "cost"
        names = [self.name(leaf) for leaf in leaves if self.action(leaf) == action]
        hint = ""
        if not self.weights[kind] and self.weights.get(other) and not self._options.objective:
            hint = f"; to plan by {other} alone, give --objective {other}"
        return missing_prices(self._model, names, kind if action == "measure" else f"{action} {kind}", hint)

    def _imperfect(self) -> list[str]:
        model, leaf = self._model, self._precomputed.leaf
        own = [name for name in self._precomputed.with_factors if self.action(leaf[name]) == "prevention"]
        measures = model.measures.values()
        return own + [x.name for x in measures if x.factor or not all(name in model.primes for name in x.primes)]

    @cached_property
    def alternatives(self) -> list[list[int]]:
        """The groups of usable measures, of each of which at most one is bought."""
        groups: dict[str, list[int]] = {}
        for leaf in self.measures:
            groups.setdefault(self._model.measures[self.name(leaf)].group, []).append(leaf)
        return [leaves for group, leaves in groups.items() if group and len(leaves) > 1]

    def _usable_measures(self) -> dict[int, list[int]]:
        """A measure that passivates a forbidden prime may not be used."""
        leaf, usable = self._precomputed.leaf, {}
        for name, measure in self._model.measures.items():
            if name in self.imperfect:
                continue
            for prime in measure.primes:
                if not self._model.primes[prime].controllable:
                    raise InputError(f"measure '{name}' passivates '{prime}', which is uncontrollable", measure.where)
            leaves = [leaf[prime] for prime in measure.primes]
            if self.barred.isdisjoint([leaf[name], *leaves]):
                usable[leaf[name]] = leaves
        return usable

    def _prices(self, kind: str) -> dict[int, int]:
        units, active = self._precomputed.prices.units, Value.ACTIVE
        rows = zip(self._values, units[self._options.action, kind], units["prevention", kind], strict=True)
        prices = [undo if value is active else keep for value, undo, keep in rows]
        return {leaf: price for leaf, price in enumerate(prices, FIRST_LEAF) if price is not None}
