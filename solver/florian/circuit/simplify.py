"""Rewrites that keep a circuit's Boolean function and make it smaller or more modular. All engines share them."""

from collections import Counter
from collections.abc import Callable

from florian.circuit.core import FALSE, TRUE, Builder, Circuit
from florian.model.limits import Budget

_ROUNDS = 8
_MAX_CONTEXT_BITS = 4_000_000_000
_FACTORS_PER_GATE = 50


def size(circuit: Circuit) -> int:
    return circuit.uses.total()


def simplify(circuit: Circuit, budget: Budget, rounds: int = _ROUNDS) -> Circuit:
    """Rewrite until little changes. Past the deadline it returns what it has."""
    circuit = coalesce(circuit)
    for _ in range(rounds):
        before = size(circuit)
        for rewrite in (use_context, factor):
            if budget.expired:
                return circuit
            circuit = coalesce(rewrite(circuit))
        if size(circuit) >= before * 0.98:
            break
    return group(circuit)


def _rebuild(circuit: Circuit, make: Callable[[Builder, int, int, list[int]], int]) -> Circuit:
    """Make each gate again from its rebuilt inputs."""
    builder = Builder(max(circuit.leaves, default=TRUE))
    made: dict[int, int] = {}
    get = made.get
    for node, (k, inputs) in circuit.gates.items():
        literal = made[node] = make(builder, node, k, [get(x, x) for x in inputs])
        made[-node] = -literal
    return builder.finish_like(circuit, made)


def coalesce(circuit: Circuit) -> Circuit:
    """Merge each AND or OR into its only user, where that is of the same kind."""
    gates, uses = circuit.gates, circuit.uses
    merged: set[int] = set()
    for k, inputs in gates.values():
        if k == 1:
            merged.update([x for x in inputs if x in gates and gates[x][0] == 1 and uses[x] == 1])
        elif k == len(inputs):
            merged.update([x for x in inputs if x in gates and gates[x][0] == len(gates[x][1]) and uses[x] == 1])
    if not merged:
        return circuit
    builder = Builder(max(circuit.leaves, default=TRUE))
    made: dict[int, int] = {}
    for node, (k, inputs) in gates.items():
        if node not in merged:
            flat, stack = [], list(inputs)
            while stack:
                x = stack.pop()
                if x in merged:
                    stack += gates[x][1]
                else:
                    flat.append(made.get(x, x))
            literal = made[node] = builder.vote(len(flat) if k == len(inputs) else k, flat)
            made[-node] = -literal
    return builder.finish_like(circuit, made)


def use_context(circuit: Circuit) -> Circuit:
    """Absorption at any depth: in `a + G`, a is false throughout G, and in `a * G` it is true.

    A gate may assume what holds on every path to it. An input assumes only siblings with lower numbers, so that no two
    assumptions rest on each other.
    """
    gates = circuit.gates
    shared = [node for node, count in circuit.uses.items() if count > 1]
    if not shared or len(shared) * len(gates) > _MAX_CONTEXT_BITS:
        return circuit
    place = {literal: 2 * index + (literal < 0) for index, node in enumerate(shared) for literal in (node, -node)}
    context = {abs(root): 0 for root in (circuit.root, *circuit.outputs)}  # The literals known to be true, as bits.
    decided: dict[int, dict[int, int]] = {}
    for node in reversed(list(gates)):
        known = context.pop(node, None)
        if known is None:
            continue
        k, inputs = gates[node]
        sign = -1 if k == 1 else 1 if k == len(inputs) else 0
        for position, x in sorted(enumerate(inputs), key=lambda entry: abs(entry[1])):
            if x in place and known and (known >> place[x] & 1 or known >> place[-x] & 1):
                decided.setdefault(node, {})[position] = TRUE if known >> place[x] & 1 else FALSE
                continue
            below = abs(x)
            if below in gates:
                context[below] = context[below] & known if below in context else known
            if sign and x in place:
                known |= 1 << place[sign * x]
    if not decided:
        return circuit

    def make(builder: Builder, node: int, k: int, inputs: list[int]) -> int:
        for position, constant in decided.get(node, {}).items():
            inputs[position] = constant
        return builder.vote(k, inputs)

    return _rebuild(circuit, make)


def factor(circuit: Circuit) -> Circuit:
    """Take common inputs out: `a*x + a*y` becomes `a*(x + y)`, and likewise for the dual and for votes."""
    uses = circuit.uses

    def make(builder: Builder, node: int, k: int, inputs: list[int]) -> int:
        if not any(x in builder.gates for x in inputs):
            return builder.vote(k, inputs)
        if 1 < k < len(inputs):
            return _factor_vote(builder, k, inputs)
        private = [new for old, new in zip(circuit.gates[node][1], inputs, strict=True) if uses[abs(old)] == 1]
        return _factor_plain(builder, k == 1, inputs, private)

    return _rebuild(circuit, make)


def _terms(builder: Builder, literal: int, conjunction: bool) -> set[int] | None:
    """The inputs of a literal that is an AND, or an OR."""
    gate = builder.gates.get(literal)
    return set(gate[1]) if gate and gate[0] == (len(gate[1]) if conjunction else 1) else None


def _factor_vote(builder: Builder, k: int, inputs: list[int]) -> int:
    for conjunction, join in ((True, builder.all), (False, builder.any)):
        terms = [_terms(builder, x, conjunction) or {x} for x in inputs]
        if common := set.intersection(*terms):
            return join([*common, builder.vote(k, [join(list(term - common)) for term in terms])])
    return builder.vote(k, inputs)


def _factor_plain(builder: Builder, disjunction: bool, inputs: list[int], private: list[int]) -> int:
    outer, inner = (builder.any, builder.all) if disjunction else (builder.all, builder.any)
    every = {x: term for x in inputs if (term := _terms(builder, x, disjunction))}
    if len(every) < 2:
        return outer(inputs)
    if len(every) == len(inputs) and (common := set.intersection(*every.values())):
        return inner([*common, outer([inner(list(term - common)) for term in every.values()])])
    terms = {x: every[x] for x in private if x in every}
    kept = [x for x in inputs if x not in terms]
    for _ in range(_FACTORS_PER_GATE):
        counts = Counter(x for term in terms.values() for x in sorted(term)).most_common(1)
        if not counts or counts[0][1] < 2:
            break
        sharing = [terms.pop(x) for x in list(terms) if counts[0][0] in terms[x]]
        common = set.intersection(*sharing)
        kept.append(inner([*common, outer([inner(list(term - common)) for term in sharing])]))
    return outer([*kept, *terms])


def _bundles(circuit: Circuit) -> dict[int, list[set[int]]]:
    """For each gate, the sets of its inputs that never stand apart."""
    gates, uses = circuit.gates, circuit.uses
    users: dict[int, list[int]] = {}
    for node, (_, inputs) in gates.items():
        for x in inputs:
            users.setdefault(x, []).append(node)
    unshared: set[int] = set()  # Leaves, and gates with nothing shared below them.
    unshared.update(circuit.leaves)
    for node, (_, inputs) in gates.items():
        if all(abs(x) in unshared and uses[abs(x)] == 1 for x in inputs):
            unshared.add(node)
    together: dict[tuple[int, ...], list[int]] = {}
    for x, above in users.items():
        if len(above) == uses[abs(x)] and (len(above) > 1 or abs(x) in unshared):
            together.setdefault(tuple(above), []).append(x)
    bundles: dict[int, list[set[int]]] = {}
    for sharing, members in together.items():
        if len(members) > 1 and (len(sharing) > 1 or len(members) < len(gates[sharing[0]][1])):
            votes = [gates[node] for node in sharing]
            if all(k == 1 for k, _ in votes) or all(k == len(inputs) for k, inputs in votes):
                for node in sharing:
                    bundles.setdefault(node, []).append(set(members))
    return bundles


def group(circuit: Circuit) -> Circuit:
    """Give inputs that always stand together, under gates of one kind, a gate of their own. It is often a module."""
    gates, bundles = circuit.gates, _bundles(circuit)
    if not bundles:
        return circuit

    def make(builder: Builder, node: int, k: int, inputs: list[int]) -> int:
        if node not in bundles:
            return builder.vote(k, inputs)
        join = builder.any if k == 1 else builder.all
        new = dict(zip(gates[node][1], inputs, strict=True))
        joined = [join([new.pop(x) for x in bundle]) for bundle in bundles[node]]
        return join([*joined, *new.values()])

    return _rebuild(circuit, make)
