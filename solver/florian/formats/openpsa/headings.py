"""The primes that stand for the headings of event trees, where forks collect probabilities.

A heading is one event wherever it is asked. Its primes are named only once every tree is read, since that takes
knowing all its forks.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from florian.model.composites import heading_part
from florian.model.draft import Draft
from florian.model.errors import Where, listing
from florian.model.event_trees.trees import EventTree, Node, Path, exits
from florian.model.events import Prime
from florian.model.stochastic.expressions import Expression, Formula
from florian.model.walks import post_order

FAILURE = frozenset({"failure", "fail", "failed", "fails", "f", "1", "+1", "ko", "down"})
SUCCESS = frozenset({"success", "succeeds", "works", "w", "s", "0", "-1", "ok", "up"})
_YES, _NO = ("yes", "y", "true", "t"), ("no", "n", "false")
_GOOD_NEWS = re.compile(r"(?i)(?<![a-z])(works?|succeeds?|success|successful|ok|available|holds|operates)(?![a-z])")


class Calm(NamedTuple):
    """The path of a fork that is taken when nothing fails, if it has one."""

    place: int | None
    assumed: bool


def calm_path(heading: str, states: Sequence[str]) -> Calm:
    """Told from the states' names, never from the probabilities. Failing that it is the first, as trees are drawn."""
    words = [state.casefold() for state in states]
    successes = [place for place, word in enumerate(words) if word in SUCCESS]
    others = [place for place, word in enumerate(words) if word not in FAILURE]
    if successes or not others:
        return Calm(successes[0] if successes else None, assumed=False)
    if len(words) == 2 and len(others) == 1:
        return Calm(others[0], assumed=False)
    answers = _YES if _GOOD_NEWS.search(heading) else _NO
    return Calm(next((place for place in others if words[place] in answers), others[0]), assumed=True)


def says_no(state: str) -> bool:
    return state.casefold() in _NO


class _Request(NamedTuple):
    name: str
    probability: Expression
    fork: Node
    where: Where


def _shape(expression: Expression) -> object:
    """An expression without its places in the file."""
    if not isinstance(expression, Formula):
        return expression
    return (expression.operator, expression.name, *map(_shape, expression.arguments))


class Headings:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._requests: dict[str, _Request] = {}
        self._asked: dict[Node, tuple[str, Where]] = {}

    def ask(self, heading: str, fork: Node, where: Where) -> None:
        """Record a fork whose paths have probabilities."""
        self._asked[fork] = (heading, where)

    def prime(self, name: str, probability: Expression, fork: Node, where: Where) -> str:
        """A stand-in for a prime of a fork, which `finish` replaces."""
        stand_in = f"\0{len(self._requests)}"
        self._requests[stand_in] = _Request(name, probability, fork, where)
        return stand_in

    def finish(self) -> None:
        """Forks on one heading share a prime if they give it one probability, and otherwise it is a composite."""
        if not self._requests:
            return
        repeats = self._repeats()
        kinds: dict[str, dict[object, list[str]]] = {}
        asked = {request.name for request in self._requests.values()}
        for stand_in, request in self._requests.items():
            heading, _, state = request.name.rpartition(" ")
            name = heading if state.casefold() in FAILURE and heading in asked else request.name
            name += " again" * repeats.get(request.fork, 0)
            kinds.setdefault(name, {}).setdefault(_shape(request.probability), []).append(stand_in)
        names: dict[str, str] = {}
        for name, by_probability in kinds.items():
            for stand_ins, own in zip(by_probability.values(), self._names(name, len(by_probability)), strict=True):
                first = self._requests[stand_ins[0]]
                self._draft.add(Prime(own, probability=first.probability, kind="condition", where=first.where))
                names |= dict.fromkeys(stand_ins, own)
        trees = self._draft.event_trees
        trees.update({name: _renamed(tree, names) for name, tree in trees.items()})

    def _names(self, name: str, count: int) -> list[str]:
        draft = self._draft
        if draft.defines(name):
            names = [draft.bracket_name(name) for _ in range(count)]
            draft.notice(f"the heading '{name}' has the name of an event, but is taken apart from it: {listing(names)}")
            return names
        return [name] if count == 1 else [heading_part(name, 0), *(draft.bracket_name(name) for _ in range(count - 1))]

    def _repeats(self) -> dict[Node, int]:
        """For each fork, how often its heading may have been asked before it."""
        trees = self._draft.event_trees

        def targets(node: Node) -> list[Node]:
            return [target for _, target in exits(trees, node)]

        starts: list[Node] = [("tree", "", name) for name in trees]
        before: dict[Node, Counter[str]] = {}
        repeats = {}
        for node in reversed(post_order(starts, targets)):
            asked = before.pop(node, Counter())
            if node in self._asked:
                heading, where = self._asked[node]
                repeats[node], asked = asked[heading], asked + Counter([heading])
                if repeats[node]:
                    cause = f"the heading '{heading}' is asked twice on one path, and the second time is taken for"
                    self._draft.notice(f"{cause} another event, '{heading} again', independent of the first", where)
            for target in targets(node):
                before[target] = before.get(target, Counter()) | asked
        return repeats


def _renamed(tree: EventTree, names: dict[str, str]) -> EventTree:
    def renamed(path: Path) -> Path:
        when, unless = (tuple(names.get(name, name) for name in events) for events in (path.when, path.unless))
        return path._replace(when=when, unless=unless)

    forks = {key: fork._replace(paths=tuple(map(renamed, fork.paths))) for key, fork in tree.forks.items()}
    return replace(tree, forks=forks)
