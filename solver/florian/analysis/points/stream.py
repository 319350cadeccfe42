"""Weak points (minimal cut sets) and strong points (minimal path sets), through one dual code path."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import TYPE_CHECKING, Any

from florian.analysis.points.families import POINT_SOLVERS
from florian.analysis.points.names import NameTable, each_sorted
from florian.analysis.points.ranking import RANKINGS, Ranking, by_price, by_probability
from florian.analysis.points.request import PointRequest
from florian.analysis.points.results import Point, Points, Weighed
from florian.analysis.points.search import PointSearch
from florian.analysis.points.trace import Tracer
from florian.analysis.points.verify import verify_point
from florian.analysis.result import at_least, check_cut_off, exclusion_notices, logic_notices, one_of
from florian.analysis.risk.branches import has_initiators, is_additive
from florian.analysis.risk.events import chosen_sequences
from florian.analysis.top import with_default_top
from florian.circuit.compiled import compile_model
from florian.model.errors import InputError
from florian.model.limits import TimeLimit, as_budget
from florian.model.prices import KINDS
from florian.model.purchases import bought_whole, for_purchases, state_for_purchases
from florian.model.state import State
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME
from florian.model.system import Model

if TYPE_CHECKING:
    from florian.analysis.points.by_risk import RiskPoints

_VERIFIED = 3
_SORTED_UP_TO = 20_000
"""Points of one order that are held back to be sorted. More come in the engine's own order."""
_SORTED_PRIMES = 500_000
"""The same limit, for long points."""


def _request(model: Model, kind: str, state: State | str | None, by: str) -> PointRequest:
    now = None if state is None else model.state(state)
    if by in KINDS:
        whole = bought_whole(model, now)
        now = None if now is None else state_for_purchases(model, now, whole)
        model = for_purchases(model, whole)
    return PointRequest(model, compile_model(model, state=now), kind, now)


def _weighs_by_frequency(model: Model) -> bool:
    """The points of one event tree rank alike with and without its frequency, and keep their probabilities."""
    if not has_initiators(model):
        return any(initiator.values for initiator in model.initiators) and bool(chosen_sequences(model))
    one_tree = len({sequence.initiator for sequence in chosen_sequences(model)}) == 1
    special = model.initiating_primes or is_additive(model) or any(initiator.values for initiator in model.initiators)
    return not one_tree or bool(special)


class PointStream:
    """The points of a model, one after another as they are found. `summary` tells what is known so far.

    `kind` is `weak` or `strong`. The keywords are those of `florian.weak_points`.

    Example:
        >>> next(iter(florian.PointStream(florian.parse("T = power + A * B"), "weak")))
        ('power',)
    """

    def __init__(
        self,
        model: Model,
        kind: str = "weak",
        state: State | str | None = None,
        *,
        by: str = "order",
        max_order: int | None = None,
        limit: int | None = None,
        solver: str = "auto",
        trace: bool = False,
        action: str = "parry",
        cut_off: float | None = None,
        mission_time: float = DEFAULT_MISSION_TIME,
        jobs: int = 1,
        scheduler: str | None = None,
        time_limit: TimeLimit = None,
    ) -> None:
        at_least(max_order, 0, "the highest order")
        at_least(limit, 0, "the limit")
        if trace and solver != "expand":
            raise InputError("only the solver 'expand' has steps to trace; add --solver expand")
        self.kind = one_of(kind, ("weak", "strong"), "the kind")
        self.by = one_of(by, RANKINGS, "by")
        one_of(action, ("parry", "renovation"), "the action")
        one_of(solver, POINT_SOLVERS, "the solver for points")
        check_cut_off(cut_off)
        if cut_off is not None and (kind == "strong" or by in KINDS or solver not in ("auto", "diagram")):
            raise InputError("a cut-off is for weak points, which it ranks by their probability, on diagrams")
        budget, model = as_budget(time_limit), with_default_top(model)
        self._taken = False
        self._met: set[int] = set()
        self._by_risk: RiskPoints | None = None
        if cut_off is not None or (kind == "weak" and by == "probability" and _weighs_by_frequency(model)):
            from florian.analysis.points import by_risk
            from florian.analysis.risk.solving import Wanted

            wanted = Wanted(cut_off=cut_off, max_order=max_order, jobs=jobs, scheduler=scheduler)
            now = None if state is None else model.state(state)
            ranked = by_risk.RiskPoints(model, now, mission_time, budget, wanted, limit)
            if cut_off is not None or ranked.defined:
                ranked.insist_on_definition()
                self._by_risk, self.model, self.by = ranked, model, "probability"
                return
        self._request = request = _request(model, kind, state, by)
        self._compiled = request.compiled
        self.model = request.model
        self._tracer = Tracer(request.top, request.goal, request.values) if trace else None
        circuit = self._tracer.circuit if self._tracer else request.circuit(budget)
        self._ranking = Ranking()
        if by == "probability":
            self._ranking = by_probability(request, circuit.leaves, mission_time)
        elif by in KINDS:
            self._ranking = by_price(request, circuit.leaves, by, action)
        self._notices = (*logic_notices(self.model, request.compiled, budget), *self._ranking.notices)
        self._notices += exclusion_notices(self.model, request.state)
        if by == "probability" and kind == "weak" and has_initiators(model):
            self._notices += ("the values are probabilities, with no initiator's frequency; --cut-off 0 includes it",)
        self._search = PointSearch(circuit, solver, budget, max_order, limit, self._tracer)
        self._search.prepare()

    @property
    def weighs(self) -> bool:
        """Whether the points come with their shares of the risk, from `weighed`."""
        return self._by_risk is not None

    def weighed(self) -> Iterator[Weighed]:
        if self._by_risk is None:
            raise InputError("these points are not weighed; give a cut-off, which may be 0")
        self._take()
        return self._by_risk.entries()

    def value(self, point: Point) -> Decimal | float | None:
        """A point's cost, time or probability, whichever the points are ranked by."""
        if self._by_risk:
            raise InputError("a weighed point's value depends on its initiator; take it from `weighed`")
        return self._ranking.value(point)

    def _leaves(self) -> Iterator[Any]:
        """Batches of one order each, with every point sorted."""
        self._take()
        held: list[list[int]] = []
        sorting = self.by == "order" and self._search.total is not None
        for number, batch in enumerate(self._search.batches(self._ranking.weights)):
            if number < _VERIFIED:
                verify_point(batch[0], self._request)
            too_many = len(held) > _SORTED_UP_TO or len(held) * len(batch[0]) > _SORTED_PRIMES
            if held and (len(batch[0]) != len(held[0]) or too_many):
                yield sorted(held)
                sorting, held = not too_many, []
            if sorting:
                held += map(sorted, batch)
            else:
                yield each_sorted(batch)
        if held:
            yield sorted(held)

    def texts(self, spell: Callable[[str], str], separator: str) -> Iterator[tuple[int, Any, list[str]]]:
        """The points as text, in batches: their order, their value if they are ranked, and the text of each.

        This is several times quicker than joining the names of one point after another.
        """
        if self._by_risk:
            yield from ((len(x.point), x.value, [separator.join(map(spell, x.point))]) for x in self.weighed())
            return
        table = NameTable([*map(spell, self._compiled.primes)])
        labelled = any(map(self.model.label, self._compiled.primes))
        for batch in self._leaves():  # A ranked batch is a single point.
            if labelled:
                self._met.update(chain.from_iterable(batch) if isinstance(batch, list) else batch.ravel().tolist())
            value = None if self.by == "order" else self.value(self._compiled.names(batch[0]))
            yield len(batch[0]), value, list(map(separator.join, table.names(batch)))

    @property
    def named(self) -> set[str]:
        """The primes that `texts` has given so far, if the model has labels to explain them by."""
        return set(self._compiled.names(self._met)) if self._met else set()

    def __iter__(self) -> Iterator[Point]:
        """A stream can be read once."""
        if self._by_risk:
            return (entry.point for entry in self.weighed())
        table = NameTable(self._compiled.primes)
        return (tuple(point) for batch in self._leaves() for point in table.names(batch))

    def _take(self) -> None:
        if self._taken:
            raise InputError("this stream of points has been read already")
        self._taken = True

    def count(self) -> Points:
        """Count the points instead of listing them."""
        self._take()
        (self._by_risk or self._search).count()
        return self.summary()

    def summary(self) -> Points:
        if self._by_risk:
            return self._by_risk.summary()
        search = self._search
        return Points(
            model=self.model,
            kind=self.kind,
            count=search.by_order.total(),
            by_order=dict(sorted(search.by_order.items())),
            complete=search.total == search.by_order.total(),
            total=search.total,
            exact_to_order=search.exact_to_order,
            points=None,
            by=self.by,
            solver=search.solver,
            monotone=self._compiled.monotone,
            in_state=self._request.state is not None,
            steps=tuple(self._tracer.steps) if self._tracer else (),
            notices=self._notices,
            stopped=search.stopped,
        )

    def collect(self) -> Points:
        if self._by_risk:
            entries = tuple(self.weighed())
            points, values = tuple(x.point for x in entries), tuple(x.value for x in entries)
            return replace(self.summary(), points=points, values=values, weighed=entries)
        points = tuple(self)
        return replace(
            self.summary(), points=points, values=None if self.by == "order" else (*map(self.value, points),)
        )


def weak_points(
    model: Model,
    state: State | str | None = None,
    *,
    count: bool = False,
    by: str = "order",
    max_order: int | None = None,
    limit: int | None = None,
    solver: str = "auto",
    trace: bool = False,
    action: str = "parry",
    cut_off: float | None = None,
    mission_time: float = DEFAULT_MISSION_TIME,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: TimeLimit = None,
) -> Points:
    """The minimal sets of primes whose activity makes the top active: the minimal cut sets.

    Args:
        state: A `State`, or the name of one of the model's states. With none, the points are those of the whole model.
        count: Count them by order, without listing them.
        by: Rank them by `order`, `cost`, `time` or `probability`.
        max_order: Only points of at most this many primes.
        limit: Only this many, from the first.
        solver: `auto`, `diagram`, `sat` or `expand`.
        trace: Keep the steps of the solver `expand`.
        action: Which price an active prime pays: `parry` or `renovation`.
        cut_off: Only points whose probability, times their initiator's frequency, is at least this; greatest first.
        jobs: Processes that share a plant's initiators among them.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        mission_time: The hours after which failure rates are taken as probabilities.
        time_limit: Seconds, or a `Budget` that several calls share. At the limit, the result says what is known.

    Example:
        >>> florian.weak_points(florian.parse("T = power + A * B")).points
        (('power',), ('A', 'B'))
    """
    stream = PointStream(
        model,
        "weak",
        state,
        cut_off=cut_off,
        jobs=jobs,
        scheduler=scheduler,
        by=by,
        max_order=max_order,
        limit=limit,
        solver=solver,
        trace=trace,
        action=action,
        mission_time=mission_time,
        time_limit=time_limit,
    )
    return stream.count() if count else stream.collect()


def strong_points(
    model: Model,
    state: State | str | None = None,
    *,
    count: bool = False,
    by: str = "order",
    max_order: int | None = None,
    limit: int | None = None,
    solver: str = "auto",
    trace: bool = False,
    action: str = "parry",
    mission_time: float = DEFAULT_MISSION_TIME,
    time_limit: TimeLimit = None,
) -> Points:
    """The minimal sets of primes whose passivity makes the top passive: the minimal path sets.

    The keywords are those of `florian.weak_points`, without the cut-off and the workers.

    Example:
        >>> florian.strong_points(florian.parse("T = power + A * B"), count=True).by_order
        {2: 2}
    """
    stream = PointStream(
        model,
        "strong",
        state,
        by=by,
        max_order=max_order,
        limit=limit,
        solver=solver,
        trace=trace,
        action=action,
        mission_time=mission_time,
        time_limit=time_limit,
    )
    return stream.count() if count else stream.collect()
