"""The probabilities of an event tree's sequences, with success branches taken exactly."""

from dataclasses import dataclass
from typing import NamedTuple

from florian.analysis.probability import Chance, constants, find_chance, leaf_chances
from florian.analysis.result import Result
from florian.circuit.compiled import compile_model
from florian.circuit.core import Builder, normalised
from florian.model.errors import InputError
from florian.model.expressions import DEFAULT_MISSION_TIME, Evaluator
from florian.model.limits import TimeLimit, as_budget
from florian.model.state import State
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
    """Each sequence's probability, and that of each outcome: that any of its sequences happens."""
    if not model.sequences:
        raise InputError("the model has no event tree", model.where)
    budget = as_budget(time_limit)
    compiled = compile_model(model, [sequence.name for sequence in model.sequences])
    chances = leaf_chances(model, compiled, model.state(state), mission_time)
    builder = Builder(compiled.leaves.stop)
    made = builder.substitute(compiled.gates, constants(chances))
    literal = {s.name: made.get(compiled.literals[s.name], compiled.literals[s.name]) for s in model.sequences}
    groups: dict[tuple[str, str], list[int]] = {}
    for sequence in model.sequences:
        groups.setdefault((sequence.initiator, sequence.outcome), []).append(literal[sequence.name])
    totals = {key: builder.any(members) for key, members in groups.items()}
    roots = list(dict.fromkeys((*literal.values(), *totals.values())))
    found: dict[int, Chance] = {}
    stopped = None
    for done, root in enumerate(roots):
        budget.progress(f"sequence {done + 1} of {len(roots)}")
        share = budget.share(min(1.0, 3 / (len(roots) - done)))
        found[root], limit = find_chance(normalised(builder.finish(root)), chances, share)
        stopped = stopped or limit
    evaluate = Evaluator(model.parameters, mission_time)
    frequencies = {i.name: evaluate(i.frequency) for i in model.initiators if i.frequency is not None}
    for initiator in model.initiators:
        if frequencies.get(initiator.name, 0) < 0:
            raise InputError(f"the frequency of '{initiator.name}' is negative", initiator.where)

    def row(name: str, initiator: str, outcome: str, root: int) -> SequenceChance:
        value, lower, upper = found[root]
        frequency = value * frequencies[initiator] if value is not None and initiator in frequencies else None
        return SequenceChance(name, initiator, outcome, value, value is not None, lower, upper, frequency)

    return Sequences(
        model=model,
        sequences=tuple(row(s.name, s.initiator, s.outcome, literal[s.name]) for s in model.sequences),
        outcomes=tuple(row(outcome, initiator, outcome, root) for (initiator, outcome), root in totals.items()),
        mission_time=mission_time,
        stopped=stopped,
    )
