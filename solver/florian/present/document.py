"""An answer laid out once, as headings, lines and tables, for the terminal, CSV and HTML to render."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from florian.formats.tables.sheets import Cell
from florian.model.prices import plain
from florian.model.state import Value
from florian.model.stochastic.rounding import TINY
from florian.model.system import Model
from florian.model.units import with_unit

MARKS = {Value.ACTIVE: "●", Value.FREE: "◐", Value.PASSIVE: "○"}


class Share(float):
    """A fraction that people read as a percentage."""


class Likelihood(float):
    """A probability, which is shown as 1 only if it is 1. Another ratio may differ from 1 by rounding alone."""


class Heading(NamedTuple):
    text: str


class Line(NamedTuple):
    text: str
    tone: str = ""
    """`good`, `bad`, `warn` or `dim`. The text says the same without it."""


class Grid(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] | None = None

    def without_empty_columns(self) -> "Grid":
        kept = [n for n in range(len(self.columns)) if any(row[n] not in (None, "") for row in self.rows)]
        total = self.total and [self.total[n] for n in kept]
        return Grid([self.columns[n] for n in kept], [[row[n] for n in kept] for row in self.rows], total)

    def numeric(self, column: int) -> bool:
        cells = (row[column] for row in self.rows)
        return any(isinstance(cell, int | float | Decimal) and not isinstance(cell, bool | Value) for cell in cells)


Block = Heading | Line | Grid
TONES = {Value.ACTIVE: "bad", Value.FREE: "warn", Value.PASSIVE: "good"}


def percent(share: float, places: int) -> str:
    """Only none is 0 %, and only all is 100 %."""
    step = 10.0**-places
    if 0 < 100 * share < step / 2:
        return f"{100 * share:.1g} %"
    if 100 - step / 2 <= 100 * share and share < 1:
        return f"over {100 - step:.{places}f} %"
    return f"{100 * share:.{places}f} %"


def _real(value: float, most_digits: int) -> str:
    """Six digits, or more where six would make it 1."""
    if not math.isfinite(value):
        return "infinite" if value > 0 else "-infinite"
    if 0 < value < TINY:
        return f"below {TINY:g} (underflow)"
    texts = (f"{value + 0.0:.{digits}g}" for digits in range(6, most_digits + 1))
    return next((text for text in texts if text != "1"), "1")


def shown(cell: Cell) -> str:
    """A cell as people read it."""
    if isinstance(cell, Value):
        return f"{MARKS[cell]} {cell}"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, Share):
        return percent(cell, 1)
    if isinstance(cell, float):
        return _real(cell, 17 if isinstance(cell, Likelihood) else 12)
    if isinstance(cell, int | Decimal):
        return format(Decimal(cell) if isinstance(cell, int) else Decimal(plain(cell)), ",f")
    return cell or ""


def counted(count: int, noun: str) -> str:
    return f"{shown(count)} {noun}{'' if count == 1 else 's'}"


def in_a_line(name: str) -> str:
    """A name as it stands among others: quoted if it holds a comma."""
    return f'"{name}"' if "," in name else name


def joined(names: Iterable[str], empty: str = "none") -> str:
    return ", ".join(map(in_a_line, names)) or empty


def labelled(model: Model, name: str) -> str:
    return f"{name} ({model.label(name)})" if model.label(name) else name


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def first_few(names: Sequence[str], most: int = 30) -> str:
    return joined(names) if len(names) <= most else f"{joined(names[:most])} and {len(names) - most:,} more"


def cut_short(stopped: str | None) -> list[Block]:
    return [Line(f"Incomplete. {sentence(stopped)}", "warn")] if stopped else []


def records(rows: Iterable[Any]) -> list[dict[str, Any]]:
    """Named tuples as JSON objects."""
    return [row._asdict() for row in rows]


def amount(model: Model, kind: str, value: Decimal | None) -> str:
    """A cost or a time with its unit."""
    return with_unit(shown(value), model.units.of(kind))


def headed(model: Model, columns: Iterable[str]) -> list[str]:
    """Headings, those of costs and times with their units."""
    units = {"cost": model.units.cost, **dict.fromkeys(("time", "start", "end"), model.units.time)}
    return [f"{column} ({units[column]})" if units.get(column) else column for column in columns]
