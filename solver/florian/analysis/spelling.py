"""Turns batches of leaves into names. Large batches go through numpy, which small answers then need not load."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import chain
from typing import Any

from florian.circuit.core import FIRST_LEAF

_LARGE_BATCH = 64


def each_sorted(batch: Sequence[Sequence[int]]) -> Any:
    """The sets, which all have one size, each in the model's order."""
    if len(batch) < _LARGE_BATCH:
        return [*map(sorted, batch)]
    import numpy as np

    return np.sort(np.fromiter(chain.from_iterable(batch), np.intp).reshape(len(batch), -1))


def speller(primes: Sequence[str]) -> Callable[[Any], list[list[str]]]:
    names = [""] * FIRST_LEAF + list(primes)

    @cache
    def table() -> Any:
        import numpy as np

        return np.array(names, object)

    def spelt(batch: Any) -> list[list[str]]:
        return (
            [[names[leaf] for leaf in leaves] for leaves in batch]
            if isinstance(batch, list)
            else table()[batch].tolist()
        )

    return spelt
