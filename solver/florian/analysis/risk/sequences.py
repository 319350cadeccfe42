"""The probabilities and frequencies of event trees' sequences, with success branches taken exactly."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from florian.analysis.result import Result, check_cut_off, exclusion_notices
from florian.analysis.risk.branches import Branch, Risk, fold_all, for_points, is_additive
from florian.analysis.risk.conditions import as_causes, failed_members
from florian.analysis.risk.estimates import UNDERFLOW, UNKNOWN, Estimate, weighted_sum
from florian.analysis.risk.events import chosen_sequences
from florian.analysis.top import with_default_top
from florian.model.errors import InputError
from florian.model.event_trees.trees import EventSequence
from florian.model.limits import TimeLimit, as_budget
from florian.model.state import State
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME
from florian.model.stochastic.rounding import TINY, product
from florian.model.system import Model


class SequenceChance(NamedTuple):
    """A sequence, or all those of one outcome. The probability is given the initiator, and None unless exact."""

    name: str
    initiator: str
    outcome: str
    probability: float | None
    exact: bool
    lower: float
    upper: float
    frequency: float | None
    """The probability times the initiator's frequency, if it has one."""
    count: int | None = None  # type: ignore[assignment]  # It hides the tuple's method.
    min_cut: float | None = None
    """With a cut-off: the weak points that reach it, and their min-cut bound."""
    label: str = ""
    path: str = ""
    """The headings on the way: `/A` succeeds, `B` fails."""


class Subtotal(NamedTuple):
    """The sum over some sequences. `frequency` is None unless it is exact; the bounds are None if there is none."""

    name: str
    frequency: float | None
    lower: float | None
    upper: float | None
    count: int | None  # type: ignore[assignment]
    min_cut: float | None
    probability: float | None = None
    """Given the initiator, if they all have the same."""


@dataclass(frozen=True, kw_only=True)
class Sequences(Result):
    """`total` and `initiators` add up the sequences of the top, which by default are the accidents."""

    sequences: tuple[SequenceChance, ...]
    outcomes: tuple[SequenceChance, ...]
    mission_time: float
    total: Subtotal = Subtotal("", None, None, None, None, None)  # noqa: RUF009  It is immutable.
    initiators: tuple[Subtotal, ...] = ()
    end_states: tuple[Subtotal, ...] = ()
    """Each outcome, over all the initiators."""
    counted: tuple[str, ...] = ()
    """The sequences that the total adds up."""
    cut_off: float | None = None
    consequences: tuple[Subtotal, ...] = ()


class _Part(NamedTuple):
    """Some sequences of one initiator."""

    frequency: float | None
    chance: Estimate
    count: int | None  # type: ignore[assignment]
    min_cut: float | None


def _added(parts: Sequence[_Part]) -> tuple[int | None, float | None]:
    if any(part.count is None for part in parts):
        return None, None
    return sum(part.count or 0 for part in parts), math.fsum(part.min_cut or 0.0 for part in parts)


def _subtotal(name: str, parts: Sequence[_Part]) -> Subtotal:
    count, min_cut = _added(parts)
    chance = parts[0].chance.value if len(parts) == 1 else None
    if any(part.frequency is None for part in parts):
        return Subtotal(name, None, None, None, count, min_cut if len(parts) == 1 else None, chance)
    return Subtotal(name, *weighted_sum((part.frequency or 0.0, part.chance) for part in parts), count, min_cut, chance)


def _row(name: str, initiator: str, outcome: str, part: _Part) -> SequenceChance:
    value, lower, upper = part.chance
    frequency = None if value is None or part.frequency is None else product([value, part.frequency])
    return SequenceChance(name, initiator, outcome, value, value is not None, lower, upper, frequency, *part[2:])


def _path_text(headings: Sequence[str]) -> str:
    return ("; " if any(" " in heading for heading in headings) else " ").join(headings)


class _Table:
    def __init__(self, risk: Risk, counted: Iterable[Branch]) -> None:
        self._branch = {branch.initiator: branch for branch in risk.branches}
        self._tallies = {
            name: (sum(tally.by_order.values()), branch.weight * tally.min_cut)
            for branch in counted
            for name, literal in branch.others.items()
            if (tally := branch.tallies.get(literal)) is not None
        }
        self._additive = {i.name for i in risk.model.initiators if risk.model.event_trees[i.tree].additive}

    def _unions(self, groups: Iterable[list[EventSequence]]) -> Iterable[tuple[Branch, list[EventSequence], int]]:
        for group in groups:
            if len(group) > 1 and group[0].initiator not in self._additive:
                branch = self._branch[group[0].initiator]
                yield branch, group, branch.chances.literal(*(sequence.name for sequence in group))

    def find_unions(self, groups: Iterable[list[EventSequence]]) -> None:
        for branch, group, literal in self._unions(groups):
            branch.chances.find_union(group, literal)

    def narrow_unions(self, groups: Iterable[list[EventSequence]]) -> None:
        for branch, group, literal in self._unions(groups):
            branch.chances.narrow_union(group, literal)

    def part(self, group: list[EventSequence]) -> _Part:
        branch = self._branch[group[0].initiator]
        if len(group) > 1 and branch.initiator in self._additive:
            chance = weighted_sum((1.0, branch.chances.of(branch.others[sequence.name])) for sequence in group)
        else:
            literal = branch.chances.literal(*(sequence.name for sequence in group))
            chance = branch.chances.of(literal) if literal in branch.chances.estimates.found else UNKNOWN
        tallies = [self._tallies.get(sequence.name, (None, None)) for sequence in group]
        return _Part(branch.frequency, chance, *_added([_Part(None, chance, *tally) for tally in tallies]))


def _by_initiator(sequences: Iterable[EventSequence]) -> dict[str, list[EventSequence]]:
    groups: dict[str, list[EventSequence]] = {}
    for sequence in sequences:
        groups.setdefault(sequence.initiator, []).append(sequence)
    return groups


def _with_sequences_on_top(model: Model) -> Model:
    """A top that is a gate of a fault tree says nothing about sequences, so then they are the accidents."""
    for candidate in (model, replace(model, chosen_top=None)):
        if chosen_sequences(chosen := with_default_top(candidate)):
            return chosen
    return model.with_top(*(sequence.name for sequence in model.sequences))


def sequences(
    model: Model,
    state: State | str | None = None,
    *,
    cut_off: float | None = None,
    mission_time: float = DEFAULT_MISSION_TIME,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: TimeLimit = None,
) -> Sequences:
    """Each sequence's probability and frequency, and the totals by outcome, by initiator and in all.

    Args:
        state: Primes that it names as active or passive are certain. All others keep their probability.
        cut_off: Also count the weak points whose value is at least this, and give their min-cut bound.
        mission_time: The hours after which failure rates are taken as probabilities.
        jobs: Processes that share the initiators among them.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        time_limit: Seconds, or a `Budget` that several calls share. At the limit, the result says what is known.

    Example:
        >>> florian.sequences(florian.load("instances/fire.toml")).sequences[0].probability
        0.9
    """
    from florian.analysis.risk import solving

    if not model.sequences:
        raise InputError("the model has no event tree", model.where)
    check_cut_off(cut_off)
    budget, now, topped = as_budget(time_limit), model.state(state), _with_sequences_on_top(model)
    chosen = chosen_sequences(topped)
    started = {sequence.initiator for sequence in chosen}
    listed = [s for s in model.sequences if s.initiator in started or not is_additive(topped)]
    wanted = solving.Wanted(points=cut_off is not None, cut_off=cut_off, jobs=jobs, scheduler=scheduler)
    folding = for_points(now) if wanted.points else fold_all
    risk = counting = Risk(topped, now, mission_time, budget, folding, by_sequence=True, also=listed)
    if wanted.points and failed_members(model, now):
        solving.solve(risk, replace(wanted, points=False))
        counting = Risk(topped, as_causes(model, now), mission_time, budget, folding, by_sequence=True, also=listed)
    error = solving.solve(counting, wanted)
    table = _Table(risk, counting.branches)
    by_outcome: dict[tuple[str, str], list[EventSequence]] = {}
    by_initiator = _by_initiator(chosen)
    for sequence in listed:
        by_outcome.setdefault((sequence.initiator, sequence.outcome), []).append(sequence)
    with_frequency = {branch.initiator for branch in risk.branches if branch.frequency is not None}
    consequences = {
        name: _by_initiator(s for s in listed if s.name in names) for name, names in model.consequences.items()
    }
    groups = [
        *(group for parts in consequences.values() for group in parts.values()),
        *by_outcome.values(),
        *(group for name, group in by_initiator.items() if name in with_frequency),
    ]
    table.find_unions(groups)
    solving.bound(risk)
    table.narrow_unions(groups)
    outcomes = {key: table.part(group) for key, group in by_outcome.items()}
    initiators = {name: table.part(group) for name, group in by_initiator.items()}
    end_states: dict[str, list[_Part]] = {}
    for (_, outcome), part in outcomes.items():
        end_states.setdefault(outcome, []).append(part)
    rows = [
        _row(s.name, s.initiator, s.outcome, table.part([s]))._replace(
            label=model.label(s.name), path=_path_text(s.path)
        )
        for s in listed
    ]
    notices = [*exclusion_notices(model, now), *dict.fromkeys(risk.notices)]
    notices += [UNDERFLOW] if any(not row.exact and row.upper <= TINY for row in rows) else []
    notices += [topped.top_remark] if topped.top_remark and (with_frequency or wanted.points) else []
    return Sequences(
        model=model,
        sequences=tuple(rows),
        outcomes=tuple(_row(outcome, initiator, outcome, part) for (initiator, outcome), part in outcomes.items()),
        mission_time=mission_time,
        total=_subtotal(topped.top, list(initiators.values())),
        initiators=tuple(_subtotal(name, [part]) for name, part in initiators.items()),
        end_states=tuple(_subtotal(name, parts) for name, parts in end_states.items()),
        consequences=tuple(_subtotal(name, [*map(table.part, parts.values())]) for name, parts in consequences.items()),
        counted=tuple(sequence.name for sequence in chosen),
        cut_off=cut_off,
        notices=tuple(notices),
        stopped=risk.stopped or (f"{error}, so not every sequence's points are counted" if error else None),
    )
