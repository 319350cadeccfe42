"""Step 4: the best plans, as a back end's answers."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import filterfalse

from florian.analysis.plans.encoding import Encoding
from florian.analysis.points.families import whole_family
from florian.engines.diagram.flat import Diagram
from florian.engines.diagram.ranking import heaviest, lightest
from florian.engines.optimise.back_ends import optimise
from florian.engines.optimise.prevention import Prevention
from florian.engines.optimise.task import Answer, Objective, Packing, Status, Task
from florian.model.errors import LimitError
from florian.model.limits import Budget

Excluded = Sequence[Collection[int]]
_KNOWN_TRIED = 10
_THINNING_SECONDS = 5


class PlanSearch:
    def __init__(self, encoding: Encoding, budget: Budget) -> None:
        self._precomputed = encoding.precomputed
        self._request = encoding.request
        self._options = encoding.request.options
        self._offers = encoding.offers
        self._encoding = encoding
        self._budget = budget
        self._family = self._strong_points()
        self._useful = self._useful_offers()

    def best_of_each(self) -> dict[str, Answer]:
        """The best plan for each objective asked for."""
        answers: dict[str, Answer] = {}
        weights = self._offers.weights
        for kind in self._options.objectives:
            if "cost" in answers and weights["cost"] == weights["time"] and self._options.crews == 1:
                answers[kind] = answers["cost"]
                continue
            self._budget.progress(f"looking for the {'cheapest' if kind == 'cost' else 'fastest'} plan")
            answers[kind] = self._best(kind)
            if answers[kind].status is Status.INFEASIBLE:
                return dict.fromkeys(self._options.objectives, answers[kind])
        return answers

    def alternatives(self, kind: str, best: Answer) -> list[Answer]:
        """The best irreducible plans in order: each is the best that contains none of those before it."""
        count = self._options.alternatives
        answers = [best][:count]
        while 0 < len(answers) < count and answers[-1].status is Status.OPTIMAL:
            self._budget.progress(f"looking for alternative {len(answers) + 1} by {kind}")
            answers.append(self._best(kind, excluded=[answer.chosen for answer in answers]))
        return answers

    def front(self, cheapest: Answer | None) -> list[Answer]:
        """From the cheapest plan on, each is the cheapest that is faster than the one before."""
        answers = [cheapest or self._best("cost")]
        while answers[-1].status is Status.OPTIMAL:
            self._budget.progress(f"{len(answers)} plan(s) on the front so far")
            time = self._objective("time").value(answers[-1].chosen, answers[-1].crew_of)
            answers.append(self._best("cost", under=time))
        return answers

    def pessimal(self) -> dict[str, Decimal | None]:
        """The price of the worst irreducible plan, for each objective. Raises `LimitError` if the plans do not fit."""
        family = whole_family(self._encoding.exact_circuit(), "auto", self._budget)
        worst: dict[str, Decimal | None] = dict.fromkeys(self._options.objectives)
        for kind in worst:
            weights = self._offers.weights[kind]
            if (chosen := heaviest(family, weights)) is not None:
                worst[kind] = self._offers.decimal(sum(weights[leaf] for leaf in chosen), kind)
        return worst

    def _strong_points(self) -> Diagram | None:
        """The precomputed diagram, if it answers this request."""
        options = self._options
        demands = options.require or options.limits or self._request.model.measures or self._offers.imperfect
        if self._request.others is None:
            return None
        if demands or options.depth > 1 or options.crews > 1 or options.solver not in ("auto", "diagram"):
            return None
        return self._precomputed.family

    def _useful_offers(self) -> list[int]:
        offers, others = self._offers, self._request.others
        if self._family and others and all(len(weights) == offers.count for weights in offers.weights.values()):
            values = zip(self._request.compiled.leaves, others, strict=True)  # No circuit is needed, then.
            return [leaf for leaf, value in values if value and leaf not in offers.barred]
        offers.insist_on_prices(self._encoding.useful, for_the_best=not self._options.pessimal)
        return self._encoding.useful

    def _objective(self, kind: str) -> Objective:
        return Objective(self._offers.weights[kind], self._options.crews if kind == "time" else 1)

    def _best(self, kind: str, excluded: Excluded = (), under: int | None = None) -> Answer:
        """The best plan by one price, then by the other, and with nothing to spare. `under` also bounds its time."""
        offers = self._offers
        objectives = [self._objective(own) for own in sorted(offers.weights, key=lambda own: own != kind)]
        gratis = self._useful
        for objective in objectives:
            if objective.crews == 1:
                gratis = [*filterfalse(objective.weights.get, gratis)]
        if gratis:
            objectives.append(Objective(dict.fromkeys(gratis, 1)))
        limits = [(self._objective(own), offers.units(most, own)) for own, most in self._options.limits.items()]
        if under is not None:
            limits.append((self._objective("time"), under - 1))
        if self._family and not excluded and not limits:
            return self._look_up(self._family, objectives)
        task = Task(self._encoding.circuit(excluded), tuple(objectives), tuple(limits))
        if self._encoding.relaxation:
            return self._refine(task, kind, excluded)
        return optimise(task, self._options.solver, self._budget)

    def _look_up(self, family: Diagram, objectives: list[Objective]) -> Answer:
        """The best strong point of the whole model, where a prime that is passive anyway costs nothing."""
        weights = Packing(objectives, self._useful).weights
        values = zip(self._request.compiled.leaves, self._request.others or (), strict=True)
        passive = {leaf: 0 for leaf, value in values if not value}
        point = lightest(family, weights | passive, self._precomputed.layers)
        if point is None:
            return Answer(Status.INFEASIBLE)
        chosen = frozenset(point).difference(passive)
        return Answer(Status.OPTIMAL, chosen, objectives[0].value(chosen, {}))

    def _refine(self, task: Task, kind: str, excluded: Excluded) -> Answer:
        """Solve the relaxation and tighten it, until its optimum is valid."""
        relaxation, budget = self._encoding.relaxation, self._budget
        assert relaxation
        task = replace(task, favours_maxsat=self._options.depth == 1)
        guide, bound = self._offers.prime_weights(kind), 0
        with suppress(LimitError):
            while True:
                answer = optimise(task, self._options.solver, budget)
                bound = max(bound, answer.bound)
                if answer.status is Status.INFEASIBLE:
                    return answer
                if answer.status is Status.OPTIMAL and (tie := self._valid_tie(task, answer)):
                    return tie
                held = self._offers.passivated(answer.chosen)
                checking = budget.with_overtime().share(0.25) if budget.expired else budget
                if answer.found and not relaxation.tighten(held, guide, checking):
                    return replace(answer, bound=bound)
                if answer.status is not Status.OPTIMAL:
                    break
                budget.progress(f"no plan's {kind} is below {self._offers.decimal(bound, kind)}")
                task = replace(task, circuit=self._encoding.circuit(excluded))
        return replace(self._best_known(task, guide, excluded), bound=bound)

    def _valid_tie(self, task: Task, optimum: Answer) -> Answer | None:
        """A plan that was proved valid on the way, and is as good as the relaxation's optimum."""
        relaxation = self._encoding.relaxation
        if not isinstance(relaxation, Prevention) or self._offers.measures or self._options.crews > 1:
            return None
        least = task.values(optimum)
        for held in relaxation.valid:
            tie = replace(optimum, chosen=held.union(self._offers.required))
            if task.values(tie) == least and task.circuit.holds(tie.chosen):
                return tie
        return None

    def _best_known(self, task: Task, guide: dict[int, int], excluded: Excluded) -> Answer:
        """At a limit: the best way to buy one of the sets of primes that are known to be valid."""
        relaxation = self._encoding.relaxation
        if not isinstance(relaxation, Prevention):
            return Answer(Status.UNKNOWN)
        if not relaxation.valid:
            relaxation.fall_back(guide, self._budget.with_overtime().within(_THINNING_SECONDS))
        likely = sorted(set(relaxation.valid), key=lambda held: (sum(guide.get(x, 0) for x in held), sorted(held)))
        tasks = [replace(task, circuit=self._encoding.holding(held, excluded)) for held in likely[:_KNOWN_TRIED]]
        answers = [optimise(one, "auto", self._budget) for one in tasks]
        best = min((answer for answer in answers if answer.found), key=task.values, default=None)
        return replace(best, status=Status.FEASIBLE) if best else Answer(Status.UNKNOWN)
