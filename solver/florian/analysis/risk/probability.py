"""The top's probability, exact or within proved bounds, and each prime's importance."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from florian.analysis.points.indicators import indicators
from florian.analysis.result import Result, exclusion_notices, logic_notices
from florian.analysis.risk.branches import Risk, has_initiators, is_additive, own_values
from florian.analysis.risk.conditions import Conditions, certain, suspects
from florian.analysis.risk.estimates import UNDERFLOW, Estimate
from florian.analysis.risk.events import EventProbabilities, chosen_sequences, sequences_under_top
from florian.analysis.risk.importance import (
    GroupImportance,
    Importance,
    group_members,
    of_groups,
    of_primes,
    overruling,
    ratio,
)
from florian.analysis.risk.spreads import Course, PhaseChance, Uncertainty
from florian.analysis.top import with_default_top
from florian.circuit.compiled import Compiled, compile_model
from florian.circuit.core import FALSE, TRUE, Circuit, normalised, substituted
from florian.engines.diagram import assembly, quantify
from florian.model.errors import LimitError, listing
from florian.model.limits import Budget, TimeLimit, as_budget
from florian.model.state import State, Value
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME
from florian.model.stochastic.rounding import product
from florian.model.system import Model

if TYPE_CHECKING:
    from florian.analysis.risk.solving import Wanted

_APPROXIMATIONS = ("rare_event", "second_order", "min_cut")
_NO_APPROXIMATIONS = "the approximations are of a probability; for those of a frequency, use `weak --cut-off 0 --count`"


class InitiatorShare(NamedTuple):
    """One initiator's part in the top's frequency. The last three are None unless they are exact."""

    name: str
    initiator_frequency: float
    probability: float | None
    frequency: float | None
    share: float | None


@dataclass(frozen=True, kw_only=True)
class Probability(Result):
    """A top that has only a frequency has no `probability`, and then `exact` is False and the bounds are 0 and 1."""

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
    """Weighed by the frequency, where there is one."""
    frequency: float | None = None
    """Per year. None without initiators, and unless it is exact."""
    frequency_bounds: tuple[float, float] | None = None
    """Proved. None if the top has no frequency."""
    initiators: tuple[InitiatorShare, ...] = ()
    groups: tuple[GroupImportance, ...] | None = None
    course: Course | None = None
    uncertainty: Uncertainty | None = None
    phases: tuple[PhaseChance, ...] = ()

    @property
    def risk(self) -> float | None:
        """The frequency where the top has one, and otherwise the probability."""
        return self.probability if self.frequency_bounds is None else self.frequency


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
        ratios = (ratio(share, top), ratio(diagnostic, top), ratio(given, top), ratio(top, without))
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
    return _with_powers(result, rows, budget)


def _with_powers(result: Probability, rows: dict[str, Importance], budget: Budget) -> Probability:
    powers = indicators(result.model, time_limit=budget)
    for prime in powers.primes:
        if prime.name in rows:
            rows[prime.name] = rows[prime.name]._replace(triggering=prime.triggering, parrying=prime.parrying)
    return replace(result, importance=tuple(rows.values()), stopped=result.stopped or powers.stopped)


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


def _chance_values(model: Model, state: State, mission_time: float) -> Mapping[str, float] | None:
    """The values that the top's initiator gives. None if the top has no one probability, but at most a frequency."""
    started = {sequence.initiator for sequence in chosen_sequences(model)} if model.sequences else set()
    initiators = [initiator for initiator in model.initiators if initiator.name in started]
    if is_additive(model) or (len(initiators) > 1 and any(initiator.values for initiator in initiators)):
        return None
    bare = {name for name in model.initiating_primes if model.primes[name].probability is None} - certain(state).keys()
    begun = any(state.value(name) is Value.ACTIVE for name in model.initiating_primes)
    if bare and not begun and not bare.isdisjoint(model.under([model.top])):
        return None
    return own_values(model, initiators[0], mission_time) if initiators else {}


def _with_chance(
    result: Probability, state: State, values: Mapping[str, float], importance: bool, budget: Budget
) -> Probability:
    model = result.model
    whole = compile_model(model, also=suspects(model, state), state=state)
    conditions = Conditions(model, whole, state, result.mission_time, budget, values)
    notices = (*logic_notices(model, whole, budget), *result.notices)
    found, stopped = _top_chance(model, whole, conditions, budget)
    notices += (UNDERFLOW,) if found.underflow else ()
    result = replace(_with_estimate(result, found), notices=notices, stopped=result.stopped or stopped)
    if importance and found.exact:
        result = _with_importance(result, whole.possible, conditions, budget)
    if result.approximations and not stopped:
        result = _with_approximations(result, whole.possible, conditions, budget)
    return result


def _with_estimate(result: Probability, found: Estimate) -> Probability:
    return replace(result, probability=found.value, exact=found.exact, lower=found.lower, upper=found.upper)


def _with_frequency(result: Probability, risk: Risk) -> Probability:
    total, rows = risk.total, []
    for branch in risk.branches:
        after = branch.probability.value
        own = None if after is None else product([branch.weight, after])
        share = ratio(own, total.value) if own is not None and total.value is not None else None
        rows.append(InitiatorShare(branch.initiator, branch.weight, after, own, share))
    return replace(result, frequency=total.value, frequency_bounds=(total.lower, total.upper), initiators=tuple(rows))


def _with_risk(
    result: Probability, risk: Risk, importance: bool, groups: Mapping[str, tuple[str, ...]], wanted: "Wanted"
) -> Probability:
    from florian.analysis.risk import solving

    error = solving.solve(risk, wanted)
    solving.bound(risk)
    result = replace(result, stopped=result.stopped or risk.stopped)
    if risk.is_frequency:
        result = _with_frequency(result, risk)
    if is_additive(risk.model) and len(risk.branches) == 1:
        result = _with_estimate(result, risk.branches[0].probability.scaled(lambda p: min(p, 1.0)))
    try:
        if error:
            raise error
        if groups:
            result = replace(result, groups=tuple(of_groups(risk, groups)))
        if importance:
            result = replace(result, importance=tuple(of_primes(risk)))
            if unclear := overruling(risk):
                notice = f"a prime of their exclusive group is active, so these have no importance: {listing(unclear)}"
                result = replace(result, notices=(*result.notices, notice))
    except LimitError as limit:
        return replace(result, stopped=f"{limit}, so the importances are unknown")
    return result


def _with_sweeps(
    result: Probability, state: State, step: float | None, samples: int | None, seed: int, budget: Budget
) -> Probability:
    from florian.analysis.risk import course, solving, uncertainty

    model, notices = result.model, list(result.notices)
    timed = set() if step is None else course.timed(model, result.mission_time, step)
    drawn = set() if samples is None else uncertainty.uncertain(model, samples, seed)
    risk = Risk(
        model, state, result.mission_time, budget.share(0.8), lambda name, _: name not in timed and name not in drawn
    )
    risk.insist_on_definition()
    try:
        if error := solving.solve(risk, solving.Wanted(diagrams=True)):
            raise error
        if step is not None:
            result = replace(result, course=course.course(risk, timed, step))
        if samples is not None:
            result = replace(result, uncertainty=uncertainty.Sampler(risk, samples, seed).summary())
            notices += [] if drawn else ["no prime has a distribution, so every sample is the same"]
    except LimitError as limit:
        result = replace(result, stopped=f"{limit}, so the curve or the spread is unknown")
    return replace(result, notices=tuple(notices))


def probability(
    model: Model,
    state: State | str | None = None,
    *,
    mission_time: float = DEFAULT_MISSION_TIME,
    approximations: bool = False,
    importance: bool = False,
    groups: Mapping[str, Iterable[str]] | None = None,
    time_step: float | None = None,
    samples: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: TimeLimit = None,
) -> Probability:
    """The probability that the top is active, and its frequency if it has initiators: exact, or within proved bounds.

    Args:
        state: Primes that it names as active or passive are certain. All others keep their probability.
        mission_time: The hours after which failure rates are taken as probabilities.
        approximations: Add the rare-event, second-order and min-cut bounds.
        importance: Add each prime's importance.
        groups: Add the importance of these groups, each given by names or by patterns such as `AFW-*`.
        time_step: Add the risk over the mission, every so many hours, with its mean and its peak.
        samples: Add the spread of the risk, from this many draws of the primes' distributions.
        seed: The same seed gives the same draws.
        jobs: Processes that share the initiators among them.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        time_limit: Seconds, or a `Budget` that several calls share. At the limit, the result says what is known.

    Example:
        >>> florian.probability(florian.parse("T = A * B").with_probabilities({"A": 0.5, "B": 0.25})).probability
        0.125
    """
    budget, model = as_budget(time_limit), with_default_top(model)
    now = model.state(state)
    members, values = group_members(model, groups or {}), _chance_values(model, now, mission_time)
    result = Probability(
        model=model,
        probability=None,
        exact=False,
        lower=0.0,
        upper=1.0,
        mission_time=mission_time,
        given=certain(now),
        approximations=dict.fromkeys(_APPROXIMATIONS) if approximations else None,
        notices=exclusion_notices(model, now),
    )
    if time_step is not None or samples is not None:
        result = _with_sweeps(result, now, time_step, samples, seed, budget)
    for key, phase in model.phases.items():
        own = probability(model.in_phase(key), now, mission_time=mission_time, time_limit=budget)
        row = PhaseChance(phase.alignment, phase.name, phase.fraction, own.probability, own.frequency)
        result = replace(result, phases=(*result.phases, row), stopped=result.stopped or own.stopped)
    return _with_figures(result, now, values, importance, members, (jobs, scheduler), budget)


def _with_figures(
    result: Probability,
    now: State,
    values: Mapping[str, float] | None,
    importance: bool,
    members: Mapping[str, tuple[str, ...]],
    workers: tuple[int, str | None],
    budget: Budget,
) -> Probability:
    model, mission_time, (jobs, scheduler) = result.model, result.mission_time, workers
    weighed = False
    by_branches = values is None or bool(importance and model.exclusions)
    if members or by_branches or has_initiators(model):
        from florian.analysis.risk.solving import Wanted

        kept = {name for names in members.values() for name in names}
        risk = Risk(model, now, mission_time, budget, lambda name, _: not importance and name not in kept)
        if members or (importance and by_branches):
            risk.insist_on_definition()
        weighed = importance and (risk.is_frequency or by_branches)
        result = replace(result, notices=(*result.notices, *dict.fromkeys(risk.notices)))
        if risk.is_frequency or members or (risk.defined and by_branches):
            wanted = Wanted(diagrams=weighed or bool(members), jobs=jobs, scheduler=scheduler)
            result = _with_risk(result, risk, weighed, members, wanted)
    if values is None:
        remarks = [model.top_remark, _NO_APPROXIMATIONS if result.approximations else ""]
        return replace(result, notices=(*filter(None, remarks), *result.notices))
    result = _with_chance(result, now, values, importance and not weighed, budget)
    if weighed and result.importance:
        return _with_powers(result, {row.name: row for row in result.importance}, budget)
    return result
