"""Rewrites that keep the cheapest way to make a circuit true, but not its function."""

from collections.abc import Iterable, Mapping

from florian.circuit.core import TRUE, Builder, Circuit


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
        """Fold unshared parts into one leaf each, and drop the inputs of an OR that cannot beat another.

        An input cannot if the leaves that only it uses already cost as much as the whole of the other.
        """
        gates, uses, weights = self.circuit.gates, self.circuit.uses, self.weights
        builder = Builder(max(self.circuit.leaves, default=TRUE))
        negated = _under_negation(self.circuit)
        never = sum(weights[leaf] for leaf in self.circuit.leaves) + 1
        made = {leaf: leaf for leaf in self.circuit.leaves}
        whole = {leaf: weights[leaf] for leaf in made}  # What it costs at most to make a node true.
        private = {leaf for leaf in made if uses[leaf] == 1} - negated  # Nodes that are now a leaf with one user.
        own = {leaf: weights[leaf] if leaf in private else 0 for leaf in made}  # What its user saves at least.
        for node in negated:  # Making these true may do harm elsewhere, so they are left as they are.
            made[node], made[-node] = node, -node
            whole[node] = whole[-node] = never
            own[node] = own[-node] = 0
        for node, (k, inputs) in gates.items():
            if node in negated:
                made[node] = builder.vote(k, [made[x] for x in inputs])
                made[-node] = -made[node]
                continue
            if k == 1:
                best = min(inputs, key=whole.__getitem__)
                cost = whole[best]
                kept = [x for x in inputs if own[x] < cost or x == best]
                saved = min(map(own.__getitem__, kept))
                folded = len(kept) == 1 and best in private
                made[node] = builder.vote(1, [made[x] for x in kept])
            elif k == len(inputs):
                cost, saved = sum(map(whole.__getitem__, inputs)), sum(map(own.__getitem__, inputs))
                alone = [made[x] for x in inputs if x in private]
                folded = len(alone) == k
                shared = [made[x] for x in inputs if x not in private]
                made[node] = builder.all([*shared, self.merge(alone)] if alone else shared)
            else:
                kept = sorted(inputs, key=whole.__getitem__)
                cost, saved = sum(whole[x] for x in kept[:k]), sum(sorted(own[x] for x in kept)[:k])
                folded = private.issuperset(inputs)
                new = [made[x] for x in kept]
                made[node] = self.merge(new[:k]) if folded else builder.vote(k, new)
            whole[node], own[node] = cost, saved if uses[node] == 1 else 0
            if folded and uses[node] == 1:
                private.add(node)
        self.circuit = builder.finish(made.get(self.circuit.root, self.circuit.root))
