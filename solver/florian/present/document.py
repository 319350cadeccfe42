"""An answer laid out once, as headings, lines and tables, for the terminal, CSV and HTML to render."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from florian.formats.sheets import Cell
from florian.model.prices import plain
from florian.model.state import Value
from florian.model.system import Model

MARKS = {Value.ACTIVE: "●", Value.FREE: "◐", Value.PASSIVE: "○"}


class Share(float):
    """A fraction that people read as a percentage."""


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


def shown(cell: Cell) -> str:
    """A cell as people read it."""
    if isinstance(cell, Value):
        return f"{MARKS[cell]} {cell}"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, Share):
        return f"{100 * cell:.1f} %" if cell >= 0.0005 or not cell else f"{100 * cell:.1g} %"
    if isinstance(cell, float):
        return f"{cell:.6g}" if math.isfinite(cell) else "infinite" if cell > 0 else "-infinite"
    if isinstance(cell, int | Decimal):
        return format(Decimal(cell) if isinstance(cell, int) else Decimal(plain(cell)), ",f")
    return cell or ""


def counted(count: int, noun: str) -> str:
    return f"{shown(count)} {noun}{'' if count == 1 else 's'}"


def joined(names: Iterable[str], empty: str = "none") -> str:
    """Names in a line. One that holds a comma is quoted."""
    return ", ".join(f'"{name}"' if "," in name else name for name in names) or empty


def labelled(model: Model, name: str) -> str:
    return f"{name} ({model.label(name)})" if model.label(name) else name


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."
