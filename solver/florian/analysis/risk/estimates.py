"""The probabilities of some literals of a circuit: exact where the limits allow, and otherwise proved bounds."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from florian.circuit.core import Circuit, Vote, cone, normalised
from florian.engines.diagram import assembly, quantify
from florian.model.errors import LimitError, TimeLimitError
from florian.model.limits import Budget
from florian.model.stochastic.rounding import TINY, product

UNDERFLOW = f"a probability is not 0, but below {TINY:g}: too small for floating point (an underflow)"
_TIGHTENING_SECONDS = 30
_EASY_NODES = 1 << 16
_ROUNDING = 1e-11


class Estimate(NamedTuple):
    """`value` is None unless it is exact. The bounds are always proved."""

    value: float | None
    lower: float
    upper: float

    @classmethod
    def of(cls, value: float) -> "Estimate":
        """A computed value. One that floating point cannot hold is not exact."""
        return cls(None, 0.0, TINY) if 0 < value < TINY else cls(value, value, value)

    @property
    def exact(self) -> bool:
        return self.value is not None

    @property
    def underflow(self) -> bool:
        return not self.exact and self.upper <= TINY

    def within(self, lower: float, upper: float) -> "Estimate":
        """Narrowed by other proved bounds."""
        return self if self.exact else Estimate(None, max(self.lower, lower), max(TINY, min(self.upper, upper)))

    def scaled(self, scale: Callable[[float], float]) -> "Estimate":
        return Estimate(None if self.value is None else scale(self.value), scale(self.lower), scale(self.upper))


UNKNOWN = Estimate(None, 0.0, 1.0)


def union(parts: Sequence[Estimate], disjoint: bool) -> Estimate:
    """What the probabilities of some events say about that of their union."""
    possible = [part for part in parts if part.upper]
    if len(possible) <= 1:
        return possible[0] if possible else Estimate.of(0.0)
    lowers, upper = [part.lower for part in parts], min(1.0, math.fsum(part.upper for part in parts))
    if disjoint and all(part.exact for part in parts):
        return Estimate.of(upper) if upper < 1 - _ROUNDING else Estimate(None, 1 - 2 * _ROUNDING, 1.0)
    lower = math.fsum(lowers) * (1 - _ROUNDING) if disjoint else max(lowers)
    return Estimate(None, lower, min(1.0, upper * (1 + _ROUNDING)))


def weighted_sum(parts: Iterable[tuple[float, Estimate]]) -> Estimate:
    kept = [(weight, part) for weight, part in parts if weight and part.upper]
    lower = math.fsum(weight * part.lower for weight, part in kept)
    upper = math.fsum(product([weight, part.upper]) for weight, part in kept)
    if all(part.exact for _, part in kept):
        return Estimate.of(upper)
    return Estimate(None, lower * (1 - _ROUNDING), upper * (1 + _ROUNDING))


class Estimates:
    """The chances of literals among some gates. `stopped` is the limit that left one of them with bounds only."""

    def __init__(self, gates: Mapping[int, Vote], chances: Mapping[int, float], budget: Budget) -> None:
        self._gates = gates
        self._chances = chances
        self._budget = budget
        self._failures: dict[int, LimitError] = {}
        self.found: dict[int, Estimate] = {}

    @property
    def stopped(self) -> str | None:
        errors = list(self._failures.values())
        first = next((error for error in errors if isinstance(error, TimeLimitError)), errors[0] if errors else None)
        return f"{first}, so only bounds are known" if first else None

    def find(self, roots: Iterable[int]) -> None:
        """Try each for its exact value, with all the time that is left. The easy ones go first."""
        wanted = [root for root in dict.fromkeys(roots) if root not in self.found]
        for nodes in (_EASY_NODES, None) if len(wanted) > 1 else (None,):
            for root in wanted:
                if root not in self.found or root in self._failures:
                    self._budget.progress(f"{len(self.found) - len(self._failures):,} probabilities are found")
                    self._try(root, nodes)

    def settle(self, root: int, known: Estimate) -> None:
        """Take in what is known of a literal by other means."""
        if root in self.found and self.found[root].exact:
            return
        if known.exact or root not in self.found:
            self.found[root] = known
            self._failures.pop(root, None)
        else:
            self.found[root] = self.found[root].within(known.lower, known.upper)

    def give_up(self, root: int, error: LimitError) -> None:
        if root not in self.found:
            self.found[root], self._failures[root] = UNKNOWN, error

    def bound(self) -> None:
        """Give those that have no exact value the best bounds that the time allows."""
        if not self._failures:
            return
        from florian.engines.bounds.glance import at_a_glance
        from florian.engines.bounds.tightening import tightening

        open_roots, budget = list(self._failures), self._budget.with_overtime()
        for root, found in zip(open_roots, at_a_glance(self._gates, open_roots, self._chances), strict=True):
            self.settle(root, Estimate(None, found.lower, found.upper))
        for done, root in enumerate(open_roots):
            if not budget.expired:
                share = budget.share(1 / (len(open_roots) - done)).or_within(_TIGHTENING_SECONDS)
                *_, found = tightening(self._circuit(root), self._chances, share)
                exact = found.exact and TINY < found.lower < 1
                self.settle(root, Estimate.of(found.lower) if exact else Estimate(None, found.lower, found.upper))

    def _circuit(self, root: int) -> Circuit:
        return normalised(cone(self._gates, root))

    def _try(self, root: int, nodes: int | None) -> None:
        try:
            if abs(root) in self._gates:
                self._budget.check()
            diagram = assembly.function_diagram(self._circuit(root), self._budget, nodes)
            self.found[root] = Estimate.of(quantify.probability_of(diagram, self._chances))
            self._failures.pop(root, None)
        except LimitError as error:
            self.found[root], self._failures[root] = UNKNOWN, error.with_traceback(None)
