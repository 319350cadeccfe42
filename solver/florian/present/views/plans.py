"""The view of `plan`."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from florian.analysis.plans.results import Plan, Plans
from florian.analysis.pricing import UNPRICED
from florian.formats.tables.sheets import Cell
from florian.formats.tables.table import join_names
from florian.model.state import Value
from florian.model.system import Model
from florian.present.document import (
    TONES,
    Block,
    Grid,
    Heading,
    Likelihood,
    Line,
    amount,
    counted,
    headed,
    joined,
    labelled,
    records,
    sentence,
    shown,
)

if TYPE_CHECKING:
    from florian.analysis.reduction.results import RiskPlan

_LABELLED_UP_TO = 6
BEST = {"cost": "cheapest", "time": "fastest"}


def verdict(model: Model, plan: Plan, kind: str) -> str:
    if plan.status == "optimal":
        return "proved optimal"
    found = "valid, but not proved optimal" if plan.found else "none found yet"
    return f"{found}: no plan's {kind} is below {amount(model, kind, plan.bound)}"


def totals(model: Model, plan: "Plan | RiskPlan") -> str:
    return ", ".join(
        f"{kind} {amount(model, kind, value)}"
        for kind, value in (("cost", plan.cost), ("time", plan.time))
        if value is not None
    )


def situation(result: Plans) -> Line:
    aim = "parry it (make it passive)" if result.goal == "parry" else "prevent it, whatever the other primes do"
    if result.goal == "parry" and result.state is Value.PASSIVE:
        aim = "parry it (leave it passive for now)"
    return Line(f"{result.model.top} is {result.state}. Goal: {aim}.", TONES[result.state])


def plan_blocks(result: Plans, kind: str, title: str) -> Iterator[Block]:
    plan, model, crews = result.plans[kind], result.model, result.options.crews > 1
    yield Heading(f"{title}: {totals(model, plan)}" if plan.found else title)
    yield Line(sentence(verdict(model, plan, kind)), "good" if plan.proved else "warn")
    rows: list[Sequence[Cell]] = []
    for job in plan.jobs:
        covers = joined(model.measures[job.name].primes) if job.action == "measure" else ""
        schedule = (job.crew, job.start, job.end) if crews else (None, None, None)
        rows.append((job.name, model.label(job.name), job.action, covers, job.cost, job.time, *schedule))
    if rows:
        columns = (
            "measure" if plan.measures else "prime",
            "label",
            "action",
            "passivates",
            "cost",
            "time",
            "crew",
            "start",
            "end",
        )
        times = (None, None, None, plan.time) if crews else (plan.time, None, None, None)
        yield Grid(headed(model, columns), rows, (f"total of {len(rows):,}", "", "", "", plan.cost, *times))
    elif plan.found:
        yield Line("Nothing needs to be done.")
    if plan.frequency is not None:
        yield Line(f"Frequency of the top: {shown(result.frequency)} a year before, {shown(plan.frequency)} after.")
    elif plan.probability is not None:
        before, after = (shown(Likelihood(value or 0.0)) for value in (result.probability, plan.probability))
        yield Line(f"Probability of the top: {before} before, {after} after.")
    if plan.probability or plan.frequency:
        example = f", such as {joined(plan.still_possible)}" if plan.still_possible else ""
        yield Line(
            f"The plan makes the top passive now. What is passive or free now may still happen{example}.", "warn"
        )
        yield Line("To rule the top out whatever happens, give --goal prevent.", "dim")


def no_plan(result: Plans) -> Iterator[Block]:
    yield Heading("No plan exists")
    yield Line(sentence(result.reason or ""), "bad")
    yield from blamed(result)


def blamed(result: Plans) -> Iterator[Block]:
    if result.weak_point:
        yield Grid(("prime", "label"), [(name, result.model.label(name)) for name in result.weak_point])


def titles(result: Plans) -> dict[str, str]:
    """The plans to show. One that is both the cheapest and the fastest is shown once."""
    cost, time = result.plans.get("cost"), result.plans.get("time")
    if cost and time and cost.proved and time.proved and cost.jobs == time.jobs:
        return {"cost": "Cheapest and fastest plan"}
    if cost and time and cost.found and cost == time and cost.cost == cost.time:
        return {"cost": "Cheapest and fastest plan found"}
    return {
        kind: f"{BEST[kind].capitalize()} plan{' found' if plan.status == 'feasible' else ''}"
        for kind, plan in result.plans.items()
    }


def ranking(model: Model, plans: Sequence[Plan]) -> Grid:
    rows = []
    for rank, plan in enumerate(plans, 1):
        names = [labelled(model, job.name) if len(plan.jobs) <= _LABELLED_UP_TO else job.name for job in plan.jobs]
        rows.append((rank, plan.cost, plan.time, "" if plan.proved else "not proved", joined(names)))
    return Grid(headed(model, ("#", "cost", "time", "status", "plan")), rows)


def blocks(result: Plans) -> Iterator[Block]:
    yield situation(result)
    if UNPRICED in result.notices:
        yield Line("With no prices given, each prime costs 1 and takes 1.", "dim")
    if result.infeasible:
        yield from no_plan(result)
        return
    for kind, title in titles(result).items():
        yield from plan_blocks(result, kind, title)
    if worst := {kind: value for kind, value in (result.pessimal or {}).items() if value is not None}:
        yield Heading("Pessimal: the worst irreducible plans")
        yield Line(sentence(", ".join(f"{kind} {amount(result.model, kind, value)}" for kind, value in worst.items())))
    for kind, plans in result.alternatives.items():
        found = "" if all(plan.proved for plan in plans) and plans else " found"
        yield Heading(f"The {counted(len(plans), f'{BEST[kind]} plan')}{found}")
        yield ranking(result.model, plans)
    if result.front:
        title = "Cost-time front, as far as it was found" if result.stopped else "Cost-time front"
        yield Heading(f"{title}: {counted(len(result.front), 'plan')}")
        yield ranking(result.model, result.front)


def table(result: Plans) -> Grid:
    named = list(result.plans.items())
    named += [(f"{kind} {n}", plan) for kind, plans in result.alternatives.items() for n, plan in enumerate(plans, 1)]
    named += [(f"front {n}", plan) for n, plan in enumerate(result.front or (), 1)]
    worst = result.pessimal or {}
    rows = [
        (name, str(p.status), p.cost, p.time, p.bound, worst.get(name), join_names(p.primes), join_names(p.measures))
        for name, p in named
    ]
    return Grid(("plan", "status", "cost", "time", "bound", "pessimal", "primes", "measures"), rows)


def plan_keys(plan: Plan) -> dict[str, Any]:
    same = ("status", "primes", "cost", "time", "bound", "measures", "probability", "frequency", "still_possible")
    return {key: getattr(plan, key) for key in same} | {"schedule": records(plan.jobs)}


def keys(result: Plans) -> dict[str, Any]:
    return {
        "top": result.model.top,
        "state": result.state,
        "goal": result.goal,
        "plans": {kind: plan_keys(plan) for kind, plan in result.plans.items()},
        "pessimal": result.pessimal,
        "alternatives": {kind: [*map(plan_keys, plans)] for kind, plans in result.alternatives.items()},
        "front": None if result.front is None else [*map(plan_keys, result.front)],
        "reason": result.reason,
        "weak_point": result.weak_point,
        "probability": result.probability,
        "frequency": result.frequency,
    }
