"""Covered primes, after Bukovics and Kun: what controllable primes can do about the uncontrollable ones."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from florian.analysis.points.families import whole_family
from florian.analysis.pricing import UNPRICED, PriceList, missing_prices, price_of, sum_known
from florian.analysis.result import Result, at_least, logic_notices
from florian.analysis.top import with_default_top
from florian.circuit.compiled import Compiled, compile_model
from florian.circuit.core import FALSE, TRUE, Builder, Circuit
from florian.engines.diagram import counting
from florian.engines.diagram.flat import Diagram
from florian.engines.diagram.ranking import ranked
from florian.engines.optimise.back_ends import optimise
from florian.engines.optimise.task import Objective, Status, Task
from florian.engines.sat.implication import implying
from florian.model.errors import LimitError, VerificationError
from florian.model.events import CONJUNCTIONS, Op
from florian.model.limits import Budget, TimeLimit, as_budget
from florian.model.prices import KINDS
from florian.model.purchases import bought_whole, for_purchases
from florian.model.stochastic.rounding import share_of
from florian.model.system import Model


class Cover(NamedTuple):
    """The cheapest irreducible set of controllable primes that meets every weak point of one prime."""

    status: Status
    primes: tuple[str, ...] = ()
    cost: Decimal | None = None
    time: Decimal | None = None


class Coverage(NamedTuple):
    """One uncontrollable prime. It is covered if each weak point that contains it has a controllable prime too."""

    name: str
    covered: bool
    weak: int
    residual: int
    shares: Mapping[str, float]
    """For each controllable prime, the share of this prime's weak points that it is in. The largest come first."""
    cover: Cover
    siblings: tuple[str, ...]
    """Local cover: inputs of the same AND or OR that depend on a controllable prime, and so can decide that gate."""


@dataclass(frozen=True, kw_only=True)
class Covered(Result):
    """A field is None if a limit was reached before it was known."""

    primes: tuple[Coverage, ...]
    weak: int | None
    residual: int | None
    residual_points: tuple[tuple[str, ...], ...]
    """The smallest weak points with no controllable prime."""
    triggering_gates: tuple[str, ...] | None
    parrying_gates: tuple[str, ...] | None


def _meets_all(family: Diagram, prime: int, controllable: set[int], last_leaf: int) -> Circuit:
    """True when the true leaves meet every set of the family that contains the prime."""
    builder = Builder(last_leaf)
    every = family.start_values(TRUE, FALSE, lambda leaf: leaf if leaf in controllable else FALSE)
    with_prime = family.start_values(TRUE, TRUE, lambda leaf: FALSE if leaf == prime else TRUE)
    for item, high, low in family.rows():
        every.append(builder.all([builder.any([every[item], every[high]]), every[low]]))
        in_item, in_high = builder.any([with_prime[item], every[high]]), builder.any([every[item], with_prime[high]])
        with_prime.append(builder.all([in_item, in_high, with_prime[low]]))
    return builder.finish(with_prime[family.root])


def _cheapest_cover(
    model: Model, compiled: Compiled, family: Diagram, prime: int, controllable: set[int], budget: Budget
) -> Cover:
    circuit = _meets_all(family, prime, controllable, compiled.leaves.stop)
    names = compiled.names(circuit.leaves)
    units = PriceList(model, names, ["prevention"]).units
    cost, time = (
        {x: p for x, p in zip(circuit.leaves, units["prevention", k], strict=True) if p is not None} for k in KINDS
    )
    if missing := [leaf for leaf in circuit.leaves if leaf not in cost]:
        raise missing_prices(model, compiled.names(missing), "prevention cost")
    ties = (Objective(time if len(time) == len(cost) else {}), Objective({x: 1 for x in cost if not cost[x]}))
    answer = optimise(Task(circuit, (Objective(cost), *ties)), "auto", budget)
    if not answer.found:
        return Cover(answer.status)
    if counting.count_without(family, answer.chosen) != counting.count_without(family, {*answer.chosen, prime}):
        raise VerificationError(f"the cover of '{compiled.name(prime)}' misses a weak point")
    chosen = compiled.names(answer.chosen)
    return Cover(
        answer.status, chosen, *(sum_known(price_of(model, x, "prevention", k) for x in chosen) for k in KINDS)
    )


def _siblings(model: Model) -> dict[str, list[str]]:
    events = model.under([model.top])
    steerable = {name for name in events if name in model.primes and model.primes[name].controllable}
    for name in events * 2:  # The second pass serves loops.
        if not steerable.isdisjoint(model.inputs(name)):
            steerable.add(name)
    siblings: dict[str, list[str]] = {}
    for gate in (model.gates[name] for name in events if name in model.gates):
        for name in gate.inputs if gate.op in (*CONJUNCTIONS, Op.OR, Op.NAND, Op.NOR) else ():
            if name in model.primes and name not in steerable:
                siblings.setdefault(name, []).extend(other for other in gate.inputs if other in steerable)
    return siblings


def _deciding_gates(model: Model, compiled: Compiled, sign: int, budget: Budget) -> tuple[str, ...]:
    """The gates whose activity forces the top active, or with sign -1 whose passivity forces it passive."""
    named = (name for name, gate in model.gates.items() if name in compiled.literals and not gate.inner)
    literals = {name: sign * compiled.literals[name] for name in named if name != model.top}
    found = implying(Circuit(compiled.gates, sign * compiled.root), literals.values(), budget)
    return tuple(name for name, literal in literals.items() if literal in found)


def covered(model: Model, *, limit: int = 20, time_limit: TimeLimit = None) -> Covered:
    """How each uncontrollable prime is covered, the residual risk, and the gates that trigger or parry the top.

    Args:
        limit: How many weak points with no controllable prime to list.
        time_limit: Seconds, or a `Budget` that several calls share. At the limit, the result says what is known.

    Example:
        >>> model = florian.parse("T = flood * (A + B)").with_uncontrollable(["flood"])
        >>> florian.covered(model).primes[0].cover.primes
        ('A', 'B')
    """
    at_least(limit, 0, "the limit")
    budget, model = as_budget(time_limit), with_default_top(model)
    model = for_purchases(model, bought_whole(model))
    compiled = compile_model(model, every_gate=True)
    natural = [leaf for leaf in compiled.leaves if not model.primes[compiled.name(leaf)].controllable]
    controllable = set(compiled.leaves).difference(natural)
    notices = logic_notices(model, compiled, budget)
    if natural and not model.priced:
        notices += (UNPRICED,)
    rows: list[Coverage] = []
    triggering = parrying = weak = residual = stopped = None
    points: list[tuple[int, ...]] = []
    try:
        triggering, parrying = (_deciding_gates(model, compiled, sign, budget) for sign in (1, -1))
        family = whole_family(compiled.threat.circuit, "auto", budget)
        weak, residual = family.counts()[family.root], counting.count_without(family, controllable)
        points = list(islice(ranked(family, dict.fromkeys(natural, 1), budget), limit))
        within, siblings = counting.containing(family), _siblings(model)
        bare = counting.containing(family, lambda leaf: int(leaf not in controllable))
        for prime in natural:
            budget.check()
            name, count = compiled.name(prime), within.get(prime, 0)
            budget.progress(f"covering {name}")
            apart = counting.containing(family, lambda leaf: int(leaf != prime))  # noqa: B023
            shared = {leaf: within[leaf] - apart[leaf] for leaf in within if leaf in controllable}
            shares = {
                compiled.name(x): share_of(shared[x], count)
                for x in sorted(shared, key=lambda x: -shared[x])
                if shared[x]
            }
            cover = _cheapest_cover(model, compiled, family, prime, controllable, budget)
            if cover.status not in (Status.OPTIMAL, Status.INFEASIBLE):
                stopped = "the time limit was reached before every cover was proved cheapest"
            local = tuple(dict.fromkeys(siblings.get(name, ())))
            rows.append(Coverage(name, not bare.get(prime), count, bare.get(prime, 0), shares, cover, local))
    except LimitError as error:
        stopped = str(error)
    return Covered(
        model=model,
        primes=tuple(rows),
        weak=weak,
        residual=residual,
        residual_points=tuple(map(compiled.names, points)),
        triggering_gates=triggering,
        parrying_gates=parrying,
        notices=notices,
        stopped=stopped,
    )
