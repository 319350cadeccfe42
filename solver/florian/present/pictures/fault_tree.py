"""Fault tree diagrams as SVG, with the standard symbols."""

import math
import textwrap
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from html import escape

from florian.model.events import Gate, Op
from florian.model.state import Value
from florian.model.stochastic.expressions import constant_rate
from florian.model.system import Model
from florian.present.document import MARKS
from florian.present.outline import caption
from florian.present.pictures.layout import Box, pages

_BOX_WIDTH, _BOX_HEIGHT, _COLUMN, _ROW, _STACK, _MARGIN = 138, 48, 160, 108, 84, 22
_MOST_PIXELS = 8000
_AND = "M-14 28V14a14 14 0 0 1 28 0V28Z"
_OR = "M-14 28Q-15 8 0 0Q15 8 14 28Q0 19-14 28Z"
_BUBBLE = "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0"
_GATES = {
    Op.AND: _AND,
    Op.OR: _OR,
    Op.NAND: _AND + _BUBBLE,
    Op.NOR: _OR + _BUBBLE,
    Op.NOT: "M0 4L13 28H-13Z" + _BUBBLE,
    Op.XOR: _OR + "M-14 28L0 0L14 28",
    Op.IFF: _OR + "M-14 28L0 0L14 28" + _BUBBLE,
    Op.PAND: _AND + "M-14 28L0 0L14 28",
    Op.INHIBIT: "M0 0L13 7V21L0 28L-13 21V7Z",
}
_ENDS = {
    "basic": "M-9 9a9 9 0 1 0 18 0a9 9 0 1 0-18 0",
    "undeveloped": "M0 0L14 9L0 18L-14 9Z",
    "condition": "M-16 9a16 9 0 1 0 32 0a16 9 0 1 0-32 0",
    "house": "M0 0L10 7V18H-10V7Z",
    "transfer": "M0 0L11 18H-11Z",
}
STYLE = """
.tree text{font:11px system-ui,Helvetica,Arial,sans-serif;text-anchor:middle;fill:#1c2530}
.tree path.wire{fill:none;stroke:#66717e;stroke-width:1.2}
.tree g rect,.tree g path{fill:#fff;stroke:#46515e;stroke-width:1.2}
.tree .active rect,.tree .active path{fill:#fbdcd7;stroke:#b3261e}
.tree .free rect,.tree .free path{fill:#fdf0c8;stroke:#8a6100}
.tree .note,.tree .mark{font-size:9.5px;fill:#4c5866}.tree .note{text-anchor:start}.tree .mark{text-anchor:end}
.tree .tag{font-size:9px;font-weight:700;fill:#0b57d0;text-anchor:start;display:none}
.tree .success.active rect,.tree .success.active path{fill:#eaf6ee;stroke:#1b7f3b}
.tree .in-cost rect{stroke:#0b57d0;stroke-width:3}
.tree .in-cost:not(.in-time) .cheap,.tree .in-time:not(.in-cost) .fast,.tree .in-cost.in-time .both{display:inline}
.tree .in-time rect{stroke:#7b3fb0;stroke-width:3}.tree .in-time:not(.in-cost) rect{stroke-dasharray:6 3}
.tree .fast{fill:#7b3fb0}
.tree a .note{fill:#0b57d0;text-decoration:underline}
"""


_TAGS = "".join(
    f'<text class="tag {kind}" x="{-_BOX_WIDTH // 2}" y="-4">{text}</text>'
    for kind, text in (("cheap", "CHEAPEST"), ("fast", "FASTEST"), ("both", "BOTH PLANS"))
)


def successes(model: Model) -> set[str]:
    """The gates of event trees that only say that some headings have worked. Their being active is no alarm."""
    found: set[str] = set()
    for name, gate in model.gates.items():
        made = gate.derived and gate.inner and gate.inputs
        if made and ((gate.op is Op.NOT and name.startswith("not ")) or found.issuperset(gate.inputs)):
            found.add(name)
    return found


def _corner(box: Box) -> tuple[float, float]:
    """The middle of a box's upper edge."""
    return _MARGIN + _BOX_WIDTH / 2 + box.column * _COLUMN, _MARGIN + box.row * _ROW + box.stacked * _STACK


def _wires(page: list[Box]) -> Iterator[str]:
    for box in page:
        x, y = _corner(box)
        rail = y + _ROW - 16
        for below in box.inputs:
            to_x, to_y = _corner(below)
            yield f"M{x:g} {y + _BOX_HEIGHT + 24:g}V{rail:g}"
            if below.opened or len(box.inputs) == 1:
                yield f"H{to_x:g}V{to_y:g}"
            else:
                yield f"H{to_x - _BOX_WIDTH / 2 - 9:g}V{to_y + _BOX_HEIGHT / 2:g}h9"
        yield f"M{x:g} {y + _BOX_HEIGHT:g}v5"


def _gate_symbol(gate: Gate) -> tuple[str, str]:
    """A gate's outline, and what to write beside it."""
    if gate.op in (Op.TRUE, Op.FALSE):
        return _ENDS["house"], gate.symbol
    return _GATES.get(gate.op, _OR), " ".join(filter(None, (gate.symbol, gate.initial)))


class Drawing:
    """The pages of one model's diagram. `index` numbers the events, for scripts to find them by."""

    def __init__(
        self,
        model: Model,
        values: Mapping[str, Value] | None = None,
        planned: Mapping[str, Collection[str]] | None = None,
        paged: bool = False,
    ) -> None:
        self._model = model
        self._values = values
        self._planned = planned or {}
        self.successes = successes(model)
        self.pages = pages(model, 8, 5) if paged else pages(model)
        self._page_of = {(box.name, box.skipped): n for n, page in enumerate(self.pages) for box in page if box.opened}
        self._uses = Counter(box.name for page in self.pages for box in page[1:])
        self.index = {name: number for number, name in enumerate(model.under([model.top]))}

    def _symbol(self, box: Box, number: int) -> tuple[str, str, int | None]:
        model, name = self._model, box.name
        if box.opened:
            return (*_gate_symbol(model.gates[name]), None)
        if name in model.gates:
            page = self._page_of[name, box.skipped]
            here = "loop" if box.loops_back else "shared"
            return (_ENDS["transfer"], here, None) if page == number else (_ENDS["transfer"], f"page {page + 1}", page)
        if name in model.houses:
            return _ENDS["house"], str(model.houses[name].value).lower(), None
        prime = model.primes[name]
        if not prime.controllable:
            return _ENDS[prime.kind], "uncontrolled", None
        return _ENDS[prime.kind], "shared" if self._uses[name] > 1 else "", None

    def _figure(self, name: str) -> str:
        prime = self._model.primes[name]
        rate = constant_rate(prime.probability)
        figures = ((prime.frequency, "{:.3g} a year"), (prime.probability, "p = {:.3g}"), (rate, "{:.3g} an hour"))
        text = next((form.format(value) for value, form in figures if isinstance(value, float)), "")
        return text and f'<text class="note" x="17" y="{_BOX_HEIGHT + 29}">{text}</text>'

    def _box(self, box: Box, number: int, standalone: bool) -> str:
        model, name = self._model, box.name
        (x, y), (shape, note, link) = _corner(box), self._symbol(box, number)
        full = ": ".join(filter(None, (caption(model, name), model.label(name))))
        if box.skipped:
            full = f"{full} (continued)" if box.opened else f"more inputs of {full}"
        lines = textwrap.wrap(full, 18 if full.isupper() else 23, max_lines=3, placeholder="…")
        first = _BOX_HEIGHT / 2 + 4 - 6.5 * (len(lines) - 1)
        text = "".join(f'<text y="{first + 13 * n:g}">{escape(line)}</text>' for n, line in enumerate(lines))
        value = self._values[name] if self._values else None
        mark = f"{MARKS[value]} {value}" if value else ""
        classes = "" if value is None else str(value)
        kinds = [kind for kind, primes in self._planned.items() if name in primes]
        classes += "".join(f" planned in-{kind}" for kind in kinds) + (" success" if name in self.successes else "")
        tag = _TAGS + self._figure(name) if name in model.primes else ""
        drawn = (
            f'<g class="{classes}" data-event="{self.index[name]}" transform="translate({x:g} {y:g})">'
            f"<title>{escape(full)}</title>"
            f'<rect x="{-_BOX_WIDTH // 2}" width="{_BOX_WIDTH}" height="{_BOX_HEIGHT}" rx="3"/>'
            f'{text}<path transform="translate(0 {_BOX_HEIGHT + 4})" d="{shape}"/>'
            f'<text class="note" x="17" y="{_BOX_HEIGHT + 17}">{escape(note)}</text>'
            f'<text class="mark" x="-18" y="{_BOX_HEIGHT + 17}">{mark}</text>'
            f"{tag}</g>"
        )
        if link is None or standalone:
            return drawn
        return f'<a href="#diagram" data-page="{link}">{drawn}</a>'

    def size(self, number: int = 0) -> tuple[float, float]:
        xs, ys = zip(*map(_corner, self.pages[number]), strict=True)
        return max(xs) + _BOX_WIDTH / 2 + _MARGIN, max(ys) + _STACK + _MARGIN / 2

    def _page(self, number: int, standalone: bool) -> str:
        boxes = "".join(self._box(box, number, standalone) for box in self.pages[number])
        return f'<path class="wire" d="{"".join(_wires(self.pages[number]))}"/>{boxes}'

    def svg(self, number: int = 0, standalone: bool = True) -> str:
        return _framed(*self.size(number), self.pages[number][0].name, self._page(number, standalone), standalone)

    def sheet(self) -> str:
        """All the pages in one picture, in rows."""
        across, sizes = math.isqrt(len(self.pages)), [*map(self.size, range(len(self.pages)))]
        width, top, parts = max(size[0] for size in sizes), 0.0, []
        for first in range(0, len(sizes), across):
            row = sizes[first : first + across]
            for column in range(len(row)):
                title = f'<text class="note" x="{_MARGIN}" y="0">page {first + column + 1}</text>'
                place = f"translate({column * width:.0f} {top + _MARGIN:.0f})"
                parts.append(f'<g transform="{place}">{title}{self._page(first + column, True)}</g>')
            top += max(size[1] for size in row) + 2 * _MARGIN
        return _framed(across * width, top, self.pages[0][0].name, "".join(parts), True)


def _framed(width: float, height: float, top: str, body: str, standalone: bool) -> str:
    style = f'<style>{STYLE}</style><rect width="100%" height="100%" fill="#fff"/>' if standalone else ""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="tree" width="{width:.0f}" height="{height:.0f}" '
        f'viewBox="0 0 {width:.0f} {height:.0f}" role="img" aria-label="Fault tree of {escape(top)}">'
        f"{style}{body}</svg>\n"
    )


def picture(model: Model, values: Mapping[str, Value] | None) -> tuple[str, int]:
    """An SVG file of the whole tree, and its number of pages. One that is too large to follow is cut into pages."""
    whole = Drawing(model, values)
    if max(whole.size()) <= _MOST_PIXELS:
        return whole.svg(), 1
    paged = Drawing(model, values, paged=True)
    return paged.sheet(), len(paged.pages)
