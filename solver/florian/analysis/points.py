"""Weak points (minimal cut sets) and strong points (minimal path sets), through one dual code path."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain
from typing import Any

from florian.analysis.point_search import POINT_SOLVERS, Search
from florian.analysis.pricing import UNPRICED, PriceList, charged, missing_prices, price_of, sum_known
from florian.analysis.result import Result, at_least, logic_notices, one_of
from florian.analysis.spelling import each_sorted, speller
from florian.analysis.top import with_default_top
from florian.analysis.trace import Step, Tracer
from florian.circuit.compiled import Compiled, compile_model
from florian.engines.chance import log_weights
from florian.engines.greedy import irreducible
from florian.model.errors import InputError, VerificationError, listing
from florian.model.expressions import DEFAULT_MISSION_TIME
from florian.model.limits import TimeLimit, as_budget
from florian.model.prices import KINDS
from florian.model.purchases import bought_whole, for_purchases, state_for_purchases
from florian.model.rounding import product
from florian.model.state import State, Value
from florian.model.system import Model

RANKINGS = ("order", "cost", "time", "probability")
Point = tuple[str, ...]
_VERIFIED = 3
_SORTED_UP_TO = 20_000
"""Points of one order that are held back to be sorted. More come in the engine's own order."""


@dataclass(frozen=True, kw_only=True)
class Points(Result):
    """`count` and `by_order` are of the points asked for. `complete` says that it is proved that no other exists."""

    kind: str
    count: int
    by_order: Mapping[int, int]
    complete: bool
    total: int | None
    """The number of all points, whatever `limit` and `max_order` say; None if it is not known."""
    exact_to_order: int
    """Up to this order, `by_order` counts every point."""
    points: tuple[Point, ...] | None
    by: str
    values: tuple[Decimal | float | None, ...] | None = None
    """Each point's cost, time or probability, when they are ranked by one."""
    solver: str
    monotone: bool
    in_state: bool
    steps: tuple[Step, ...] = ()


def point_question(compiled: Compiled, kind: str, state: State | None) -> tuple[Value, list[Value]]:
    """The value that a point gives the top, and the primes' values. With no state, they all start on the other side."""
    goal, start = (Value.ACTIVE, Value.PASSIVE) if kind == "weak" else (Value.PASSIVE, Value.ACTIVE)
    return goal, [start] * len(compiled.primes) if state is None else state.values_of(compiled.primes)


class PointStream:
    """The points of a model, one after another as they are found. `summary` tells what is known so far."""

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
        mission_time: float = DEFAULT_MISSION_TIME,
        time_limit: TimeLimit = None,
    ) -> None:
        at_least(max_order, 0, "the highest order")
        at_least(limit, 0, "the limit")
        if trace and solver != "expand":
            raise InputError("only the solver 'expand' has steps to trace; add --solver expand")
        self.kind, self.by = one_of(kind, ("weak", "strong"), "the kind"), one_of(by, RANKINGS, "by")
        model = with_default_top(model)
        self._state = None if state is None else model.state(state)
        if by in KINDS:
            whole = bought_whole(model, self._state)
            self._state = None if self._state is None else state_for_purchases(model, self._state, whole)
            model = for_purchases(model, whole)
        self.model = model
        self._budget = as_budget(time_limit)
        self._compiled = compile_model(model)
        question = point_question(self._compiled, kind, self._state)
        self._tracer = Tracer(self._compiled, *question) if trace else None
        self._circuit = self._tracer.circuit if self._tracer else self._compiled.reaching(*question)
        self._notices = list(logic_notices(model, self._compiled, self._budget))
        self._values: dict[str, Any] = {}
        self._weights = self._rank(one_of(action, ("parry", "renovation"), "the action"), mission_time)
        solver = one_of(solver, POINT_SOLVERS, "the solver for points")
        self._search = Search(self._circuit, solver, self._budget, max_order, limit, self._tracer)
        self._search.prepare()
        self._taken = False
        self._met: set[int] = set()

    def _rank(self, action: str, mission_time: float) -> dict[int, int] | None:
        model, leaves = self.model, self._circuit.leaves
        names = self._compiled.names(leaves)
        if self.by == "order":
            return None
        if self.by == "probability":
            chances = model.probabilities(names, mission_time)
            self._values = {name: p if self.kind == "weak" else 1 - p for name, p in zip(names, chances, strict=True)}
            return log_weights(dict(zip(leaves, self._values.values(), strict=True)))
        actions = [charged(value, action) for value in (self._state or State()).values_of(names)]
        prices = PriceList(model, names, sorted(set(actions)))
        units = {}
        for place, (leaf, name, paid) in enumerate(zip(leaves, names, actions, strict=True)):
            buyable = model.primes[name].controllable or self.kind == "weak"
            self._values[name] = price_of(model, name, paid, self.by) if buyable else None
            if buyable and (price := prices.units[paid, self.by][place]) is not None:
                units[leaf] = price
        unpriced = [name for name in names if self._values[name] is None]
        if missing := [name for name in unpriced if model.primes[name].controllable]:
            raise missing_prices(model, missing, self.by)
        self._notices += [f"points with an uncontrollable prime come last: {listing(unpriced)}"] * bool(unpriced)
        self._notices += [UNPRICED] * (not model.priced)
        last = sum(units.values()) + 1
        return {leaf: units.get(leaf, last) for leaf in leaves}

    def value(self, point: Point) -> Decimal | float | None:
        """A point's cost, time or probability, whichever the points are ranked by."""
        values = [self._values[name] for name in point] if self._values else []
        return product(values) if self.by == "probability" else sum_known(values)

    def _leaves(self) -> Iterator[Any]:
        """Batches of one order each, with every point sorted."""
        self._take()
        held: list[list[int]] = []
        sorting = self._weights is None and self._search.total is not None
        for number, batch in enumerate(self._search.batches(self._weights)):
            if number < _VERIFIED:
                self._verify(batch[0])
            if held and (len(batch[0]) != len(held[0]) or len(held) > _SORTED_UP_TO):
                yield sorted(held)
                sorting, held = len(held) <= _SORTED_UP_TO, []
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
        spelt = speller([*map(spell, self._compiled.primes)])
        labelled = any(map(self.model.label, self._compiled.primes))
        for batch in self._leaves():  # A ranked batch is a single point.
            if labelled:
                self._met.update(chain.from_iterable(batch) if isinstance(batch, list) else batch.ravel().tolist())
            value = None if self.by == "order" else self.value(self._compiled.names(batch[0]))
            yield len(batch[0]), value, list(map(separator.join, spelt(batch)))

    @property
    def named(self) -> set[str]:
        """The primes that `texts` has given so far, if the model has labels to explain them by."""
        return set(self._compiled.names(self._met))

    def __iter__(self) -> Iterator[Point]:
        """A stream can be read once."""
        spelt = speller(self._compiled.primes)
        return (tuple(point) for batch in self._leaves() for point in spelt(batch))

    def _take(self) -> None:
        if self._taken:
            raise InputError("this stream of points has been read already")
        self._taken = True

    def _verify(self, leaves: tuple[int, ...]) -> None:
        if not self._circuit.holds(set(leaves)) or len(irreducible(self._circuit, leaves, {})) != len(leaves):
            raise VerificationError(f"{listing(self._compiled.names(leaves))} is not a {self.kind} point")

    def count(self) -> Points:
        """Count the points instead of listing them."""
        self._take()
        self._search.count()
        return self.summary()

    def summary(self) -> Points:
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
            in_state=self._state is not None,
            steps=tuple(self._tracer.steps) if self._tracer else (),
            notices=tuple(self._notices),
            stopped=search.stopped,
        )

    def collect(self) -> Points:
        points = tuple(self)
        return replace(
            self.summary(), points=points, values=None if self.by == "order" else (*map(self.value, points),)
        )


def weak_points(model: Model, state: State | str | None = None, *, count: bool = False, **options: Any) -> Points:
    """The minimal sets of primes whose activity makes the top active. The options are those of `PointStream`."""
    stream = PointStream(model, "weak", state, **options)
    return stream.count() if count else stream.collect()


def strong_points(model: Model, state: State | str | None = None, *, count: bool = False, **options: Any) -> Points:
    """The minimal sets of primes whose passivity makes the top passive. The options are those of `PointStream`."""
    stream = PointStream(model, "strong", state, **options)
    return stream.count() if count else stream.collect()
