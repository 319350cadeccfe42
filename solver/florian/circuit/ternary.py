"""Three-valued evaluation: AND is min, OR is max, a vote is the k-th largest, and NOT swaps 0 and 1."""

from collections.abc import Iterator, Mapping, Sequence

from florian.circuit.core import FIRST_LEAF, TRUE, Circuit, Vote
from florian.model.limits import Budget
from florian.model.state import Value

_CASES_AT_ONCE = 8192


def evaluate(gates: Mapping[int, Vote], values: Sequence[Value]) -> list[int]:
    """The value of every literal, as a list that negative literals index from the end."""
    last = max(next(reversed(list(gates)), 0), FIRST_LEAF + len(values))
    value = [0] * (2 * last + 1)
    value[TRUE] = 2
    for leaf, held in enumerate(values, FIRST_LEAF):
        value[leaf], value[-leaf] = held, 2 - held
    get = value.__getitem__
    for node, (k, inputs) in gates.items():
        if k == 1:
            result = max(map(get, inputs))
        else:
            result = min(map(get, inputs)) if k == len(inputs) else sorted(map(get, inputs))[-k]
        value[node], value[-node] = result, 2 - result
    return value


def value_of(root: int, gates: Mapping[int, Vote], values: Sequence[Value]) -> Value:
    """One literal's value. Where no leaf is free, a set of the true literals gives it three times sooner."""
    if Value.FREE in values:
        return Value(evaluate(gates, values)[root])
    true = {TRUE, *[leaf if held else -leaf for leaf, held in enumerate(values, FIRST_LEAF)]}
    for node, (k, inputs) in gates.items():
        if k == 1:
            true.add(-node if true.isdisjoint(inputs) else node)
        elif k == len(inputs):
            true.add(node if true.issuperset(inputs) else -node)
        else:
            true.add(node if sum(map(true.__contains__, inputs)) >= k else -node)
    return Value.ACTIVE if root in true else Value.PASSIVE


def vote_bits(k: int, inputs: list[int]) -> int:
    """A vote in each bit position at once. All bits set is -1."""
    if k == 1:
        result = 0
        for bits in inputs:
            result |= bits
    elif k == len(inputs):
        result = -1
        for bits in inputs:
            result &= bits
    else:
        at_least = [-1] + [0] * k
        for bits in inputs:
            for count in range(k, 0, -1):
                at_least[count] |= at_least[count - 1] & bits
        result = at_least[k]
    return result


def each_change(
    circuit: Circuit, values: Sequence[Value], changes: Sequence[tuple[int, Value]], budget: Budget
) -> Iterator[Value]:
    """For each change of one leaf to a value: the root's value if that change alone were made."""
    for start in range(0, len(changes), _CASES_AT_ONCE):
        budget.check()
        cases = changes[start : start + _CASES_AT_ONCE]
        active = {TRUE: -1, -TRUE: 0}  # Bit i: in case i the literal is active. A free node has neither literal so.
        for leaf, value in enumerate(values, FIRST_LEAF):
            active[leaf], active[-leaf] = -(value is Value.ACTIVE), -(value is Value.PASSIVE)
        for case, (leaf, value) in enumerate(cases):
            for literal, holds in ((leaf, value is Value.ACTIVE), (-leaf, value is Value.PASSIVE)):
                active[literal] = active[literal] | 1 << case if holds else active[literal] & ~(1 << case)
        for node, (k, inputs) in circuit.gates.items():
            active[node] = vote_bits(k, [active[x] for x in inputs])
            active[-node] = vote_bits(len(inputs) - k + 1, [active[-x] for x in inputs])
        for case in range(len(cases)):
            yield Value(1 + (active[circuit.root] >> case & 1) - (active[-circuit.root] >> case & 1))
