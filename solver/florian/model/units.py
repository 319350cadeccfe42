"""Units of cost and of time: their names, and what converts to what."""

import re
from collections.abc import Collection
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

HOURS_PER_YEAR = 8760
_ROUNDED_DOWN = Context(prec=28, rounding=ROUND_FLOOR)


class Units(NamedTuple):
    """What a model's prices are counted in, such as `k$` and `h`. Bare numbers have the empty unit."""

    cost: str = ""
    time: str = ""

    def of(self, kind: str) -> str:
        return self.cost if kind == "cost" else self.time


class Unit(NamedTuple):
    """`size` times the `base`, which is a currency, the second, or a word that Florian does not know."""

    name: str
    base: str
    size: int = 1


_TIMES = {
    Unit("s", "s"): "s sec secs second seconds mp",
    Unit("min", "s", 60): "min mins minute minutes perc minuten",
    Unit("h", "s", 3600): "h hr hrs hour hours óra std stunde stunden heure heures",
    Unit("days", "s", 86400): "d day days nap tag tage jour jours",
    Unit("weeks", "s", 7 * 86400): "w wk wks week weeks hét woche wochen",
    Unit("months", "s", HOURS_PER_YEAR * 300): "mo month months hónap",
    Unit("years", "s", HOURS_PER_YEAR * 3600): "y yr yrs a year years annum év jahr",
}
_TIME_BY_WORD = {word: unit for unit, words in _TIMES.items() for word in words.split()}
SECOND, MINUTE, HOUR = list(_TIMES)[:3]
CLOCK = Unit("h:mm", "s")
"""Of a time like 1:30, or 1 h 30 min. It is counted in seconds, and never shown."""

_CURRENCIES = {
    "$": "$ us$ usd dollar dollars",
    "€": "€ eur euro euros",
    "£": "£ gbp pound pounds",
    "Ft": "ft huf forint",
    "₹": "₹ inr rs rupees",
    "zł": "zł pln",
    "Kč": "kč czk",
    "CAD": "cad c$ ca$",
    "AUD": "aud a$ au$",
    "BRL": "brl r$",
    "₩": "₩ krw",
    "₽": "₽ rub",
    "¥": "¥",
    "kr": "kr",
}
_CODES = "AED BGN CHF CNY DKK HKD ILS JPY MXN NOK NZD RON RSD SAR SEK SGD TRY TWD UAH ZAR"
_CURRENCY_BY_WORD = {word: name for name, words in _CURRENCIES.items() for word in words.split()}
_CURRENCY_BY_WORD |= {code.casefold(): code for code in _CODES.split()}
_MULTIPLES = {
    1: "",
    10**3: "k thousand thousands tsd t e ezer 000 000s '000 '000s 1000 1000s x1000 ×1000 1,000 1,000s",
    10**6: "m mm mn mio mill million millions millió",
    10**9: "b bn g mrd billion billions milliárd",
}
_MULTIPLE_BY_WORD = {word: size for size, words in _MULTIPLES.items() for word in words.split(" ")}
_PREFIXES = {1: "", 10**3: "k", 10**6: "M", 10**9: "bn"}


def _money(currency: str, size: int) -> Unit:
    space = " " if size > 1 and currency[:1].isalpha() else ""
    return Unit(f"{_PREFIXES[size]}{space}{currency}", currency, size)


@lru_cache(maxsize=1024)
def known_unit(text: str, kind: str) -> Unit | None:
    """The unit of `cost` or `time` that a text names. A multiple with no currency, such as `k`, has the empty base."""
    word = re.sub(r"^in |\bof\b|[\s.]", "", text.strip().casefold())
    if kind == "time":
        return CLOCK if word in ("h:mm", "hh:mm", "h:mm:ss", "hh:mm:ss") else _TIME_BY_WORD.get(word)
    for cut in range(len(word) + 1):
        for multiple, currency in ((word[:cut], word[cut:]), (word[cut:], word[:cut])):
            if multiple in _MULTIPLE_BY_WORD and currency in _CURRENCY_BY_WORD:
                return _money(_CURRENCY_BY_WORD[currency], _MULTIPLE_BY_WORD[multiple])
    return (
        _money("", _MULTIPLE_BY_WORD[word]) if word in _MULTIPLE_BY_WORD and word not in ("", "e", "t", "g") else None
    )


def any_unit(text: str, kind: str) -> Unit:
    """A word such as `shifts` is a unit too, which converts to no other."""
    return known_unit(text, kind) or Unit(text.strip(), f"'{text.strip().casefold()}'")


def converts(one: Unit, other: Unit) -> bool:
    return one.base == other.base or not (one.base and other.base)


def common_units(units: Collection[Unit]) -> list[Unit]:
    """What amounts in these units, which convert, may all be counted in. The most natural comes first."""
    if len(units) == 1 and CLOCK not in units:
        return list(units)
    base = max(unit.base for unit in units)
    if base == SECOND.base:
        return [HOUR, MINUTE, SECOND]
    return [_money(base, 1)] if base[:1] != "'" else [next(unit for unit in units if unit.base)]


def convert(value: Decimal, unit: Unit, to: Unit) -> Decimal:
    """Exact where a decimal can be, and otherwise rounded down."""
    if unit.size == to.size:
        return value
    ratio = Fraction(value) * unit.size / to.size
    context = Context(prec=90) if is_decimal(ratio) else _ROUNDED_DOWN
    return context.divide(Decimal(ratio.numerator), Decimal(ratio.denominator))


def is_decimal(ratio: Fraction) -> bool:
    return 10**60 % ratio.denominator == 0


def with_unit(number: str, unit: str) -> str:
    return f"{number} {unit}" if unit else number
