"""Rewrites that keep the cheapest way to make a circuit true, but not its function."""

from collections.abc import Iterable, Mapping

from florian.circuit.core import TRUE, Builder, Circuit, Vote, cone


def _under_negation(circuit: Circuit) -> set[int]:
    if circuit.monotone:
        return set()
    negated = {-circuit.root} if circuit.root < 0 else set()
    for node in reversed(list(circuit.gates)):
        negated.update(abs(x) for x in circuit.gates[node][1] if x < 0 or node in negated)
    return negated


class Reduction:
    """A circuit with weighted leaves, made smaller step by step. A new leaf stands for several old ones."""

    def __init__(self, circuit: Circuit, weights: Mapping[int, int]) -> None:
        self.circuit = circuit
        self.weights = dict(weights)
        self._parts: dict[int, list[int]] = {}

    def merge(self, leaves: list[int]) -> int:
        """Let the first of these leaves, which nothing else uses, stand for all of them."""
        first = leaves[0]
        if len(leaves) > 1:
            self.weights[first] = sum(self.weights[leaf] for leaf in leaves)
            self._parts.setdefault(first, []).extend(leaves[1:])
        return first

    def expand(self, chosen: Iterable[int]) -> list[int]:
        """The original leaves that the chosen ones stand for."""
        leaves = list(chosen)
        for leaf in leaves:
            leaves += self._parts.get(leaf, ())
        return leaves

    def step(self) -> None:
        """Drop the inputs of an OR that cannot beat another, and fold unshared parts into one leaf each."""
        circuit, negated = self.circuit, _under_negation(self.circuit)
        kept, private = _undominated(circuit, self.weights, negated)
        builder = Builder(max(circuit.leaves, default=TRUE))
        made: dict[int, int] = {}
        for node, (k, inputs) in cone(kept, circuit.root).gates.items():
            new = [*map(made.get, inputs, inputs)]
            if node in negated:
                made[node] = builder.vote(k, new)
                made[-node] = -made[node]
            elif k == len(inputs):
                alone = [x for old, x in zip(inputs, new, strict=True) if private[old]]
                shared = [x for old, x in zip(inputs, new, strict=True) if not private[old]]
                made[node] = builder.all([*shared, self.merge(alone)] if alone else shared)
            else:
                made[node] = builder.vote(k, new)
        self.circuit = builder.finish(made.get(circuit.root, circuit.root))


def _undominated(circuit: Circuit, weights: Mapping[int, int], negated: set[int]) -> tuple[dict[int, Vote], list[bool]]:
    """The gates without the inputs that cannot beat others, and whether each literal folds into a leaf with one user.

    An input cannot beat another if the leaves that only it uses already cost as much as the whole of the other. The
    `negated` nodes are left as they are, since making them true may do harm elsewhere.
    """
    uses, literals = circuit.uses, 2 * circuit.last_node + 1  # Negative literals index from the end.
    never = sum(map(weights.__getitem__, circuit.leaves)) + 1
    whole = [never] * literals  # What it costs at most to make a literal true.
    own = [0] * literals  # What its user saves at least without it.
    private = [False] * literals
    for leaf in circuit.leaves:
        if leaf not in negated:
            whole[leaf] = weights[leaf]
            if uses[leaf] == 1:
                own[leaf], private[leaf] = whole[leaf], True
    kept = dict(circuit.gates)
    for node, (k, inputs) in circuit.gates.items():
        if node in negated:
            continue
        if k == 1:
            best = min(inputs, key=whole.__getitem__)
            whole[node] = cost = whole[best]
            inputs = tuple([x for x in inputs if own[x] < cost or x == best])
            saved = min(map(own.__getitem__, inputs))
        elif k == len(inputs):
            whole[node], saved = sum(map(whole.__getitem__, inputs)), sum(map(own.__getitem__, inputs))
        else:
            cheapest = tuple(sorted(inputs, key=whole.__getitem__)[:k])
            whole[node], saved = sum(map(whole.__getitem__, cheapest)), sum(sorted(map(own.__getitem__, inputs))[:k])
            inputs = cheapest if all(map(private.__getitem__, inputs)) else inputs
        kept[node] = (k, inputs)
        if uses[node] == 1:
            own[node], private[node] = saved, k == len(inputs) and all(map(private.__getitem__, inputs))
    return kept, private
