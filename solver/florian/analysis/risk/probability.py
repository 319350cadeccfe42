"""The top's probability, exact or within proved bounds, and each prime's importance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from florian.analysis.points.indicators import indicators
from florian.analysis.result import Result, logic_notices
from florian.analysis.risk.conditions import Conditions, certain, suspects
from florian.analysis.risk.estimates import UNDERFLOW, Estimate
from florian.analysis.risk.events import EventProbabilities, sequences_under_top
from florian.analysis.top import with_default_top
from florian.circuit.compiled import Compiled, compile_model
from florian.circuit.core import FALSE, TRUE, Circuit, normalised, substituted
from florian.engines.diagram import assembly, quantify
from florian.model.errors import LimitError
from florian.model.limits import Budget, TimeLimit, as_budget
from florian.model.state import State, Value
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME
from florian.model.system import Model

_APPROXIMATIONS = ("rare_event", "second_order", "min_cut")


class Importance(NamedTuple):
    """A ratio is infinite where only its denominator is 0, and None where both sides are."""

    name: str
    probability: float
    birnbaum: float
    criticality: float | None
    fussell_vesely: float | None
    raw: float | None
    rrw: float | None
    triggering: float | None = None
    parrying: float | None = None
    """The logical powers of the whole model, for comparison."""


@dataclass(frozen=True, kw_only=True)
class Probability(Result):
    probability: float | None
    exact: bool
    lower: float
    upper: float
    mission_time: float
    given: Mapping[str, Value]
    """The primes that the state makes certain."""
    approximations: Mapping[str, float | None] | None = None
    """`rare_event`, `second_order` and `min_cut`."""
    importance: tuple[Importance, ...] | None = None


def _ratio(top: float, bottom: float) -> float | None:
    return top / bottom + 0.0 if bottom else math.copysign(math.inf, top) if top else None


def _importance(compiled: Compiled, conditions: Conditions, budget: Budget) -> dict[str, Importance]:
    chances = conditions.chances
    diagram = assembly.function_diagram(conditions.joint(compiled.circuit), budget)
    joint = quantify.probability_of(diagram, chances)
    top, influences = conditions.conditional(joint), quantify.influences(diagram, chances)
    rows = {}
    for leaf, name in zip(compiled.leaves, compiled.primes, strict=True):
        p = chances[leaf]
        without, given, slope = (x / conditions.likelihood for x in influences.get(leaf, (joint, joint, 0.0)))
        share, diagnostic = p * slope, p * given
        if conditions.suspects(leaf):
            p, without, given = _of_a_suspect(leaf, compiled, conditions, budget)
            slope, share = given - without, top - without
        ratios = (_ratio(share, top), _ratio(diagnostic, top), _ratio(given, top), _ratio(top, without))
        rows[name] = Importance(name, p, slope + 0.0, *ratios)
    return rows


def _of_a_suspect(leaf: int, compiled: Compiled, conditions: Conditions, budget: Budget) -> list[float]:
    """For a cause of a failed member: its own chance, and the top's with it undone and with it forced."""
    circuits = [Circuit({}, leaf), *(substituted(compiled.circuit, {leaf: value}) for value in (FALSE, TRUE))]
    diagrams = (assembly.function_diagram(conditions.joint(circuit), budget) for circuit in circuits)
    return [conditions.conditional(quantify.probability_of(diagram, conditions.chances)) for diagram in diagrams]


def _with_importance(result: Probability, compiled: Compiled, conditions: Conditions, budget: Budget) -> Probability:
    try:
        rows = _importance(compiled, conditions, budget)
    except LimitError as error:
        return replace(result, stopped=f"{error}, so the importances are unknown")
    if conditions.has_evidence:
        notice = "the importances of an active member's causes are of undoing or forcing them, not of observing them"
        result = replace(result, notices=(*result.notices, notice))
    powers = indicators(result.model, time_limit=budget)
    for prime in powers.primes:
        rows[prime.name] = rows[prime.name]._replace(triggering=prime.triggering, parrying=prime.parrying)
    return replace(result, importance=tuple(rows.values()), stopped=powers.stopped)


def _with_approximations(
    result: Probability, compiled: Compiled, conditions: Conditions, budget: Budget
) -> Probability:
    if conditions.has_evidence:
        notice = "given an active common-cause member, the approximations bound nothing and are left out"
        return replace(result, notices=(*result.notices, notice))
    circuit, chances = normalised(substituted(compiled.circuit, conditions.given)), conditions.chances
    sums: dict[str, float | None] = dict.fromkeys(_APPROXIMATIONS)
    try:
        family = assembly.minimal_sets(circuit, budget)
        first = sums["rare_event"] = quantify.rare_event_sum(family, chances)
        sums["min_cut"] = quantify.min_cut_bound(family, {leaf: chances[leaf] for leaf in family.leaves}, budget)
        if circuit.monotone:
            sums["second_order"] = first - quantify.pair_sum(family, chances, budget)
        else:
            result = replace(result, notices=(*result.notices, "with negation, the second-order sum bounds nothing"))
    except LimitError as error:
        result = replace(result, stopped=f"{error}, so not every approximation is known")
    return replace(result, approximations=sums)


def _top_chance(
    model: Model, compiled: Compiled, conditions: Conditions, budget: Budget
) -> tuple[Estimate, str | None]:
    """A top that is a union of sequences is known at least as well as they are."""
    parts = sequences_under_top(model)
    chances = EventProbabilities(model, compiled, conditions, budget)
    chances.estimates.find([chances.literal(model.top)])
    if parts and chances.estimates.stopped:
        chances.find_union(parts, chances.literal(model.top))
    chances.estimates.bound()
    found = chances.of(chances.literal(model.top))
    if parts and not found.exact:
        chances.narrow_union(parts, chances.literal(model.top))
        found = chances.of(chances.literal(model.top))
    return found, None if found.exact else chances.estimates.stopped


def probability(
    model: Model,
    state: State | str | None = None,
    *,
    mission_time: float = DEFAULT_MISSION_TIME,
    approximations: bool = False,
    importance: bool = False,
    time_limit: TimeLimit = None,
) -> Probability:
    """The probability that the top is active: exact, or within proved bounds.

    Args:
        state: Primes that it names as active or passive are certain. All others keep their probability.
        mission_time: The hours after which failure rates are taken as probabilities.
        approximations: Add the rare-event, second-order and min-cut bounds.
        importance: Add each prime's importance.
        time_limit: Seconds, or a `Budget` that several calls share. At the limit, the result says what is known.

    Example:
        >>> florian.probability(florian.parse("T = A * B").with_probabilities({"A": 0.5, "B": 0.25})).probability
        0.125
    """
    budget, model = as_budget(time_limit), with_default_top(model)
    now = model.state(state)
    compiled = compile_model(model, also=suspects(model, now))
    conditions = Conditions(model, compiled, now, mission_time, budget)
    notices = logic_notices(model, compiled, budget)
    found, stopped = _top_chance(model, compiled, conditions, budget)
    result = Probability(
        model=model,
        probability=found.value,
        exact=found.exact,
        lower=found.lower,
        upper=found.upper,
        mission_time=mission_time,
        given=certain(now),
        approximations=dict.fromkeys(_APPROXIMATIONS) if approximations else None,
        notices=(*notices, UNDERFLOW) if found.underflow else notices,
        stopped=stopped,
    )
    if importance and found.exact:
        result = _with_importance(result, compiled, conditions, budget)
    if approximations and not stopped:
        result = _with_approximations(result, compiled, conditions, budget)
    return result
