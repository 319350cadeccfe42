"""The probability and the frequency of every top of a model, or of every gate."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from florian.analysis.result import NOT_MONOTONE, Result
from florian.analysis.risk.probability import probability
from florian.model.limits import TimeLimit, as_budget
from florian.model.state import State
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME
from florian.model.system import Model


class TopChance(NamedTuple):
    """`lower` and `upper` bound the probability. A figure is None if it is not exact, or if the top has none."""

    name: str
    probability: float | None
    lower: float
    upper: float
    frequency: float | None
    frequency_lower: float | None
    frequency_upper: float | None


@dataclass(frozen=True, kw_only=True)
class Tops(Result):
    tops: tuple[TopChance, ...]
    mission_time: float


def _tops(model: Model, gates: bool) -> list[str]:
    if gates:
        return [name for name, gate in model.gates.items() if not gate.inner and not gate.derived]
    asked = {x for tree in model.event_trees.values() for path in tree.paths for x in path.when + path.unless}
    headings = [name for name in model.gates if name in asked and not model.gates[name].inner]
    return list(dict.fromkeys([*model.listed_tops, *model.roots, *headings]))


def top_probabilities(
    model: Model,
    state: State | str | None = None,
    *,
    gates: bool = False,
    mission_time: float = DEFAULT_MISSION_TIME,
    time_limit: TimeLimit = None,
) -> Tops:
    """A table of every top: those that the file lists, the gates that nothing uses, and event trees' headings.

    Args:
        state: Primes that it names as active or passive are certain. All others keep their probability.
        gates: Give every gate instead.
        mission_time: The hours after which failure rates are taken as probabilities.
        time_limit: Seconds, or a `Budget` that several calls share. At the limit, the result says what is known.

    Example:
        >>> model = florian.parse("T = A * B; U = A + B").with_probabilities({"A": 0.5, "B": 0.5})
        >>> [top.probability for top in florian.top_probabilities(model).tops]
        [0.25, 0.75]
    """
    budget, names = as_budget(time_limit), _tops(model, gates)
    rows, notices, stopped = [], list[str](), None
    for done, name in enumerate(names):
        budget.progress(f"{done:,} of {len(names):,} are done")
        if budget.with_overtime().expired:
            rows.append(TopChance(name, None, 0.0, 1.0, None, None, None))
            stopped = "the time limit was reached, so some are unknown"
            continue
        found = probability(
            replace(model, chosen_top=name, top_remark=""), state, mission_time=mission_time, time_limit=budget
        )
        bounds = found.frequency_bounds or (None, None)
        rows.append(TopChance(name, found.probability, found.lower, found.upper, found.frequency, *bounds))
        notices += [f"{name}: {notice}" for notice in found.notices if notice != NOT_MONOTONE]
        stopped = stopped or found.stopped
    return Tops(model=model, tops=tuple(rows), mission_time=mission_time, notices=tuple(notices), stopped=stopped)
