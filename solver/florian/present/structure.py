"""The views of `defence` and `covered`."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from florian.analysis.points.cover import Covered
from florian.analysis.points.defence import Defence, DefenceSet
from florian.formats.table import join_names
from florian.present.document import Block, Grid, Heading, Line, Share, counted, joined, labelled, shown
from florian.present.plans import BEST, plan_keys, totals, verdict
from florian.present.views import View, records

_NAMED_GATES = 30
_SHARES_SHOWN = 8


def _some(names: tuple[str, ...]) -> str:
    more = len(names) - _NAMED_GATES
    return joined(names[:_NAMED_GATES]) + f" and {more:,} more" * (more > 0)


def _defence(result: Defence) -> Iterator[Block]:
    model = result.model
    yield Heading(f"Levels of {model.top}")
    kind = "dominant: no event is above the top" if result.dominant else "recessive: some gate is above the top"
    yield Line(f"The top has level {result.levels[model.top]}. The system is {kind}.")
    sizes = Counter(level for level in result.levels.values() if level)
    yield Grid(("level", "gates"), sorted(sizes.items()))
    yield Line(f"Transient ({len(result.transient):,}): {_some(result.transient)}")
    yield Line(f"Hypertransient ({len(result.hypertransient):,}): {_some(result.hypertransient)}")
    yield Heading(
        f"Level {result.level} has {'' if result.counted else 'at least '}{counted(result.count, 'defence set')}"
    )
    rows = [
        (
            rank,
            len(s.primes),
            s.cost,
            _index(s.cost_index),
            s.time,
            _index(s.time_index),
            "" if s.feasible else "uncontrollable",
            joined(s.primes),
        )
        for rank, s in enumerate(result.sets or (), 1)
    ]
    yield Grid(("#", "size", "cost", "cost index", "time", "time index", "note", "primes"), rows)
    if result.plan and result.plan.found:
        yield Heading(f"The {BEST[result.by]} plan that prevents the top alone: {totals(result.plan)}")
        yield Line(f"{joined(job.name for job in result.plan.jobs)} ({verdict(result.plan, result.by)})")
    elif result.plan and result.plan.proved:
        yield Line("No plan prevents the top.", "bad")
    if result.extra is not None:
        verb = "costs" if result.by == "cost" else "takes"
        yield Line(
            f"Defending the whole level {verb} {shown(abs(result.extra))} {'less' if result.extra < 0 else 'more'}."
        )
    if result.prevents is False:
        yield Line("The first of these sets does not prevent the top.", "warn")


def _index(percent: float | None) -> Share | None:
    return None if percent is None else Share(percent / 100)


def _defence_table(result: Defence) -> Grid:
    if result.sets is None:
        return Grid(("level", "count"), [(result.level, result.count)])
    return Grid(DefenceSet._fields, [(join_names(found.primes), *found[1:]) for found in result.sets])


def _defence_keys(result: Defence) -> dict[str, Any]:
    levels = ("levels", "dominant", "transient", "hypertransient", "level")
    same = (*levels, "by", "count", "counted", "complete", "extra", "prevents")
    found = {} if result.sets is None else {"sets": records(result.sets)}
    return {key: getattr(result, key) for key in same} | found | {"plan": result.plan and plan_keys(result.plan)}


def _covered(result: Covered) -> Iterator[Block]:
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
            yield Line(f"Cover at cost {shown(prime.cover.cost)} ({proof}): {joined(names)}")
        if prime.siblings:
            yield Line(f"Siblings that can decide its gate: {_some(prime.siblings)}")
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
        yield Line(f"Trigger it ({len(result.triggering_gates):,}): {_some(result.triggering_gates)}")
        yield Line(f"Parry it ({len(result.parrying_gates):,}): {_some(result.parrying_gates)}")


def _covered_table(result: Covered) -> Grid:
    rows = [
        (p.name, p.covered, p.weak, p.residual, str(p.cover.status), join_names(p.cover.primes), p.cover.cost, *share)
        for p in result.primes
        for share in p.shares.items() or [(None, None)]
    ]
    return Grid(("name", "covered", "weak", "residual", "cover_status", "cover", "cover_cost", "by", "share"), rows)


def _covered_keys(result: Covered) -> dict[str, Any]:
    same = ("weak", "residual", "residual_points", "triggering_gates", "parrying_gates")
    primes = [prime._asdict() | {"cover": prime.cover._asdict()} for prime in result.primes]
    return {"top": result.model.top, "primes": primes} | {key: getattr(result, key) for key in same}


VIEWS: dict[type, View[Any]] = {
    Defence: View(_defence, _defence_table, _defence_keys),
    Covered: View(_covered, _covered_table, _covered_keys),
}
