"""The definitions, by truth table and brute force. Nothing here uses a circuit or an engine."""

import math
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

PASSIVE, FREE, ACTIVE = 0, 1, 2


def value(model, state, name=None, path=()):
    """Three-valued, with the path rule on loops."""
    name = name or model.top
    if name in model.primes:
        return int(state.get(name, PASSIVE))
    if name in model.houses:
        return ACTIVE * model.houses[name].value
    gate = model.gates[name]
    if name in path:
        return ACTIVE * (gate.initial == "standby")
    inputs = [value(model, state, x, (*path, name) if gate.initial else path) for x in gate.inputs]

    def kth(k):
        return [ACTIVE, *sorted(inputs, reverse=True), PASSIVE][k]

    def parity():
        return FREE if FREE in inputs else ACTIVE * (inputs.count(ACTIVE) % 2)

    return {
        "or": lambda: kth(1),
        "atleast": lambda: kth(gate.k),
        "cardinality": lambda: min(kth(gate.k), 2 - kth(gate.most + 1)),
        "not": lambda: 2 - inputs[0],
        "nor": lambda: 2 - kth(1),
        "nand": lambda: 2 - min(inputs),
        "xor": parity,
        "iff": lambda: parity() if len(inputs) % 2 else 2 - parity(),
        "imply": lambda: max(2 - inputs[0], inputs[1]),
        "false": lambda: PASSIVE,
    }.get(gate.op, lambda: kth(len(inputs)))()


def subsets(items, most=None):
    items = list(items)
    return [
        frozenset(c) for size in range(len(items) + 1 if most is None else most + 1) for c in combinations(items, size)
    ]


def minimal(items, holds):
    kept = []
    for subset in subsets(items):
        if not any(other <= subset for other in kept) and holds(subset):
            kept.append(subset)
    return kept


def truth_table(model, primes, top=None):
    return [value(model, dict.fromkeys(subset, ACTIVE), top) for subset in subsets(primes)]


def points(model, kind, state=None):
    goal = ACTIVE if kind == "weak" else PASSIVE
    base = dict.fromkeys(model.primes, 2 - goal) if state is None else dict(state)
    return set(minimal(model.primes, lambda subset: value(model, base | dict.fromkeys(subset, goal)) == goal))


def probability(model, given=None, top=None):
    chance = {name: Fraction(prime.probability) for name, prime in model.primes.items()} | (given or {})
    active = (s for s in subsets(chance) if value(model, dict.fromkeys(s, ACTIVE), top) == ACTIVE)
    return sum(math.prod(p if name in subset else 1 - p for name, p in chance.items()) for subset in active)


class Priced(NamedTuple):
    actions: frozenset
    cost: object
    time: object


def plans(model, state, goal=None, action="parry", require=(), forbid=(), crews=1, depth=1, budget=None, deadline=None):
    """Every irreducible valid plan within the limits."""
    goal = goal or ("prevent" if value(model, state) == PASSIVE else "parry")
    activating = [s for s in subsets(model.primes) if goal == "prevent" and value(model, dict.fromkeys(s, ACTIVE))]
    offers = {name: (set(measure.primes), measure.cost, measure.time) for name, measure in model.measures.items()}
    for name, prime in model.primes.items():
        paid = action if state.get(name) == ACTIVE else "prevention"
        if prime.controllable and prime.prices.get(paid, "cost") is not None:
            offers[name] = ({name}, prime.prices.get(paid, "cost"), prime.prices.get(paid, "time"))
    offers = {name: offer for name, offer in offers.items() if name not in forbid and offer[0].isdisjoint(forbid)}

    @cache
    def works(passive):
        if goal == "prevent":  # No values of the other primes make the top active.
            return all(active & passive for active in activating)
        return value(model, dict(state) | dict.fromkeys(passive, PASSIVE)) == PASSIVE

    def valid(actions):
        passive = frozenset().union(*(offers[name][0] for name in actions))
        return (passive | actions).issuperset(require) and all(works(passive - f) for f in subsets(passive, depth - 1))

    def span(times):
        shares = product(range(crews), repeat=len(times))
        return min(
            max(sum(t for t, c in zip(times, share, strict=True) if c == n) for n in range(crews)) for share in shares
        )

    every = [Priced(a, sum(offers[x][1] for x in a), span([offers[x][2] for x in a])) for a in minimal(offers, valid)]
    return [p for p in every if (budget is None or p.cost <= budget) and (deadline is None or p.time <= deadline)]
