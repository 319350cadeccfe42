"""The view of `indicators`."""

from collections.abc import Iterator
from typing import Any

from florian.analysis.points.indicators import Indicator, Indicators
from florian.present.document import (
    Block,
    Grid,
    Heading,
    Line,
    Share,
    counted,
    records,
)


def _share(value: float | None) -> Share | None:
    return None if value is None else Share(value)


def blocks(result: Indicators) -> Iterator[Block]:
    yield Heading(f"Indicators of {result.model.top}")
    known = ((kind, total) for kind, total in (("weak", result.weak), ("strong", result.strong)) if total is not None)
    if counts := " and ".join(counted(total, f"{kind} point") for kind, total in known):
        yield Line(f"{counts}. Triggering power is a prime's share of the strong points; parrying power, of the weak.")
        rows = [
            (
                p.name,
                result.model.label(p.name),
                p.n_strong,
                _share(p.triggering),
                p.strong_order,
                p.n_weak,
                _share(p.parrying),
                p.weak_order,
            )
            for p in result.primes
        ]
        yield Grid(("prime", "label", "nESP", "triggering", "lowest order", "nEWP", "parrying", "lowest order"), rows)


def table(result: Indicators) -> Grid:
    return Grid(Indicator._fields, result.primes)


def keys(result: Indicators) -> dict[str, Any]:
    return {"top": result.model.top, "weak": result.weak, "strong": result.strong, "primes": records(result.primes)}
