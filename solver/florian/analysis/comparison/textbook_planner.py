"""Plans from the textbook baselines, to measure the real back ends against."""

from functools import partial

from florian.analysis.plans.results import Plan
from florian.analysis.pricing import PriceList, charged, missing_prices
from florian.analysis.top import with_default_top
from florian.circuit.compiled import compile_model
from florian.circuit.core import FIRST_LEAF
from florian.engines.baselines.outside import OUTSIDE, outside
from florian.engines.baselines.textbook import BASELINES
from florian.engines.optimise.task import Status
from florian.model.errors import InputError, VerificationError
from florian.model.limits import Budget
from florian.model.prices import ACTIONS, from_units
from florian.model.purchases import bought_whole, for_purchases, state_for_purchases
from florian.model.state import State, Value
from florian.model.system import Model


class Baseline:
    """Answers one objective with no tie-break. Reading and compiling the model are not part of a question."""

    def __init__(self, model: Model, solver: str) -> None:
        if model.measures:
            raise InputError(f"the solver '{solver}' cannot serve measures", model.where)
        model = with_default_top(model)
        self._as_given, self._whole_composites = model, bought_whole(model)
        model = for_purchases(model, self._whole_composites)
        self._model = model
        self._solve = partial(outside, solver) if solver.startswith(OUTSIDE) else BASELINES[solver]
        self._compiled = compile_model(model)
        self._prices = PriceList(model, self._compiled.primes, ACTIONS)
        if self._compiled.threat is not self._compiled or any(prime.factor for prime in model.primes.values()):
            raise InputError(
                f"the solver '{solver}' cannot serve factors, or primes that exclude each other", model.where
            )
        self._whole = self._compiled.reaching(Value.PASSIVE, [Value.ACTIVE] * len(self._compiled.primes))

    def plan(self, state: State, kind: str, budget: Budget) -> Plan:
        compiled = self._compiled
        values = state_for_purchases(self._as_given, state, self._whole_composites).values_of(compiled.primes)
        prevent = compiled.value(values) is Value.PASSIVE
        if prevent and not compiled.monotone:
            raise InputError("a baseline is one call of a solver, which cannot prevent a top with negation")
        others = [Value.ACTIVE] * len(values) if prevent else values
        circuit = self._whole if compiled.monotone else compiled.reaching(Value.PASSIVE, others)
        given, weights = {}, {}
        for leaf in circuit.leaves:
            place = leaf - FIRST_LEAF
            price = self._prices.units[charged(values[place]), kind][place]
            if others[place] is Value.PASSIVE or not self._model.primes[compiled.primes[place]].controllable:
                given[leaf] = others[place] is Value.PASSIVE
            elif price is None:
                raise missing_prices(self._model, [compiled.primes[place]], kind)
            else:
                weights[leaf] = price
        answer = self._solve(circuit, given, weights, budget)
        bound = from_units(answer.bound, self._prices.places[kind])
        if not answer.found:
            return Plan(answer.status, bound=None if answer.status is Status.INFEASIBLE else bound)
        after = [Value.PASSIVE if leaf in answer.chosen else v for leaf, v in zip(compiled.leaves, others, strict=True)]
        if compiled.value(after) is not Value.PASSIVE:
            raise VerificationError("its plan leaves the top active or free")
        value = from_units(sum(weights[leaf] for leaf in answer.chosen), self._prices.places[kind])
        cost, time = (value, None) if kind == "cost" else (None, value)
        return Plan(answer.status, compiled.names(answer.chosen), cost, time, bound)
