"""Numbers with units: prices, probabilities and failure rates."""

import re
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from florian.formats.numbers import NumberReader, split_unit
from florian.model.errors import NOWHERE, InputError, Where
from florian.model.prices import Number, as_price
from florian.model.units import CLOCK, HOUR, MINUTE, SECOND, Unit, Units, any_unit, convert, converts, known_unit

_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?(?: ?h\w*)?")
_PART = re.compile(r"(\d{1,9}) ?([^\W\d]*)[ ,]*")
_SHARES = {"%": -2, "pct": -2, "percent": -2, "percentage": -2, "százalék": -2, "‰": -3, "permille": -3, "ppm": -6}
_POWER = re.compile(r"[x×*]?(?:1?e|10\^?)(-?\d{1,2})")
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")
_PER = re.compile(
    r"(?:failures?|events?|f|1)?(?:per|/)(million|1,?0[0,]*|(?:1?e|10\^)\+?\d{1,2})?([^\W\d]+)|([^\W\d]+)\^?-1"
)
_NAMED_RATES = {
    "fit": Fraction(1, 10**9),
    "fits": Fraction(1, 10**9),
    "fpmh": Fraction(1, 10**6),
    "pa": Fraction(1, 8760),
}


class Amount(NamedTuple):
    value: Decimal
    unit: Unit | None
    where: Where


def _compact(text: str) -> str:
    return re.sub(r"^in |[\s.]", "", text.casefold().translate(_SUPERSCRIPTS))


def _clock_seconds(text: str) -> int | None:
    """Of 1:30, 1h30 or 2 days 4 h."""
    if match := _CLOCK.fullmatch(text):
        return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)
    parts = _PART.findall(text) if len(text) < 40 and not _PART.sub("", text) else []
    seconds, before = 0, None
    for number, word in parts:
        unit = MINUTE if before == HOUR and word in ("", "m") else known_unit(word, "time")
        if unit is None or (before and unit.size >= before.size):
            return None
        seconds, before = seconds + int(number) * unit.size, unit
    return seconds if len(parts) > 1 else None


def read_amount(text: str, kind: str, column: Unit | None, numbers: NumberReader, what: str, where: Where) -> Amount:
    """A cost or a time. Its own unit goes before that of its column."""
    if text.isascii() and text.isdigit() and column != CLOCK:
        return Amount(as_price(text, what, where), column, where)
    if kind == "time" and (seconds := _clock_seconds(text)) is not None:
        if text.count(":") == 1 and column and column.name.casefold() in ("mm:ss", "m:ss", "min:s", "min:sec"):
            return Amount(Decimal(seconds // 60), CLOCK, where)
        if text.count(":") == 1 and column and (column in (MINUTE, SECOND) or column.base != SECOND.base):
            raise InputError(f"{what} '{text}' may be hours or minutes; write it as a number", where)
        return Amount(Decimal(seconds), CLOCK, where)
    number, word = split_unit(re.sub(r"^([$€£]) *-$", r"\g<1>0", text))  # Accountants write a dash for 0.
    unit = HOUR if column == CLOCK else column
    if word:
        unit = column if column and word.casefold() == column.name.casefold() else known_unit(word, kind)
        if unit is None:
            examples = "$1,200 or 5 k€" if kind == "cost" else "2 h, 30 min or 1:30"
            raise InputError(f"{what} '{text}' is not a number with a known unit, such as {examples}", where)
        if not unit.base and column:
            if column.size > 1:
                raise InputError(f"{what} '{text}' has a multiple, and so has its column; give it a currency", where)
            unit = known_unit(f"{word} {column.name}", kind) or unit
    currency = unit.base if kind == "cost" and unit and unit.size == 1 and unit.base[:1] != "'" else ""
    return Amount(as_price(numbers(number, what, where, currency), what, where), unit, where)


def typed_amount(value: Number | timedelta, kind: str, what: str, where: Where = NOWHERE) -> Amount:
    """An amount that stands alone, as an option or an attribute does."""
    if isinstance(value, timedelta) and kind == "time":
        return Amount(as_price(value.total_seconds(), what, where), CLOCK, where)
    if isinstance(value, str) and any(map(str.isdigit, value)) and "_" not in value:
        return read_amount(value.strip(), kind, None, NumberReader((), "."), what, where)
    return Amount(as_price(str(value), what, where), None, where)


def in_units(value: Number, kind: str, units: Units, what: str) -> Decimal:
    """A budget or a deadline, counted as the model's prices are."""
    amount = typed_amount(value, kind, what)
    if amount.unit is None:
        return amount.value
    if not units.of(kind):
        if amount.unit.base:
            raise InputError(f"{what} is '{value}', but the model's {kind}s have no unit; give a bare number")
        return amount.value * amount.unit.size
    own = any_unit(units.of(kind), kind)
    if not converts(amount.unit, own):
        raise InputError(f"{what} is '{value}', but the model's {kind}s are in {own.name}")
    return convert(amount.value, amount.unit, own)


def share_power(unit: str) -> int | None:
    """The power of ten that a probability's unit stands for: -2 for per cent."""
    word = _compact(unit)
    power = _POWER.fullmatch(word)
    return int(power[1]) if power else _SHARES.get(word)


def per_hour(unit: str) -> Fraction | None:
    """One of this unit of rate, as events in an hour."""
    word, scale = _compact(unit), Fraction(1)
    if lead := re.match(rf"%|{_POWER.pattern}(?=[/p])", word):
        word, scale = word[lead.end() :], Fraction(10) ** (share_power(lead[0]) or 0)
    if word in _NAMED_RATES:
        return scale * _NAMED_RATES[word]
    match = _PER.fullmatch(word)
    span = known_unit((match[2] or match[3]).removeprefix("reactor").replace("ry", "yr"), "time") if match else None
    if match is None or span is None:
        return None
    count = (match[1] or "1").replace("million", "1e6").replace("10^", "1e").replace(",", "")
    return scale * HOUR.size / span.size / Fraction(Decimal(f"1{count}" if count[0] == "e" else count))
