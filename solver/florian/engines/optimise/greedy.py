"""A quick valid answer with no proof, for when time runs out before a solver has a better one."""

from collections.abc import Collection, Iterable, Mapping

from florian.circuit.core import TRUE, Circuit


def cheap_choice(circuit: Circuit, weights: Mapping[int, int]) -> list[int] | None:
    """The optimum if nothing were shared, made irreducible. None if that misses, which only negation can cause."""
    if not circuit.monotone:
        return next((irreducible(circuit, x, weights) for x in ((), circuit.leaves) if circuit.holds(set(x))), None)
    if circuit.constant:
        return [] if circuit.root == TRUE else None
    cost = {leaf: weights.get(leaf, 0) for leaf in circuit.leaves}
    picked: dict[int, list[int]] = {}
    for node, (k, inputs) in circuit.gates.items():
        picked[node] = sorted(inputs, key=cost.__getitem__)[:k]
        cost[node] = sum(cost[x] for x in picked[node])
    needed = {circuit.root}
    for node in reversed(picked):
        if node in needed:
            needed.update(picked[node])
    return irreducible(circuit, needed - picked.keys(), weights)


def lower_bound(circuit: Circuit, weights: Mapping[int, int]) -> int:
    """No choice costs less: each node's cost is shared out equally among its users, and complements cost nothing."""
    share = {leaf: weights.get(leaf, 0) // circuit.uses[leaf] for leaf in circuit.leaves}
    for node, (k, inputs) in circuit.gates.items():
        share[node] = sum(sorted(share.get(x, 0) for x in inputs)[:k]) // circuit.uses[node]
    return share.get(circuit.root, 0)


def irreducible(circuit: Circuit, chosen: Iterable[int], weights: Mapping[int, int]) -> list[int]:
    """Drop leaves, the dearest first, for as long as the circuit stays true."""
    kept = set(chosen)
    switchboard = _Switchboard(circuit, kept)
    needed = switchboard.critical(circuit) if circuit.monotone else set()
    while True:
        before = len(kept)
        for leaf in sorted(kept, key=lambda leaf: (-weights.get(leaf, 0), leaf)):
            if leaf not in needed and switchboard.try_without(leaf):
                kept.remove(leaf)
        if circuit.monotone or len(kept) == before:
            return sorted(kept)


class _Switchboard:
    """Keeps each gate's count of true inputs, so that a change costs only the gates that it reaches."""

    def __init__(self, circuit: Circuit, chosen: Collection[int]) -> None:
        self._root = circuit.root
        self._value = circuit.values(chosen)
        self._users: dict[int, list[tuple[int, int]]] = {}
        self._spare: dict[int, int] = {}
        for node, (k, inputs) in circuit.gates.items():
            self._spare[node] = sum(self._value[abs(x)] == (x > 0) for x in inputs) - k
            for x in inputs:
                self._users.setdefault(abs(x), []).append((node, 1 if x > 0 else -1))

    def critical(self, circuit: Circuit) -> set[int]:
        """Nodes that a monotone root cannot do without, found in one pass. Trying each would take quadratic time."""
        found = {self._root}
        for node in reversed(list(circuit.gates)):
            if node in found and self._spare[node] == 0:
                found.update(x for x in circuit.gates[node][1] if self._value[x])
        return found

    def try_without(self, leaf: int) -> bool:
        self._set(leaf, False)
        holds = self._value[abs(self._root)] == (self._root > 0)
        if not holds:
            self._set(leaf, True)
        return holds

    def _set(self, leaf: int, value: bool) -> None:
        self._value[leaf] = value
        stack = [(leaf, 1 if value else -1)]
        while stack:
            node, change = stack.pop()
            for user, sign in self._users.get(node, ()):
                self._spare[user] += sign * change
                if (self._spare[user] >= 0) != self._value[user]:
                    self._value[user] = not self._value[user]
                    stack.append((user, 1 if self._value[user] else -1))
