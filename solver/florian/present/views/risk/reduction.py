"""The view of `reduce`."""

from collections.abc import Iterator
from decimal import ROUND_FLOOR, Context, Decimal
from typing import Any

from florian.analysis.reduction.results import Reduction, RiskPlan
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
    percent,
    records,
    sentence,
    shown,
)
from florian.present.views.plans import BEST, totals

_ACTIONS = {"measure": "measure", "prevention": "protect", "parry": "repair", "renovation": "renovate"}


def risk_text(result: Reduction, value: float | None) -> str:
    return f"{'' if result.exact else 'at most '}{shown(value)}{' a year' if result.is_frequency else ''}"


def _limits(result: Reduction) -> str:
    limits = (("cost", result.budget), ("time", result.deadline))
    named = [f"a {kind} of {amount(result.model, kind, most)}" for kind, most in limits if most is not None]
    return f" within {' and '.join(named)}" if named else ""


def _verdict(result: Reduction, plan: RiskPlan, objective: str) -> Line:
    if plan.status == "optimal":
        return Line(f"Proved optimal, to a relative tolerance of {result.tolerance:g}.", "good")
    if isinstance(plan.bound, Decimal):
        bound = amount(result.model, objective, plan.bound)
    else:
        bound = shown(float(Context(6, ROUND_FLOOR).plus(Decimal(plan.bound or 0))))
    value = getattr(plan, objective)
    gap = f", a gap of {percent(1 - float(plan.bound or 0) / float(value), 2)}" if value else ""
    return Line(f"Not proved optimal: no plan's {objective} is below {bound}{gap}.", "warn")


def _plan(result: Reduction, plan: RiskPlan, title: str, objective: str) -> Iterator[Block]:
    model = result.model
    yield Heading(f"{title}{'' if plan.status == 'optimal' else ' found'}{_limits(result)}: {totals(model, plan)}")
    yield _verdict(result, plan, objective)
    rows = [(x.name, model.label(x.name), _ACTIONS[x.action], *x[2:]) for x in plan.purchases]
    if rows:
        columns = ("buy", "label", "action", "cost", "time", "risk with it alone", "risk if dropped")
        yield Grid(headed(model, columns), rows, (f"total of {len(rows):,}", "", "", plan.cost, plan.time, None, None))
    else:
        yield Line("Nothing is bought.")
    lower = result.exact and plan.risk is not None and plan.risk < result.before
    change = f", {percent(1 - (plan.risk or 0) / result.before, 1)} less" if lower else ""
    yield Line(f"Risk after: {risk_text(result, plan.risk)}{change}.", "good" if lower else "")


def _habits(result: Reduction) -> Iterator[Block]:
    for habit, how in (
        (result.by_importance, "in order of importance"),
        (result.by_greed, "the best gain for its price each time"),
    ):
        if habit:
            yield Line(
                f"Buying {how} would give {risk_text(result, habit.risk)}, for {totals(result.model, habit)}.", "dim"
            )


def front_grid(result: Reduction) -> Grid:
    rows = [
        (
            x.cost,
            x.time if x.measures or x.primes else None,
            x.risk,
            "" if x.status == "optimal" else "not proved",
            first_few([*x.measures, *x.primes], 8),
        )
        for x in result.front or ()
    ]
    return Grid(headed(result.model, ("cost", "time", "risk", "status", "plan")), rows)


def blocks(result: Reduction) -> Iterator[Block]:
    what = "frequency" if result.is_frequency else "probability"
    aim = "" if result.target is None else f" The target is {shown(result.target)}."
    yield Line(f"The {what} of {result.model.top} is {risk_text(result, result.before)}.{aim}")
    if result.plan.found:
        title = "Plan of least risk" if result.target is None else f"{BEST[result.objective].capitalize()} plan"
        yield from _plan(result, result.plan, title, result.objective)
        if result.chance is not None:
            aim = "meets the target" if result.target is not None else "is at most that"
            yield Line(
                f"Under uncertainty, the risk {aim} in {percent(result.chance, 1)} of {result.samples:,} samples."
            )
        yield from _habits(result)
    elif result.closest:
        yield Heading(f"No plan reaches the target{_limits(result)}")
        yield from _plan(result, result.closest, "Plan of least risk", "risk")
    elif result.infeasible:
        yield Heading("No plan exists")
        limited = f"is not to be had{_limits(result)}, or " if _limits(result) else ""
        yield Line(sentence(f"what is required {limited}holds two measures of one group"), "bad")
    else:
        yield Heading("No plan was found that is proved to reach the target")
        yield _verdict(result, result.plan, result.objective)
    if result.remaining:
        yield Heading("What dominates the risk that is left")
        yield Grid(
            ("event", "label", "share"),
            [(x.name, result.model.label(x.name), Share(x.share)) for x in result.remaining],
        )
    if result.front:
        yield Heading(
            f"The front{', as far as it was found' if result.stopped else ''}: {counted(len(result.front), 'plan')}"
        )
        yield front_grid(result)


def table(result: Reduction) -> Grid:
    named = {"plan": result.plan, "closest": result.closest} | {
        f"front {n}": x for n, x in enumerate(result.front or (), 1)
    }
    rows = [
        (key, str(x.status), x.cost, x.time, x.risk, x.bound, join_names(x.measures), join_names(x.primes))
        for key, x in named.items()
        if x
    ]
    return Grid(("plan", "status", "cost", "time", "risk", "bound", "measures", "primes"), rows)


def plan_keys(plan: RiskPlan | None) -> dict[str, Any] | None:
    same = ("status", "measures", "primes", "cost", "time", "risk", "bound")
    return {key: getattr(plan, key) for key in same} | {"purchases": records(plan.purchases)} if plan else None


def keys(result: Reduction) -> dict[str, Any]:
    same = (
        "before",
        "is_frequency",
        "exact",
        "objective",
        "target",
        "budget",
        "deadline",
        "tolerance",
        "chance",
        "samples",
    )
    return {
        "top": result.model.top,
        **{key: getattr(result, key) for key in same},
        **{key: plan_keys(getattr(result, key)) for key in ("plan", "closest", "by_importance", "by_greed")},
        "front": None if result.front is None else [*map(plan_keys, result.front)],
        "remaining": records(result.remaining),
    }
