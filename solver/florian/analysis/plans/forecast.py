"""The top's probability before and after a plan: quickly, or not at all."""

from collections.abc import Collection
from dataclasses import replace

from florian.analysis.plans.results import Plan, Plans
from florian.analysis.risk.branches import Risk, has_initiators, is_additive
from florian.analysis.risk.conditions import Conditions, constants, suspects
from florian.circuit.compiled import Compiled, compile_model
from florian.circuit.core import FALSE, TRUE, normalised, substituted
from florian.engines.diagram import assembly, quantify
from florian.engines.diagram.flat import Diagram
from florian.engines.optimise.greedy import cheap_choice
from florian.engines.optimise.prevention import Breaches
from florian.model.errors import LimitError, SizeLimitError
from florian.model.events import Gate, Op
from florian.model.limits import Budget
from florian.model.state import State, Value
from florian.model.system import Model

_NODES = 1 << 18
_MAX_PRIMES = 20_000
_KEPT_DIAGRAMS = 3


class Forecast:
    def __init__(self, model: Model, compiled: Compiled, many_states: bool) -> None:
        self._model = model
        self._many_states = many_states
        self._compiled = compiled.possible
        self._diagrams: dict[frozenset[tuple[int, int]], Diagram | None] = {}
        self._under_top = compile_model(model).primes if model.composites else compiled.primes

    def added_to(self, result: Plans, state: State, budget: Budget) -> Plans:
        model = self._model
        bare = {name for name, prime in model.primes.items() if prime.probability is None}
        bare = bare and bare.intersection(self._under_top)
        if not bare.issubset(model.initiating_primes):
            return result
        if has_initiators(model):
            result = self._with_frequencies(result, state, budget)
        if bare or is_additive(model) or any(initiator.values for initiator in model.initiators):
            return result
        try:
            budget.check()
            before, _ = self._given(state, (), result.options.mission_time, budget)
            plans = {kind: self._after(plan, result, state, budget) for kind, plan in result.plans.items()}
        except LimitError:
            notice = (
                "the top's probability is left out, since it is not quick to find; the command probability tries harder"
            )
            return replace(result, notices=(*result.notices, notice))
        return replace(result, plans=plans, probability=before)

    def _with_frequencies(self, result: Plans, state: State, budget: Budget) -> Plans:
        def frequency(held: Collection[str]) -> float | None:
            from florian.analysis.risk import solving

            budget.check()
            now = self._model.state(State.of(dict(state) | dict.fromkeys(held, Value.PASSIVE)))
            risk = Risk(self._model, now, result.options.mission_time, budget)
            if not risk.is_frequency:
                return None
            if error := solving.solve(risk, solving.Wanted(diagrams=True, nodes=solving.FIRST_NODES)):
                raise error
            return risk.total.value

        try:
            before = frequency(())
            plans = {
                kind: replace(plan, frequency=0.0 if result.goal == "prevent" else frequency(plan.primes))
                for kind, plan in result.plans.items()
                if plan.found and before is not None
            }
        except LimitError:
            notice = (
                "the top's frequency is left out, since it is not quick to find; the command probability tries harder"
            )
            return replace(result, notices=(*result.notices, notice))
        return replace(result, plans={**result.plans, **plans}, frequency=before)

    def _after(self, plan: Plan, result: Plans, state: State, budget: Budget) -> Plan:
        if not plan.found:
            return plan
        if result.goal == "prevent":
            return replace(plan, probability=0.0)
        after, still_possible = self._given(state, plan.primes, result.options.mission_time, budget)
        return replace(plan, probability=after, still_possible=still_possible)

    def _given(
        self, state: State, held: Collection[str], hours: float, budget: Budget
    ) -> tuple[float, tuple[str, ...]]:
        """The probability with some primes held passive, and others that could make the top active."""
        if len(self._under_top) > _MAX_PRIMES:
            raise SizeLimitError
        model, compiled = self._model, self._compiled
        if model.composites:  # What a failed member says of its causes still holds once it is repaired.
            stopped = {name: Gate(name, Op.FALSE, ()) for name in held if name in model.gates}
            compiled = compile_model(
                replace(model, gates={**model.gates, **stopped}), also=suspects(model, state)
            ).possible
            held = [part for name in held if name not in stopped for part in model.parts(name)]
        else:
            state = state.updated(dict.fromkeys(held, Value.PASSIVE))
        conditions = Conditions(model, compiled, state, hours, budget)
        passive = {compiled.literals[name]: FALSE for name in held if name in compiled.literals}
        left = substituted(compiled.circuit, passive)
        if model.composites:
            diagram = assembly.function_diagram(conditions.joint(left), budget, _NODES)
        else:
            diagram = self._diagram(conditions, hours, budget)
        value = conditions.conditional(quantify.probability_of(diagram, conditions.chances))
        if not value:
            return value, ()
        left = normalised(substituted(left, constants(conditions.chances)))
        if left.monotone:
            point = cheap_choice(left, quantify.log_weights({leaf: conditions.chances[leaf] for leaf in left.leaves}))
        else:
            point = Breaches(left).minimal((), budget)
        return value, compiled.names(point or ())

    def _diagram(self, conditions: Conditions, hours: float, budget: Budget) -> Diagram:
        """The diagram with only the model's own constants serves most states. That of one state is smaller."""
        at_rest = Conditions(self._model, self._compiled, State(), hours, budget)
        own = {x: value for x, value in constants(at_rest.chances).items() if conditions.chances[x] == (value == TRUE)}
        every = constants(conditions.chances)
        for fixed in (own, every) if self._many_states else (every,):
            key = frozenset(fixed.items())
            if key not in self._diagrams:
                self._diagrams = dict(list(self._diagrams.items())[: _KEPT_DIAGRAMS - 1])
                try:
                    circuit = normalised(substituted(self._compiled.circuit, fixed))
                    self._diagrams[key] = assembly.function_diagram(circuit, budget, _NODES)
                except SizeLimitError:
                    self._diagrams[key] = None
            if diagram := self._diagrams[key]:
                return diagram
        raise SizeLimitError
