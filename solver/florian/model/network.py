"""A supply network as a risk system: a node is unsupplied if it has failed or all its feeds are lost."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from florian.model.draft import Draft
from florian.model.errors import NOWHERE, InputError, Where, suggestion
from florian.model.events import Gate, Initial, Op, Prime


class Link(NamedTuple):
    """A link between two nodes. Its failure is a prime of its name, unless it cannot fail."""

    start: str
    end: str
    name: str = ""
    one_way: bool = False
    fails: bool = True
    where: Where = NOWHERE


def unsupplied(node: str) -> str:
    return f"{node} unsupplied"


def add_network(
    draft: Draft,
    links: Sequence[Link],
    sources: Iterable[str],
    target: str,
    failing: Iterable[str] | bool = (),
    where: Where = NOWHERE,
) -> None:
    """Add a standby gate for each node, so that a ring does not feed itself. `failing` nodes are primes too."""
    feeds: dict[str, list[tuple[str, str | None]]] = {node: [] for link in links for node in link[:2]}
    supplying = set(sources)
    fragile = set(feeds if failing is True else failing or ())
    if not supplying or not target:
        raise InputError("a network needs its sources and its target (--source NODE, --target NODE)", where)
    for node in (*sorted(supplying), target, *sorted(fragile)):
        if node not in feeds:
            raise InputError(f"no link touches the node '{node}'{suggestion(node, feeds)}", where)
    unnamed: set[str] = set()
    for link in links:
        name = link.name or f"{link.start}-{link.end}"
        if link.fails and name in fragile:
            raise InputError(f"'{name}' names both a link and a node that may fail", link.where)
        if link.fails and not link.name and name in unnamed:
            raise InputError(f"two links from '{link.start}' to '{link.end}' need names to tell them apart", link.where)
        unnamed.add(name)
        if link.fails and not draft.defines(name):
            draft.add(Prime(name, where=link.where))
        feeds[link.end].append((link.start, name if link.fails else None))
        if not link.one_way:
            feeds[link.start].append((link.end, name if link.fails else None))
    for node, incoming in feeds.items():
        gate = unsupplied(node)
        causes = [node] if node in fragile else []
        if node not in supplying:
            lost = [
                draft.bracket(gate, Op.OR, (prime, unsupplied(other)), where) if prime else unsupplied(other)
                for other, prime in incoming
            ]
            if causes and lost:
                causes.append(draft.bracket(gate, Op.AND, tuple(lost), where))
            else:
                draft.add(Gate(gate, Op.AND if lost else Op.TRUE, tuple(lost), initial=Initial.STANDBY, where=where))
                continue
        draft.add(Gate(gate, Op.OR if causes else Op.FALSE, tuple(causes), initial=Initial.STANDBY, where=where))
    draft.set_top(unsupplied(target), where)
