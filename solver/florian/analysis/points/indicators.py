"""The logical indicators of Bukovics and Kun: how many points each prime is in, from passes over the diagrams."""

from dataclasses import dataclass
from typing import NamedTuple

from florian.analysis.points.families import POINT_SOLVERS, whole_family
from florian.analysis.points.request import PointRequest
from florian.analysis.result import Result, logic_notices, one_of
from florian.analysis.top import with_default_top
from florian.circuit.compiled import compile_model
from florian.engines.diagram import counting
from florian.model.errors import LimitError
from florian.model.limits import TimeLimit, as_budget
from florian.model.state import State
from florian.model.stochastic.rounding import share_of
from florian.model.system import Model


class Indicator(NamedTuple):
    """A value is None where its diagram did not fit. An order is also None where the prime is in no such point."""

    name: str
    n_strong: int | None
    n_weak: int | None
    triggering: float | None
    parrying: float | None
    strong_order: int | None
    weak_order: int | None


@dataclass(frozen=True, kw_only=True)
class Indicators(Result):
    weak: int | None
    strong: int | None
    primes: tuple[Indicator, ...]


def indicators(
    model: Model, state: State | str | None = None, *, solver: str = "auto", time_limit: TimeLimit = None
) -> Indicators:
    """Each prime's triggering power (its share of the strong points) and parrying power (of the weak points).

    Args:
        state: A `State`, or the name of one of the model's states. With none, the points are those of the whole model.
        solver: `auto`, `diagram`, `sat` or `expand`.
        time_limit: Seconds, or a `Budget` that several calls share. At the limit, the result says what is known.

    Example:
        >>> florian.indicators(florian.parse("T = power + A * B")).primes[-1].triggering
        1.0
    """
    budget, model = as_budget(time_limit), with_default_top(model)
    one_of(solver, POINT_SOLVERS, "the solver for points")
    checked = None if state is None else model.state(state)
    compiled = compile_model(model, state=checked)
    totals: dict[str, int] = {}
    counts: dict[str, dict[int, int]] = {}
    orders: dict[str, dict[int, int]] = {"weak": {}, "strong": {}}
    stopped = None
    for kind in ("weak", "strong"):
        try:
            family = whole_family(PointRequest(model, compiled, kind, checked).circuit(budget), solver, budget)
        except LimitError as error:
            stopped = f"{error}, so the {'points' if stopped else kind + ' points'} are not counted"
            continue
        totals[kind] = family.counts()[family.root]
        counts[kind], orders[kind] = counting.containing(family), counting.lowest_orders(family)
    rows = []
    for leaf, name in zip(compiled.leaves, compiled.primes, strict=True):
        number = {kind: counts[kind].get(leaf, 0) for kind in counts}
        power = {kind: share_of(number[kind], totals[kind]) for kind in counts}
        lowest = (orders["strong"].get(leaf), orders["weak"].get(leaf))
        rows.append(
            Indicator(name, number.get("strong"), number.get("weak"), power.get("strong"), power.get("weak"), *lowest)
        )
    return Indicators(
        model=model,
        weak=totals.get("weak"),
        strong=totals.get("strong"),
        primes=tuple(rows),
        notices=logic_notices(model, compiled, budget),
        stopped=stopped,
    )
