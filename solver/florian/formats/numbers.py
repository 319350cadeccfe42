"""Numbers as people type them, read without guessing."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from florian.model.errors import InputError, Where
from florian.model.stochastic.rounding import as_float

_SPACES = re.compile(r"(?<=\d)[ \xa0\u202f\u2009'’](?=\d{3}(?!\d))")
_EXPONENT = r"(?:[eE][+-]?\d{1,4})?"
_PLAIN = {mark: re.compile(rf"[+-]?(?:\d+(?:\{mark}\d*)?|\{mark}\d+){_EXPONENT}", re.ASCII) for mark in ".,"}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:\{other}\d{{3}})+(?:\{mark}\d*)?", re.ASCII)
    for mark, other in (".,", ",.")
}
_WITH_UNIT = re.compile(
    r"([^\d+−.,-]{0,12}?) ?([+−-]?[.,]?\d(?:[\d.,]|[ \u202f\u2009'’](?=\d))*(?:[eE][+−-]?\d+)?)(?:,?-)? ?(.*)",
    re.DOTALL,
)


def _readings(text: str) -> dict[str, Decimal]:
    """The text's value under each decimal mark that makes sense of it."""
    text = _SPACES.sub("", text).replace("−", "-")
    return {
        mark: Decimal(text.replace(other, "").replace(mark, "."))
        for mark, other in (".,", ",.")
        if _PLAIN[mark].fullmatch(text) or _GROUPED[mark].fullmatch(text)
    }


def split_unit(text: str) -> tuple[str, str]:
    """A cell's number, and whatever stands before and after it."""
    match = _WITH_UNIT.fullmatch(text)
    return (match[2], f"{match[1]} {match[3]}".strip()) if match else (text, "")


class NumberReader:
    """Reads the numbers of one table. Its other numbers settle whether 1,234 is a fraction or a thousand."""

    def __init__(self, cells: Iterable[str], usual_mark: str | None) -> None:
        certain: set[str] = set()
        for cell in cells:
            if not cell.isdigit() and len(readings := _readings(split_unit(cell)[0])) == 1:
                certain.update(readings)
        self._shown_mark = next(iter(certain)) if len(certain) == 1 else None
        self._mark = self._shown_mark if certain else usual_mark

    def __call__(self, text: str, what: str, where: Where, currency: str = "") -> Decimal:
        """A sum in a whole `currency` has no thousandths, which settles more."""
        if text.isascii() and text.isdigit():
            return Decimal(text)
        readings = _readings(text)
        if not readings:
            raise InputError(f"{what} '{text}' is not a number", where)
        if len(set(readings.values())) == 1:
            return readings.popitem()[1]
        small, large = sorted(readings.values(), key=abs)
        if currency and "," in text and (currency in "$£" or self._shown_mark != ","):
            return large
        if currency and "." in text and self._shown_mark == ",":
            return large
        mark = self._mark if currency in ("", "$", "£") else self._shown_mark
        if mark and mark in text:
            return readings[mark]
        raise InputError(f"{what} '{text}' is ambiguous; write {large} or {small}0", where)


def real(text: str, what: str, where: Where) -> float:
    """A finite number in a format that programs write, where the decimal mark is a point."""
    value = float(text) if _PLAIN["."].fullmatch(text.strip()) else math.nan
    if not math.isfinite(value):
        raise InputError(f"{what} '{text}' is not a number", where)
    return as_float(Decimal(text)) if value in (0, 1) else value


def whole(text: str, what: str, where: Where) -> int:
    if not re.fullmatch(r"\+?[0-9]{1,9}", text.strip()):
        raise InputError(f"{what} '{text}' is not a whole number", where)
    return int(text)


def fraction(value: float, name: str, where: Where) -> float:
    if not 0 <= value <= 1:
        raise InputError(f"the probability of '{name}' is {value:g}, outside 0 to 1", where)
    return value
