"""FLORIAN: the cheapest and the fastest plan, for one state or for state after state."""

from collections.abc import Sequence
from dataclasses import replace

from florian.analysis.plans.encoding import Encoding
from florian.analysis.plans.explain import obstacle, plan_notices
from florian.analysis.plans.forecast import Forecast
from florian.analysis.plans.offers import Offers
from florian.analysis.plans.options import PlanOptions
from florian.analysis.plans.precomputed import Precomputed, precompute_for
from florian.analysis.plans.request import Request, make_request
from florian.analysis.plans.results import Plan, Plans
from florian.analysis.plans.schedule import as_plan
from florian.analysis.plans.search import PlanSearch
from florian.analysis.plans.verify import verified
from florian.analysis.pricing import MissingPriceError
from florian.analysis.result import logic_notices
from florian.analysis.top import with_default_top
from florian.engines.optimise.task import Answer
from florian.model.errors import InputError, LimitError
from florian.model.limits import Budget, TimeLimit, as_budget
from florian.model.prices import Number
from florian.model.purchases import bought_whole, for_purchases
from florian.model.state import State
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME
from florian.model.system import Model


class Planner:
    """Compiles a model once, then answers state after state. An answer never depends on the questions before it.

    With `precompute`, it first simplifies the model and tries for a diagram of its strong points, in which each plan is
    a shortest path. That takes up to a second or two, and pays after a few dozen states.
    """

    def __init__(self, model: Model, *, precompute: bool = True, time_limit: TimeLimit = None) -> None:
        budget = as_budget(time_limit)
        self._model = with_default_top(model)
        self._thoroughly = precompute
        self._precomputed: dict[frozenset[str], Precomputed] = {}
        self._compiled = self._precomputed_for(bought_whole(self._model), budget).compiled
        self._notices = logic_notices(self._model, self._compiled, budget)
        self._forecast = Forecast(self._model, self._compiled, precompute)

    @property
    def model(self) -> Model:
        return self._model

    @property
    def primes(self) -> tuple[str, ...]:
        """The primes under the top."""
        return self._compiled.primes

    def reprice(self, model: Model) -> None:
        """Take the prices and the controllable primes of a model with the same logic, keeping all that was compiled."""
        old, model = self._model, with_default_top(model)
        if (model.gates, model.houses, model.top, model.loops) != (old.gates, old.houses, old.top, old.loops):
            raise InputError("the model's logic has changed, so it needs a new planner")
        self._model = model
        self._forecast = Forecast(model, self._compiled, self._thoroughly)
        for whole, precomputed in self._precomputed.items():
            self._precomputed[whole] = replace(precomputed, model=for_purchases(model, whole))

    def plan(
        self,
        state: State | str | None = None,
        *,
        goal: str | None = None,
        action: str = "parry",
        objective: str | None = None,
        solver: str = "auto",
        deadline: Number | None = None,
        budget: Number | None = None,
        require: Sequence[str] = (),
        forbid: Sequence[str] = (),
        crews: int = 1,
        depth: int = 1,
        alternatives: int = 0,
        pareto: bool = False,
        pessimal: bool = False,
        probability: bool = False,
        mission_time: float = DEFAULT_MISSION_TIME,
        time_limit: TimeLimit = None,
    ) -> Plans:
        """The best plans in a state. The keywords are those of `florian.plan`, but `probability` is off unasked.

        Example:
            >>> planner = florian.Planner(florian.parse("T = power + A * B"))
            >>> planner.plan(florian.State(active=["power"])).plans["cost"].primes
            ('power',)
        """
        return self.answer(state, PlanOptions.among(locals()), as_budget(time_limit))

    def answer(self, state: State | str | None, options: PlanOptions, budget: Budget) -> Plans:
        """`plan`, with its keywords in one object."""
        now = self._model.state(state)
        encoding = self._encoded(now, options, budget)
        request, offers, search = encoding.request, encoding.offers, PlanSearch(encoding, budget)
        result = _find_plans(self._model, search, request, offers, budget)
        result = replace(result, options=options, notices=(*self._notices, *result.notices))
        if result.infeasible:
            reason, weak_point = obstacle(request, offers, budget)
            result = replace(result, reason=reason, weak_point=weak_point)
        if options.pessimal:
            result = _with_pessimal(result, search)
        return self._forecast.added_to(result, now, budget) if options.probability else result

    def answer_if_priced(self, state: State | str | None, options: PlanOptions, budget: Budget) -> Plans:
        """For a page that has more to show: where a price is missing, there are no plans, and `reason` says why."""
        try:
            return self.answer(state, options, budget)
        except MissingPriceError as error:
            top = self._compiled.value(self._model.state(state).values_of(self._compiled.primes))
            goal = options.goal or ("parry" if top else "prevent")
            return Plans(model=self._model, state=top, goal=goal, options=options, plans={}, reason=error.cause)

    def question(self, state: State | str | None, options: PlanOptions, budget: Budget | None = None) -> Encoding:
        """A request as a circuit with weights, unsolved. What it returns belongs to a subpackage, and may change."""
        return self._encoded(self._model.state(state), options, budget or Budget())

    def _encoded(self, state: State, options: PlanOptions, budget: Budget) -> Encoding:
        whole = bought_whole(self._model, state, (*options.require, *options.forbid))
        precomputed = self._precomputed_for(whole, budget)
        request = make_request(self._model, whole, precomputed.model, precomputed.compiled, state, options)
        return Encoding(precomputed, request, Offers(precomputed, request), budget)

    def _precomputed_for(self, whole: frozenset[str], budget: Budget) -> Precomputed:
        if whole not in self._precomputed:
            self._precomputed[whole] = precompute_for(for_purchases(self._model, whole), self._thoroughly, budget)
        return self._precomputed[whole]


def _find_plans(model: Model, search: PlanSearch, request: Request, offers: Offers, budget: Budget) -> Plans:
    def checked(answer: Answer, kind: str) -> Plan:
        offers.refuse_unpriced(answer.chosen)
        return verified(as_plan(answer, kind, offers), kind, request, budget)

    options, best = request.options, search.best_of_each()
    plans = {kind: checked(answer, kind) for kind, answer in best.items()}
    ranks = {kind: [checked(answer, kind) for answer in search.alternatives(kind, best[kind])] for kind in best}
    front = [checked(answer, "cost") for answer in search.front(best.get("cost"))] if options.pareto else []
    every = [*plans.values(), *(plan for ranked in ranks.values() for plan in ranked), *front]
    limit = "the time limit was reached" if budget.expired or options.solver != "diagram" else "the diagram did not fit"
    return Plans(
        model=model,
        state=request.top,
        goal=request.goal,
        options=options,
        plans=plans,
        alternatives={kind: tuple(plan for plan in ranked if plan.found) for kind, ranked in ranks.items() if ranked},
        front=tuple(plan for plan in front if plan.found) if options.pareto else None,
        notices=tuple(plan_notices(request, offers, every)),
        stopped=None if all(plan.proved for plan in every) else f"{limit} before every plan was proved best",
    )


def _with_pessimal(result: Plans, search: PlanSearch) -> Plans:
    unknown = replace(result, pessimal=dict.fromkeys(result.plans))
    try:
        return unknown if result.infeasible else replace(result, pessimal=search.pessimal())
    except LimitError as error:
        return replace(unknown, stopped=result.stopped or f"{error}, so the pessimal values are unknown")


def plan(
    model: Model,
    state: State | str | None = None,
    *,
    goal: str | None = None,
    action: str = "parry",
    objective: str | None = None,
    solver: str = "auto",
    deadline: Number | None = None,
    budget: Number | None = None,
    require: Sequence[str] = (),
    forbid: Sequence[str] = (),
    crews: int = 1,
    depth: int = 1,
    alternatives: int = 0,
    pareto: bool = False,
    pessimal: bool = False,
    probability: bool = True,
    mission_time: float = DEFAULT_MISSION_TIME,
    time_limit: TimeLimit = None,
) -> Plans:
    """The cheapest and the fastest set of primes (basic events) to make or hold passive.

    Args:
        state: A `State`, or the name of one of the model's states. By default every prime is passive.
        goal: `parry` makes the top passive now, and `prevent` rules it out. By default, parry unless it is passive.
        action: Which price an active prime pays: `parry` or `renovation`.
        objective: `cost` or `time`. By default there is a plan for each.
        solver: `auto`, `maxsat`, `cpsat` or `diagram`.
        deadline: The most time that a plan may take: a number, or a text such as `"2 days"`.
        budget: The most that a plan may cost: a number, or a text such as `"5 k$"`.
        require: Primes or measures that a plan must contain.
        forbid: Primes or measures that it must not contain.
        crews: Crews that work in parallel. A plan's time is when the last is done.
        depth: A plan stays valid when any `depth - 1` of its primes fail.
        alternatives: Also list this many of the best plans for each objective.
        pareto: Also give the front of cost against time.
        pessimal: Also give the price of the worst irreducible plan.
        probability: Give the top's probability before and after, if the primes have probabilities.
        mission_time: The hours after which failure rates are taken as probabilities.
        time_limit: Seconds, or a `Budget` that several calls share. At the limit, the result says what is known.

    Example:
        >>> model = florian.parse("T = power + A * B")
        >>> florian.plan(model, florian.State(active=["A", "B"]), forbid=["A"]).plans["cost"].primes
        ('B',)
    """
    options, limits = PlanOptions.among(locals()), as_budget(time_limit)
    return Planner(model, precompute=False, time_limit=limits).answer(state, options, limits)
