"""Modules: gates whose subcircuit shares nothing with the rest, so that each can be solved alone."""

from collections.abc import Iterable, Mapping

from florian.circuit.core import TRUE, Circuit, Vote


def find_modules(circuit: Circuit) -> set[int]:
    """Dutuit and Rauzy's linear method: a module's nodes are visited only between entering it and leaving it."""
    gates, root = circuit.gates, abs(circuit.root)
    if root not in gates:
        return set()
    first, last, left = {root: 0}, {root: 0}, {}
    clock = 0
    stack = [(root, iter(gates[root][1]))]
    while stack:
        for literal in stack[-1][1]:
            node = abs(literal)
            clock += 1
            last[node] = clock
            if node not in first:
                first[node] = clock
                if node in gates:
                    stack.append((node, iter(gates[node][1])))
                    break
        else:
            left[stack.pop()[0]] = clock
    modules = set()
    for node, (_, inputs) in gates.items():
        earliest = min([first[abs(x)] for x in inputs])
        latest = max([last[abs(x)] for x in inputs])
        if earliest > first[node] and latest <= left[node]:
            modules.add(node)
        first[node], last[node] = min(first[node], earliest), max(last[node], latest)
    return modules


def split(circuit: Circuit) -> dict[int, Circuit]:
    """The modules, inner ones first and the whole last. Each is a leaf, under its key, of the module that holds it.

    Every inner module is false when no leaf is true; its complement is taken where need be. That makes the minimal
    sets of the whole the products of the parts' minimal sets, with or without negation.
    """
    gates = circuit.gates
    modules = find_modules(circuit)
    if not modules:
        return {TRUE + circuit.last_node: circuit}
    root = abs(circuit.root)
    flipped = set()
    if not circuit.monotone:
        at_rest = circuit.values(())
        flipped = {node for node in modules if at_rest[node] and node != root}
    owner: dict[int, int] = {}
    for node in reversed(list(gates)):
        if node in modules:
            owner[node] = node
        for x in gates[node][1]:
            owner[abs(x)] = owner[node]
    parts: dict[int, dict[int, Vote]] = {node: {} for node in sorted(modules)}
    for node, gate in gates.items():
        inputs = tuple(-x if abs(x) in flipped else x for x in gate[1]) if flipped else gate[1]
        parts[owner[node]][node] = (gate[0], inputs)
    return {
        node: Circuit(part, circuit.root if node == root else -node if node in flipped else node)
        for node, part in parts.items()
    }


def split_outputs(circuit: Circuit) -> tuple[dict[int, Circuit], Circuit]:
    """The modules that all the outputs of a circuit share, and the rest: a gate whose inputs are the outputs."""
    top = circuit.last_node + 1
    varying = tuple(x for x in circuit.outputs if abs(x) != TRUE)
    if not varying:
        return {}, Circuit({top: (1, circuit.outputs)}, top)
    *inner, (_, rest) = split(Circuit({**circuit.gates, top: (1, varying)}, top)).items()
    signed = iter(rest.gates[top][1])
    outputs = tuple(x if abs(x) == TRUE else next(signed) for x in circuit.outputs)
    return dict(inner), Circuit({**rest.gates, top: (1, outputs)}, top)


def is_convex(gates: Mapping[int, Vote], roots: Iterable[int]) -> list[bool]:
    """Whether each root is a monotone function and the complements of others, all ANDed, as a sequence usually is.

    Between two true sets of such a function, every set is true.
    """
    rising: dict[int, bool] = {}
    convex: dict[int, bool] = {}

    def is_rising(literal: int) -> bool:
        return rising.get(literal, literal > 0)

    for node, (k, inputs) in gates.items():
        rising[node], rising[-node] = all(map(is_rising, inputs)), all(is_rising(-x) for x in inputs)
        unate = rising[node] or rising[-node]
        convex[node] = unate or (k == len(inputs) and all(convex.get(x, True) for x in inputs))
        convex[-node] = unate or (k == 1 and all(convex.get(-x, True) for x in inputs))
    return [convex.get(root, True) for root in roots]


def as_vote(module: Circuit) -> Vote | None:
    """The module as one vote over distinct leaves, if it is that simple. Such a module needs no solver."""
    if not module.monotone:
        return None
    if not module.gates:
        return (int(module.root != TRUE), () if module.constant else (module.root,))
    k, inputs = module.gates[module.root]
    return (k, inputs) if len(module.gates) == 1 and len(set(inputs)) == len(inputs) else None
