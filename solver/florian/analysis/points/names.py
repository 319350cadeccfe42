"""Turns batches of leaves into names. Large batches go through numpy, which small answers then need not load."""

from collections.abc import Sequence
from functools import cached_property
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


class NameTable:
    def __init__(self, primes: Sequence[str]) -> None:
        self._names = [""] * FIRST_LEAF + list(primes)

    @cached_property
    def _array(self) -> Any:
        import numpy as np

        return np.array(self._names, object)

    def names(self, batch: Any) -> list[list[str]]:
        """The names of a batch from `each_sorted`."""
        if isinstance(batch, list):
            return [[self._names[leaf] for leaf in leaves] for leaves in batch]
        names: list[list[str]] = self._array[batch].tolist()
        return names
