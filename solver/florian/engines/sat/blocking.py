"""The SAT engine: minimal sets by blocking clauses, each module alone, multiplied out afterwards."""

import heapq
from collections.abc import Iterator, Mapping
from itertools import count

from florian.circuit.core import FALSE, Circuit, substituted
from florian.circuit.modules import as_vote, split
from florian.circuit.simplify import simplify
from florian.engines.diagram.flat import Diagram, listed_table, vote_table
from florian.engines.diagram.ranking import ranked as ranked_in_diagram
from florian.engines.sat.cnf import Cnf
from florian.model.errors import SizeLimitError
from florian.model.limits import Budget

_BYTES_PER_SET = 1200
_BYTES_PER_ENTRY = 400
_Weighted = tuple[int, tuple[int, ...]]
_Pending = tuple[int, int, "_Pending"] | None
"""A module, the rank of the set to take from it, and the modules after it."""


def _lightest_first(
    module: Circuit, weights: Mapping[int, int], budget: Budget, most: int | None
) -> Iterator[_Weighted]:
    """With positive weights a lightest model is minimal, and stays so as the supersets of earlier ones are blocked."""
    if vote := as_vote(module):
        diagram = Diagram(vote[1])
        diagram.add(0, vote[1], vote_table(vote[0], len(vote[1])))
        for leaves in ranked_in_diagram(diagram, weights, budget, most):
            yield sum(weights[leaf] for leaf in leaves), leaves
        return
    from florian.engines.optimise.maxsat import Rc2

    cnf = Cnf(module)
    if most is not None and most < len(cnf.leaves):
        absent = [-cnf.variable[leaf] for leaf in cnf.leaves]
        cnf.implies_vote(cnf.clauses[0][0], len(absent) - most, absent)
    with Rc2(cnf, budget) as rc2:
        rc2.aim(weights)
        for chosen in rc2.optima():
            yield sum(weights[leaf] for leaf in chosen), tuple(chosen)


class _Modules:
    """Each module's minimal sets, lightest first, fetched on demand. An inner module weighs as its lightest set."""

    def __init__(self, circuit: Circuit, weights: Mapping[int, int], budget: Budget, most: int | None = None) -> None:
        self.found: dict[int, list[_Weighted]] = {}
        self.circuits: dict[int, Circuit] = {}
        self._streams: dict[int, Iterator[_Weighted]] = {}
        weight, empty = dict(weights), dict[int, int]()
        for key, module in split(simplify(circuit, budget)).items():
            module = substituted(module, empty) if empty else module
            self._streams[key] = _lightest_first(module, weight, budget, most)
            if first := next(self._streams[key], None):
                weight[key], self.found[key], self.circuits[key] = first[0], [first], module
            else:
                empty[key] = FALSE
        self.root = None if key in empty else key

    def fetch(self, key: int) -> bool:
        """Add a module's next set to `found`. False if it has no more."""
        following = next(self._streams[key], None)
        if following:
            self.found[key].append(following)
        return following is not None


def by_rising_order(circuit: Circuit, budget: Budget) -> Iterator[tuple[int | None, Diagram]]:
    """Ever larger families, each with the order up to which it has every minimal set; None for the whole family.

    One set found in a module stands for all its products with the other modules, so this counts far more than it finds.
    """
    modules = _Modules(circuit, dict.fromkeys(circuit.leaves, 1), budget)
    unfinished = {key for key, module in modules.circuits.items() if modules.root and not as_vote(module)}
    smallest = modules.found[modules.root][0][0] if modules.root else 0
    if smallest:
        yield smallest - 1, Diagram(circuit.leaves)
    for slack in count():
        diagram = Diagram(circuit.leaves)
        for key, sets in modules.found.items() if modules.root else ():
            module = modules.circuits[key]
            if vote := as_vote(module):
                diagram.add(key, vote[1], vote_table(vote[0], len(vote[1])))
                continue
            while key in unfinished and sets[-1][0] <= sets[0][0] + slack:
                if not modules.fetch(key):
                    unfinished.remove(key)
                if not len(sets) % 1000:
                    budget.progress(f"counting order {smallest + slack}: {len(sets):,} sets found in a module")
                    if len(sets) * _BYTES_PER_SET > budget.memory_mb * 10**6:
                        raise SizeLimitError(f"the points do not fit in {budget.memory_mb:,} MB (--memory-limit)")
            level = {leaf: place for place, leaf in enumerate(module.leaves)}
            diagram.add(key, module.leaves, listed_table([[level[leaf] for leaf in leaves] for _, leaves in sets]))
        yield smallest + slack if unfinished else None, diagram
        if not unfinished:
            return


def minimal_sets(circuit: Circuit, budget: Budget) -> Diagram:
    """Every minimal set that makes a circuit true."""
    return next(family for order, family in by_rising_order(circuit, budget) if order is None)


def ranked(
    circuit: Circuit, weights: Mapping[int, int], budget: Budget, max_order: int | None = None
) -> Iterator[tuple[int, ...]]:
    """The minimal sets, lightest first, as they are found. Every leaf's weight must be positive."""
    by_size = all(value == 1 for value in weights.values())
    modules = _Modules(circuit, weights, budget, None if by_size else max_order)
    found = modules.found
    ticket = count(0, -1)
    # An entry is part of a set and the modules still to choose from. If it is marked, it stands for the sets that come
    # after the given rank in its first module, and its bound is only that of this rank.
    heap: list[tuple[int, int, bool, tuple[int, ...], _Pending]] = []
    if modules.root:
        heap.append((found[modules.root][0][0], 0, False, (), (modules.root, 0, None)))
    while heap and not (by_size and max_order is not None and heap[0][0] > max_order):
        budget.check()
        if len(heap) * _BYTES_PER_ENTRY > budget.memory_mb * 10**6 and len(heap) > len(found):
            raise SizeLimitError(f"the ranking does not fit in {budget.memory_mb:,} MB (--memory-limit)")
        bound, _, after, chosen, pending = heapq.heappop(heap)
        if after and pending:
            key, rank, rest = pending
            sets = found[key]
            if rank + 1 < len(sets) or modules.fetch(key):
                bound += sets[rank + 1][0] - sets[rank][0]
                heapq.heappush(heap, (bound, next(ticket), False, chosen, (key, rank + 1, rest)))
            continue
        while pending and (max_order is None or len(chosen) <= max_order):
            heapq.heappush(heap, (bound, next(ticket), True, chosen, pending))
            key, rank, pending = pending
            for leaf in found[key][rank][1]:
                chosen, pending = (chosen, (leaf, 0, pending)) if leaf in found else ((*chosen, leaf), pending)
        if max_order is None or len(chosen) <= max_order:
            yield chosen
