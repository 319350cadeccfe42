"""A model as a plan sees it: each common-cause member and each heading is bought either whole or by its parts."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from florian.model.errors import InputError
from florian.model.events import Gate, Op
from florian.model.prices import NO_PRICES
from florian.model.state import State
from florian.model.system import Model


def bought_whole(model: Model, state: State | None = None, demanded: Iterable[str] = ()) -> frozenset[str]:
    """The composites that count as one prime: those whose parts nothing singles out, by a price, a demand or a state.

    Common-cause members count so only once some member is itself singled out. Until then, their causes are bought.
    """
    if not model.composites:
        return frozenset()
    events = (*model.primes.values(), *model.composite_data.values())
    named = {prime.name for prime in events if prime.prices != NO_PRICES or not prime.controllable}
    named.update(demanded, *(measure.primes for measure in model.measures.values()))
    by_members = any(composite.member and name in named for name, composite in model.composites.items())
    whole = set()
    for name, (parts, member) in model.composites.items():
        singled_out = [part for part in parts if part in named]
        if member and singled_out and model.prime(name).prices != NO_PRICES:
            cause = f"'{name}' has a price, so its cause '{singled_out[0]}' cannot be priced or demanded by itself"
            raise InputError(cause, model.prime(name).where)
        alike = len(set((state or State()).values_of(parts))) == 1
        if not singled_out and (by_members if member else alike):
            whole.add(name)
    return frozenset(whole)


def as_primes(model: Model, names: Iterable[str], whole: Collection[str]) -> tuple[str, ...]:
    """The names, with each composite that is not bought whole replaced by its parts."""
    split = {name: composite.parts for name, composite in model.composites.items() if name not in whole}
    return tuple(dict.fromkeys(part for name in names for part in split.get(name, (name,))))


def for_purchases(model: Model, whole: Collection[str]) -> Model:
    """The model with these composites as primes. The others hand down to their parts what was said of them."""
    if not whole and not model.composite_data and not (model.composites and model.measures):
        return model
    gates, primes = dict(model.gates), dict(model.primes)
    for name, (parts, member) in model.composites.items():
        own = model.prime(name)
        if name not in whole:
            for old in map(primes.__getitem__, parts):
                prices = own.prices if old.prices == NO_PRICES else old.prices
                primes[old.name] = old._replace(prices=prices, controllable=old.controllable and own.controllable)
        elif member:
            primes[name] = own
            del gates[name]
        else:
            primes[name] = own
            for part in parts:
                del primes[part]
                gates[part] = Gate(part, Op.OR, (name,), inner=True, derived=True, where=own.where)
    measures = {name: m._replace(primes=as_primes(model, m.primes, whole)) for name, m in model.measures.items()}
    states = {name: state_for_purchases(model, model.state(name), whole) for name in model.states}
    return replace(model, gates=gates, primes=primes, measures=measures, states=states, composite_data={})


def state_for_purchases(model: Model, state: State, whole: Collection[str]) -> State:
    """A checked state of the model as one of `for_purchases(model, whole)`."""
    if not model.composites:
        return state
    values = {name: value for name, value in zip(model.primes, state.values_of(model.primes), strict=True) if value}
    for name in whole:
        parts, member = model.composites[name]
        values[name] = max(state.values_of(parts))
        for part in () if member else parts:
            values.pop(part, None)
    return State.of(values)
