"""An event tree as it is drawn: a line for each way from the initiator to a sequence."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from florian.model.event_trees.trees import Derivation, EventTree, Fork, Initiator, Node, Path, exits
from florian.model.system import Model

MAX_LINES = 300


class Step(NamedTuple):
    heading: str
    """Empty where no question is asked, as at a tree's start."""
    path: Path


class Line(NamedTuple):
    """`shared` is the number of its first steps that the line above takes too."""

    ending: str
    steps: tuple[Step, ...]
    shared: int


def lines(model: Model, initiator: Initiator) -> tuple[list[Line], bool]:
    """The first lines, success upward, and whether there are more."""
    trees, found, shared = model.event_trees, list[Line](), 0
    stack: list[tuple[Node, tuple[Step, ...]]] = [(("tree", "", initiator.tree), ())]
    while stack and len(found) < MAX_LINES:
        node, steps = stack.pop()
        shared = min(shared, max(0, len(steps) - 1))
        if node[0] == "sequence":
            found.append(Line(node[2], steps, shared))
            shared = len(steps)
            continue
        heading = trees[node[1]].forks[node[2]].heading if node[0] == "fork" else ""
        downward = sorted(exits(trees, node), key=lambda way: way[0].state.casefold() != "success")
        stack += [(target, (*steps, Step(heading, path))) for path, target in reversed(downward)]
    return found, bool(stack)


def _tree_of(name: str, chosen: Mapping[int, Line]) -> EventTree:
    """Each line is a chain of forks with one path, and ends in a sequence that is named after its number."""
    forks = {}
    for number, line in chosen.items():
        for place, (_, path) in enumerate(line.steps):
            onward = path._replace(kind="fork", to=f"{number}.{place + 1}")
            last = path._replace(kind="sequence", to=str(number))
            forks[f"{number}.{place}"] = Fork("", (last if place + 1 == len(line.steps) else onward,))
    forks["lines"] = Fork("", tuple(Path("", "fork", f"{number}.0") for number in chosen))
    return EventTree(name, Path("", "fork", "lines"), forks)


def with_lines_on_top(model: Model, chosen: Mapping[str, Mapping[int, Line]]) -> Model:
    """The model whose sequences are some numbered lines of each initiator. A sequence's `ending` is that number."""
    initiators = [x._replace(tree=x.name) for x in model.initiators if x.name in chosen]
    trees = {name: _tree_of(name, numbered) for name, numbered in chosen.items()}
    taken = {*model.gates, *model.nameable, *model.houses}
    derived = Derivation(trees, initiators, {}, model.gates, taken.__contains__)
    split = replace(model, gates={**model.gates, **derived.gates}, sequences=tuple(derived.sequences), consequences={})
    return split.with_top(*(sequence.name for sequence in derived.sequences))
