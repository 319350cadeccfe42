"""Step 7: why no plan exists, and what a reader of a plan should know."""

from collections.abc import Iterable, Iterator, Set
from contextlib import suppress
from decimal import Context
from typing import NamedTuple

from florian.analysis.plans.offers import Offers
from florian.analysis.plans.request import Request
from florian.analysis.plans.results import Plan
from florian.analysis.pricing import UNPRICED
from florian.circuit.core import FALSE, substituted
from florian.engines.optimise.greedy import irreducible
from florian.engines.optimise.prevention import Breaches
from florian.model.errors import LimitError, listing
from florian.model.limits import Budget
from florian.model.prices import decimals, plain
from florian.model.units import with_unit

_FEW_DIGITS = Context(9)
"""For a limit that was converted, such as 5 minutes in hours."""


class Obstacle(NamedTuple):
    reason: str
    weak_point: tuple[str, ...] | None = None


def obstacle(request: Request, offers: Offers, budget: Budget) -> Obstacle:
    """Why no plan exists, and the weak point to blame if there is one."""
    compiled, options = request.compiled, request.options
    natural = {leaf for leaf in compiled.leaves if not request.model.primes[compiled.name(leaf)].controllable}
    with suppress(LimitError):
        for stuck, why in ((natural, "uncontrollable"), (offers.out_of_reach, "out of reach")):
            if (point := _weak_point_within(stuck, request, budget.for_a_check())) == []:
                return Obstacle(
                    f"the top is {'always active' if compiled.monotone else 'active when nothing fails'}", ()
                )
            if point:
                return Obstacle(f"every prime of a weak point is {why}", compiled.names(point))
        if options.depth > 1 and request.goal == "prevent":
            reachable = set(compiled.leaves) - offers.out_of_reach
            if point := Breaches(compiled.circuit, options.depth).minimal(reachable, budget.for_a_check()):
                reason = f"a depth of {options.depth} needs as many primes of each weak point, and one has too few"
                return Obstacle(f"{reason} that a plan can hold", compiled.names(point))
    shown = {
        kind: plain(_FEW_DIGITS.plus(most) if decimals(most) > 20 else most) for kind, most in options.limits.items()
    }
    asked = [f"{kind} at most {with_unit(most, request.model.units.of(kind))}" for kind, most in shown.items()]
    if options.depth > 1:
        asked.append(f"a depth of {options.depth}")
    if options.require or options.forbid:
        asked.append("what is required and forbidden")
    if asked:
        return Obstacle(f"no valid plan has {' and '.join(asked)}")
    return Obstacle(f"no primes that a plan can hold {'make' if request.goal == 'parry' else 'keep'} the top passive")


def _weak_point_within(stuck: Set[int], request: Request, budget: Budget) -> list[int] | None:
    """A weak point of these primes alone that the request's goal has to reckon with."""
    compiled, others = request.compiled, request.others
    if others is None:
        rest = substituted(compiled.circuit, {leaf: FALSE for leaf in compiled.leaves if leaf not in stuck})
        return Breaches(rest).minimal((), budget)
    live = {leaf for leaf, value in zip(compiled.leaves, others, strict=True) if value and leaf in stuck}
    if compiled.monotone and compiled.circuit.holds(live):
        return irreducible(compiled.circuit, live.intersection(compiled.circuit.leaves), {})
    return None


def plan_notices(request: Request, offers: Offers, plans: Iterable[Plan]) -> Iterator[str]:
    model = request.model
    if not model.priced:
        yield "the primes have no prices, so plans use measures only" if model.measures else UNPRICED
    if offers.imperfect:
        cause = "these only lower a probability, so they can reduce the risk, but no plan that removes it has them"
        yield f"{cause}: {listing(offers.imperfect)}"
    if unpriced := {offers.name(leaf): None for leaves in offers.unpriced.values() for leaf in leaves}:
        yield f"a price is missing for {listing(unpriced)}, but even 0 would not change these plans"
    wide = {name: None for plan in plans for name in plan.measures if len(model.measures[name].primes) > 1}
    if request.options.depth > 1 and wide:
        yield f"the depth counts failures of single primes; if a measure fails whole, so may the plan: {listing(wide)}"
