"""A risk for many values of the primes at once, on one set of diagrams."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from florian.analysis.risk.branches import Branch, Risk
from florian.engines.diagram.forest import Floats, Forest
from florian.model.errors import InputError
from florian.model.stochastic.expressions import Expression, Formula, parts
from florian.model.system import Model

Values = Callable[[str, Expression, bool], Any]
"""From a prime's or an initiator's name, its expression, and whether that is a frequency, to a number or an array."""
Adjust = Callable[[Branch, dict[int, Any]], tuple[float, Mapping[int, Any]]]
_CELLS = 1 << 19
"""Of one pass, so that it stays in the cache."""


def depending(model: Model, on: Callable[[Formula], bool]) -> set[str]:
    """The primes and initiators that have such a formula in an expression."""
    pairs = [
        (name, x) for name, prime in model.primes.items() for x in (prime.probability, prime.frequency, prime.spread)
    ]
    for initiator in model.initiators:
        pairs += [(initiator.name, initiator.frequency), *initiator.values]
    return {name for name, x in pairs if isinstance(x, Formula) and any(map(on, parts([x], model.parameters)))}


def _sum(forest: Forest, chances: Mapping[int, Any], weights: Floats, size: int, kind: Any, risk: Risk) -> Any:
    table = np.empty((len(forest.leaves), size), kind)
    for row, leaf in zip(table, forest.leaves, strict=True):
        row[:] = chances[leaf]
    width = max(1, min(max(_CELLS // len(forest), 64), 64 * _CELLS // len(forest)))
    return forest.weighted(table, weights, width, risk.budget.check)


def sweep(
    risk: Risk, varying: set[str], values: Values, size: int, kind: Any = float, adjust: Adjust | None = None
) -> Any:
    """The risk must have been solved with its diagrams, and with none of the `varying` primes folded."""
    model, compiled, total = risk.model, risk.compiled, np.zeros(size, kind)
    initiators = {initiator.name: initiator for initiator in model.initiators}
    for branch in risk.branches:
        conditions, initiator = branch.chances.conditions, initiators.get(branch.initiator)
        if conditions.has_evidence:
            raise InputError(
                "with an active common-cause member there is one figure only; name one of its causes instead"
            )
        own, chances = dict(initiator.values) if initiator else {}, dict[int, Any](conditions.chances)
        for leaf, name in zip(compiled.leaves, compiled.primes, strict=True):
            expression = own.get(name, model.primes[name].probability)
            if (
                name in varying
                and expression is not None
                and leaf not in conditions.given
                and leaf not in branch.chances.fixed
            ):
                chances[leaf] = values(name, expression, False)
        source = model.primes[branch.prime] if branch.prime else initiator
        weight: Any = branch.weight
        if weight and source and source.frequency is not None and source.name in varying:
            weight = values(source.name, source.frequency, True)
        scale, adjusted = adjust(branch, chances) if adjust else (1.0, chances)
        terms, outputs = list(branch.terms.values()), branch.outputs
        for grove in branch.groves:
            counts = np.array([terms.count(outputs[place]) for place in grove.places], float)
            total += weight * scale * _sum(grove.function, adjusted, counts, size, kind, risk)
    return total
