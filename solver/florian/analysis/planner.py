"""FLORIAN: the cheapest and the fastest plan, for one state or for state after state."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from florian.analysis.plan_types import Plan, PlanOptions, Plans
from florian.analysis.point_search import whole_family
from florian.analysis.prepared import prepare
from florian.analysis.pricing import UNPRICED
from florian.analysis.probability import Forecast
from florian.analysis.question import Question
from florian.analysis.result import logic_notices
from florian.engines.ranking import heaviest
from florian.engines.task import Answer, Status
from florian.model.errors import InputError, LimitError
from florian.model.limits import Budget, TimeLimit, as_budget
from florian.model.state import State, Value
from florian.model.system import Model


class Planner:
    """Compiles a model once, then answers state after state. An answer never depends on the questions before it.

    With `precompute`, it first simplifies the model and tries for a diagram of its strong points, in which each plan is
    a shortest path. That takes up to a second or two, and pays after a few dozen states.
    """

    def __init__(self, model: Model, *, precompute: bool = True, time_limit: TimeLimit = None) -> None:
        budget = as_budget(time_limit)
        self._prepared = prepare(model, precompute, budget)
        self._notices = logic_notices(self._prepared.compiled, budget)
        self._forecast = Forecast(model, self._prepared.compiled)

    @property
    def model(self) -> Model:
        return self._prepared.model

    @property
    def primes(self) -> tuple[str, ...]:
        """The primes under the top."""
        return self._prepared.compiled.primes

    def reprice(self, model: Model) -> None:
        """Take the prices and the controllable primes of a model with the same logic, keeping all that was compiled."""
        old = self.model
        if (model.gates, model.houses, model.top, model.loops) != (old.gates, old.houses, old.top, old.loops):
            raise InputError("the model's logic has changed, so it needs a new planner")
        self._prepared = replace(self._prepared, model=model)
        self._forecast = Forecast(model, self._prepared.compiled)

    def plan(self, state: State | str | None = None, *, time_limit: TimeLimit = None, **options: Any) -> Plans:
        """The best plans in a state. The options are the fields of `PlanOptions`."""
        asked, budget, model = PlanOptions(**options), as_budget(time_limit), self.model
        now = model.state(state)
        question = Question(self._prepared, now, asked, budget)
        answers: dict[str, Answer] = {}
        for done, kind in enumerate(asked.objectives):
            budget.progress(f"looking for the {'cheapest' if kind == 'cost' else 'fastest'} plan")
            answers[kind] = question.solve(kind, budget.share(1 / (len(asked.objectives) - done)))
        if any(answer.status is Status.INFEASIBLE for answer in answers.values()):
            answers = dict.fromkeys(answers, Answer(Status.INFEASIBLE))
        plans = {kind: question.plan(answer, kind) for kind, answer in answers.items()}
        ranks = {kind: _ranks(question, kind, answer, asked.alternatives, budget) for kind, answer in answers.items()}
        front = _front(question, answers.get("cost"), budget) if asked.pareto else None
        every = [*plans.values(), *(plan for listed in ranks.values() for plan in listed), *(front or ())]
        limit = (
            "the time limit was reached" if budget.expired or asked.solver != "diagram" else "the diagram did not fit"
        )
        stopped = None if all(plan.proved for plan in every) else f"{limit} before every plan was proved best"
        result = Plans(
            model=model,
            state=question.top,
            goal=question.goal,
            options=asked,
            plans=plans,
            alternatives={kind: tuple(p for p in listed if p.found) for kind, listed in ranks.items() if listed},
            front=None if front is None else tuple(plan for plan in front if plan.found),
            notices=(*self._notices, *self._price_notices(question)),
            stopped=stopped,
        )
        if result.infeasible:
            reason, weak_point = question.obstacle()
            result = replace(result, reason=reason, weak_point=weak_point)
        if asked.pessimal:
            result = _with_pessimal(result, question, budget)
        return self._with_probabilities(result, now, budget) if asked.probability else result

    def question(self, state: State | str | None, options: PlanOptions) -> Question:
        """A request as a circuit with weights, unsolved."""
        return Question(self._prepared, self.model.state(state), options, Budget())

    def _price_notices(self, question: Question) -> list[str]:
        notices = []
        if not self.model.priced:
            notices.append("the primes have no prices, so plans use measures only" if self.model.measures else UNPRICED)
        if question.goal == "prevent" and not self._prepared.compiled.monotone:
            notices.append("to prevent is checked with every other prime active, which here may not be the worst case")
        return notices

    def _with_probabilities(self, result: Plans, state: State, budget: Budget) -> Plans:
        if not self._forecast.possible:
            return result
        try:
            time = result.options.mission_time
            before = self._forecast.given(state, time, budget)
            plans = dict(result.plans)
            for kind, plan in plans.items():
                if plan.found:
                    after = state.updated(dict.fromkeys(plan.primes, Value.PASSIVE))
                    plans[kind] = replace(plan, probability=self._forecast.given(after, time, budget))
        except LimitError:
            notice = "the top's probability is left out, since it is not quick to find; `probability` tries harder"
            return replace(result, notices=(*result.notices, notice))
        return replace(result, plans=plans, probability=before)


def _ranks(question: Question, kind: str, best: Answer, count: int, budget: Budget) -> list[Plan]:
    """The best irreducible plans in order: each is the best that contains none of those before it."""
    answers = [best][:count]
    while 0 < len(answers) < count and answers[-1].status is Status.OPTIMAL:
        budget.progress(f"looking for alternative {len(answers) + 1} by {kind}")
        answers.append(question.solve(kind, budget, excluded=[answer.chosen for answer in answers]))
    return [question.plan(answer, kind) for answer in answers]


def _front(question: Question, cheapest: Answer | None, budget: Budget) -> list[Plan]:
    """From the cheapest plan on, each is the cheapest that is faster than the one before."""
    answers = [cheapest or question.solve("cost", budget)]
    while answers[-1].status is Status.OPTIMAL:
        budget.progress(f"{len(answers)} plan(s) on the front so far")
        answers.append(question.solve("cost", budget, under=question.time_units(answers[-1])))
    return [question.plan(answer, "cost") for answer in answers]


def _with_pessimal(result: Plans, question: Question, budget: Budget) -> Plans:
    worst: dict[str, Decimal | None] = dict.fromkeys(result.plans)
    try:
        family = whole_family(question.circuit(), "auto", budget)
    except LimitError as error:
        return replace(result, pessimal=worst, stopped=result.stopped or f"{error}, so the pessimal values are unknown")
    for kind in worst:
        weights = question.weights(kind)
        if (chosen := heaviest(family, weights)) is not None:
            worst[kind] = question.decimal(sum(weights[leaf] for leaf in chosen), kind)
    return replace(result, pessimal=worst)


def plan(model: Model, state: State | str | None = None, *, time_limit: TimeLimit = None, **options: Any) -> Plans:
    """The cheapest and the fastest set of primes to make or hold passive. The options are those of `PlanOptions`."""
    budget = as_budget(time_limit)
    planner = Planner(model, precompute=False, time_limit=budget)
    return planner.plan(state, time_limit=budget, **{"probability": True, **options})
