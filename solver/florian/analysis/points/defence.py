"""Level defence, after Bukovics's paper on dike risk."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from florian.analysis.plans.planner import plan
from florian.analysis.plans.results import Plan
from florian.analysis.points.families import POINT_SOLVERS, blocking_circuit
from florian.analysis.points.levels import levels
from florian.analysis.points.ranking import Ranking, by_price
from florian.analysis.points.request import PointRequest
from florian.analysis.points.search import PointSearch
from florian.analysis.pricing import price_of, sum_known
from florian.analysis.result import Result, at_least, logic_notices, one_of
from florian.analysis.top import with_default_top
from florian.circuit.compiled import compile_model
from florian.circuit.core import FALSE, substituted
from florian.circuit.ternary import evaluate
from florian.engines.optimise.task import Status
from florian.engines.sat.cnf import satisfy
from florian.model.errors import InputError, LimitError, VerificationError, listing
from florian.model.limits import Budget, TimeLimit, as_budget
from florian.model.prices import KINDS
from florian.model.purchases import bought_whole, for_purchases
from florian.model.state import Value
from florian.model.system import Model

MAX_LISTED = 10_000


class DefenceSet(NamedTuple):
    """A Franklin index is the sum of the prevention prices, each as a percentage of the model's highest."""

    primes: tuple[str, ...]
    feasible: bool
    """False if it holds an uncontrollable prime. Then it has no price."""
    cost: Decimal | None
    time: Decimal | None
    cost_index: float | None
    time_index: float | None


@dataclass(frozen=True, kw_only=True)
class Defence(Result):
    levels: Mapping[str, int]
    transient: tuple[str, ...]
    hypertransient: tuple[str, ...]
    dominant: bool
    level: int
    by: str
    count: int
    """The number of defence sets. It is of those found, if `counted` is false."""
    counted: bool
    complete: bool
    sets: tuple[DefenceSet, ...] | None
    plan: Plan | None
    """The best plan that prevents the top alone, for comparison."""
    extra: Decimal | None
    """What the best defence set costs, or takes, beyond that plan."""
    prevents: bool | None = None
    """Whether the best defence set prevents the top. Above level 1 it need not."""


def _priced(
    primes: tuple[str, ...],
    feasible: bool,
    prices: Mapping[str, Mapping[str, Decimal | None]],
    highest: Mapping[str, Decimal],
) -> DefenceSet:
    sums = [sum_known(map(prices[kind].__getitem__, primes)) if feasible else None for kind in KINDS]
    cost_index, time_index = (
        None if value is None else float(100 * value / highest[kind]) if highest[kind] else 0.0
        for kind, value in zip(KINDS, sums, strict=True)
    )
    return DefenceSet(primes, feasible, sums[0], sums[1], cost_index, time_index)


def _defended(model: Model, gates: list[str]) -> tuple[Model, list[str]]:
    """The model whose top a defence set must prevent, and notices of how negation has shaped that.

    There, keeping a level passive may itself bring the top about, and a success branch cannot be kept passive at all.
    """
    compiled = compile_model(model, [model.top, *gates])
    if compiled.all_monotone((model.top, *gates)):
        return model.with_top(*gates), []
    at_rest = evaluate(compiled.gates, [Value.PASSIVE] * len(compiled.primes))
    calm = [name for name in gates if not at_rest[compiled.literals[name]]]
    notices = ["with negation, a defence set must keep the top passive too, whatever the other primes do"]
    if len(calm) < len(gates):
        left_out = listing((name for name in gates if at_rest[compiled.literals[name]]), 4)
        notices.append(f"gates that are active when nothing fails are not defended: {left_out}")
    return model.with_top(*calm, model.top), notices


class _Found(NamedTuple):
    sets: list[tuple[str, ...]]
    listed: int
    total: int | None
    notices: tuple[str, ...] = ()
    stopped: str | None = None


def _find_sets(defended: Model, by: str | None, limit: int | None, solver: str, budget: Budget) -> _Found:
    """The irreducible sets that prevent this top, ranked by a price; or with None only counted."""
    request = PointRequest(defended, compile_model(defended), "strong")
    compiled = request.compiled
    try:
        circuit = request.circuit(budget) if compiled.monotone else blocking_circuit(compiled.circuit, (), budget)
    except LimitError as error:
        return _Found([], 0, None, stopped=str(error))
    ranking = by_price(request, circuit.leaves, by) if by else Ranking()
    search = PointSearch(circuit, solver, budget, limit=limit)
    search.prepare()
    sets = [leaves for batch in search.batches(ranking.weights) for leaves in batch] if by else []
    if not by:
        search.count()
    for leaves in sets[:1]:
        if satisfy(substituted(compiled.circuit, dict.fromkeys(leaves, FALSE)), Budget()) is not None:
            raise VerificationError(f"{listing(compiled.names(leaves))} is not a defence set")
    return _Found([*map(compiled.names, sets)], search.by_order.total(), search.total, ranking.notices, search.stopped)


def _prevents(model: Model, primes: tuple[str, ...]) -> bool:
    """For a monotone top. With negation, every defence set prevents it."""
    compiled = compile_model(model)
    return not compiled.monotone or not compiled.circuit.holds(
        set(compiled.leaves).difference(compiled.literals.get(name) for name in primes)
    )


def defence(
    model: Model,
    level: int = 1,
    *,
    by: str = "cost",
    limit: int | None = None,
    count: bool = False,
    solver: str = "auto",
    time_limit: TimeLimit = None,
) -> Defence:
    """The irreducible sets of primes that keep every gate of one level passive, beside the best plan.

    Args:
        level: A gate's level is 1 more than that of its lowest input, and a prime's is 0.
        by: Rank the sets by their Franklin index of `cost` or of `time`.
        limit: List only this many. By default, up to 10,000.
        count: Count them without listing them.
        solver: `auto`, `diagram`, `sat` or `expand`.
        time_limit: Seconds, or a `Budget` that several calls share. At the limit, the result says what is known.

    Example:
        >>> florian.defence(florian.parse("T = power + A * B"), count=True).count
        2
    """
    at_least(level, 1, "the level")
    if by not in KINDS:
        raise InputError(f"defence sets are ranked by cost or time, not by '{by}'")
    budget, model = as_budget(time_limit), with_default_top(model)
    model = for_purchases(model, bought_whole(model))
    level_of = levels(model)
    gates = [name for name, own in level_of.items() if own == level]
    if not gates:
        raise InputError(f"no gate has level {level}; the highest level is {max(level_of.values())}", model.where)
    defended, notices = _defended(model, gates)
    most = limit if count or limit is not None else MAX_LISTED
    found = _find_sets(
        defended, None if count else by, most, one_of(solver, POINT_SOLVERS, "the solver for points"), budget
    )
    highest_input = {n: max(map(level_of.__getitem__, model.inputs(n))) for n in level_of if model.inputs(n)}
    about_the_top = logic_notices(model, compile_model(model), budget)
    result = Defence(
        model=model,
        levels=level_of,
        transient=tuple(n for n in highest_input if any(level_of[x] == level_of[n] for x in model.inputs(n))),
        hypertransient=tuple(name for name, highest in highest_input.items() if highest > level_of[name]),
        dominant=level_of[model.top] == max(level_of.values()),
        level=level,
        by=by,
        count=found.listed if found.total is None else found.total,
        counted=found.total is not None,
        complete=found.total is not None and (count or found.listed == found.total),
        sets=None,
        plan=None,
        extra=None,
        notices=(*about_the_top, *notices, *found.notices),
        stopped=found.stopped,
    )
    if limit is None and not count and found.listed == MAX_LISTED and not result.complete:
        stopped = f"only the best {MAX_LISTED:,} sets are listed; ask for another number with --limit"
        result = replace(result, stopped=stopped)
    return result if count else _beside_the_plan(result, found.sets, budget)


def _beside_the_plan(result: Defence, points: list[tuple[str, ...]], budget: Budget) -> Defence:
    model, by = result.model, result.by
    prices = {kind: {name: price_of(model, name, "prevention", kind) for name in model.primes} for kind in KINDS}
    highest = {kind: max(filter(None, prices[kind].values()), default=Decimal(0)) for kind in KINDS}
    natural = {name for name, prime in model.primes.items() if not prime.controllable}
    sets = tuple(_priced(point, natural.isdisjoint(point), prices, highest) for point in points)
    answer = plan(model, goal="prevent", objective=by, probability=False, time_limit=budget.with_overtime())
    best, extra = answer.plans[by], None
    if sets and sets[0].feasible and best.status is Status.OPTIMAL:
        extra = getattr(sets[0], by) - getattr(best, by)
    prevents = _prevents(model, sets[0].primes) if sets else None
    return replace(
        result, sets=sets, plan=best, extra=extra, prevents=prevents, stopped=result.stopped or answer.stopped
    )
