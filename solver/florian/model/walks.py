"""Walks over directed graphs. None of them recurses, since real models are deep."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def post_order(roots: Iterable[T], successors: Callable[[T], Iterable[T]]) -> list[T]:
    """Every node under the roots, depth first, each after its successors unless they lie on a cycle with it."""
    order: list[T] = []
    seen: set[T] = set()
    path: list[T] = []
    stack = [iter(roots)]
    while stack:
        for node in stack[-1]:
            if node not in seen:
                seen.add(node)
                path.append(node)
                stack.append(iter(successors(node)))
                break
        else:
            stack.pop()
            if path:
                order.append(path.pop())
    return order


def components(roots: Iterable[T], successors: Callable[[T], Iterable[T]]) -> list[list[T]]:
    """The strongly connected components under the roots, each after those that it reaches (the path-based method)."""
    found: list[list[T]] = []
    place: dict[T, int] = {}  # The position in `waiting`, or -1 once the node's component is closed.
    waiting: list[T] = []
    starts: list[int] = []
    path: list[T] = []
    stack = [iter(roots)]
    while stack:
        for node in stack[-1]:
            position = place.get(node)
            if position is None:
                place[node] = len(waiting)
                starts.append(len(waiting))
                waiting.append(node)
                path.append(node)
                stack.append(iter(successors(node)))
                break
            while position >= 0 and starts[-1] > position:
                starts.pop()
        else:
            stack.pop()
            if path and place[path.pop()] == starts[-1]:
                found.append(waiting[starts[-1] :])
                del waiting[starts.pop() :]
                for member in found[-1]:
                    place[member] = -1
    return found


def is_cyclic(component: list[T], successors: Callable[[T], Iterable[T]]) -> bool:
    return len(component) > 1 or component[0] in successors(component[0])


def covering_roots(nodes: list[T], unused: list[T], successors: Callable[[T], Iterable[T]]) -> tuple[T, ...]:
    """The unused nodes, and the first of the nodes on each cycle that nothing else reaches."""
    roots, reached = list(unused), set(post_order(unused, successors))
    unreached = [node for node in nodes if node not in reached]
    if not unreached:
        return tuple(roots)
    found = components(unreached, successors)
    if {node for component in found if is_cyclic(component, successors) for node in component}.issuperset(nodes):
        return (nodes[0],)
    place = {node: position for position, node in enumerate(nodes)}
    for component in reversed(found):
        if component[0] not in reached:
            roots.append(min((node for node in component if node in place), key=place.__getitem__))
        reached.update(node for member in component for node in successors(member))
    return tuple(roots)


def shortest_cycle(start: T, successors: Callable[[T], Iterable[T]]) -> list[T]:
    """A shortest path from `start` back to itself, with both ends; empty if there is none."""
    before: dict[T, T] = {}
    queue = deque([start])
    while queue and start not in before:
        node = queue.popleft()
        for successor in successors(node):
            if successor not in before:
                before[successor] = node
                queue.append(successor)
    if start not in before:
        return []
    cycle = [start, before[start]]
    while cycle[-1] != start:
        cycle.append(before[cycle[-1]])
    return cycle[::-1]
