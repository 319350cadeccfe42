"""Puts amounts in any units into a model, whose costs then have one unit, and whose times one."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from florian.formats.quantities import Amount
from florian.model.errors import InputError, Where
from florian.model.events import Prime
from florian.model.prices import KINDS, Prices
from florian.model.system import Model
from florian.model.units import CLOCK, Unit, any_unit, common_units, convert, converts, is_decimal


def kind_of(key: str) -> str:
    return "cost" if key.endswith("cost") else "time"


class Exchange:
    """The units that a model's prices and some new amounts have in common. `model` has been converted to them."""

    def __init__(self, model: Model, amounts: Iterable[tuple[str, Amount]]) -> None:
        self.model = model
        self._bare: dict[str, Unit] = {}
        self._common: dict[str, Unit] = {}
        by_kind: dict[str, list[Amount]] = {kind: [] for kind in KINDS}
        for key, amount in amounts:
            by_kind[kind_of(key)].append(amount)
        for kind, new in by_kind.items():
            if any(amount.unit for amount in new):
                self._settle(kind, new)
            elif new and model.units.of(kind):
                self._notice(f"{kind}s with no unit are taken in {model.units.of(kind)}", new[0].where)

    def value(self, key: str, amount: Amount) -> Decimal:
        kind = kind_of(key)
        if kind not in self._common:
            return amount.value
        return convert(amount.value, amount.unit or self._bare[kind], self._common[kind])

    def _notice(self, text: str, where: Where) -> None:
        self.model = self.model.with_notices([f"{where}: {text}"])

    def _settle(self, kind: str, new: list[Amount]) -> None:
        first = {amount.unit: amount.where for amount in reversed(new) if amount.unit}
        own = any_unit(self.model.units.of(kind), kind) if self.model.units.of(kind) else None
        units = list(dict.fromkeys(filter(None, (own, *sorted(first, key=first.__getitem__)))))
        leading = next((unit for unit in units if unit.base), units[0])
        for unit in units:
            if not converts(unit, leading):
                what = "currencies" if kind == "cost" and "'" not in unit.base + leading.base else "units"
                raise InputError(f"the {kind}s are in two {what}, {leading.name} and {unit.name}; use one", first[unit])
        old = _prices_of(self.model, kind)
        bare = [amount.where for amount in new if amount.unit is None and amount.value]
        self._bare[kind] = self._unit_of_bare(kind, list(first), bare, own is None and any(old))
        if self._bare[kind].name == "":
            units.append(self._bare[kind])
        own = own or self._bare[kind]
        sizes = {Fraction(value) * own.size for value in old}
        sizes.update(Fraction(value) * (unit or self._bare[kind]).size for value, unit in {x[:2] for x in new})
        choices = common_units(units)
        common = next((unit for unit in choices if all(is_decimal(size / unit.size) for size in sizes)), choices[-1])
        self._common[kind] = common
        self.model = _converted(self.model, kind, own, common)

    def _unit_of_bare(self, kind: str, units: list[Unit], bare: list[Where], bare_before: bool) -> Unit:
        """Beside `5k`, a bare number is itself. Beside one unit it is in that, and beside several it is unclear."""
        if not any(unit.base for unit in units):
            return Unit("", "") if bare or bare_before else units[0]
        named = {common_units([unit])[0] for unit in units if unit.base}
        usual = min(named, key=lambda unit: unit.size)
        where = bare[0] if bare else self.model.where
        if (bare or bare_before) and (len(named) > 1 or (kind == "cost" and usual.size > 1)):
            others = " and ".join(sorted(unit.name for unit in units if unit != CLOCK))
            raise InputError(f"a {kind} has no unit, while others are in {others}; give it one", where)
        if bare or bare_before:
            self._notice(f"{kind}s with no unit are taken in {usual.name}", where)
        return usual


def _prices_of(model: Model, kind: str) -> set[Decimal]:
    primes = (*model.primes.values(), *model.composite_data.values()) if model.priced else ()
    prices = {price for prime in primes for price in prime.prices[KINDS.index(kind) :: 2]}
    prices.update(getattr(measure, kind) for measure in model.measures.values())
    return {price for price in prices if price is not None}


def _converted(model: Model, kind: str, unit: Unit, to: Unit) -> Model:
    def changed(price: Decimal | None) -> Decimal | None:
        return None if price is None else convert(price, unit, to)

    def repriced(prime: Prime) -> Prime:
        prices = zip(Prices._fields, prime.prices, strict=True)
        return prime._replace(prices=Prices(*(changed(x) if kind_of(key) == kind else x for key, x in prices)))

    model = model.with_units(**{kind: to.name})
    if unit.size == to.size:
        return model
    measures = {
        name: m._replace(cost=changed(m.cost)) if kind == "cost" else m._replace(time=changed(m.time))
        for name, m in model.measures.items()
    }
    primes, data = ({name: repriced(p) for name, p in held.items()} for held in (model.primes, model.composite_data))
    return replace(model, primes=primes, composite_data=data, measures=measures)


def with_amounts(model: Model, primes: Iterable[tuple[Prime, dict[str, Amount]]]) -> Model:
    """The model with these primes, each of which gets the amounts beside it as prices."""
    primes = list(primes)
    model, prices = _with_room_for(model, [prime.name for prime, _ in primes], [amounts for _, amounts in primes])
    return model.with_primes(prime.priced(own) for (prime, _), own in zip(primes, prices, strict=True))


def with_price_list(model: Model, names: list[str], amounts: list[dict[str, Amount]], places: Iterable[Where]) -> Model:
    """The model in which each of these primes gets its amounts as prices, and points to the place that gave them."""
    model, prices = _with_room_for(model, names, amounts)
    return model.with_primes(map(Prime.priced, map(model.primes.__getitem__, names), prices, places))


def _with_room_for(model: Model, names: list[str], amounts: list[dict[str, Amount]]) -> tuple[Model, list[Prices]]:
    """The model in units that hold these amounts, and the primes' prices in them. Equal prices share one object."""
    distinct = dict(zip(map(id, amounts), amounts, strict=True))
    exchange = Exchange(model, (pair for given in distinct.values() for pair in given.items()))
    model, prices, known = exchange.model, [], dict[tuple[int, int], Prices]()
    for name, given in zip(names, amounts, strict=True):
        old = (model.primes.get(name) or model.prime(name)).prices
        if (new := known.get(pair := (id(old), id(given)))) is None:
            new = known[pair] = old.replaced({key: exchange.value(key, x) for key, x in given.items()})
        prices.append(new)
    return model, prices
