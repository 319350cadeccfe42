"""Prices as the exact integers that solvers need."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from florian.model.errors import InputError, listing
from florian.model.prices import EXACT, KINDS, decimals, to_units, total
from florian.model.state import Value
from florian.model.system import Model

UNPRICED = "no prices are given, so each prime costs 1 and takes 1"
_ONE = Decimal(1)


class MissingPriceError(InputError):
    """The question needs a price that the model lacks."""


def charged(value: Value, action: str = "parry") -> str:
    """Which of its prices a prime pays for being made or held passive."""
    return action if value is Value.ACTIVE else "prevention"


def price_of(model: Model, name: str, action: str, kind: str) -> Decimal | None:
    """A prime's or a measure's price. In a model with no prices at all, it is 1."""
    if name in model.measures:
        return model.measures[name].cost if kind == "cost" else model.measures[name].time
    return model.primes[name].prices.get(action, kind) if model.priced else _ONE


def sum_known(prices: Iterable[Decimal | None]) -> Decimal | None:
    """The sum, or None if any price is missing."""
    every = list(prices)
    known = [price for price in every if price is not None]
    return total(known) if len(known) == len(every) else None


def missing_prices(model: Model, names: Sequence[str], what: str, hint: str = "") -> InputError:
    where = (model.measures.get(names[0]) or model.primes[names[0]]).where
    misspelt = [notice.rpartition(": ")[2] for notice in model.notices if "is ignored; did you mean" in notice]
    return MissingPriceError(
        f"no {what} is given for {listing(names)}{f'; {misspelt[0]}' if misspelt else hint}", where
    )


class PriceList:
    """The prices of some primes and measures, in whole units of the finest decimal place of each kind."""

    def __init__(self, model: Model, names: Sequence[str], actions: Sequence[str]) -> None:
        self.places: dict[str, int] = {}
        self.units: dict[tuple[str, str], list[int | None]] = {}
        keys: list[object] = [id(prime.prices) if (prime := model.primes.get(name)) else name for name in names]
        examples = dict(zip(keys, names, strict=True))  # Primes with equal prices usually share one object.
        for kind in KINDS:
            columns = {
                action: [price_of(model, name, action, kind) for name in examples.values()] for action in actions
            }
            distinct = {price for column in columns.values() for price in column if price is not None}
            places = self.places[kind] = max((decimals(price.normalize(EXACT)) for price in distinct), default=0)
            units: dict[Decimal | None, int] = {price: to_units(price, places) for price in distinct}
            for action, column in columns.items():
                by_key = dict(zip(examples, map(units.get, column), strict=True))
                self.units[action, kind] = list(map(by_key.__getitem__, keys))
