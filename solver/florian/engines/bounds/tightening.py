"""The methods for bounds, taking turns."""

import math
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from florian.circuit.core import Builder, Circuit
from florian.circuit.modules import split
from florian.circuit.simplify import simplify
from florian.engines.bounds.cases import by_cases
from florian.engines.bounds.glance import ROUNDING, Interval, at_a_glance
from florian.engines.bounds.trimming import by_trimming
from florian.engines.diagram.assembly import function_diagram
from florian.engines.diagram.quantify import chances, log_weights
from florian.engines.sat import blocking
from florian.model.errors import LimitError, SizeLimitError
from florian.model.limits import Budget

_LEAST_SHARE = 1 / 16
_LIKELIEST_SETS = 600
_MAX_PAIR_WORK = 3_000_000
_SMALL_MODULE_NODES = 1 << 16


def _from_likeliest_sets(circuit: Circuit, probability: Mapping[int, float], budget: Budget) -> float:
    """De Caen's lower bound on the union of a monotone circuit's likeliest minimal sets, as many as the time allows."""
    weights = {leaf: weight + 1 for leaf, weight in log_weights({x: probability[x] for x in circuit.leaves}).items()}
    sets: list[set[int]] = []
    with suppress(LimitError):
        for leaves in islice(blocking.ranked(circuit, weights, budget), _LIKELIEST_SETS):
            sets.append(set(leaves))
            if len(sets) ** 2 * len(leaves) > _MAX_PAIR_WORK:
                break

    def chance(leaves: set[int]) -> float:
        return math.prod(map(probability.__getitem__, leaves))

    return (1 - ROUNDING) * math.fsum(chance(one) / math.fsum(chance(other - one) for other in sets) for one in sets)


def _hard_core(circuit: Circuit, probability: dict[int, float], budget: Budget) -> Circuit:
    """The circuit with each small module replaced by a leaf, whose probability is added to the others."""
    builder = Builder(circuit.last_node + 1)
    inlined: dict[int, int] = {}
    for key, module in split(circuit).items():
        try:
            if not inlined.keys().isdisjoint(module.leaves):
                raise SizeLimitError
            diagram = function_diagram(module, budget, _SMALL_MODULE_NODES)
            probability[key] = chances(diagram, probability)[0][diagram.root]
        except SizeLimitError:
            inlined[key] = builder.substitute(module.gates, inlined).get(module.root, module.root)
    return builder.finish(inlined.get(key, key))


@dataclass
class _Method:
    bounds: Iterator[Interval]
    seconds: float = 0.0
    pace: float = math.inf
    """How much of the gap a second of its last turn closed."""


def _narrowed(best: Interval, found: Interval) -> Interval:
    return found if found.exact else Interval(max(best.lower, found.lower), min(best.upper, found.upper))


def _in_turns(methods: list[_Method], best: Interval, budget: Budget) -> Iterator[Interval]:
    """The method with the best pace goes next, but none is starved: a slow one may still end in the exact value."""
    while methods and not best.exact:
        total = sum(method.seconds for method in methods)
        method = max(methods, key=lambda method: (method.seconds < _LEAST_SHARE * total, method.pace, -method.seconds))
        start = time.perf_counter()
        if (found := next(method.bounds, None)) is None:
            methods.remove(method)
            continue
        gap, seconds = best.upper - best.lower, time.perf_counter() - start
        best = _narrowed(best, found)
        method.seconds += seconds
        method.pace = (gap - (best.upper - best.lower)) / max(seconds, 1e-6)
        yield best
        budget.progress(f"the probability lies between {best.lower:.6g} and {best.upper:.6g}")


def tightening(circuit: Circuit, probability: Mapping[int, float], budget: Budget) -> Iterator[Interval]:
    """Ever tighter bounds, until they meet or the time or the memory runs out."""
    (best,) = at_a_glance(circuit.gates, [circuit.root], {leaf: probability[leaf] for leaf in circuit.leaves})
    yield best
    with suppress(LimitError):
        budget.check()
        circuit = simplify(circuit, budget)
        if circuit.monotone:  # Narrow diagrams lose most of a risk that is spread over many unrelated sets.
            best = best._replace(lower=max(best.lower, _from_likeliest_sets(circuit, probability, budget.share(0.1))))
            yield best
        chance = dict(probability)
        core = _hard_core(circuit, chance, budget)
        methods = [by_trimming, by_cases] if core.monotone else [by_trimming]
        yield from _in_turns([_Method(method(core, chance, budget)) for method in methods], best, budget)
