"""Variable orders for decision diagrams. No one rule wins everywhere, so there are several to race."""

from collections.abc import Callable, Iterator
from itertools import accumulate, chain

from florian.circuit.core import TRUE, Circuit
from florian.model.walks import post_order

WAITING, OPEN = 0.17, 0.03
"""How many doublings of a diagram's width to expect from a node that waits, and from a gate that is open."""
MOST_DOUBLINGS = 900
_FORCE_ROUNDS = 30
_CLEVER_UP_TO = 30_000
"""Inputs in a circuit, past which only the linear-time orders are tried."""


def candidate_orders(circuit: Circuit) -> Iterator[list[int]]:
    """Distinct orders of the leaves, the usually better ones first. Each is computed only when asked for."""

    def orders() -> Iterator[list[int]]:
        light, heavy = by_weight(circuit, 1), by_weight(circuit, -1)
        if len(light) > 12 and circuit.uses.total() <= _CLEVER_UP_TO:
            yield pulled_together(circuit, light)
            yield most_placed_first(circuit, 1)
            yield pulled_together(circuit, heavy)
            yield most_placed_first(circuit, -1)
        yield from (light, heavy)

    seen: list[list[int]] = []
    for order in orders():
        if order not in seen:
            seen.append(order)
            yield order


def strain(circuit: Circuit, order: list[int]) -> float:
    """A rough measure of the diagram's size in an order, from what it must remember at each level.

    A node is known at its last leaf, and waits until the last gate that uses it is known. A gate is open from its
    first known input to its last.
    """
    known = {leaf: level for level, leaf in enumerate(order)}
    needed: dict[int, int] = {}
    change = [0.0] * len(order)
    for node, (_, inputs) in circuit.gates.items():
        levels = [known[abs(x)] for x in inputs]
        last = known[node] = max(levels)
        change[min(levels)] += OPEN
        change[last] -= OPEN
        for x in map(abs, inputs):
            needed[x] = max(last, needed.get(x, 0))
    for node, level in needed.items():
        change[known[node]] += WAITING
        change[level] -= WAITING
    return sum(2 ** min(doublings, MOST_DOUBLINGS) for doublings in accumulate(change))


def depth_first(circuit: Circuit, key: Callable[[int], tuple[int, int]]) -> list[int]:
    """The leaves as a depth-first walk meets them, taking each gate's inputs in the order of the key."""
    gates = circuit.gates

    def inputs(node: int) -> list[int]:
        return sorted(map(abs, gates[node][1]), key=key) if node in gates else []

    return [node for node in post_order([abs(circuit.root)], inputs) if node not in gates]


def by_weight(circuit: Circuit, sign: int) -> list[int]:
    """Depth first, into each gate's smallest input first, or with a negative sign into its largest."""
    weight, uses = dict.fromkeys(circuit.leaves, 1), circuit.uses
    for node, (_, inputs) in circuit.gates.items():
        weight[node] = min(2**60, sum(weight[abs(x)] for x in inputs))
    return depth_first(circuit, lambda node: (sign * weight[node], -uses[node]))


def most_placed_first(circuit: Circuit, size_sign: int) -> list[int]:
    """Depth first, always into the input with the largest share of its leaves already placed. Size breaks ties."""
    gates = circuit.gates
    support = {TRUE: 0} | {leaf: 1 << place for place, leaf in enumerate(circuit.leaves)}
    for node, (_, inputs) in gates.items():
        support[node] = 0
        for x in inputs:
            support[node] |= support[abs(x)]
    order: list[int] = []
    unplaced = -1

    def score(node: int) -> tuple[float, int, int]:
        size = support[node].bit_count()
        return ((support[node] & unplaced).bit_count() / size, size_sign * size, -circuit.uses[node])

    stack = [[abs(circuit.root)]]
    while stack:
        waiting = stack[-1] = [node for node in stack[-1] if support[node] & unplaced]
        if not waiting:
            stack.pop()
        elif (node := min(waiting, key=score)) in gates:
            stack.append([abs(x) for x in gates[node][1]])
        else:
            order.append(node)
            unplaced &= ~support[node]
    return order


def pulled_together(circuit: Circuit, order: list[int]) -> list[int]:
    """FORCE (Aloul, Markov and Sakallah): move each node to the mean centre of the gates that it touches."""
    position = {leaf: float(place) for place, leaf in enumerate(order)}
    edges = [[node, *map(abs, inputs)] for node, (_, inputs) in circuit.gates.items()]
    touching: dict[int, list[int]] = {node: [] for node in chain(order, circuit.gates)}
    for index, edge in enumerate(edges):
        position[edge[0]] = sum(map(position.__getitem__, edge[1:])) / (len(edge) - 1)
        for node in edge:
            touching[node].append(index)
    for _ in range(_FORCE_ROUNDS):
        centre = [sum(map(position.__getitem__, edge)) / len(edge) for edge in edges]
        pulled = {node: sum(map(centre.__getitem__, near)) / len(near) for node, near in touching.items()}
        position = {node: float(place) for place, node in enumerate(sorted(pulled, key=pulled.__getitem__))}
    return sorted(order, key=position.__getitem__)
