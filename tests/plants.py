"""Random plants, and their frequency by brute force."""

import math

import oracle
from florian.model.draft import Draft
from florian.model.event_trees.trees import EventTree, Fork, Initiator, Path
from support import random_model


def random_plant(rng):
    """Returns the model, and for each sequence its initiator and the test of when it happens."""
    base = random_model(rng, primes=6)
    draft = Draft()
    for event in (*base.gates.values(), *base.primes.values(), *base.houses.values()):
        draft.add(event)
    happens = {}
    for name in ("x", "y", "z")[: rng.randint(1, 3)]:
        first, second = (rng.choice([*base.gates, *base.primes]) for _ in range(2))
        early, late = (
            tuple((p, rng.random() < 0.5) for p in rng.sample([*base.primes, *base.houses], rng.randint(0, 2)))
            for _ in range(2)
        )
        values = tuple(
            (prime, rng.choice([0.0, 0.3, 1.0])) for prime in rng.sample(list(base.primes), rng.randint(0, 2))
        )
        forks = {
            "a": Fork(
                "a",
                (Path("success", "sequence", f"{name}0", unless=(first,)), Path("failure", "fork", "flags", (first,))),
            ),
            "flags": Fork("", (Path("", "fork", "b", sets=late),)),
            "b": Fork(
                "b",
                (
                    Path("success", "sequence", f"{name}1", unless=(second,)),
                    Path("failure", "sequence", f"{name}2", (second,)),
                ),
            ),
        }
        draft.event_trees[f"t{name}"] = EventTree(f"t{name}", Path("", "fork", "a"), forks)
        initiator = Initiator(name, f"t{name}", rng.choice([3.0, 0.5, 1e-4]), sets=early, values=values)
        draft.initiators.append(initiator)

        def holds(event, flags, active):
            houses = base.with_houses({key: value for key, value in dict(flags).items() if key in base.houses})
            state = dict.fromkeys(active, 2) | {key: 2 * value for key, value in flags}
            return oracle.value(houses, state, event) == 2

        for number in (1, 2):
            happens[f"{name}{number}"] = (
                initiator,
                lambda active, n=number, a=first, b=second, e=early, f=late: (
                    holds(a, e, active) and holds(b, e + f, active) == (n == 2)
                ),
            )
    return draft.finish().with_top(*happens), happens


def chances(model, initiator, changes=()):
    return {name: prime.probability for name, prime in model.primes.items()} | dict(initiator.values) | dict(changes)


def frequency(model, happens, changes=()):
    total = 0.0
    for initiator, test in happens.values():
        p = chances(model, initiator, changes)
        for active in filter(test, oracle.subsets(p)):
            total += initiator.frequency * math.prod(p[x] if x in active else 1 - p[x] for x in p)
    return total
