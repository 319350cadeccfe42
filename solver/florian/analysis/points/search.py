"""Step 3: picks the engine for a question about minimal sets, and falls back on another when a diagram does not fit."""

from collections import Counter
from collections.abc import Iterator, Mapping

from florian.circuit.core import Circuit
from florian.engines.baselines import expand
from florian.engines.diagram import assembly, counting, listing, ranking
from florian.engines.diagram.flat import Diagram
from florian.engines.sat import blocking
from florian.engines.sat.cnf import satisfy
from florian.model.errors import LimitError, SizeLimitError, TimeLimitError
from florian.model.limits import Budget

_COUNTING_SECONDS = 60
"""How long SAT goes on counting after a diagram has failed, where the run has no time limit of its own."""


class PointSearch:
    """One question about the minimal sets of a circuit. The public attributes say what is known so far."""

    def __init__(
        self,
        circuit: Circuit,
        solver: str,
        budget: Budget,
        max_order: int | None = None,
        limit: int | None = None,
        trace: expand.Trace | None = None,
    ) -> None:
        self._circuit = circuit
        self._budget = budget
        self._trace = trace
        self._max_order = max_order
        self._limit = limit
        self._family: Diagram | None = None
        self._failure: LimitError | None = None
        self._automatic = solver == "auto"
        self.solver = "diagram" if solver == "auto" else solver
        self.by_order: Counter[int] = Counter()
        self.total: int | None = None
        """The number of all minimal sets, whatever the question's limits."""
        self.exact_to_order = -1
        self.stopped: str | None = None

    def prepare(self) -> None:
        """Build the family of sets, unless the SAT engine is to stream them."""
        circuit, asks_few = self._circuit, self._limit is not None or self._max_order is not None
        budget = self._budget
        try:
            if self.solver == "expand":
                self._family = expand.minimal_sets(circuit, budget, self._trace)
            elif self.solver == "diagram":
                quick = self._automatic and asks_few
                self._family = assembly.minimal_sets(circuit, budget, assembly.QUICK_NODES if quick else None)
            if self._family:
                self.total = self._family.counts()[self._family.root]
        except LimitError as error:
            self._failure = error
            self._budget = budget.with_overtime()

    def batches(self, weights: Mapping[int, int] | None = None) -> Iterator[list[tuple[int, ...]]]:
        """The sets that the question asks for, smallest or lightest first. A limit that is hit sets `stopped`."""
        listed: list[tuple[int, ...]] = []
        left = self._limit
        try:
            source = self._source(weights)
            while left != 0 and (batch := next(source, None)) is not None:
                batch = batch[:left]
                left = None if left is None else left - len(batch)
                self.by_order[len(batch[0])] += len(batch)
                self.exact_to_order = len(batch[0]) - 1 if weights is None else -1
                if self.total is None and (self._limit, self._max_order) != (None, None):
                    listed += batch
                yield batch
            self._finish(left != 0, listed)
        except LimitError as error:
            self.stopped = str(error)

    def _source(self, weights: Mapping[int, int] | None) -> Iterator[list[tuple[int, ...]]]:
        circuit, budget, family = self._circuit, self._budget, self._family
        if weights is not None:  # Ties go to the smaller set, and no weight is zero.
            weights = {leaf: weights[leaf] * (len(circuit.leaves) + 1) + 1 for leaf in circuit.leaves}
        if family and weights is None:
            return listing.smallest_first(family, budget, self._max_order)
        if family and weights is not None:
            return ([chosen] for chosen in ranking.ranked(family, weights, budget, self._max_order))
        if self._failure and not self._automatic:
            raise self._failure
        self.solver = "sat"
        return (
            [s] for s in blocking.ranked(circuit, weights or dict.fromkeys(circuit.leaves, 1), budget, self._max_order)
        )

    def _finish(self, exhausted: bool, listed: list[tuple[int, ...]]) -> None:
        """Settle whether any minimal set was left out."""
        if exhausted:
            self.exact_to_order = len(self._circuit.leaves) if self._max_order is None else self._max_order
        if self.total is None:
            try:
                if (exhausted and self._max_order is None) or satisfy(self._circuit, self._budget, listed) is None:
                    self.total = self.by_order.total()
            except LimitError:
                return  # The question is answered. Only whether more sets exist stays open.

    def count(self) -> None:
        """Fill in `by_order`, without listing where an engine can."""
        try:
            if self._family:
                self._take(counting.by_order(self._family, self._budget, self._max_order))
            elif self._failure and not self._automatic:
                raise self._failure
            elif self._limit is not None:
                for _ in self.batches():
                    self._budget.progress(f"{self.by_order.total():,} points so far")
            else:
                self._count_by_sat()
        except LimitError as error:
            self.stopped = (
                f"{self._failure}, and SAT got no further in the time" if self._rescuing(error) else str(error)
            )

    def _rescuing(self, error: LimitError) -> bool:
        return isinstance(self._failure, SizeLimitError) and isinstance(error, TimeLimitError)

    def _take(self, by_order: Mapping[int, int]) -> None:
        left = self._limit
        self.exact_to_order = len(self._circuit.leaves) if self._max_order is None else self._max_order
        for order, count in by_order.items():
            if left is not None and count > left:
                self.by_order += Counter({order: left})
                self.exact_to_order = order - 1
                return
            self.by_order[order] = count
            left = None if left is None else left - count

    def _count_by_sat(self) -> None:
        """One more order at a time, so that a limit leaves exact counts of the lowest."""
        self.solver = "sat"
        endless = self._failure and self._max_order is None
        budget = self._budget.or_within(_COUNTING_SECONDS) if endless else self._budget
        for order, family in blocking.by_rising_order(self._circuit, budget):
            wanted = order is None or (self._max_order is not None and order >= self._max_order)
            self.total = family.counts()[family.root] if order is None else None
            self._take(counting.by_order(family, Budget(), self._max_order if wanted else order))
            if wanted:
                return
            self.exact_to_order = order or 0
