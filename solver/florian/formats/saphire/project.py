"""The files of a MAR-D export beyond the fault trees: sequences, initiators, end states and labels."""

import re
from collections.abc import Iterator
from pathlib import Path

from florian.formats.saphire.mard import event_rows, frequency_of, spread_of
from florian.formats.saphire.sequences import Listed, Step, event_tree
from florian.model.draft import Draft
from florian.model.errors import InputError, Where, listing
from florian.model.event_trees.trees import Ending, Initiator
from florian.model.stochastic.expressions import Expression, Formula

_LABELS = (".bed", ".gtd", ".ftd")
_NOT_APPLIED = {
    ".sqy": "the sequences' recovery rules",
    ".ety": "the event trees' recovery rules",
    ".fty": "the fault trees' recovery rules",
    ".fay": "the project's recovery rules",
    ".sqp": "the sequences' partition rules",
    ".etp": "the event trees' partition rules",
    ".fap": "the project's partition rules",
    ".csi": "change sets and flag sets",
}
ENDINGS = (".sql", ".eta", ".sqa", ".etd", ".sqd", *_LABELS, *_NOT_APPLIED)
_READ = (".ftl", ".bei", *ENDINGS)
_FLAG_COLUMNS = slice(19, 22)
Row = tuple[list[str], list[str], Where]
"""The cells of the header above a line, and those of the line."""


def listed_files(text: str, index: Path, draft: Draft) -> list[Path]:
    """The files of a .MARD index that matter. Their names may differ in case, as they do not on Windows."""
    found, missing = [], []
    for number, line in enumerate(text.split("\n"), 1):
        name = line.strip().replace("\\", "/")
        if Path(name).suffix.lower() in _READ:
            if Path(name).is_absolute() or ".." in Path(name).parts:
                raise InputError(f"'{name}' lies outside the index's folder", Where(str(index), number))
            path = index.parent
            for part in Path(name).parts:
                alike = (
                    (x for x in path.iterdir() if x.name.casefold() == part.casefold()) if path.is_dir() else iter(())
                )
                path = path / part if (path / part).exists() else next(alike, path / part)
            if path.is_file():
                found.append(path)
            elif path.suffix.lower() in (".ftl", ".bei", ".sql", ".eta"):
                raise InputError(f"the index lists '{name}', which is not there", Where(str(index), number))
            else:
                missing.append(name)
    if not found:
        raise InputError("the index lists no fault trees (.FTL) or sequences (.SQL)", Where(str(index), 1))
    if missing:
        draft.notice(f"the index lists files that are not there: {listing(missing, 4)}", Where(str(index)))
    return found


def in_folder(paths: list[Path]) -> list[Path]:
    return [path for path in paths if path.suffix.lower() in _READ]


def _rows(text: str, where: Where) -> Iterator[Row]:
    """A header ends in `=`, which may stand on a line of its own."""
    header: list[str] = []
    for number, line in enumerate(re.sub(r"\n[ \t]*=[ \t]*(?=\n)", "=\n", text).split("\n"), 1):
        line = line.strip()
        if not line or line.startswith("*"):
            continue
        if line.upper().startswith("^EO"):
            header = []
        elif line.endswith("=") and not header:
            header = [cell.strip() for cell in line[:-1].split(",")]
        elif not header:
            raise InputError("expected a header that ends in '=', as in 'PROJECT, TREE ='", where.at(number))
        else:
            yield header, [cell.strip() for cell in line.split(",")], where.at(number)


def _description(cells: list[str], after: int) -> str:
    """It may hold commas, and has `after` more cells behind it."""
    return ", ".join(cells[1 : max(2, len(cells) - after)]).strip('"')


class Project:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._texts: dict[str, list[tuple[str, Where]]] = {}

    def add(self, ending: str, text: str, where: Where) -> None:
        self._texts.setdefault(ending, []).append((text, where))

    def _rows(self, ending: str) -> Iterator[Row]:
        for text, where in self._texts.get(ending, ()):
            yield from _rows(text, where)

    def define_sequences(self, event_data: list[tuple[str, Where]]) -> None:
        draft = self._draft
        if ".sql" not in self._texts:
            return
        labels = {cells[0]: _description(cells, 2) for _, cells, _ in self._rows(".etd")}
        starts = {cells[0]: cells[1] for _, cells, _ in self._rows(".eta") if len(cells) > 1}
        rows = {row["name"]: (row, here) for text, where in event_data for row, here in event_rows(text, where)}
        trees = self._logic()
        for tree, listed in trees.items():
            if tree in draft.event_trees:
                raise InputError(f"event tree '{tree}' is defined twice", listed[0].where)
            draft.event_trees[tree] = event_tree(tree, listed, labels.get(tree, ""))
            frequency = self._frequency(*rows[starts[tree]]) if starts.get(tree) in rows else None
            shared = list(starts.values()).count(starts.get(tree, "")) != 1
            name = tree if shared else starts[tree]
            draft.initiators.append(Initiator(name, tree, frequency, listed[0].where, label=labels.get(tree, "")))
        if bare := [i.tree for i in draft.initiators if i.tree in trees and i.frequency is None]:
            draft.notice(f"the .ETA and .BEI files give no frequency for {listing(bare)}", trees[bare[0]][0].where)
        self._endings({listed.name for group in trees.values() for listed in group})

    def _frequency(self, row: dict[str, str], where: Where) -> Expression | None:
        frequency, spread = frequency_of(row, where), spread_of(row, self._draft, where)
        return Formula("mul", (frequency, spread)) if frequency and spread else frequency

    def _logic(self) -> dict[str, list[Listed]]:
        words: dict[tuple[str, str], tuple[list[str], Where]] = {}
        for header, cells, where in self._rows(".sql"):
            if len(header) != 3:
                raise InputError("expected a sequence's header above, as in 'PROJECT, TREE, SEQUENCE ='", where)
            logic = words.setdefault((header[1], header[2]), ([], where))[0]
            if logic[-1:] == ["."]:
                raise InputError(f"sequence '{header[2]}' of '{header[1]}' goes on after its full stop", where)
            logic += " ".join(cells).split()
        trees: dict[str, list[Listed]] = {}
        for (tree, name), (logic, where) in words.items():
            if logic[-1] != ".":
                raise InputError(f"sequence '{name}' of '{tree}' has no closing ' .'; is the file cut short?", where)
            steps = tuple(Step(x.removeprefix("/"), x.removeprefix("/"), x[0] != "/") for x in logic[:-1])
            trees.setdefault(tree, []).append(Listed(f"{tree}:{name}", steps, where))
        return trees

    def _endings(self, known: set[str]) -> None:
        labels = {f"{header[-1]}:{cells[0]}": _description(cells, 2) for header, cells, _ in self._rows(".sqd")}
        outcomes, flagged = {}, {}
        for header, cells, where in self._rows(".sqa"):
            name = f"{header[min(1, len(header) - 1)]}:{cells[0]}"
            outcomes[name] = cells[1] if len(cells) > 1 else ""
            if any(re.search(r"[A-DF-Za-df-z]", cell) for cell in cells[_FLAG_COLUMNS]):
                flagged[name] = where
        for name in known:
            self._draft.endings[name] = Ending(labels.get(name, ""), outcomes.get(name, ""))
        if flagged:
            self._draft.notice(f"the flag sets of {listing(flagged, 4)} are not applied", next(iter(flagged.values())))

    def describe(self) -> None:
        draft = self._draft
        if not self._texts:
            return
        known = {name for gate in draft.gates.values() for name in (gate.name, *gate.inputs)}
        known.update(x for tree in draft.event_trees.values() for path in tree.paths for x in path.when + path.unless)
        for ending, after in zip(_LABELS, (1, 2, 3), strict=True):
            for _, cells, where in self._rows(ending):
                if cells[0] in known and (label := _description(cells, after)):
                    draft.labels[cells[0]] = (label, where)
        for ending, what in _NOT_APPLIED.items():
            for text, where in self._texts.get(ending, ()):
                if re.search(r"(?m)^[ \t]*[^\s*^|].*[^=\s][ \t]*$", text):
                    draft.notice(f"{what} are not applied", where)
