"""Tables of states: one state as a row per prime, or many cases as a row each."""

from collections import Counter
from collections.abc import Container
from functools import partial
from typing import NamedTuple

from florian.formats.tables.params import NAME_HEADINGS
from florian.formats.tables.sources import TableSource, read_sheets
from florian.formats.tables.table import (
    REMARKS,
    TOTALS,
    Layout,
    Row,
    Table,
    column_key,
    find_tables,
    is_blank,
    open_table,
    unread_sheets,
)
from florian.formats.text import Reading
from florian.model.errors import Faults, InputError, listing, suggestion
from florian.model.state import State, Value, parse_value
from florian.model.system import Model

LAYOUT = Layout("a state table", {"name": NAME_HEADINGS, "state": ("value", "status", "állapot")}, ("name", "state"))
_CASE_HEADINGS = ("case", "scenario", "state", "name", "id")
_REMARKS = ("label", "description", *REMARKS)


def read_state(model: Model, path: TableSource, encoding: str | None = None, notices: list[str] | None = None) -> State:
    """The state in a table with the columns `name` and `state`.

    Args:
        path: A CSV, TSV or XLSX file, or a DataFrame.
        encoding: For text files that do not mark theirs, such as `cp1250`.
        notices: A list that what the reader noticed is added to.

    Example:
        >>> _ = pathlib.Path("s.csv").write_text("name,state\\nA,1")
        >>> florian.read_state(florian.parse("T = A * B"), "s.csv")
        State(active=['A'], free=[])
    """
    reading = Reading(encoding, [] if notices is None else notices)
    table = open_table(*read_sheets(path, reading, model.nameable), LAYOUT)
    state = state_in(model, table)
    reading.notices += table.notices
    return state


def state_in(model: Model, table: Table) -> State:
    values, faults = dict[str, Value](), Faults()
    table.name_ignored(LAYOUT, [place for place, heading in enumerate(table.header) if column_key(heading) in _REMARKS])
    for row in table.rows():
        with faults:
            name = model.prime(row.required("name"), row.where).name
            value = parse_value(row.required("state"), row.where)
            if values.setdefault(name, value) is not value:
                raise InputError(f"'{name}' is {value} here but {values[name]} on an earlier line", row.where)
    faults.raise_any()
    if not values:
        table.notice("the table has no rows, so every prime is passive")
    return State.of(values)


def read_cases(
    model: Model, path: TableSource, encoding: str | None = None, notices: list[str] | None = None
) -> list[tuple[str, State | InputError]]:
    """The cases in a table with a row per case and a column per prime. A bad row stands as its error.

    Args:
        path: A CSV, TSV or XLSX file, or a DataFrame.
        encoding: For text files that do not mark theirs, such as `cp1250`.
        notices: A list that what the reader noticed is added to.

    Example:
        >>> _ = pathlib.Path("c.csv").write_text("case,A,B\\nstorm,1,u")
        >>> florian.read_cases(florian.parse("T = A * B"), "c.csv")
        [('storm', State(active=['A'], free=['B']))]
    """
    reading = Reading(encoding, [] if notices is None else notices)
    sheets, where = read_sheets(path, reading, model.nameable)
    tables = find_tables(sheets, where, partial(heads_cases, _spellings(model)))
    if not tables:
        raise InputError("no header row found: a table of cases needs a column for each prime", where.at(1))
    cases = cases_in(model, tables[0])
    reading.notices += tables[0].notices + unread_sheets(sheets, [tables[0].title], where)
    return cases


def _spellings(model: Model) -> dict[str, str]:
    """Headings may be in another case, where that leaves no doubt."""
    alike = Counter(name.casefold() for name in model.nameable)
    folded = {name.casefold(): name for name in model.nameable if alike[name.casefold()] == 1}
    return folded | {name: name for name in model.nameable}


def heads_cases(primes: Container[str], cells: list[str]) -> bool:
    named = any(cell in primes or cell.casefold() in primes for cell in cells)
    return named or (len(cells) > 1 and column_key(cells[0]) == "case")


def cases_in(model: Model, table: Table) -> list[tuple[str, State | InputError]]:
    spelling = _spellings(model)
    columns = _columns(
        model, [spelling.get(cell) or spelling.get(cell.casefold(), cell) for cell in table.header], table
    )
    cases: list[tuple[str, State | InputError]] = []
    for number, row in enumerate(table.rows(open_ended=True), 1):
        name = str(number)
        try:
            name = str(row.at(columns.case) or name) if columns.case is not None else name
            if name.casefold() in TOTALS:
                table.notice(f"the row '{name}' is taken for a sum, and is no case", row.where)
                continue
            if any(row.cells[len(table.header) :]) or (
                table.delimiter and len(row.cells) <= max(columns.primes.values(), default=0)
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


def _columns(model: Model, header: list[str], table: Table) -> _Columns:
    case, primes, remarks, where = None, {}, [], table.where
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
        table.notice(f"the column(s) {listing(remarks)} are ignored")
    return _Columns(case, primes)


def _case(row: Row, primes: dict[str, int]) -> State:
    cells = {name: row.at(place) for name, place in primes.items()}
    meaning = {text: parse_value(text, row.where) for text in dict.fromkeys(cells.values()) if not is_blank(text)}
    return State.of({name: meaning[text] for name, text in cells.items() if text in meaning})
