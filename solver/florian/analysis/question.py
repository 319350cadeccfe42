"""One request for plans in one state: what can be bought, at what price, and what must then hold."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from florian.analysis.depth import Depth
from florian.analysis.plan_types import Job, Plan, PlanOptions
from florian.analysis.prepared import Prepared
from florian.analysis.pricing import charged, missing_prices, price_of, sum_known
from florian.circuit.core import FALSE, FIRST_LEAF, Builder, Circuit
from florian.engines.graph import Graph
from florian.engines.greedy import irreducible
from florian.engines.optimise import optimise
from florian.engines.ranking import lightest
from florian.engines.task import Answer, Objective, Packing, Status, Task
from florian.model.errors import InputError, LimitError, VerificationError, listing, suggestion
from florian.model.limits import Budget
from florian.model.prices import KINDS, from_units, to_units, total
from florian.model.state import State, Value


class Question:
    def __init__(self, prepared: Prepared, state: State, options: PlanOptions, budget: Budget) -> None:
        self._prepared, self._model, self._compiled = prepared, prepared.model, prepared.compiled
        self._options, self._budget = options, budget
        self._values = state.values_of(prepared.names)
        primes = len(self._compiled.primes)
        self.top = self._compiled.value(self._values[:primes])
        self.goal = options.goal or ("prevent" if self.top is Value.PASSIVE else "parry")
        self._others = self._values[:primes] if self.goal == "parry" else [Value.ACTIVE] * primes
        self._required = [self._action(name) for name in options.require]
        self._barred = prepared.uncontrollable | {self._action(name) for name in options.forbid}
        for leaf in prepared.uncontrollable.intersection(self._required):
            raise InputError(f"'{self.name(leaf)}' is required but uncontrollable", self._model.where)
        self._covers = self._find_measures()
        self._weights = {kind: self._price(kind) for kind in KINDS}
        self._depth = Depth(self._goal_circuit, options.depth, budget) if options.depth > 1 else None
        self._actions = self._find_actions()

    def name(self, leaf: int) -> str:
        return self._prepared.names[leaf - FIRST_LEAF]

    def _action(self, name: str) -> int:
        if name not in self._prepared.leaf and self._model.measures:
            hint = suggestion(name, self._prepared.names)
            raise InputError(f"'{name}' is neither a prime nor a measure{hint}", self._model.where)
        return self._prepared.leaf[name if name in self._model.measures else self._model.prime(name).name]

    def _find_measures(self) -> dict[int, list[int]]:
        """The primes of each measure that may be used. One that passivates a forbidden prime may not."""
        covers = {}
        for name, measure in self._model.measures.items():
            leaves = [self._prepared.leaf[prime] for prime in measure.primes]
            for leaf in self._prepared.uncontrollable.intersection(leaves):
                raise InputError(
                    f"measure '{name}' passivates '{self.name(leaf)}', which is uncontrollable", measure.where
                )
            if self._barred.isdisjoint([self._prepared.leaf[name], *leaves]):
                covers[self._prepared.leaf[name]] = leaves
        return covers

    def _price(self, kind: str) -> dict[int, int]:
        units, active = self._prepared.prices.units, Value.ACTIVE
        rows = zip(self._values, units[self._options.action, kind], units["prevention", kind], strict=True)
        prices = [undo if value is active else keep for value, undo, keep in rows]
        return {leaf: price for leaf, price in enumerate(prices, FIRST_LEAF) if price is not None}

    @cached_property
    def _by_measure_only(self) -> set[int]:
        """Beside measures, a prime with no price of its own cannot be passivated by itself."""
        model, leaf = self._model, self._prepared.leaf
        if not model.measures:
            return set()
        named = (
            {prime for measure in model.measures.values() for prime in measure.primes} if model.priced else model.primes
        )
        return {leaf[name] for name in named if all(price is None for price in model.primes[name].prices)}

    @cached_property
    def _untouchable(self) -> frozenset[int]:
        return self._barred | self._by_measure_only.difference(*self._covers.values())

    @cached_property
    def _goal_circuit(self) -> Circuit:
        """Over primes: true when those that are true, made passive, are a valid plan."""
        return self._prepared.reduced.reaching(Value.PASSIVE, self._others, self._untouchable)

    def circuit(self, excluded: Sequence[Collection[int]] = (), at_depth: bool = True) -> Circuit:
        """Over what can be bought: true for the valid plans that contain none of the excluded ones."""
        goal = self._depth.circuit if self._depth and at_depth else self._goal_circuit
        if not (self._model.measures or self._required or excluded):
            return goal
        builder = Builder(FIRST_LEAF + len(self._prepared.names))
        ways = {leaf: [leaf] for leaf in (*goal.leaves, *self._required)}
        for leaf in ways.keys() & self._by_measure_only:
            ways[leaf] = []
        for measure, leaves in self._covers.items():
            for leaf in ways.keys() & leaves:
                ways[leaf].append(measure)
        bought = {leaf: builder.any(ways[leaf]) for leaf in sorted(ways)}
        needed = [bought[leaf] if self._available(leaf) else FALSE for leaf in self._required]
        valid = builder.substitute(goal.gates, {leaf: bought[leaf] for leaf in goal.leaves}).get(goal.root, goal.root)
        return builder.finish(builder.all([valid, *needed, *(builder.any([-x for x in plan]) for plan in excluded)]))

    def _available(self, leaf: int) -> bool:
        return leaf in self._covers or self.name(leaf) not in self._model.measures

    def _find_actions(self) -> list[int]:
        """What a plan may need to buy. Refuses the question if a price that it needs is missing."""
        options, everything = self._options, len(self._prepared.names)
        if self._by_diagram and all(len(weights) == everything for weights in self._weights.values()):
            held = zip(self._compiled.leaves, self._others, strict=True)
            return [leaf for leaf, value in held if value is not Value.PASSIVE and leaf not in self._barred]
        actions = self.circuit(at_depth=False).leaves
        both = options.pareto or options.crews > 1
        for kind in KINDS:
            if missing := [leaf for leaf in actions if leaf not in self._weights[kind]]:
                if (
                    kind in options.objectives
                    or kind in options.limits
                    or (options.pareto or (both and kind == "time"))
                ):
                    paid = self._paid(missing[0])
                    names = [self.name(leaf) for leaf in missing if self._paid(leaf) == paid]
                    other = "time" if kind == "cost" else "cost"
                    alone = not self._weights[kind] and self._weights[other] and not options.objective
                    hint = f"; to plan by {other} alone, give --objective {other}" if alone else ""
                    raise missing_prices(self._model, names, f"{paid} {kind}".removeprefix("measure "), hint)
                del self._weights[kind]
        return actions

    @property
    def _by_diagram(self) -> bool:
        options = self._options
        simple = not (self._required or self._model.measures or options.limits) and options.depth == options.crews == 1
        return simple and self._prepared.family is not None and options.solver in ("auto", "diagram")

    def _paid(self, leaf: int) -> str:
        measure = self.name(leaf) in self._model.measures
        return "measure" if measure else charged(self._values[leaf - FIRST_LEAF], self._options.action)

    def weights(self, kind: str) -> dict[int, int]:
        return self._weights[kind]

    def _objective(self, kind: str) -> Objective:
        return Objective(self._weights[kind], self._options.crews if kind == "time" else 1)

    def decimal(self, units: int, kind: str) -> Decimal:
        return from_units(units, self._prepared.prices.places[kind])

    def solve(
        self, kind: str, budget: Budget, excluded: Sequence[Collection[int]] = (), under: int | None = None
    ) -> Answer:
        """The best plan by one price, then by the other, and with nothing to spare. `under` also bounds its time."""
        options, places = self._options, self._prepared.prices.places
        objectives = [self._objective(own) for own in sorted(self._weights, key=lambda own: own != kind)]
        sums = [objective.weights for objective in objectives if objective.crews == 1]
        if spare := [leaf for leaf in self._actions if not any(weights.get(leaf) for weights in sums)]:
            objectives.append(Objective(dict.fromkeys(spare, 1)))
        limits = [(self._objective(own), to_units(most, places[own])) for own, most in options.limits.items()]
        limits += [(self._objective("time"), under - 1)] if under is not None else []
        if self._by_diagram and self._prepared.family and not excluded and not limits:
            return self._look_up(self._prepared.family, objectives)
        while True:
            answer = optimise(Task(self.circuit(excluded), tuple(objectives), tuple(limits)), options.solver, budget)
            try:
                if not (self._depth and answer.found and self._depth.tighten(self._passive(answer.chosen), budget)):
                    return answer
                budget.progress(f"no plan of this depth is below {self.decimal(answer.bound, kind)} in {kind}")
            except LimitError:
                return Answer(Status.UNKNOWN, bound=answer.bound)

    def _look_up(self, family: Graph, objectives: list[Objective]) -> Answer:
        """The best strong point of the whole model, where a prime that is passive anyway costs nothing."""
        weights = Packing(objectives, self._actions).weights
        free = {leaf: 0 for leaf, value in zip(self._compiled.leaves, self._others, strict=True) if not value}
        point = lightest(family, weights | free, self._prepared.layers)
        if point is None:
            return Answer(Status.INFEASIBLE)
        chosen = frozenset(point).difference(free)
        return Answer(Status.OPTIMAL, chosen, objectives[0].value(chosen, {}))

    def _passive(self, chosen: Collection[int]) -> set[int]:
        return {leaf for action in chosen for leaf in self._covers.get(action, (action,))}

    def time_units(self, answer: Answer) -> int:
        return self._objective("time").value(answer.chosen, answer.crew_of)

    def plan(self, answer: Answer, kind: str) -> Plan:
        """An answer as a plan, with its totals taken from the model's own prices, once it has passed the check."""
        bound = None if answer.status is Status.INFEASIBLE else self.decimal(answer.bound, kind)
        if not answer.found:
            return Plan(answer.status, bound=bound)
        jobs: list[Job] = []
        crews = {
            crew: n for n, crew in enumerate(dict.fromkeys(answer.crew_of.get(x) for x in sorted(answer.chosen)), 1)
        }
        clock: dict[int, Decimal | None] = dict.fromkeys(crews.values(), Decimal(0))
        for leaf in sorted(answer.chosen):
            name, paid, crew = self.name(leaf), self._paid(leaf), crews[answer.crew_of.get(leaf)]
            cost, time, start = (
                price_of(self._model, name, paid, "cost"),
                price_of(self._model, name, paid, "time"),
                clock[crew],
            )
            clock[crew] = None if start is None or time is None else total((start, time))
            jobs.append(Job(name, paid, cost, time, crew, start, clock[crew]))
        ends = [end for end in clock.values() if end is not None]
        passive = self._passive(answer.chosen)
        plan = Plan(
            answer.status,
            primes=tuple(map(self.name, sorted(passive))),
            cost=sum_known(job.cost for job in jobs),
            time=max(ends, default=Decimal(0)) if len(ends) == len(clock) else None,
            bound=bound,
            jobs=tuple(sorted(jobs, key=lambda job: job.crew)),
            measures=tuple(job.name for job in jobs if job.action == "measure"),
        )
        self._verify(plan, passive, kind)
        return replace(plan, bound=getattr(plan, kind)) if plan.proved else plan

    def _verify(self, plan: Plan, passive: set[int], kind: str) -> None:
        after = list(self._others)
        for leaf in passive:
            if leaf in self._compiled.leaves:
                after[leaf - FIRST_LEAF] = Value.PASSIVE
        value = getattr(plan, kind)
        faults = {
            "leaves the top active or free": self._compiled.value(after) is not Value.PASSIVE,
            "holds a prime that it may not": not self._barred.isdisjoint(passive),
            "lacks what is required": not {*plan.primes, *plan.measures}.issuperset(self._options.require),
            "passes a limit": any(getattr(plan, own) > most for own, most in self._options.limits.items()),
            "does not match its bound": value != plan.bound if plan.proved else value < plan.bound,
        }
        for fault in (fault for fault, found in faults.items() if found):
            raise VerificationError(f"the solver's plan ({listing(plan.primes)}) {fault}")

    def obstacle(self) -> tuple[str, tuple[str, ...] | None]:
        """Why no plan exists, and the weak point to blame if there is one."""
        options, compiled = self._options, self._compiled
        if compiled.monotone:
            threat = compiled.reaching(Value.ACTIVE, [Value.PASSIVE] * len(compiled.primes))
            live = [leaf for leaf in threat.leaves if self._others[leaf - FIRST_LEAF] is not Value.PASSIVE]
            for stuck, why in ((self._prepared.uncontrollable, "uncontrollable"), (self._untouchable, "out of reach")):
                if threat.holds(stuck.intersection(live)):
                    point = compiled.names(irreducible(threat, stuck.intersection(live), {}))
                    return (f"every prime of a weak point is {why}" if point else "the top is always active"), point
        asked = [f"{own} at most {most}" for own, most in options.limits.items()]
        asked += [f"a depth of {options.depth}"] * (options.depth > 1)
        asked += ["what is required and forbidden"] * bool(options.require or options.forbid)
        return (
            f"no valid plan has {' and '.join(asked)}" if asked else "no choice of primes makes the top passive",
            None,
        )
