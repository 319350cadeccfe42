"""Levels and level defence, after Bukovics's paper on dike risk."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from florian.analysis.plans.planner import plan
from florian.analysis.plans.results import Plan
from florian.analysis.points import PointStream
from florian.analysis.pricing import price_of, sum_known
from florian.analysis.result import Result, at_least
from florian.model.errors import InputError
from florian.model.limits import TimeLimit, as_budget
from florian.model.prices import KINDS
from florian.model.system import Model

MAX_LISTED = 10_000


class DefenceSet(NamedTuple):
    """A Franklin index is the sum of the prevention prices, each as a percentage of the model's highest."""

    primes: tuple[str, ...]
    feasible: bool
    """False if it holds an uncontrollable prime. Then it has no price."""
    cost: Decimal | None
    time: Decimal | None
    cost_index: float | None
    time_index: float | None


@dataclass(frozen=True, kw_only=True)
class Defence(Result):
    levels: Mapping[str, int]
    transient: tuple[str, ...]
    hypertransient: tuple[str, ...]
    dominant: bool
    level: int
    by: str
    count: int
    """The number of defence sets. It is of those found, if `counted` is false."""
    counted: bool
    complete: bool
    sets: tuple[DefenceSet, ...] | None
    plan: Plan | None
    """The best plan that prevents the top alone, for comparison."""
    extra: Decimal | None
    """What the best defence set costs, or takes, beyond that plan."""


def levels(model: Model) -> dict[str, int]:
    """Primes and constants have level 0, and a gate 1 more than its lowest input, on the model as it is written."""
    events = model.under([model.top])
    users: dict[str, list[str]] = {name: [] for name in events}
    for name in events:
        for below in model.inputs(name):
            users[below].append(name)
    level = {name: 0 for name in events if not model.inputs(name)}
    queue = list(level)
    for name in queue:
        for user in users[name]:
            if user not in level:
                level[user] = level[name] + 1
                queue.append(user)
    if len(level) < len(events):
        gate = model.gates[next(name for name in events if name not in level)]
        raise InputError(f"gate '{gate.name}' has no level, since no prime lies under it", gate.where)
    return {name: level[name] for name in reversed(events)}


def _priced(model: Model, primes: tuple[str, ...], highest: Mapping[str, Decimal]) -> DefenceSet:
    feasible = all(model.primes[name].controllable for name in primes)
    sums = [
        sum_known(price_of(model, name, "prevention", kind) for name in primes) if feasible else None for kind in KINDS
    ]
    cost_index, time_index = (
        None if value is None else float(100 * value / highest[kind]) if highest[kind] else 0.0
        for kind, value in zip(KINDS, sums, strict=True)
    )
    return DefenceSet(primes, feasible, sums[0], sums[1], cost_index, time_index)


def defence(
    model: Model,
    level: int = 1,
    *,
    by: str = "cost",
    limit: int | None = None,
    count: bool = False,
    solver: str = "auto",
    time_limit: TimeLimit = None,
) -> Defence:
    """The minimal sets of primes that keep every gate of one level passive, by their Franklin index of cost or time."""
    at_least(level, 1, "the level")
    if by not in KINDS:
        raise InputError(f"defence sets are ranked by cost or time, not by '{by}'")
    budget, level_of = as_budget(time_limit), levels(model)
    gates = [name for name, own in level_of.items() if own == level]
    if not gates:
        raise InputError(f"no gate has level {level}; the highest level is {max(level_of.values())}", model.where)
    highest_input = {n: max(map(level_of.__getitem__, model.inputs(n))) for n in level_of if model.inputs(n)}
    options = {"by": "order" if count else by, "solver": solver, "time_limit": budget.share(0.8)}
    most = limit if count or limit is not None else MAX_LISTED
    stream = PointStream(model.with_top(*gates), "strong", limit=most, **options)  # type: ignore[arg-type]
    found = stream.count() if count else stream.collect()
    stopped, sets, best, extra = found.stopped, None, None, None
    if found.points is not None:
        prices = {kind: [price_of(model, name, "prevention", kind) for name in model.primes] for kind in KINDS}
        highest = {kind: max(filter(None, prices[kind]), default=Decimal(0)) for kind in KINDS}
        sets = tuple(_priced(model, point, highest) for point in found.points)
        if limit is None and len(sets) == MAX_LISTED and not found.complete:
            stopped = f"only the best {MAX_LISTED:,} sets are listed; ask for another number with --limit"
        answer = plan(model, goal="prevent", objective=by, probability=False, time_limit=budget)
        best, stopped = answer.plans[by], stopped or answer.stopped
        if sets and sets[0].feasible and best.status == "optimal":
            extra = getattr(sets[0], by) - getattr(best, by)
    return Defence(
        model=model,
        levels=level_of,
        transient=tuple(n for n in highest_input if any(level_of[x] == level_of[n] for x in model.inputs(n))),
        hypertransient=tuple(name for name, highest in highest_input.items() if highest > level_of[name]),
        dominant=level_of[model.top] == max(level_of.values()),
        level=level,
        by=by,
        count=found.count if found.total is None else found.total,
        counted=found.total is not None,
        complete=found.complete or (count and found.total is not None),
        sets=sets,
        plan=best,
        extra=extra,
        notices=found.notices,
        stopped=stopped,
    )
