"""The numbers in a table's cells, with the units that the cell, its row or its heading gives them."""

import math
import re
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from typing import TypeVar

from florian.formats.numbers import NumberReader, split_unit
from florian.formats.pricing import kind_of
from florian.formats.quantities import Amount, per_hour, read_amount, share_power
from florian.formats.tables.sheets import Stored
from florian.formats.tables.table import Row, Table
from florian.model.errors import InputError
from florian.model.prices import KINDS, as_factor, as_price
from florian.model.stochastic.rounding import as_float
from florian.model.units import CLOCK, HOUR, Unit, any_unit, known_unit

T = TypeVar("T")
UNIT_COLUMNS = {
    "currency": ("cost_unit", "price_unit"),
    "time_unit": ("duration_unit",),
    "unit": ("units", "rate_unit"),
}
"""Columns that give each row its own unit. A plain `unit` is about the column before it."""
FACTOR_COLUMNS = {
    "factor": ("residual_factor", "multiplier"),
    "effectiveness": ("efficacy",),
}
_NO_UNITS = (
    "est",
    "estimate",
    "estimated",
    "approx",
    "optional",
    "total",
    "net",
    "gross",
    "each",
    "mean",
    "0-1",
    "-",
    "",
)


def is_unit(word: str) -> bool:
    return any(known_unit(word, kind) for kind in KINDS) or share_power(word) is not None or per_hour(word) is not None


@cache
def _price_unit(word: str, kind: str) -> Unit | None:
    if word.casefold().strip(". ") in _NO_UNITS:
        return None
    parts = (known_unit(part, kind) for part in (word, *word.split(",")))
    return next(filter(None, parts), None) or any_unit(word, kind)


def title_unit(table: Table, kind: str) -> str:
    """As in 'All costs in k€'. Empty if the titles name no unit of this kind; 'in week 12' names none."""
    for phrase in re.findall(r"(?:\bin |\()(?=([^,;:()]+))", table.titles):
        for word in (" ".join(phrase.split()[:length]) for length in (3, 2, 1)):
            if (
                word != "a"
                and known_unit(word, kind)
                and not (kind == "time" and re.match(rf"{re.escape(word)} \d", phrase))
            ):
                return word
    return ""


class Values:
    """Reads the numeric columns of one table. `rows` are the table's, without its row of units."""

    def __init__(self, table: Table, numeric: Collection[str], open_ended: bool = False) -> None:
        self._table = table
        self.columns = [column for column in numeric if column in table.columns]
        if self.columns:
            table.take_unit_row(is_unit)
            self._take_title_units()
        if not open_ended:
            table.check_width()
        words = [row.text("frequency") for row in self.rows] if "frequency" in self.columns else []
        if any(words) and not any(map(str.isdigit, "".join(words))):
            self._notice("the frequencies are words, not numbers, and are ignored")
            self.columns.remove("frequency")
            del table.columns["frequency"]
        cells = {cell for column in self.columns for cell in table.column(table.columns[column]) if type(cell) is str}
        self._numbers = NumberReader(cells, None if table.delimiter == ";" else ".")
        self._unit_columns = {column: self._unit_column(column) for column in self.columns}
        self._amounts: dict[tuple[str, str, str], Amount] = {}
        if "unit" in table.columns and "unit" not in self._unit_columns.values():
            del table.columns["unit"]

    @cached_property
    def rows(self) -> list[Row]:
        return self._table.rows(open_ended=True)

    def _take_title_units(self) -> None:
        table = self._table
        for column in (column for column in self.columns if column.endswith(KINDS)):
            unit = title_unit(table, kind_of(column))
            if unit and not table.units[table.columns[column]]:
                table.units[table.columns[column]] = unit
                self._notice(f"the {kind_of(column)}s are in {unit}, as the title says")

    def _unit_column(self, column: str) -> str:
        columns = self._table.columns
        if columns.get("unit") == columns[column] + 1 and any(is_unit(row.text("unit")) for row in self.rows):
            return "unit"
        own = "currency" if column.endswith("cost") else "time_unit" if column.endswith("time") else ""
        return own if own in columns else ""

    def _column_unit(self, row: Row, column: str) -> str:
        own = self._unit_columns[column] and row.text(self._unit_columns[column])
        return own or self._table.units[row.columns[column]]

    def _number(self, row: Row, column: str) -> tuple[Decimal, str]:
        """A cell's number, and the unit that the cell itself has."""
        text = row.text(column)
        if isinstance(text, Stored):
            if not Decimal(text).is_finite():
                raise InputError(f"{column} '{text}' is not a finite number", row.where)
            return Decimal(text) * (100 if text.unit == "%" else 1), text.unit
        number, unit = split_unit(text)
        return self._numbers(number, column, row.where), unit

    def amount(self, row: Row, column: str) -> Amount:
        text, word, kind = row.text(column), self._column_unit(row, column), kind_of(column)
        if isinstance(text, Stored):
            heading = _price_unit(word, kind)
            shown = known_unit(text.unit, kind) if text.unit else None
            if text.unit in ("%", "h:mm") and not shown:
                raise InputError(f"{column} is formatted as {text.unit}", row.where)
            if shown is None or (kind == "cost" and heading and heading.base in ("", shown.base) and shown.size == 1):
                shown = HOUR if heading == CLOCK else heading  # A format's $ does not undo a heading's k$.
            return Amount(as_price(text, column, row.where), shown, row.where)
        known = self._amounts.get((text, word, kind))
        if known is None:
            known = read_amount(text, kind, _price_unit(word, kind), self._numbers, column, row.where)
            self._amounts[text, word, kind] = known
        return Amount(known.value, known.unit, row.where)

    def share(self, row: Row, column: str) -> float:
        """A probability or a factor, which may be in per cent."""
        value, own = self._number(row, column)
        word = own or self._column_unit(row, column)
        power = share_power(word) if word else 0
        if power is None and own:
            raise InputError(f"{column} '{row.text(column)}' is not a number, or one in per cent", row.where)
        if power is None and word.casefold() not in _NO_UNITS and "demand" not in word.casefold():
            self._notice(f"'{word}' is no unit of a {column}, so the numbers are taken as they are")
        return as_float(value.scaleb(power or 0))

    def factor(self, row: Row, name: str) -> float | None:
        """From the column `factor`, or from `effectiveness`, which is what the factor leaves of 1."""
        given = [self.share(row, "factor")] if row.text("factor") else []
        if row.text("effectiveness"):
            given.append(float(1 - Decimal(repr(self.share(row, "effectiveness")))))
            if not 0 <= given[-1] <= 1:
                raise InputError(f"the effectiveness of '{name}' lies outside 0 to 1; write per cent with %", row.where)
        if given and not math.isclose(given[0], given[-1], abs_tol=1e-12):
            raise InputError(f"the factor and the effectiveness of '{name}' do not add up to 1", row.where)
        return as_factor(given[0], name, row.where) if given else None

    def rate(self, row: Row, column: str, usual: str) -> Fraction:
        """Events in an hour. A number with no unit is in the `usual` one."""
        value, own = self._number(row, column)
        word = own or self._column_unit(row, column)
        if not word:
            self._notice(f"the {column} has no unit, so it is taken {usual}")
        size = per_hour(word or usual)
        if size is None:
            raise InputError(f"'{word}' is no unit of a {column}; write per hour, per year or FIT", row.where)
        if value < 0 or abs(value.adjusted()) > 300:
            raise InputError(f"{column} '{row.text(column)}' is negative or out of range", row.where)
        return Fraction(value) * size

    def hours(self, row: Row, column: str) -> Fraction:
        value, unit, _ = self.amount(row, column)
        if unit is None:
            self._notice(f"the {column} has no unit, so it is taken in hours")
        if unit and unit.base != HOUR.base:
            raise InputError(f"'{unit.name}' is no unit of time", row.where)
        return Fraction(value) * (unit or HOUR).size / HOUR.size

    def _notice(self, text: str) -> None:
        if not self._table.notices or not any(notice.endswith(text) for notice in self._table.notices):
            self._table.notice(text)
