"""Event trees in an instance file: named forks that lead to other forks, to other trees or to sequences."""

from florian.formats.instance.document import Node
from florian.formats.numbers import fraction
from florian.model.draft import Draft
from florian.model.event_trees.flags import Flags
from florian.model.event_trees.trees import Ending, EventTree, Fork, Initiator, Path, Target
from florian.model.events import Prime

_KINDS: tuple[Target, ...] = ("fork", "tree", "sequence")


def _flags(node: Node) -> Flags:
    return tuple((name, value.switch()) for name, value in node["set"].items())


class _Tree:
    def __init__(self, node: Node, trees: set[str], draft: Draft) -> None:
        self._forks = dict(node["forks"].items())
        self._trees = trees
        self._draft = draft
        self._node = node

    def read(self, name: str) -> EventTree:
        start = self._node["start"]
        if not start and not self._forks:
            raise self._node.error("has no forks")
        first = self._path(start, "") if start else Path("", "fork", next(iter(self._forks)), where=self._node.where)
        forks = {key: self._fork(key, node) for key, node in self._forks.items()}
        tree = EventTree(name, first, forks, self._node["label"].text(""), self._node["additive"].switch(False))
        reached = set(tree.in_order())
        if unused := [key for key in forks if key not in reached]:  # A misspelt fork would pass for a sequence.
            raise self._forks[unused[0]].error("is a fork that no path leads to")
        return tree

    def _path(self, node: Node, state: str, when: tuple[str, ...] = (), unless: tuple[str, ...] = ()) -> Path:
        """A target's name, or a table that says what kind the target is and what the path asks for."""
        if not isinstance(node.value, dict):
            to = node.text()
            kind: Target = "fork" if to in self._forks else "tree" if to in self._trees else "sequence"
            return Path(state, kind, to, when, unless, node.where)
        kinds = [kind for kind in _KINDS if node.allow("state", "when", "unless", "set", *_KINDS)[kind]]
        if len(kinds) != 1:
            raise node.error("needs exactly one of fork, tree and sequence")
        when, unless = (*when, *node["when"].texts()), (*unless, *node["unless"].texts())
        return Path(node["state"].text(state), kinds[0], node[kinds[0]].text(), when, unless, node.where, _flags(node))

    def _fork(self, name: str, node: Node) -> Fork:
        heading = node["heading"].text(name)
        if node["paths"]:
            paths = node.allow("heading", "paths")["paths"].each()
            if not paths:
                raise node.error("has no paths")
            return Fork(heading, tuple(self._path(path, str(number)) for number, path in enumerate(paths, 1)))
        node.allow("heading", "event", "probability", "success", "failure")
        if bool(node["event"]) == bool(node["probability"]):
            raise node.error("needs either the event that fails it, or the probability that it fails")
        event = node["event"].text(name)
        if node["probability"]:
            value = node["probability"].expression()
            value = fraction(value, name, node.where) if isinstance(value, float) else value
            self._draft.add(
                Prime(name, node["heading"].text(""), probability=value, kind="condition", where=node.where)
            )
        success = self._path(node["success"], "success", unless=(event,))
        return Fork(heading, (success, self._path(node["failure"], "failure", when=(event,))))


def read_event_trees(root: Node, draft: Draft) -> None:
    trees = dict(root["event_trees"].items())
    for name, node in trees.items():
        if name in draft.event_trees:
            raise node.error("is defined twice")
        node.allow("label", "start", "forks", "additive")
        draft.event_trees[name] = _Tree(node, trees.keys() | draft.event_trees.keys(), draft).read(name)
    for name, node in root["initiators"].items():
        given = node.allow("tree", "frequency", "set", "values", "label")["frequency"]
        frequency = given.expression() if given else None
        values = tuple((prime, value.expression()) for prime, value in node["values"].items())
        label = node["label"].text("")
        draft.initiators.append(
            Initiator(name, node["tree"].text(), frequency, node.where, _flags(node), values, label)
        )
    ends = {path.to for tree in draft.event_trees.values() for path in tree.paths if path.kind == "sequence"}
    for name, node in root["sequences"].items():
        if name not in ends:
            raise node.error("is a sequence that no path leads to")
        draft.endings[name] = Ending(node.allow("label", "outcome")["label"].text(""), node["outcome"].text(""))
