"""Leads a request to reduce a risk through its steps, and checks and explains each plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from florian.analysis.pricing import sum_known
from florian.analysis.reduction.encoding import Encoding
from florian.analysis.reduction.exposure import Exposure
from florian.analysis.reduction.offers import Offer, Shop
from florian.analysis.reduction.results import Purchase, RiskPlan
from florian.engines.optimise.task import Status
from florian.engines.reduction.problem import Choices, Question, feasible
from florian.engines.reduction.search import ROUNDING, Outcome
from florian.model.errors import VerificationError, listing
from florian.model.limits import Budget
from florian.model.prices import KINDS

_RETRIES = 3


@dataclass(frozen=True)
class Demands:
    kinds: Sequence[str]
    """The prices that count, the one to minimise first."""
    limits: dict[str, Decimal]
    required: list[bool]
    allowed: list[bool]
    tolerance: float


class Reducer:
    def __init__(self, shop: Shop, exposure: Exposure, demands: Demands, budget: Budget, searching: Budget) -> None:
        self._searching = searching
        self._exposure, self._demands, self._budget = exposure, demands, budget
        self._offers = shop.offers
        self._encoding = encoding = Encoding(exposure, shop.offers, shop.active, demands.kinds)
        limits = [
            encoding.units(demands.limits[x], row) if x in demands.limits else math.inf
            for row, x in enumerate(demands.kinds)
        ]
        self._question = Question(
            np.array(limits), np.array(demands.required, bool), np.array(demands.allowed, bool), None, demands.tolerance
        )

    def offers_of(self, plan: RiskPlan) -> list[Offer]:
        names = {*plan.measures, *plan.primes}
        return [offer for offer in self._offers if offer.name in names]

    def best(self, target: float | None, share: float = 1.0) -> RiskPlan:
        """The least risk, or the least price that reaches the target."""
        question = self._question._replace(target=target)
        if not feasible(self._encoding.market, question, question.required[:, None])[0]:
            return RiskPlan(Status.INFEASIBLE)
        exact = self._exposure.exact
        outcome = self._encoding.solve(question, self._searching.share(share if exact else 0.4))
        plan = self._checked(outcome, question)
        for _ in range(_RETRIES):  # From bounds alone, a plan that reaches the target may not be proved to.
            if exact or target is None or plan.risk is None or plan.risk <= target:
                return plan
            question = question._replace(
                target=0.98 * self._exposure.at_least(self.offers_of(plan)) * target / plan.risk
            )
            stricter = self._encoding.solve(question, self._searching.share(0.4))
            plan = self._checked(Outcome(stricter.bought, outcome.bound, False), question)
        return (
            plan if plan.risk is not None and plan.risk <= (target or 0) else RiskPlan(Status.UNKNOWN, bound=plan.bound)
        )

    def front(self) -> list[RiskPlan]:
        """From the cheapest plan on, each is the cheapest whose risk is lower than the one before."""
        plans, kind = [self.best(math.inf)], self._demands.kinds[0]
        while plans[-1].status is Status.OPTIMAL and plans[-1].risk:
            self._budget.progress(f"{len(plans):,} plan(s) on the front so far")
            plan = self.best(plans[-1].risk * (1 - max(self._demands.tolerance, 1e-9)))
            if plan.found and getattr(plan, kind) <= getattr(plans[-1], kind):
                plans.pop()
            plans.append(plan)
        if (
            len(plans) > 1
            and plans[-1].status in (Status.FEASIBLE, Status.UNKNOWN)
            and (plans[-1].bound or 0) <= getattr(plans[-2], kind)
        ):
            plans[-2] = replace(plans[-2], status=Status.FEASIBLE)
        return plans

    def habits(self, target: float | None) -> list[RiskPlan | None]:
        """What buying by importance gives, and by greed. None where that misses the target, or the time is up."""
        question = self._question._replace(target=target)
        habits, plans = self._encoding.habits(question, self._budget), list[RiskPlan | None]()
        for habit in (habits.by_importance, habits.by_greed):
            plan = self._plan(self._encoding.bought(habit()), Status.FEASIBLE)
            reaches = target is None or (plan.risk or 0) <= target * (1 + ROUNDING)
            plans.append(plan if reaches and not self._budget.expired else None)
        return plans

    def explained(self, plan: RiskPlan) -> RiskPlan:
        """With what each purchase does, as far as the time allows."""
        bought, rows = self.offers_of(plan), []
        for offer in bought:
            known = self._exposure.exact and not self._budget.with_overtime().expired
            others = [other for other in bought if other is not offer]
            alone, without = (self._exposure.at_least(some) if known else None for some in ([offer], others))
            rows.append(Purchase(offer.name, offer.action, offer.cost, offer.time, alone, without))
        return replace(plan, purchases=tuple(rows))

    def _thinned(self, choice: Choices, question: Question) -> Choices:
        """Without what is of no use, the dearest first."""
        most = self._encoding.risk(choice) if question.target is None else question.target
        prices, spare = self._encoding.market.prices[0], np.flatnonzero(choice & ~question.required)
        trials = np.repeat(choice[:, None], len(spare), 1)
        trials[spare, np.arange(len(spare))] = False
        spare = spare[self._encoding.habits(question, self._budget).risks(trials) <= most * (1 + ROUNDING)]
        for offer in spare[np.argsort(-prices[spare], kind="stable")].tolist():
            trial = choice.copy()
            trial[offer] = False
            if not self._budget.with_overtime().expired and self._encoding.risk(trial) <= most * (1 + ROUNDING):
                choice = trial
        return choice

    def _plan(self, bought: list[Offer], status: Status) -> RiskPlan:
        measures, primes = ([x.name for x in bought if (x.action == "measure") is side] for side in (True, False))
        cost, time = (sum_known(offer.price(kind) for offer in bought) for kind in KINDS)
        return RiskPlan(status, tuple(measures), tuple(primes), cost, time, self._exposure.at_most(bought))

    def _checked(self, outcome: Outcome, question: Question) -> RiskPlan:
        by_risk = question.target is None
        if outcome.bought is None and outcome.finished:
            return RiskPlan(Status.INFEASIBLE)
        bound = max(outcome.bound, 0.0) if by_risk else self._encoding.decimal(min(outcome.bound, 2**53))
        if outcome.bought is None:
            return RiskPlan(Status.UNKNOWN, bound=bound)
        choice = self._thinned(outcome.bought, question)
        bought, exact = self._encoding.bought(choice), self._exposure.exact
        plan = self._plan(bought, Status.OPTIMAL if outcome.finished and exact else Status.FEASIBLE)
        if fault := self._fault(plan, bought, self._encoding.risk(choice) if exact else None, question):
            raise VerificationError(f"the search's plan ({listing(offer.name for offer in bought)}) {fault}")
        return replace(plan, bound=min(bound, getattr(plan, "risk" if by_risk else self._demands.kinds[0])))

    def _fault(self, plan: RiskPlan, bought: list[Offer], claimed: float | None, question: Question) -> str | None:
        groups, risk = [offer.group for offer in bought if offer.group], plan.risk or 0.0
        if claimed is not None and not math.isclose(claimed, risk, rel_tol=1e-9, abs_tol=1e-300):
            return f"has the risk {risk:g}, not {claimed:g}"
        if claimed is not None and question.target is not None and risk > question.target * (1 + 1e-9) + 1e-300:
            return "misses the target"
        if len(set(groups)) < len(groups):
            return "holds two measures of one group"
        if any(getattr(plan, kind) > most for kind, most in self._demands.limits.items()):
            return "passes a limit"
        names, demands = {offer.name for offer in bought}, self._demands
        for offer, required, allowed in zip(self._offers, demands.required, demands.allowed, strict=True):
            if not required <= (offer.name in names) <= allowed:
                return f"disregards what was demanded of '{offer.name}'"
        return None
