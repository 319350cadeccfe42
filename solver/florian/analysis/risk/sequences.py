"""The probabilities of an event tree's sequences, with success branches taken exactly."""

from dataclasses import dataclass
from typing import NamedTuple

from florian.analysis.result import Result
from florian.analysis.risk.conditions import Conditions, suspects
from florian.analysis.risk.estimates import UNDERFLOW
from florian.analysis.risk.events import EventProbabilities
from florian.circuit.compiled import compile_model
from florian.model.errors import InputError
from florian.model.event_tree import EventSequence
from florian.model.limits import TimeLimit, as_budget
from florian.model.state import State
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME, Evaluator
from florian.model.stochastic.rounding import product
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


@dataclass(frozen=True, kw_only=True)
class Sequences(Result):
    sequences: tuple[SequenceChance, ...]
    outcomes: tuple[SequenceChance, ...]
    mission_time: float


def sequences(
    model: Model,
    state: State | str | None = None,
    *,
    mission_time: float = DEFAULT_MISSION_TIME,
    time_limit: TimeLimit = None,
) -> Sequences:
    """Each sequence's probability, and that of each outcome: that any of its sequences happens.

    Args:
        state: Primes that it names as active or passive are certain. All others keep their probability.
        mission_time: The hours after which failure rates are taken as probabilities.
        time_limit: Seconds, or a `Budget` that several calls share. At the limit, the result says what is known.

    Example:
        >>> florian.sequences(florian.load("instances/fire.toml")).sequences[0].probability
        0.9
    """
    if not model.sequences:
        raise InputError("the model has no event tree", model.where)
    budget, now = as_budget(time_limit), model.state(state)
    compiled = compile_model(model, [sequence.name for sequence in model.sequences], also=suspects(model, now))
    chances = EventProbabilities(model, compiled, Conditions(model, compiled, now, mission_time, budget), budget)
    groups: dict[tuple[str, str], list[EventSequence]] = {}
    for sequence in model.sequences:
        groups.setdefault((sequence.initiator, sequence.outcome), []).append(sequence)
    literal = {sequence.name: chances.literal(sequence.name) for sequence in model.sequences}
    totals = {key: chances.literal(*(sequence.name for sequence in group)) for key, group in groups.items()}
    chances.estimates.find(literal.values())
    for key, group in groups.items():
        chances.find_union(group, totals[key])
    chances.estimates.bound()
    for key, group in groups.items():
        chances.narrow_union(group, totals[key])
    evaluate = Evaluator(model.parameters, mission_time)
    frequencies = {i.name: evaluate(i.frequency) for i in model.initiators if i.frequency is not None}
    for initiator in model.initiators:
        if frequencies.get(initiator.name, 0) < 0:
            raise InputError(f"the frequency of '{initiator.name}' is negative", initiator.where)

    def row(name: str, initiator: str, outcome: str, root: int) -> SequenceChance:
        value, lower, upper = chances.of(root)
        frequency = product([value, frequencies[initiator]]) if value is not None and initiator in frequencies else None
        return SequenceChance(name, initiator, outcome, value, value is not None, lower, upper, frequency)

    return Sequences(
        model=model,
        sequences=tuple(row(s.name, s.initiator, s.outcome, literal[s.name]) for s in model.sequences),
        outcomes=tuple(row(outcome, initiator, outcome, root) for (initiator, outcome), root in totals.items()),
        mission_time=mission_time,
        notices=(UNDERFLOW,) if any(chances.of(root).underflow for root in literal.values()) else (),
        stopped=chances.estimates.stopped,
    )
