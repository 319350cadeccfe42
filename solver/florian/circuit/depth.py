"""Defence in depth as a circuit."""

from florian.circuit.core import FALSE, Builder, Circuit


def unshared_depth(builder: Builder, goal: Circuit, depth: int) -> int:
    """A literal that is true whenever a monotone goal stays true with any `depth - 1` of its true leaves made false.

    It is exact if the goal shares nothing. Entry j of a node says that more than j failures are needed to make it
    false.
    """
    if goal.constant:
        return goal.root
    holds = {leaf: [leaf] + [FALSE] * (depth - 1) for leaf in goal.leaves}
    for node, (k, inputs) in goal.gates.items():
        if k == len(inputs):
            holds[node] = [builder.all([holds[x][j] for x in inputs]) for j in range(depth)]
        else:
            units = [unit for x in inputs for unit in holds[x]]
            plain = builder.vote(k, [holds[x][0] for x in inputs])
            holds[node] = [plain] + [builder.vote(k + j, units) for j in range(1, depth)]
            if k > 1:
                holds[node] = [builder.all([plain, condition]) for condition in holds[node]]
    return holds[goal.root][-1]
