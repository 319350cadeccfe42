"""Builds a module's BDD by racing variable orders under a growing node budget."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from oxidd.bdd import BDDFunction

from florian.circuit.core import Circuit
from florian.circuit.orders import by_weight, candidate_orders, strain
from florian.engines.diagram.bdd import MAX_LEVELS, Workbench, export, export_limit, guarded, node_limit, too_large
from florian.engines.diagram.flat import NodeTable
from florian.model.errors import SizeLimitError
from florian.model.limits import Budget

_EASY_NODES = 1 << 14
_GROWTH = 8
_NARROW_AFTER = 1 << 20
"""An attempt of this many nodes takes about as long as the search for a narrower order."""
_NARROW_UP_TO = 30_000
"""Inputs in a module."""
_FIELD = 3


@dataclass
class _Attempt:
    order: list[int]
    gates_done: int = 0


def _build(module: Circuit, attempt: _Attempt, bench: Workbench) -> BDDFunction:
    function = dict(zip(attempt.order, bench.variables, strict=True))
    waiting = module.uses.copy()

    def take(literal: int) -> BDDFunction:
        node = abs(literal)
        waiting[node] -= 1
        value = function[node] if waiting[node] else function.pop(node)
        return value if literal > 0 else bench.made(~value)

    for attempt.gates_done, (node, (k, inputs)) in enumerate(module.gates.items()):
        function[node] = bench.vote(k, [take(x) for x in inputs])
    return take(module.root)


def _rounds(module: Circuit, limit: int, budget: Budget) -> Iterator[tuple[_Attempt, int]]:
    """One order under a tiny budget, every order under a small one, then those that came furthest under larger ones."""
    inputs, orders = module.uses.total(), candidate_orders(module)
    first, nodes = next(orders), min(limit, max(_EASY_NODES, 4 * inputs))
    yield _Attempt(first), nodes
    attempts = [_Attempt(order) for order in sorted([first, *orders], key=partial(strain, module))]
    may_narrow = inputs <= _NARROW_UP_TO
    while True:
        nodes = nodes * _GROWTH if nodes * _GROWTH * 2 <= limit else limit
        yield from ((attempt, nodes) for attempt in attempts)
        if nodes == limit:
            return
        attempts.sort(key=lambda attempt: -attempt.gates_done)
        if may_narrow and nodes >= _NARROW_AFTER:
            from florian.circuit.narrowing import narrowed

            may_narrow = False
            for attempt in attempts[:_FIELD]:
                attempts.append(_Attempt(narrowed(module, attempt.order, budget)))
                yield attempts[-1], nodes
            attempts.sort(key=lambda attempt: -attempt.gates_done)
        del attempts[_FIELD if nodes <= _NARROW_AFTER else 1 :]


def _light_first(module: Circuit, limit: int) -> Iterator[tuple[_Attempt, int]]:
    attempt, nodes = _Attempt(by_weight(module, 1)), max(_EASY_NODES, 4 * module.uses.total())
    while nodes * 2 <= limit:
        yield attempt, nodes
        nodes *= _GROWTH
    yield attempt, limit


def build(
    module: Circuit, budget: Budget, nodes: int | None = None, light_first: bool = False
) -> tuple[list[int], NodeTable]:
    """A variable order and the module's BDD in it. With `light_first` there is no race: small inputs come first.

    Raises `SizeLimitError` if no order fits in the memory limit, or in `nodes`.
    """
    if len(module.leaves) > MAX_LEVELS:
        raise SizeLimitError(f"a module has more than {MAX_LEVELS:,} primes, too many for a decision diagram")

    def work(attempt: _Attempt, allowed: int, checkpoint: Callable[[], None]) -> NodeTable:
        bench = Workbench(attempt.order, allowed, checkpoint, keep=allowed < node_limit(budget))
        return export(bench.manager, _build(module, attempt, bench), export_limit(budget))

    limit = min(node_limit(budget), nodes or 2**31)
    for attempt, allowed in _light_first(module, limit) if light_first else _rounds(module, limit, budget):
        if allowed > 1 << 20:
            budget.progress(f"building a decision diagram of up to {allowed:,} nodes")
        try:
            return attempt.order, guarded(partial(work, attempt, allowed), allowed, budget)
        except SizeLimitError:
            continue
    raise too_large(budget)
