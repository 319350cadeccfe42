"""An event tree as analysts draw it: a column for each heading, success upward, and the sequences on the right."""

import textwrap
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from florian.model.event_trees.lines import Line
from florian.model.event_trees.trees import Initiator
from florian.model.walks import post_order
from florian.present.pictures.charts import frame, label

_STEP, _LINE, _HEAD = 92, 24, 56
_WORDS = {"success": "works", "failure": "fails"}
_Column = tuple[str, int]
"""A heading, and how often it has been asked before on the path."""


class _Way(NamedTuple):
    """The forks on a line, and how many of them it shares with the line above."""

    forks: tuple[tuple[_Column, str], ...]
    shared: int


def _way(line: Line) -> _Way:
    forks: list[tuple[_Column, str]] = []
    for heading, path in line.steps:
        if heading:
            forks.append(((heading, sum(asked[0] == heading for asked, _ in forks)), path.state))
    return _Way(tuple(forks), sum(bool(step.heading) for step in line.steps[: line.shared]))


def _columns(ways: list[_Way]) -> dict[_Column, int]:
    """Each heading after those that are asked before it."""
    before: dict[_Column, dict[_Column, None]] = {}
    for way in ways:
        for place, (column, _) in enumerate(way.forks):
            before.setdefault(column, {}).update({x: None for x, _ in way.forks[max(0, place - 1) : place]})
    return {column: number for number, column in enumerate(post_order(before, before.__getitem__), 1)}


def _header(number: int, text: str) -> str:
    lines = textwrap.wrap(text, 11 if text.isupper() else 14, max_lines=3, placeholder="…")
    box = f'<rect x="{number * _STEP}" width="{_STEP}" height="{_HEAD - 8}" fill="#eef1f5" stroke="#fff"/>'
    words = "".join(label((number + 0.5) * _STEP, 35 - 7 * len(lines) + 14 * n, line) for n, line in enumerate(lines))
    return f"<g><title>{escape(text)}</title>{box}{words}</g>"


def event_tree_html(initiator: Initiator, lines: Sequence[Line], ends: Sequence[Sequence[str]]) -> str:
    """`ends` has three titles, and then three cells for each line. They stand apart, so that they stay in view."""
    ways = [*map(_way, lines)]
    columns = _columns(ways)
    right, wires, texts, line_of = (len(columns) + 1) * _STEP, [], [_header(0, initiator.name)], list[float]()
    texts += [_header(number, heading) for (heading, _), number in columns.items()]
    for line, way in enumerate(ways):
        y = _HEAD + (line + 0.5) * _LINE
        x = columns[way.forks[way.shared][0]] * _STEP + 8 if line and way.shared < len(way.forks) else 8
        origin = line_of[min(way.shared, len(line_of) - 1)] if line_of else y
        wires.append(f"M{x} {origin}V{y}H{right}")
        line_of[way.shared + 1 :] = [y] * (len(way.forks) + 1 - way.shared)
        for column, state in way.forks[way.shared :]:
            texts.append(label(columns[column] * _STEP + 13, y - 4, _WORDS.get(state.casefold(), state), "start", 12))
    body = f'<path d="{"".join(wires)}" fill="none" stroke="#46515e" stroke-width="1.3"/>{"".join(texts)}'
    picture = frame(right, _HEAD + len(ways) * _LINE, f"Event tree {initiator.tree}", body)
    cells = "".join(f'<span title="{escape(cell)}">{escape(cell)}</span>' for row in ends for cell in row)
    return f'<div class="event-tree"><div tabindex="0">{picture}</div><div class="ends">{cells}</div></div>'
