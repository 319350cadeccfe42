"""The view of `defence`."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from florian.analysis.points.defence import Defence, DefenceSet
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
    headed,
    joined,
    records,
)
from florian.present.views.plans import BEST, plan_keys, totals, verdict


def blocks(result: Defence) -> Iterator[Block]:
    model = result.model
    yield Heading(f"Levels of {model.top}")
    kind = "dominant: no event is above the top" if result.dominant else "recessive: some gate is above the top"
    yield Line(f"The top has level {result.levels[model.top]}. The system is {kind}.")
    sizes = Counter(level for level in result.levels.values() if level)
    yield Grid(("level", "gates"), sorted(sizes.items()))
    yield Line(f"Transient ({len(result.transient):,}): {first_few(result.transient)}")
    yield Line(f"Hypertransient ({len(result.hypertransient):,}): {first_few(result.hypertransient)}")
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
    yield Grid(headed(model, ("#", "size", "cost", "cost index", "time", "time index", "note", "primes")), rows)
    if result.plan and result.plan.found:
        yield Heading(f"The {BEST[result.by]} plan that prevents the top alone: {totals(model, result.plan)}")
        yield Line(f"{joined(job.name for job in result.plan.jobs)} ({verdict(model, result.plan, result.by)})")
    elif result.plan and result.plan.proved:
        yield Line("No plan prevents the top.", "bad")
    if result.extra is not None:
        verb = "costs" if result.by == "cost" else "takes"
        extra = amount(model, result.by, abs(result.extra))
        yield Line(f"Defending the whole level {verb} {extra} {'less' if result.extra < 0 else 'more'}.")
    if result.prevents is False:
        yield Line("The first of these sets does not prevent the top.", "warn")


def _index(percent: float | None) -> Share | None:
    return None if percent is None else Share(percent / 100)


def table(result: Defence) -> Grid:
    if result.sets is None:
        return Grid(("level", "count"), [(result.level, result.count)])
    return Grid(DefenceSet._fields, [(join_names(found.primes), *found[1:]) for found in result.sets])


def keys(result: Defence) -> dict[str, Any]:
    levels = ("levels", "dominant", "transient", "hypertransient", "level")
    same = (*levels, "by", "count", "counted", "complete", "extra", "prevents")
    found = {} if result.sets is None else {"sets": records(result.sets)}
    return {key: getattr(result, key) for key in same} | found | {"plan": result.plan and plan_keys(result.plan)}
