"""SAPHIRE lists each sequence's logic by itself. This folds such a list back into an event tree."""

from collections.abc import Sequence
from typing import NamedTuple

from florian.model.errors import Where
from florian.model.event_trees.flags import Flags
from florian.model.event_trees.trees import EventTree, Fork, Path


class Step(NamedTuple):
    """A heading on a sequence's way, the event that fails it, and whether that happens."""

    heading: str
    event: str
    fails: bool


class Listed(NamedTuple):
    name: str
    steps: tuple[Step, ...]
    where: Where
    flags: Flags = ()


class _Folding:
    def __init__(self) -> None:
        self.forks: dict[str, Fork] = {}
        self._waiting: list[tuple[str, list[Listed], int, bool]] = []
        self._count = 0

    def path_to(self, group: list[Listed], depth: int, one_heading: bool = False) -> Path:
        """The path to some sequences that agree in their first `depth` steps."""
        first = group[0]
        if len(group) == 1 and len(first.steps) == depth:
            return Path("", "sequence", first.name, where=first.where)
        self._count += 1
        self._waiting.append((str(self._count), group, depth, one_heading))
        return Path("", "fork", str(self._count), where=first.where)

    def finish(self) -> None:
        while self._waiting:
            name, group, depth, one_heading = self._waiting.pop()
            by_heading: dict[object, list[Listed]] = {}
            for listed in group:
                key = listed.steps[depth][:2] if depth < len(listed.steps) else listed.name
                by_heading.setdefault(key, []).append(listed)
            if len(by_heading) > 1 and not one_heading:  # SAPHIRE's rules have put other trees in a heading's place.
                self.forks[name] = Fork("", tuple(self.path_to(part, depth, True) for part in by_heading.values()))
                continue
            heading, event, _ = group[0].steps[depth]
            paths = []
            if works := [listed for listed in group if not listed.steps[depth].fails]:
                paths.append(self.path_to(works, depth + 1)._replace(state="success", unless=(event,)))
            if fails := [listed for listed in group if listed.steps[depth].fails]:
                paths.append(self.path_to(fails, depth + 1)._replace(state="failure", when=(event,)))
            self.forks[name] = Fork(heading, tuple(paths))


def event_tree(name: str, sequences: Sequence[Listed], label: str = "") -> EventTree:
    by_flags: dict[Flags, list[Listed]] = {}
    for listed in sequences:
        by_flags.setdefault(listed.flags, []).append(listed)
    folding = _Folding()
    starts = [folding.path_to(group, 0)._replace(sets=flags) for flags, group in by_flags.items()]
    folding.finish()
    if len(starts) == 1:
        return EventTree(name, starts[0], folding.forks, label, additive=True)
    forks = {"flags": Fork("", tuple(starts)), **folding.forks}
    return EventTree(name, Path("", "fork", "flags", where=starts[0].where), forks, label, additive=True)
