"""The view of `covered`."""

from collections.abc import Iterator
from typing import Any

from florian.analysis.points.cover import Covered
from florian.formats.tables.table import join_names
from florian.present.document import (
    Block,
    Grid,
    Heading,
    Line,
    Share,
    amount,
    counted,
    first_few,
    joined,
    labelled,
    shown,
)

_SHARES_SHOWN = 8


def blocks(result: Covered) -> Iterator[Block]:
    model = result.model
    if not result.primes and not result.stopped:
        yield Line("Every prime under the top is controllable, so none needs cover.")
    for prime in result.primes:
        yield Heading(f"{labelled(model, prime.name)} is {'covered' if prime.covered else 'not covered'}")
        bare = (
            f"{shown(prime.residual)} with no controllable prime"
            if prime.residual
            else "each with a controllable prime"
        )
        where = f"{counted(prime.weak, 'weak point')}, {bare}" if prime.weak else "no weak point"
        yield Line(f"It is in {where}.", "good" if prime.covered else "bad")
        if prime.cover.primes:
            names = (labelled(model, name) for name in prime.cover.primes)
            proof = "proved cheapest" if prime.cover.status == "optimal" else "not proved cheapest"
            yield Line(f"Cover at cost {amount(model, 'cost', prime.cover.cost)} ({proof}): {joined(names)}")
        if prime.siblings:
            yield Line(f"Siblings that can decide its gate: {first_few(prime.siblings)}")
        rows = [(name, model.label(name), Share(share)) for name, share in prime.shares.items()]
        yield Grid(("covered by", "label", "share"), rows[:_SHARES_SHOWN])
        if len(rows) > _SHARES_SHOWN:
            yield Line(
                f"{len(rows) - _SHARES_SHOWN:,} more with no larger share are in the JSON and CSV output.", "dim"
            )
    if result.residual is not None:
        yield Heading(
            f"Residual risk: {shown(result.residual)} of {shown(result.weak)} weak points have no controllable prime"
        )
        yield Grid(("order", "primes"), [(len(point), joined(point)) for point in result.residual_points])
    if result.triggering_gates is not None and result.parrying_gates is not None:
        yield Heading("Gates that decide the top")
        yield Line(f"Trigger it ({len(result.triggering_gates):,}): {first_few(result.triggering_gates)}")
        yield Line(f"Parry it ({len(result.parrying_gates):,}): {first_few(result.parrying_gates)}")


def table(result: Covered) -> Grid:
    rows = [
        (p.name, p.covered, p.weak, p.residual, str(p.cover.status), join_names(p.cover.primes), p.cover.cost, *share)
        for p in result.primes
        for share in p.shares.items() or [(None, None)]
    ]
    return Grid(("name", "covered", "weak", "residual", "cover_status", "cover", "cover_cost", "by", "share"), rows)


def keys(result: Covered) -> dict[str, Any]:
    same = ("weak", "residual", "residual_points", "triggering_gates", "parrying_gates")
    primes = [prime._asdict() | {"cover": prime.cover._asdict()} for prime in result.primes]
    return {"top": result.model.top, "primes": primes} | {key: getattr(result, key) for key in same}
