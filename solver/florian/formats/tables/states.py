"""Tables of states: one state as a row per prime, or many cases as a row each."""

import os
from collections import Counter
from typing import NamedTuple

from florian.formats.tables.params import NAME_HEADINGS
from florian.formats.tables.sheets import read_sheets
from florian.formats.tables.table import TOTALS, Layout, Row, column_key, find_table, open_table
from florian.formats.text import PathLike, Reading
from florian.model.errors import InputError, Where, listing, suggestion
from florian.model.state import State, Value, parse_value
from florian.model.system import Model

_LAYOUT = Layout("a state table", {"name": NAME_HEADINGS, "state": ("value", "status", "állapot")}, ("name", "state"))
_CASE_HEADINGS = ("case", "scenario", "name", "id")
_REMARKS = ("label", "description", "note", "notes", "comment", "comments", "remark", "remarks")


def read_state(model: Model, path: PathLike, encoding: str | None = None, notices: list[str] | None = None) -> State:
    """The state in a table with the columns `name` and `state`.

    Args:
        encoding: For text files that do not mark theirs, such as `cp1250`.
        notices: A list that what the reader noticed is added to.

    Example:
        >>> _ = pathlib.Path("s.csv").write_text("name,state\\nA,1")
        >>> florian.read_state(florian.parse("T = A * B"), "s.csv")
        State(active=['A'], free=[])
    """
    reading = Reading(encoding, [] if notices is None else notices)
    table = open_table(read_sheets(path, reading, model.nameable), Where(os.fspath(path)), _LAYOUT)
    values: dict[str, Value] = {}
    for row in table.rows():
        name = model.prime(row.required("name"), row.where).name
        value = parse_value(row.required("state"), row.where)
        if values.setdefault(name, value) is not value:
            raise InputError(f"'{name}' is {value} here but {values[name]} on an earlier line", row.where)
    reading.notices += table.notices
    if not values:
        reading.notices.append(f"{table.where}: the table has no rows, so every prime is passive")
    return State.of(values)


def read_cases(
    model: Model, path: PathLike, encoding: str | None = None, notices: list[str] | None = None
) -> list[tuple[str, State | InputError]]:
    """The cases in a table with a row per case and a column per prime. A bad row stands as its error.

    Args:
        encoding: For text files that do not mark theirs, such as `cp1250`.
        notices: A list that what the reader noticed is added to.

    Example:
        >>> _ = pathlib.Path("c.csv").write_text("case,A,B\\nstorm,1,u")
        >>> florian.read_cases(florian.parse("T = A * B"), "c.csv")
        [('storm', State(active=['A'], free=['B']))]
    """
    reading, where = Reading(encoding, [] if notices is None else notices), Where(os.fspath(path))

    alike = Counter(name.casefold() for name in model.nameable)
    spelling = {name.casefold(): name for name in model.nameable if alike[name.casefold()] == 1}

    def prime(heading: str) -> str:
        """Headings may be in another case, where that leaves no doubt."""
        return heading if heading in model.nameable else spelling.get(heading.casefold(), heading)

    def is_header(cells: list[str]) -> bool:
        return any(prime(cell) in model.nameable for cell in cells) or (
            len(cells) > 1 and column_key(cells[0]) == "case"
        )

    table = find_table(read_sheets(path, reading, model.nameable), where, is_header)
    if table is None:
        raise InputError("no header row found: a table of cases needs a column for each prime", where.at(1))
    columns = _columns(model, [*map(prime, table.header)], table.where, reading)
    reading.notices += table.notices
    cases: list[tuple[str, State | InputError]] = []
    for number, row in enumerate(table.rows(open_ended=True), 1):
        name = str(number)
        try:
            name = str(row.at(columns.case) or name) if columns.case is not None else name
            if name.casefold() in TOTALS:
                reading.notices.append(f"{row.where}: the row '{name}' is taken for a sum, and is no case")
                continue
            if any(row.cells[len(table.header) :]) or (
                table.delimited and len(row.cells) <= max(columns.primes.values(), default=0)
            ):
                raise InputError(f"the row has {len(row.cells)} cells but the header {len(table.header)}", row.where)
            cases.append((name, _case(row, columns.primes)))
        except InputError as error:
            cases.append((name, error))
    if not cases:
        raise InputError("the table has no cases", table.where)
    return cases


class _Columns(NamedTuple):
    case: int | None
    primes: dict[str, int]


def _columns(model: Model, header: list[str], where: Where, reading: Reading) -> _Columns:
    case, primes, remarks = None, {}, []
    for place, heading in enumerate(header):
        if heading in primes:
            raise InputError(f"the column '{heading}' stands twice", where)
        if heading in model.nameable:
            primes[str(heading)] = place
        elif case is None and (column_key(heading) in _CASE_HEADINGS or not (heading or place)):
            case = place
        elif column_key(heading) in _REMARKS:
            remarks.append(heading)
        elif heading:  # Skipping it would leave a misspelt prime passive in every case.
            hint = suggestion(heading, model.nameable) or "; call a column of remarks 'note'"
            raise InputError(f"the column '{heading}' is no prime of the model{hint}", where)
    if remarks:
        reading.notices.append(f"{where}: the column(s) {listing(remarks)} are ignored")
    return _Columns(case, primes)


def _case(row: Row, primes: dict[str, int]) -> State:
    cells = {name: row.at(place) for name, place in primes.items()}
    meaning = {text: parse_value(text, row.where) for text in dict.fromkeys(cells.values()) if text}
    return State.of({name: meaning[text] for name, text in cells.items() if text})
