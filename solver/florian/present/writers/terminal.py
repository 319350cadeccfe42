"""Blocks as text for a terminal. Columns are aligned and never cut, so the text also serves in a pipe."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from florian.formats.tables.sheets import Cell
from florian.model.state import Value
from florian.present.document import TONES, Block, Grid, Heading, shown

_STYLES = {"good": "green", "bad": "bold red", "warn": "yellow", "dim": "dim", "head": "bold"}
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_WIDEST_PADDING = 72


def printable(text: str) -> str:
    """Text that cannot steer the terminal."""
    return text if text.isprintable() else _UNPRINTABLE.sub(" ", text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


class Terminal:
    """With a `width`, long lines and the last column of a table are wrapped to it."""

    def __init__(self, colour: bool = False, width: int | None = None) -> None:
        self._colour = colour
        self._width = width

    def paint(self, text: str, tone: str) -> str:
        if not (self._colour and tone and text):
            return text
        from rich.style import Style

        return Style.parse(_STYLES[tone]).render(text)

    def _wrapped(self, text: str, indent: int) -> str:
        if self._width is None or indent + len(text) <= self._width or self._width - indent < 30 or text[:1] == " ":
            return text
        return ("\n" + " " * indent).join(
            textwrap.wrap(text, self._width - indent, break_on_hyphens=False, break_long_words=False)
        )

    def row(self, cells: Sequence[Cell], widths: Sequence[int], right: Sequence[bool], tone: str = "") -> str:
        parts = []
        for place, (cell, width, numeric) in enumerate(zip(cells, widths, right, strict=True), 1):
            text = printable(shown(cell))
            padding = " " * (width - _width(text))
            if place == len(cells) and not numeric:
                text, padding = self._wrapped(text, sum(widths[:-1]) + 2 * len(cells)), ""
            text = self.paint(text, TONES[cell] if isinstance(cell, Value) else tone)
            parts.append(padding + text if numeric else text + padding)
        return f"  {'  '.join(parts)}".rstrip() + "\n"

    def _grid(self, grid: Grid) -> Iterator[str]:
        columns, rows, total = grid = grid.without_empty_columns()
        every = [columns, *rows, *([total] if total else [])]
        widths = [min(_WIDEST_PADDING, max(_width(shown(row[n])) for row in every)) for n in range(len(columns))]
        right = [grid.numeric(n) for n in range(len(columns))]
        if any(columns):
            yield self.row(columns, widths, right, "dim")
        yield from (self.row(row, widths, right) for row in rows)
        if total:
            yield self.row(total, widths, right, "head")

    def render(self, blocks: Iterable[Block], after: Block | None = None) -> Iterator[str]:
        for block in blocks:
            if isinstance(block, Grid) and not block.rows:
                continue
            if after is not None and (isinstance(block, Heading) or isinstance(after, Grid)):
                yield "\n"
            if isinstance(block, Grid):
                yield from self._grid(block)
            else:
                tone = "head" if isinstance(block, Heading) else block.tone
                yield self.paint(self._wrapped(printable(block.text), 0), tone) + "\n"
            after = block
