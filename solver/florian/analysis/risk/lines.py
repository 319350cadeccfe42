"""The probability of each line of an event tree's picture, where several lines end in one sequence."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from florian.analysis.result import Result
from florian.analysis.risk.branches import Risk
from florian.model.event_trees.lines import Line, lines, with_lines_on_top
from florian.model.limits import Budget
from florian.model.state import State
from florian.model.system import Model


@dataclass(frozen=True, kw_only=True)
class LineChances(Result):
    chances: Mapping[tuple[str, int], float]
    """By initiator and line number, given the initiator. Only those that are exact."""


def merging_lines(model: Model) -> dict[str, dict[int, Line]]:
    """For each initiator that has some, the numbered lines that may share their sequence with another."""
    found = {}
    for initiator in model.initiators:
        drawn, more = lines(model, initiator)
        uses = Counter(line.ending for line in drawn)
        direct = {s.ending for s in model.sequences if s.initiator == initiator.name and s.path and "…" not in s.path}
        if merging := {n: x for n, x in enumerate(drawn) if uses[x.ending] > 1 or (more and x.ending not in direct)}:
            found[initiator.name] = merging
    return found


def line_chances(model: Model, state: State | None, mission_time: float, budget: Budget) -> LineChances:
    from florian.analysis.risk import solving

    split = with_lines_on_top(model, merging_lines(model))
    risk = Risk(split, model.state(state), mission_time, budget, by_sequence=True, also=split.sequences)
    solving.solve(risk, solving.Wanted())
    branch_of = {branch.initiator: branch for branch in risk.branches}
    chances = {}
    for sequence in split.sequences:
        branch = branch_of[sequence.initiator]
        if (value := branch.chances.of(branch.others[sequence.name]).value) is not None:
            chances[sequence.initiator, int(sequence.ending)] = value
    return LineChances(model=model, chances=chances, stopped=risk.stopped)
