"""Step 1: the state, the goal and the demands, checked against the model."""

from dataclasses import dataclass, replace

from florian.analysis.plans.options import PlanOptions
from florian.circuit.compiled import Compiled
from florian.model.errors import InputError, suggestion
from florian.model.purchases import as_primes, state_for_purchases
from florian.model.state import State, Value
from florian.model.system import Model


@dataclass(frozen=True)
class Request:
    """One request for plans. Its model has no composite left that a plan could name: see `model.purchases`."""

    model: Model
    compiled: Compiled
    state: State
    options: PlanOptions
    top: Value
    """The top's value in the state."""
    now: list[Value]
    """The values of the primes under the top."""

    @property
    def goal(self) -> str:
        return self.options.goal or ("prevent" if self.top is Value.PASSIVE else "parry")

    @property
    def others(self) -> list[Value] | None:
        """The values that the primes outside a plan must be taken to have. None if no values are the worst."""
        if self.goal == "parry":
            return self.now
        return [Value.ACTIVE] * len(self.now) if self.compiled.monotone else None


def make_request(
    model: Model, whole: frozenset[str], seen: Model, compiled: Compiled, state: State, options: PlanOptions
) -> Request:
    """`seen` is the model with the composites in `whole` as primes, and `compiled` is made from it."""
    for name in (*options.require, *options.forbid):
        if name not in model.measures:
            if model.measures and name not in model.nameable:
                hint = suggestion(name, [*model.nameable, *model.measures])
                raise InputError(f"'{name}' is neither a prime nor a measure{hint}", model.where)
            model.prime(name)
    options = options.in_units(model.units)
    if model.composites:
        require, forbid = (as_primes(model, names, whole) for names in (options.require, options.forbid))
        options = replace(options, require=require, forbid=forbid)
    for name in options.require:
        if name in seen.primes and not seen.primes[name].controllable:
            raise InputError(f"'{name}' is required but uncontrollable", model.where)
    state = state_for_purchases(model, state, whole)
    now = state.values_of(compiled.primes)
    request = Request(seen, compiled, state, options, compiled.value(now), now)
    return replace(request, compiled=compiled.threat) if request.goal == "prevent" else request
