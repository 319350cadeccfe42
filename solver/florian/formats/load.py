"""Makes one model from files of any format, told apart by their ending or else by their content."""

import gc
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, cast

from florian.formats.detect import BY_ENDING, detect, no_form, refuse_foreign_binary
from florian.formats.saphire.mard import read_events
from florian.formats.saphire.project import ENDINGS as PROJECT_ENDINGS, Project, listed_files
from florian.formats.size import refuse_too_many_names
from florian.formats.tables.links import LAYOUT as LINK_LAYOUT, read_links
from florian.formats.tables.sheets import Sheet, is_workbook, text_sheets
from florian.formats.tables.sources import TableSource, is_frame, read_sheets
from florian.formats.tables.table import open_table
from florian.formats.text import PathLike, Reading, clean, decode, read_bytes
from florian.model.draft import Draft
from florian.model.errors import InputError, Where, listing
from florian.model.network import Link, add_network
from florian.model.system import Model

if TYPE_CHECKING:
    from pandas import DataFrame

    from florian.formats.instance.reader import Instance
    from florian.formats.openpsa.reader import OpenPsaReader
    from florian.formats.saphire.solver_input import SolverInput

_TEXT = Where("text")
FORMATS = ("equations", "outline", "indented", "galileo", "ftap", "ftl", "openpsa", "toml", "table", "bei", "jsinp")


def _text_reader(kind: str) -> Callable[[str, Draft, Where], None] | None:
    """The reader of a format that needs only its own text. Each is imported when it is needed."""
    if kind == "equations":
        from florian.formats.typed.equations import read_equations as reader
    elif kind == "outline":
        from florian.formats.typed.outline import read_outline as reader
    elif kind == "indented":
        from florian.formats.typed.indented import read_indented as reader
    elif kind == "galileo":
        from florian.formats.galileo import read_galileo as reader
    elif kind == "ftap":
        from florian.formats.ftap import read_ftap as reader
    elif kind == "ftl":
        from florian.formats.saphire.mard import read_logic as reader
    else:
        return None
    return reader


@contextmanager
def _without_collection() -> Iterator[None]:
    """Reading makes millions of objects and no cycles. The collector would walk them again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


class _Loader:
    def __init__(self, encoding: str | None = None, histograms: str = "standard") -> None:
        if histograms not in ("standard", "scram"):
            raise InputError(f"histograms are read as 'standard' or 'scram', not as '{histograms}'")
        self._histograms = histograms
        self.draft = Draft(_TEXT)
        self._reading = Reading(encoding, self.draft.notices)
        self._xml: OpenPsaReader | None = None
        self._instances: list[Instance] = []
        self._event_data: list[tuple[str, Where]] = []
        self._project = Project(self.draft)
        self._solver_input: SolverInput | None = None
        self._links: list[Link] = []
        self._seen: set[str] = set()

    def add_file(self, path: PathLike) -> None:
        where = Where(os.fspath(path))
        if os.path.isdir(path):
            self._add_folder(where)
            return
        data = read_bytes(path)
        if os.path.realpath(path) in self._seen:
            raise InputError("the file is given twice, or points to itself", where)
        self._seen.add(os.path.realpath(path))
        self.draft.files.append(where.file)
        refuse_foreign_binary(data, where)
        ending = PurePath(path).suffix.lower()
        if ending == ".mard" or (ending in PROJECT_ENDINGS and (ending != ".eta" or b"=" in data[:200])):
            self._add_to_project(ending, decode(data, where, self._reading), where)
        elif is_workbook(data, where):
            from florian.formats.tables.workbooks import workbook_sheets

            self.add_sheets(workbook_sheets(data, where), where)
        else:
            self.add_text(decode(data, where, self._reading), BY_ENDING.get(ending), where)

    def _add_folder(self, where: Where) -> None:
        from florian.formats.folders import model_files

        paths, unread = model_files(Path(where.file))
        for path in paths:
            self.add_file(path)
        if unread:
            self.draft.notice(f"these files of the folder are not read: {listing(unread, 4)}", where)

    def _add_to_project(self, ending: str, text: str, where: Where) -> None:
        if ending == ".mard":
            for path in listed_files(text, Path(where.file), self.draft):
                self.add_file(path)
        else:
            self._project.add(ending, text, where)

    def add_text(self, text: str, kind: str | None, where: Where) -> None:
        if not text or text.isspace():
            raise InputError("the file is empty", where.at(1))
        refuse_too_many_names(text, where)
        kind = kind or detect(text, where)
        if read := _text_reader(kind):
            read(text, self.draft, where)
        elif kind == "openpsa":
            from florian.formats.openpsa.reader import OpenPsaReader

            self._xml = self._xml or OpenPsaReader(self.draft, self._histograms)
            self._xml.declare(text, where)
        elif kind == "table":
            self._add_table(text, where)
        elif kind == "jsinp":
            from florian.formats.saphire.solver_input import SolverInput

            self._solver_input = self._solver_input or SolverInput(self.draft)
            self._solver_input.read(text, where)
        elif kind == "bei":
            self._event_data.append((text, where))
        elif kind == "toml":
            from florian.formats.instance.reader import Instance

            instance = Instance(text, where, self._reading)
            instance.define(self.draft)
            for path in instance.model_files:
                self.add_file(path)
            self._instances.append(instance)
        else:
            raise InputError(f"'{kind}' is not a format; use one of {listing(FORMATS, 10)}")

    def add_sheets(self, sheets: list[Sheet], where: Where) -> None:
        from florian.formats.tables.book import read_book

        links = read_book(lambda: sheets, self.draft, where)
        if links is None:
            raise no_form(
                "\n".join(",".join(cells) for sheet in sheets for _, cells in islice(sheet.rows, 20)) + ",,", where
            )
        self._links += links

    def _add_table(self, text: str, where: Where) -> None:
        from florian.formats.tables.book import read_book

        links = read_book(lambda: text_sheets(text, where), self.draft, where)
        if links is None:
            raise no_form(text, where)
        self._links += links

    def finish(self, sources: Iterable[str] = (), target: str = "", failing: Iterable[str] | bool = ()) -> Model:
        where = Where(self.draft.files[0] if self.draft.files else "")
        if self._links:
            add_network(self.draft, self._links, sources, target, failing, where)
        elif sources or target or failing:
            raise InputError("sources, a target and failing nodes go with a table of links, and there is none", where)
        if self._xml:
            self._xml.finish()
            self._xml = None  # The XML tree is larger than the model.
        self._finish_saphire(where)
        for instance in self._instances:
            instance.override(self.draft)
        model = self.draft.finish()
        for instance in self._instances:
            model = instance.apply(model)
        return model

    def _finish_saphire(self, where: Where) -> None:
        if self._solver_input:
            self._solver_input.finish()
        self._project.define_sequences(self._event_data)
        for text, place in self._event_data:
            read_events(text, self.draft, place)
        self._project.describe()
        if not self._event_data and any(file.lower().endswith(".ftl") for file in self.draft.files):
            self.draft.notice("without its .BEI file, house events are primes and no prime has a probability", where)


def load(
    *paths: TableSource,
    top: str | Sequence[str] | None = None,
    params: "TableSource | None" = None,
    measures: "TableSource | None" = None,
    encoding: str | None = None,
    sources: Iterable[str] = (),
    target: str = "",
    failing: Iterable[str] | bool = (),
    histograms: str = "standard",
) -> Model:
    """Read one model from files or folders. Raises `InputError` with the file, the line and the cause.

    Args:
        top: The gate, sequence, outcome or event tree to analyse. Several mean any of them.
        params: A table of primes: their prices, probabilities and labels.
        measures: A table of measures.
        encoding: For text files that do not mark theirs, such as `cp1250`.
        sources: For a table of links, the nodes that supply.
        target: For a table of links, the node that must be supplied.
        failing: For a table of links, the nodes that may fail, or True for all.
        histograms: Read those of Open-PSA as the `standard` does, or as `scram` does.

    Example:
        >>> len(florian.load("instances/dike.toml").primes)
        20
    """
    with _without_collection():
        loader = _Loader(encoding, histograms)
        for path in paths:
            if isinstance(path, str | os.PathLike):
                loader.add_file(path)
            else:
                loader.add_sheets(*read_sheets(path, Reading()))
        model = loader.finish(sources, target, failing)
        if params is not None:
            from florian.formats.tables.params import read_params

            model = read_params(model, params, encoding)
        if measures is not None:
            from florian.formats.tables.measures import read_measures

            model = read_measures(model, measures, encoding)
    return model.with_top(*([top] if isinstance(top, str) else top)) if top else model


def parse(text: str, format: str | None = None) -> Model:
    """Read a model from text.

    Args:
        format: `equations`, `outline`, `indented`, `openpsa`, `toml`, `table`, `galileo`, `ftap` or `ftl`. By default
            the text tells.

    Example:
        >>> list(florian.parse("T = atleast(2, A, B, C)").primes)
        ['A', 'B', 'C']
    """
    with _without_collection():
        loader = _Loader()
        loader.add_text(clean(text, _TEXT), format, _TEXT)
        return loader.finish()


def from_rows(rows: "Iterable[Sequence[object]] | DataFrame") -> Model:
    """Make a model from rows of a gate, its type and its inputs, or from a DataFrame in any form of a table.

    Example:
        >>> florian.from_rows([("TOP", "2of3", ["A", "B", "C"])]).top
        'TOP'
    """
    from florian.formats.tables import gate_table

    loader = _Loader()
    if is_frame(rows):
        loader.add_sheets(*read_sheets(rows, Reading()))
    else:
        gate_table.read_gate_table(gate_table.python_rows_table(cast("Iterable[Sequence[object]]", rows)), loader.draft)
    return loader.finish()


def from_links(
    links: "Iterable[Link] | DataFrame", sources: Iterable[str], target: str, failing: Iterable[str] | bool = ()
) -> Model:
    """Make the model of a supply network, whose top is that the target is unsupplied.

    Args:
        sources: The nodes that supply.
        target: The node that must be supplied.
        failing: The nodes that may fail, or True for all.

    Example:
        >>> florian.from_links([florian.Link("grid", "ward", "cable")], ["grid"], "ward").top
        'ward unsupplied'
    """
    draft = Draft()
    if is_frame(links):
        table = open_table(*read_sheets(links, Reading()), LINK_LAYOUT)
        links = read_links(table)
        draft.notices += table.notices
    add_network(draft, [Link(*link) for link in cast("Iterable[Link]", links)], sources, target, failing)
    return draft.finish()
