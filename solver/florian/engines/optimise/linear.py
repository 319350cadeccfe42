"""A circuit as the rows of an integer program: one implication for each input of an AND, and one row for any other
gate."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from florian.circuit.core import TRUE, Circuit


class Inequality(NamedTuple):
    """The sum of the nodes' variables, each times its coefficient, is at least `least`."""

    coefficients: dict[int, int]
    least: int


def _at_least(terms: Sequence[tuple[int, int]], least: int) -> Inequality:
    coefficients: Counter[int] = Counter()
    for literal, weight in terms:
        coefficients[abs(literal)] += weight if literal > 0 else -weight
        least -= weight if literal < 0 else 0
    return Inequality(dict(coefficients), least)


def inequalities(circuit: Circuit) -> Iterator[Inequality]:
    """Binary values of the leaves extend to a solution just when they make the circuit true. Node 1 is fixed at 1."""
    yield Inequality({TRUE: 1}, 1)
    yield _at_least([(circuit.root, 1)], 1)
    wanted = {circuit.root}
    for node in reversed(list(circuit.gates)):
        k, inputs = circuit.gates[node]
        for own, needed, below in ((node, k, inputs), (-node, len(inputs) - k + 1, [-x for x in inputs])):
            if own in wanted:
                wanted.update(below)
                if needed == len(below):
                    yield from (_at_least([(x, 1), (own, -1)], 0) for x in below)
                else:
                    yield _at_least([*((x, 1) for x in below), (own, -needed)], 0)
