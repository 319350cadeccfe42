"""The top's probability, exact or within proved bounds, and each prime's importance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from florian.analysis.indicators import indicators
from florian.analysis.result import Result, logic_notices
from florian.circuit.compiled import Compiled, compile_model
from florian.circuit.core import FALSE, TRUE, Circuit, normalised, substituted
from florian.engines import chance, diagram
from florian.engines.graph import Graph
from florian.model.errors import LimitError, SizeLimitError
from florian.model.expressions import DEFAULT_MISSION_TIME
from florian.model.limits import Budget, TimeLimit, as_budget
from florian.model.state import State, Value
from florian.model.system import Model

_TIGHTENING_SECONDS = 20
_FORECAST_NODES = 1 << 18
_FORECAST_PRIMES = 20_000


class Chance(NamedTuple):
    """`value` is None unless it is exact. The bounds are always proved."""

    value: float | None
    lower: float
    upper: float

    @property
    def exact(self) -> bool:
        return self.value is not None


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


def certain(state: State) -> dict[str, Value]:
    """A state as a condition: the primes that it names as active or passive. The others keep their probability."""
    return {name: value for name, value in state.items() if value is not Value.FREE}


def leaf_chances(model: Model, compiled: Compiled, state: State, mission_time: float) -> dict[int, float]:
    given = certain(state)
    uncertain = [name for name in compiled.primes if name not in given]
    known = dict(zip(uncertain, model.probabilities(uncertain, mission_time), strict=True))
    known |= {name: float(value is Value.ACTIVE) for name, value in given.items()}
    return {leaf: known[name] for leaf, name in zip(compiled.leaves, compiled.primes, strict=True)}


def constants(chances: Mapping[int, float]) -> dict[int, int]:
    """Primes of probability 0 or 1. Taking them as constants is sound for probability alone."""
    return {leaf: TRUE if p else FALSE for leaf, p in chances.items() if p in (0, 1)}


def _exactly(graph: Graph, chances: Mapping[int, float]) -> float:
    return min(1.0, chance.chances(graph, chances)[0][graph.root])


def find_chance(circuit: Circuit, chances: Mapping[int, float], budget: Budget) -> tuple[Chance, str | None]:
    """The exact probability; or else bounds, and the limit that stood in the way."""
    try:
        value = _exactly(diagram.function_graph(circuit, budget.share(0.4)), chances)
        return Chance(value, value, value), None
    except LimitError as error:
        from florian.engines.bounds import tightening

        *_, found = tightening(circuit, chances, budget.or_within(_TIGHTENING_SECONDS))
        if found.exact:
            return Chance(found.lower, found.lower, found.lower), None
        return Chance(None, found.lower, found.upper), f"{error}, so only bounds are known"


class Forecast:
    """The top's probability beside a plan: quick, or not at all."""

    def __init__(self, model: Model, compiled: Compiled) -> None:
        self._model, self._compiled = model, compiled
        self._graphs: dict[frozenset[tuple[int, int]], Graph | None] = {}
        self.possible = all(model.primes[name].probability is not None for name in compiled.primes)

    def given(self, state: State, mission_time: float, budget: Budget) -> float:
        if len(self._compiled.primes) > _FORECAST_PRIMES:
            raise SizeLimitError
        chances = leaf_chances(self._model, self._compiled, state, mission_time)
        own = constants(leaf_chances(self._model, self._compiled, State(), mission_time))
        fixed = {leaf: value for leaf, value in own.items() if chances[leaf] == (value == TRUE)}
        for replace in (fixed, constants(chances)):  # The first serves most states, so it is kept.
            key = frozenset(replace.items())
            if key not in self._graphs:
                self._graphs = dict(list(self._graphs.items())[:2])
                try:
                    circuit = normalised(substituted(self._compiled.circuit, replace))
                    self._graphs[key] = diagram.function_graph(circuit, budget, _FORECAST_NODES)
                except SizeLimitError:
                    self._graphs[key] = None
            if graph := self._graphs[key]:
                return _exactly(graph, chances)
        raise SizeLimitError


def _ratio(top: float, bottom: float) -> float | None:
    return top / bottom if bottom else math.copysign(math.inf, top) if top else None


def _importance(compiled: Compiled, chances: Mapping[int, float], budget: Budget) -> tuple[Importance, ...]:
    graph = diagram.function_graph(compiled.circuit, budget)
    top = _exactly(graph, chances)
    influences = chance.influences(graph, chances)
    rows = []
    for leaf, name in zip(compiled.leaves, compiled.primes, strict=True):
        p = chances[leaf]
        without, given, slope = influences.get(leaf, (top, top, 0.0))
        ratios = (_ratio(p * slope, top), _ratio(p * given, top), _ratio(given, top), _ratio(top, without))
        rows.append(Importance(name, p, slope, *ratios))
    return tuple(rows)


def _approximate(into: dict[str, float | None], circuit: Circuit, chances: Mapping[int, float], budget: Budget) -> None:
    family = diagram.minimal_sets(circuit, budget)
    first = into["rare_event"] = chance.rare_event_sum(family, chances)
    into["min_cut"] = chance.min_cut_bound(family, {leaf: chances[leaf] for leaf in family.leaves}, budget)
    if circuit.monotone:
        into["second_order"] = first - chance.pair_sum(family, chances, budget)


def probability(
    model: Model,
    state: State | str | None = None,
    *,
    mission_time: float = DEFAULT_MISSION_TIME,
    approximations: bool = False,
    importance: bool = False,
    time_limit: TimeLimit = None,
) -> Probability:
    """The probability that the top is active, for independent primes, given those that the state makes certain."""
    budget, compiled, now = as_budget(time_limit), compile_model(model), model.state(state)
    chances = leaf_chances(model, compiled, now, mission_time)
    notices = logic_notices(compiled, budget)
    found, stopped = find_chance(normalised(substituted(compiled.circuit, constants(chances))), chances, budget)
    estimates: dict[str, float | None] = dict.fromkeys(("rare_event", "second_order", "min_cut"))
    rows = None
    try:
        rows = _importance(compiled, chances, budget) if importance and found.exact else None
    except LimitError as error:
        stopped = f"{error}, so the importances are unknown"
    if rows:
        powers = indicators(model, time_limit=budget.share(0.5))
        rows = tuple(
            r._replace(triggering=p.triggering, parrying=p.parrying) for r, p in zip(rows, powers.primes, strict=True)
        )
        stopped = stopped or powers.stopped
    try:
        if approximations and found.exact:
            given = {
                compiled.literals[name]: TRUE if v else FALSE
                for name, v in certain(now).items()
                if name in compiled.literals
            }
            _approximate(estimates, normalised(substituted(compiled.circuit, given)), chances, budget)
            notices += ("with negation, the second-order sum bounds nothing",) * (estimates["second_order"] is None)
    except LimitError as error:
        stopped = f"{error}, so not every approximation is known"
    return Probability(
        model=model,
        probability=found.value,
        exact=found.exact,
        lower=found.lower,
        upper=found.upper,
        mission_time=mission_time,
        given=certain(now),
        approximations=estimates if approximations else None,
        importance=rows,
        notices=notices,
        stopped=stopped,
    )
