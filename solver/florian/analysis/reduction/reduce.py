"""The public function, and the checks of its arguments."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from florian.analysis.reduction.exposure import Exposure
from florian.analysis.reduction.offers import Shop
from florian.analysis.reduction.reducer import Demands, Reducer
from florian.analysis.reduction.results import Reduction, RiskPlan
from florian.analysis.result import exclusion_notices, one_of
from florian.analysis.risk.solving import Wanted
from florian.analysis.risk.uncertainty import uncertain
from florian.analysis.top import with_default_top
from florian.engines.optimise.task import Status
from florian.formats.quantities import in_units
from florian.model.errors import InputError, LimitError
from florian.model.limits import TimeLimit, as_budget
from florian.model.prices import KINDS, Number
from florian.model.state import State
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME
from florian.model.system import Model

DEFAULT_SECONDS = 600
_SEARCHING = 0.93
"""The share of the time for the search. The rest is for checking and explaining."""


def _target(given: float | str | None) -> tuple[float, bool] | None:
    """A number, and whether it is a share of today's risk."""
    if given is None:
        return None
    text = re.sub(r"\s*(/|per |a )\s*(yr?|year|a)$", "", str(given).strip())
    try:
        value = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise InputError(f"the target '{given}' is neither a risk, such as 1e-5, nor a share of today's, such as 50%")
    return value, text.endswith("%")


def _kinds(shop: Shop, objective: str | None, limits: dict[str, Decimal], by_risk: bool) -> list[str]:
    if by_risk and limits:
        return list(limits)
    only_times = any(x.time is not None for x in shop.offers) and all(x.cost is None for x in shop.offers)
    return list(dict.fromkeys([objective or ("time" if only_times else "cost"), *limits]))


def reduce(
    model: Model,
    state: State | str | None = None,
    *,
    budget: Number | None = None,
    deadline: Number | None = None,
    target: float | str | None = None,
    pareto: bool = False,
    objective: str | None = None,
    require: Sequence[str] = (),
    forbid: Sequence[str] = (),
    action: str = "parry",
    tolerance: float = 1e-6,
    mission_time: float = DEFAULT_MISSION_TIME,
    samples: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: TimeLimit = None,
) -> Reduction:
    """The measures that give the least risk within a budget, or the cheapest that reach a target, with proof.

    Args:
        state: Primes that it names as active have happened, and can be repaired. Those named passive cannot happen.
        budget: The most that a plan may cost: a number, or a text such as `"5 k$"`.
        deadline: The most time that a plan may take.
        target: A risk to reach, or a share of today's, such as `"10%"`.
        pareto: Also give the front of price against risk.
        objective: With a target or a front, the price to minimise: `cost` or `time`.
        require: Measures or primes that a plan must contain.
        forbid: Measures or primes that it must not contain.
        action: Which price a repair pays: `parry` or `renovation`.
        tolerance: A plan is optimal once no other can be better by more than this share.
        mission_time: The hours after which failure rates are taken as probabilities.
        samples: Add the chance that the plan meets its target, from this many draws of the primes' distributions.
        seed: The same seed gives the same draws.
        jobs: Processes that build a plant's diagrams.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        time_limit: Seconds, or a `Budget` that several calls share. By default, ten minutes.

    Example:
        >>> model = florian.parse("T = A + B").with_probabilities({"A": 0.1, "B": 0.2})
        >>> model = model.with_measures([florian.Measure("guard", ("B",), cost=5, factor=0.5)])
        >>> florian.reduce(model, budget=5).plan.measures
        ('guard',)
    """
    one_of(objective or "cost", KINDS, "the objective")
    one_of(action, ("parry", "renovation"), "the action")
    if not 1e-10 <= tolerance < 1:
        raise InputError(f"the tolerance must be at least 1e-10 and below 1, not {tolerance:g}")
    given = (("cost", "the budget", budget), ("time", "the deadline", deadline))
    limits = {kind: in_units(value, kind, model.units, what) for kind, what, value in given if value is not None}
    wish, clock, model = _target(target), as_budget(time_limit).or_within(DEFAULT_SECONDS), with_default_top(model)
    now = model.state(state)
    shop = Shop(model, now, action)
    required, allowed = shop.demanded(*([x] if isinstance(x, str) else x for x in (require, forbid)))
    kinds = _kinds(shop, objective, limits, wish is None and not pareto)
    for kind in kinds:
        shop.insist_on(kind, allowed)
    exposure = Exposure(shop, mission_time, clock, Wanted(diagrams=True, jobs=jobs, scheduler=scheduler))
    before = exposure.at_most(())
    level = wish and (wish[0] * exposure.at_least(()) if wish[1] else wish[0])
    notices = [model.top_remark, *exclusion_notices(model, now), *exposure.risk.notices, *shop.notices]
    if wish and not wish[1] and wish[0] > 1 and not exposure.risk.is_frequency:
        raise InputError(f"the target {target} is no probability; for a share of today's risk, write {target}%")
    if wish and wish[1] and not exposure.exact:
        notices.append("today's risk is only bounded, so to be safe the target is that share of its lower bound")
    result = Reduction(
        model=model,
        before=before,
        is_frequency=exposure.risk.is_frequency,
        exact=exposure.exact,
        objective="risk" if level is None else kinds[0],
        target=level,
        budget=limits.get("cost"),
        deadline=limits.get("time"),
        tolerance=tolerance,
        plan=RiskPlan(Status.UNKNOWN),
        notices=tuple(filter(None, dict.fromkeys(notices))),
    )
    reducer = Reducer(
        shop, exposure, Demands(kinds, limits, required, allowed, tolerance), clock, clock.share(_SEARCHING)
    )
    result = _answered(result, reducer, exposure, pareto)
    return result if samples is None else _with_chance(result, reducer, exposure, samples, seed)


def _with_chance(result: Reduction, reducer: Reducer, exposure: Exposure, samples: int, seed: int) -> Reduction:
    if not uncertain(result.model, samples, seed):
        return replace(result, notices=(*result.notices, "no prime has a distribution, so there is nothing to sample"))
    if result.plan.risk is None or not exposure.exact:
        return result
    target = result.plan.risk if result.target is None else result.target
    try:
        return replace(
            result, chance=exposure.chance_of(target, reducer.offers_of(result.plan), samples, seed), samples=samples
        )
    except LimitError as error:
        return replace(result, stopped=result.stopped or f"{error}, so the chance of meeting the target is unknown")


def _answered(result: Reduction, reducer: Reducer, exposure: Exposure, pareto: bool) -> Reduction:
    by_importance, by_greed = reducer.habits(result.target) if exposure.exact else (None, None)
    plan = reducer.best(result.target, share=0.4 if pareto else 1.0)
    closest = reducer.best(None) if result.target is not None and plan.status is Status.INFEASIBLE else None
    front = reducer.front() if pareto else []
    shown = closest or plan
    stopped = None
    if not exposure.exact:
        stopped = f"{exposure.failure}, so the plan was chosen from bounds, and each risk is an upper bound"
    elif any(x.status in (Status.FEASIBLE, Status.UNKNOWN) for x in (plan, shown, *front)):
        stopped = "the time or the memory ran out before every plan was proved best"
    return replace(
        result,
        plan=reducer.explained(plan),
        closest=reducer.explained(closest) if closest and closest.found else None,
        front=tuple(x for x in front if x.found) if pareto else None,
        remaining=exposure.contributors(reducer.offers_of(shown)) if shown.found else (),
        by_importance=by_importance if plan.found else None,
        by_greed=by_greed if plan.found else None,
        stopped=stopped,
    )
