"""Small SVG charts. Series differ in shape and label as well as in colour."""

import math
from collections.abc import Mapping, Sequence
from html import escape

from florian.present.document import percent

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 700, 330, 100, 40, 20, 48
_COLOURS = ("#0b57d0", "#b3261e", "#1b7f3b", "#8a6100", "#7b3fb0", "#46515e")
_MARKERS = (
    "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "M-4-4h8v8h-8Z",
    "M0-5L5 4H-5Z",
    "M0-5L5 0L0 5L-5 0Z",
    "M0 5L5-4H-5Z",
    "M-5-2h10v4h-10Z",
)


def frame(width: float, height: float, title: str, body: str) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="chart" width="{width:g}" height="{height:g}" '
        f'viewBox="0 0 {width:g} {height:g}" role="img" aria-label="{escape(title)}" '
        f'font-size="12" fill="#1c2530" '
        f'font-family="system-ui,Helvetica,Arial,sans-serif">'
        f'<rect width="100%" height="100%" fill="#fff"/>{body}</svg>\n'
    )


def label(x: float, y: float, text: str, anchor: str = "middle", most: int = 60) -> str:
    short = text if len(text) <= most else text[: most - 1] + "…"
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(short)}</text>'


class Axis:
    """Round ticks around some values, mapped onto pixels. `margin` is the part of a step to keep free at the end."""

    def __init__(
        self,
        values: Sequence[float],
        start: float,
        end: float,
        log: bool = False,
        whole: bool = False,
        margin: float = 0.02,
    ) -> None:
        self._scale = math.log10 if log else float
        low, high = self._scale(min(values)), self._scale(max(values))
        span = (high - low) or abs(high) or 1.0
        power = 10 ** math.floor(math.log10(span / 5))
        step = max(float(log or whole), next(power * n for n in (1, 2, 5, 10) if span / (power * n) <= 6))
        first = math.floor(low / step - 0.02 * (low > 0))
        marks = [step * n for n in range(first, max(first + 1, math.ceil(high / step + margin)) + 1)]
        self.ticks = [10**mark if log else mark for mark in marks]
        self._low, self._start, self._slope = marks[0], start, (end - start) / (marks[-1] - marks[0])

    def __call__(self, value: float) -> float:
        return self._start + (self._scale(value) - self._low) * self._slope


def _plot(series: Mapping[str, Sequence[tuple[float, float]]], titles: tuple[str, str, str], cactus: bool) -> str:
    every = [point for points in series.values() for point in points] or [(1.0, 1.0)]
    x = Axis([point[0] for point in every], _LEFT, _WIDTH - _RIGHT, whole=cactus)
    y = Axis([point[1] for point in every], _HEIGHT - _BOTTOM, _TOP, log=cactus)
    grid = [f"M{_LEFT} {y(tick):.1f}H{_WIDTH - _RIGHT}" for tick in y.ticks]
    grid += [f"M{x(tick):.1f} {_TOP}V{_HEIGHT - _BOTTOM}" for tick in x.ticks]
    parts = [
        f'<path d="{"".join(grid)}" stroke="#dde2e8"/>',
        label((_LEFT + _WIDTH - _RIGHT) / 2, _HEIGHT - 8, titles[1]),
    ]
    parts += [label(_LEFT - 8, y(tick) + 4, f"{tick:,.10g}", "end") for tick in y.ticks]
    parts += [label(x(tick), _HEIGHT - _BOTTOM + 18, f"{tick:,.10g}") for tick in x.ticks]
    parts.append(f'<g transform="translate(18 {(_HEIGHT - _BOTTOM) / 2}) rotate(-90)">{label(0, 0, titles[2])}</g>')
    for number, (name, points) in enumerate(series.items()):
        colour, marker = _COLOURS[number % len(_COLOURS)], _MARKERS[number % len(_MARKERS)]
        spots = [(x(across), y(up)) for across, up in points]
        line = "".join(
            f"{'M' if not n else 'L' if cactus else 'H'}{a:.1f}{'V' if n and not cactus else ' '}{b:.1f}"
            for n, (a, b) in enumerate(spots)
        )
        parts.append(f'<path d="{line}" fill="none" stroke="{colour}" stroke-width="1.5"/>')
        if cactus:
            spots.append((_WIDTH, _TOP + 20 * number + 6))
            parts.append(label(_WIDTH + 12, spots[-1][1] + 4, f"{name} ({len(points)})", "start"))
        elif len(spots) <= 25:
            parts += [label(a + 7, b - 7, str(n), "start") for n, (a, b) in enumerate(spots, 1)]
        parts += [f'<path transform="translate({a:.1f} {b:.1f})" d="{marker}" fill="{colour}"/>' for a, b in spots]
    return frame(_WIDTH + 150 if cactus else _WIDTH, _HEIGHT, titles[0], "".join(parts))


def front_chart(points: Sequence[tuple[float, float]], across: str, up: str) -> str:
    return _plot({"front": points}, ("The cost-time front", across, up), cactus=False)


def cactus_plot(seconds: Mapping[str, Sequence[float]]) -> str:
    """For each solver, how many instances it proves within a given time each."""
    series = {name: [(float(n), time) for n, time in enumerate(sorted(times), 1)] for name, times in seconds.items()}
    return _plot(series, ("Cactus plot", "instances proved", "seconds for each"), cactus=True)


def power_chart(rows: Sequence[tuple[str, float, float]]) -> str:
    """Bars of parrying power to the left of each name and of triggering power to its right."""
    bar, middle = 250, 300
    parts = [label(50 + bar, 14, "parrying power", "end"), label(50 + bar + middle, 14, "triggering power", "start")]
    for number, (name, parrying, triggering) in enumerate(rows):
        y, left, right = 26 + 20 * number, 50 + bar * (1 - parrying), 50 + bar + middle
        parts += [
            f'<rect class="bar" x="{left:.1f}" y="{y}" width="{bar * parrying:.1f}" height="14" fill="{_COLOURS[0]}"/>',
            f'<rect x="{right}" y="{y}" width="{bar * triggering:.1f}" height="14" fill="#c77700"/>',
            label(left - 5, y + 11, percent(parrying, 0), "end"),
            label(50 + bar + middle / 2, y + 11, name, most=46),
            label(right + bar * triggering + 5, y + 11, percent(triggering, 0), "start"),
        ]
    return frame(100 + 2 * bar + middle, 34 + 20 * len(rows), "The primes' logical powers", "".join(parts))
