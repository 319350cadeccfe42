"""SVG charts of a risk: over a schedule, over the mission, and against cost."""

import math
from collections.abc import Sequence

from florian.analysis.monitoring.profile import Profile
from florian.present.pictures.charts import Axis, frame, label

BAND_COLOURS = {"green": "#1b7f3b", "amber": "#c77700", "red": "#b3261e"}
_WIDTH, _LEFT, _RIGHT, _PLOT, _LANE = 760, 130, 30, 200, 34
_MAX_LANES = 40


def _axes(
    across: Sequence[float], up: Sequence[float], top: float, titles: tuple[str, str]
) -> tuple[Axis, Axis, list[str]]:
    """A risk that spans orders of magnitude gets a logarithmic scale."""
    logarithmic = 0 < 30 * min(up) < max(up)
    x, y = (
        Axis(across, _LEFT, _WIDTH - _RIGHT),
        Axis(up if logarithmic else [0, *up], top + _PLOT, top, log=logarithmic, margin=0),
    )
    grid = "".join(f"M{_LEFT} {y(tick):.1f}H{_WIDTH - _RIGHT}" for tick in y.ticks)
    parts = [f'<path d="{grid}" stroke="#dde2e8"/>', label((_LEFT + _WIDTH) / 2, top + _PLOT + 40, titles[0])]
    parts += [label(_LEFT - 8, y(tick) + 4, f"{tick:.3g}", "end") for tick in y.ticks]
    parts += [label(x(tick), top + _PLOT + 20, f"{tick:,.10g}") for tick in x.ticks]
    parts.append(f'<g transform="translate(24 {top + _PLOT / 2}) rotate(-90)">{label(0, 0, titles[1])}</g>')
    return x, y, parts


def line_chart(points: Sequence[tuple[float, float]], titles: tuple[str, str], stairs: bool = False) -> str:
    points = points[:: math.ceil(len(points) / 4000)]
    x, y, parts = _axes([point[0] for point in points], [point[1] for point in points], 16, titles)
    first, *rest = [(x(across), y(up)) for across, up in points]
    line = f"M{first[0]:.1f} {first[1]:.1f}" + "".join(
        (f"H{a:.1f}V{b:.1f}" if stairs else f"L{a:.1f} {b:.1f}") for a, b in rest
    )
    parts.append(f'<path d="{line}" fill="none" stroke="#0b57d0" stroke-width="2"/>')
    parts += [f'<circle cx="{a:.1f}" cy="{b:.1f}" r="3" fill="#0b57d0"/>' for a, b in (first, *rest) if stairs]
    return frame(_WIDTH, _PLOT + 66, f"{titles[1]} against {titles[0]}", "".join(parts))


def schedule_chart(result: Profile) -> str:
    """A lane for each prime's outages, above the risk that they give."""
    lanes = {name: lane for lane, name in enumerate([*dict.fromkeys(x[0] for x in result.outages)][:_MAX_LANES])}
    top, since = 24 + _LANE * len(lanes), f" from {result.origin:%Y-%m-%d %H:%M}" if result.origin else ""
    times, risks = [result.steps[0].start, result.steps[-1].end], [result.baseline, *(x.risk for x in result.steps)]
    x, y, parts = _axes(times, risks, top, (f"hours{since}", "risk"))
    parts += [label(_LEFT, 18 + _LANE * lane, name, "start", 55) for name, lane in lanes.items()]
    tracks = "".join(f"M{_LEFT} {28 + _LANE * lane}H{_WIDTH - _RIGHT}" for lane in lanes.values())
    parts.append(f'<path d="{tracks}" stroke="#eef1f5" stroke-width="9"/>')
    for name, start, end in (outage for outage in result.outages if outage[0] in lanes):
        parts.append(
            f'<path d="M{x(start):.1f} {28 + _LANE * lanes[name]}H{x(end):.1f}" stroke="#46515e" stroke-width="9"/>'
        )
    for step in result.steps:
        area = f"M{x(step.start):.1f} {top + _PLOT}V{y(step.risk):.1f}H{x(step.end):.1f}V{top + _PLOT}"
        parts.append(f'<path d="{area}" fill="{BAND_COLOURS[step.band]}" fill-opacity=".55"/>')
    parts.append(
        f'<path d="M{_LEFT} {y(result.baseline):.1f}H{_WIDTH - _RIGHT}" stroke="#1c2530" stroke-dasharray="4"/>'
    )
    return frame(_WIDTH, top + _PLOT + 50, "The schedule and its risk", "".join(parts))
