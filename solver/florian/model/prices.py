"""Franklin parameters, and measures that passivate several primes at one price."""

from collections.abc import Iterable, Mapping
from decimal import Context, Decimal, InvalidOperation
from functools import reduce
from typing import Any, NamedTuple

from florian.model.errors import NOWHERE, InputError, Where, suggestion

ACTIONS = ("prevention", "parry", "renovation")
KINDS = ("cost", "time")
MAX_DIGITS = 30
"""Digits on either side of the decimal point."""
EXACT = Context(prec=3 * MAX_DIGITS)

Number = Decimal | int | float | str


class Prices(NamedTuple):
    """The six Franklin parameters of a prime. None is a price that was not given, which is not a zero."""

    prevention_cost: Decimal | None = None
    prevention_time: Decimal | None = None
    parry_cost: Decimal | None = None
    parry_time: Decimal | None = None
    renovation_cost: Decimal | None = None
    renovation_time: Decimal | None = None

    def get(self, action: str, kind: str) -> Decimal | None:
        return self[2 * ACTIONS.index(action) + KINDS.index(kind)]

    def updated(self, given: Mapping[str, Number], where: Where = NOWHERE) -> "Prices":
        """These prices with some replaced. Plain `cost` and `time` stand for all three actions."""
        for key in given:
            if key not in _PLACES:
                raise InputError(f"'{key}' is not a price{suggestion(key, _PLACES)}", where)
        return self.replaced({key: as_price(value, key, where) for key, value in given.items()})

    def replaced(self, checked: Mapping[str, Decimal]) -> "Prices":
        values = list(self)
        for key, places in _PLACES.items():  # The plain keys come first, so that the others override them.
            if key in checked:
                for place in places:
                    values[place] = checked[key]
        return Prices(*values)

    def given(self) -> dict[str, Decimal]:
        """The fewest keys that say the same."""
        named = {key: price for key, price in zip(self._fields, self, strict=True) if price is not None}
        for kind in KINDS:
            if len({self.get(action, kind) for action in ACTIONS}) == 1 and f"parry_{kind}" in named:
                for action in ACTIONS:
                    named[kind] = named.pop(f"{action}_{kind}")
        return named


NO_PRICES = Prices()
_PLACES = {"cost": (0, 2, 4), "time": (1, 3, 5)} | {key: (place,) for place, key in enumerate(Prices._fields)}
PRICE_KEYS = tuple(_PLACES)


class _MeasureFields(NamedTuple):
    name: str
    primes: tuple[str, ...]
    cost: Decimal | None = None
    time: Decimal | None = None
    label: str = ""
    where: Where = NOWHERE


class Measure(_MeasureFields):
    """An action with one price that multiplies its primes' probabilities by `factor`. By default it passivates them.

    Of the measures in one `group`, at most one is bought. These two stand beside the tuple, which unpacks as six.
    """

    factor: float = 0.0
    group: str = ""

    def __new__(
        cls,
        name: str,
        primes: tuple[str, ...],
        cost: Decimal | None = None,
        time: Decimal | None = None,
        label: str = "",
        where: Where = NOWHERE,
        factor: float = 0.0,
        group: str = "",
    ) -> "Measure":
        measure = super().__new__(cls, name, primes, cost, time, label, where)
        measure.factor, measure.group = factor, group
        return measure

    def _replace(self, **changes: Any) -> "Measure":
        return Measure(**{**self._asdict(), "factor": self.factor, "group": self.group, **changes})

    def __eq__(self, other: object) -> bool:
        beside = (getattr(other, "factor", 0.0), getattr(other, "group", ""))
        return isinstance(other, tuple) and tuple(self) == tuple(other) and (self.factor, self.group) == beside

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(tuple(self))

    def checked(self) -> "Measure":
        """The measure with its prices as exact decimals."""
        cost, time = (
            None if p is None else as_price(p, kind, self.where) for kind, p in zip(KINDS, self[2:4], strict=True)
        )
        primes = (self.primes,) if isinstance(self.primes, str) else tuple(dict.fromkeys(self.primes))
        return self._replace(primes=primes, cost=cost, time=time, factor=as_factor(self.factor, self.name, self.where))


def as_factor(value: float, name: str, where: Where = NOWHERE) -> float:
    if not 0 <= float(value) <= 1:
        raise InputError(f"the factor of '{name}' is {float(value):g}, outside 0 to 1", where)
    return float(value)


def as_price(value: Number, what: str, where: Where = NOWHERE) -> Decimal:
    """An exact, finite decimal that is not negative."""
    try:
        price = value if isinstance(value, Decimal) else Decimal(str(value))
    except InvalidOperation:
        raise InputError(f"{what} '{value}' is not a number", where) from None
    if not price.is_finite():
        raise InputError(f"{what} '{value}' is not a finite number", where)
    if price < 0:
        raise InputError(f"{what} {value} is negative", where)
    if price.adjusted() >= MAX_DIGITS or decimals(price) > MAX_DIGITS:
        raise InputError(f"{what} {value} has more than {MAX_DIGITS} digits before or after the point", where)
    return price.copy_abs()


def decimals(price: Decimal) -> int:
    return max(0, -int(price.as_tuple().exponent))


def total(prices: Iterable[Decimal]) -> Decimal:
    """A sum without rounding."""
    return reduce(EXACT.add, prices, Decimal(0))


def to_units(price: Decimal, places: int) -> int:
    """The price as a whole number of 10^-places, rounded down."""
    return int(price.scaleb(places, EXACT))


def from_units(units: int, places: int) -> Decimal:
    return Decimal(units).scaleb(-places, EXACT)


def plain(price: Decimal) -> str:
    """A price without an exponent or trailing zeros."""
    return format(price.normalize(EXACT), "f")
