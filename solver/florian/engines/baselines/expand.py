"""The top-down expansion of Bukovics's paper on logical risk analysis (section 3.4), with absorption: a baseline."""

from collections.abc import Callable, Iterable
from itertools import combinations, islice

from florian.circuit.core import FALSE, TRUE, Circuit
from florian.engines.diagram.flat import Diagram, listed_table
from florian.model.errors import SizeLimitError
from florian.model.limits import Budget

_BYTES_PER_SET = 2000

Trace = Callable[[int, list[frozenset[int]]], None]
"""Is told each gate as it is replaced, and the list of sets after that."""


def _absorb(sets: Iterable[frozenset[int]], budget: Budget) -> list[frozenset[int]]:
    """The sets that contain no other."""
    kept: list[frozenset[int]] = []
    under: dict[int, list[frozenset[int]]] = {}  # Each kept set, under one of its members.
    for candidate in sorted(dict.fromkeys(sets), key=len):
        budget.check()
        if not candidate:
            return [candidate]
        if not any(other <= candidate for member in candidate for other in under.get(member, ())):
            kept.append(candidate)
            under.setdefault(min(candidate, key=lambda member: len(under.get(member, ()))), []).append(candidate)
    return kept


def minimal_sets(circuit: Circuit, budget: Budget, trace: Trace | None = None) -> Diagram:
    """Replace each gate by its inputs: an AND lengthens a set, an OR multiplies it."""
    most = budget.memory_mb * 10**6 // _BYTES_PER_SET
    sets = [] if circuit.root == FALSE else [frozenset({circuit.root} - {TRUE})]
    for node in reversed(list(circuit.gates)):
        k, inputs = circuit.gates[node]
        ways = {node: (k, inputs), -node: (len(inputs) - k + 1, tuple(-x for x in inputs))}
        for literal, (needed, below) in ways.items():
            touched = [members - {literal} for members in sets if literal in members]
            if touched:
                grown = (members.union(way) for members in touched for way in combinations(below, needed))
                sets = [*(members for members in sets if literal not in members), *islice(grown, most + 1)]
                if len(sets) > most:
                    raise SizeLimitError(f"the expansion does not fit in {budget.memory_mb:,} MB (--memory-limit)")
                sets = _absorb((members for members in sets if not any(-x in members for x in members)), budget)
                if trace:
                    trace(literal, sets)
    level = {leaf: place for place, leaf in enumerate(circuit.leaves)}
    points = _absorb((frozenset(x for x in members if x > 0) for members in sets), budget)
    diagram = Diagram(circuit.leaves)
    diagram.add(0, circuit.leaves, listed_table([[level[leaf] for leaf in sorted(members)] for members in points]))
    return diagram
