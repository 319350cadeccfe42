"""Makes one model from files of any format, told apart by their ending or else by their content."""

import gc
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePath
from typing import TYPE_CHECKING

from florian.formats import outline
from florian.formats.equations import read_equations
from florian.formats.saphire import mard
from florian.formats.size import refuse_too_many_names
from florian.formats.tables import gate_table, links
from florian.formats.tables.measures import read_measures
from florian.formats.tables.params import read_params
from florian.formats.tables.sheets import Sheet, is_workbook, text_sheets, workbook_sheets
from florian.formats.tables.table import apply_layout, find_table
from florian.formats.text import PathLike, Reading, clean, decode, read_bytes
from florian.model.draft import Draft
from florian.model.errors import InputError, Where, listing
from florian.model.network import Link, add_network
from florian.model.system import Model

if TYPE_CHECKING:
    from florian.formats.instance.reader import Instance
    from florian.formats.openpsa.reader import OpenPsaReader

_TEXT = Where("text")
_BY_ENDING = {
    **dict.fromkeys((".xml", ".mef", ".opsa"), "openpsa"),
    **dict.fromkeys((".dft", ".gal"), "galileo"),
    **dict.fromkeys((".csv", ".tsv"), "table"),
    ".toml": "toml",
    ".ftp": "ftap",
    ".ftl": "ftl",
    ".bei": "bei",
    ".eq": "equations",
}
_SIGNS = (
    ("openpsa", r"\A\s*<"),
    ("toml", r"(?m)^florian\s*=\s*\d"),
    ("galileo", r"(?mi)^[ \t]*toplevel\s+[^=\s][^=\n]*;"),
    ("ftap", r"(?mi)^[ \t]*ENDTREE[ \t]*$"),
    ("bei", r"(?mi)^\*[ \t]*Name[ \t]*,[ \t]*FdT"),
)
FORMATS = ("equations", "outline", "galileo", "ftap", "ftl", "openpsa", "toml", "table", "bei")


def _detect(text: str, where: Where) -> str:
    for name, sign in _SIGNS:
        if re.search(sign, text):
            return name
    filled = re.search(r"(?m)^[ \t]*([^\s#*].*)", text)
    first = filled[1].strip() if filled else ""
    if mard.TREE_HEADER.fullmatch(first):
        return "ftl"
    if (line := outline.LINE.fullmatch(first)) and (line["kind"] or line["number"]):
        return "outline"
    try:
        tabular = "=" not in first and find_table(text_sheets(text[:100_000], where), where, _is_header)
    except InputError:  # Its quotes are not those of a table.
        tabular = False
    return "table" if tabular else "equations"


def _text_reader(kind: str) -> Callable[[str, Draft, Where], None] | None:
    """The reader of a format that needs only its own text. Rare ones are imported when they are needed."""
    if kind == "galileo":
        from florian.formats.galileo import read_galileo

        return read_galileo
    if kind == "ftap":
        from florian.formats.ftap import read_ftap

        return read_ftap
    return {"equations": read_equations, "outline": outline.read_outline, "ftl": mard.read_logic}.get(kind)


def _is_header(cells: list[str]) -> bool:
    return gate_table.LAYOUT.fits(cells) or links.LAYOUT.fits(cells)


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
    def __init__(self, encoding: str | None = None) -> None:
        self.draft = Draft(_TEXT)
        self._reading = Reading(encoding, self.draft.notices)
        self._xml: OpenPsaReader | None = None
        self._instances: list[Instance] = []
        self._event_data: list[tuple[str, Where]] = []
        self._links: list[Link] = []
        self._seen: set[str] = set()

    def add_file(self, path: PathLike) -> None:
        where = Where(os.fspath(path))
        data = read_bytes(path)
        if os.path.realpath(path) in self._seen:
            raise InputError("the file is given twice, or points to itself", where)
        self._seen.add(os.path.realpath(path))
        self.draft.files.append(where.file)
        ending = PurePath(path).suffix.lower()
        if ending == ".ftc":
            raise InputError("this holds SAPHIRE's cut sets, not a model; give the .FTL and .BEI files", where)
        if is_workbook(data, where):
            self._add_table(workbook_sheets(data, where), where)
        else:
            self.add_text(decode(data, where, self._reading), _BY_ENDING.get(ending), where)

    def add_text(self, text: str, kind: str | None, where: Where) -> None:
        if not text or text.isspace():
            raise InputError("the file is empty", where.at(1))
        refuse_too_many_names(text, where)
        kind = kind or _detect(text, where)
        if read := _text_reader(kind):
            read(text, self.draft, where)
        elif kind == "openpsa":
            from florian.formats.openpsa.reader import OpenPsaReader

            self._xml = self._xml or OpenPsaReader(self.draft)
            self._xml.declare(text, where)
        elif kind == "table":
            self._add_table(text_sheets(text, where), where)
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

    def _add_table(self, sheets: list[Sheet], where: Where) -> None:
        table = find_table(sheets, where, _is_header)
        if table is None:
            cause = "a model's table needs the columns gate, type and inputs, or from and to; give prices with --params"
            raise InputError(f"no header row found: {cause}", where.at(1))
        if gate_table.LAYOUT.fits(table.header):
            gate_table.read_gate_table(apply_layout(table, gate_table.LAYOUT), self.draft)
        else:
            self._links += links.read_links(apply_layout(table, links.LAYOUT))
            self.draft.notices += table.notices

    def finish(self, sources: Iterable[str] = (), target: str = "", failing: Iterable[str] | bool = ()) -> Model:
        where = Where(self.draft.files[0] if self.draft.files else "")
        if self._links:
            add_network(self.draft, self._links, sources, target, failing, where)
        elif sources or target or failing:
            raise InputError("sources, a target and failing nodes go with a table of links, and there is none", where)
        if self._xml:
            self._xml.finish()
            self._xml = None  # The XML tree is larger than the model.
        for text, place in self._event_data:
            mard.read_events(text, self.draft, place)
        if not self._event_data and any(file.lower().endswith(".ftl") for file in self.draft.files):
            self.draft.notice("without its .BEI file, house events are primes and no prime has a probability", where)
        for instance in self._instances:
            instance.override(self.draft)
        model = self.draft.finish()
        for instance in self._instances:
            model = instance.apply(model)
        return model


def load(
    *paths: PathLike,
    top: str | Sequence[str] | None = None,
    params: PathLike | None = None,
    measures: PathLike | None = None,
    encoding: str | None = None,
    sources: Iterable[str] = (),
    target: str = "",
    failing: Iterable[str] | bool = (),
) -> Model:
    """Read one model from one or more files. Raises `InputError` with the file, the line and the cause.

    Args:
        top: The gate, sequence, outcome or event tree to analyse. Several mean any of them.
        params: A table of primes: their prices, probabilities and labels.
        measures: A table of measures.
        encoding: For text files that do not mark theirs, such as `cp1250`.
        sources: For a table of links, the nodes that supply.
        target: For a table of links, the node that must be supplied.
        failing: For a table of links, the nodes that may fail, or True for all.

    Example:
        >>> len(florian.load("instances/dike.toml").primes)
        20
    """
    with _without_collection():
        loader = _Loader(encoding)
        for path in paths:
            loader.add_file(path)
        model = loader.finish(sources, target, failing)
        if params is not None:
            model = read_params(model, params, encoding)
        if measures is not None:
            model = read_measures(model, measures, encoding)
    return model.with_top(*([top] if isinstance(top, str) else top)) if top else model


def parse(text: str, format: str | None = None) -> Model:
    """Read a model from text.

    Args:
        format: `equations`, `outline`, `openpsa`, `toml`, `table`, `galileo`, `ftap` or `ftl`. By default the text
            tells.

    Example:
        >>> list(florian.parse("T = atleast(2, A, B, C)").primes)
        ['A', 'B', 'C']
    """
    with _without_collection():
        loader = _Loader()
        loader.add_text(clean(text, _TEXT), format, _TEXT)
        return loader.finish()


def from_rows(rows: Iterable[Sequence[object]]) -> Model:
    """Make a model from rows of a gate, its type and its inputs.

    Example:
        >>> florian.from_rows([("TOP", "2of3", ["A", "B", "C"])]).top
        'TOP'
    """
    draft = Draft()
    gate_table.read_python_rows(rows, draft)
    return draft.finish()


def from_links(links: Iterable[Link], sources: Iterable[str], target: str, failing: Iterable[str] | bool = ()) -> Model:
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
    add_network(draft, [Link(*link) for link in links], sources, target, failing)
    return draft.finish()
