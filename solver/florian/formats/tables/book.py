"""A model's table or workbook, whose other sheets may hold its prices, measures and states."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from florian.formats.tables import gate_table, links, measures, params, states
from florian.formats.tables.sheets import Sheet
from florian.formats.tables.table import Table, apply_layout, find_tables, unread_sheets
from florian.formats.tables.tree_tables import is_tree_header, read_bare_stairs, read_tree_table
from florian.model.draft import Draft
from florian.model.errors import InputError, Where
from florian.model.network import Link
from florian.model.system import Model


def heads_a_model(cells: list[str]) -> bool:
    return gate_table.heads_gates(cells) or links.LAYOUT.fits(cells) or is_tree_header(cells)


def _read_logic(table: Table, draft: Draft) -> list[Link]:
    if gate_table.LAYOUT.fits(table.header) or (
        gate_table.heads_gates(table.header) and not is_tree_header(table.header)
    ):
        gate_table.read_gate_table(table, draft)
    elif links.LAYOUT.fits(table.header):
        found = links.read_links(apply_layout(table, links.LAYOUT))
        draft.notices += table.notices
        return found
    else:
        read_tree_table(table, draft)
    return []


def _continues(table: Table, draft: Draft) -> bool:
    """Whether a further sheet opens gates that the model uses, and is not another version of it."""
    trial = Draft()
    try:
        _read_logic(table, trial)
    except InputError:
        return False
    used = {name for gate in draft.gates.values() for name in gate.inputs}
    below = {name for gate in trial.gates.values() for name in gate.inputs}
    joined = not used.isdisjoint(trial.gates) or not below.isdisjoint(draft.gates)
    return joined and not any(map(draft.defines, (*trial.gates, *trial.primes)))


def read_book(sheets: Callable[[], list[Sheet]], draft: Draft, where: Where) -> list[Link] | None:
    """Read the logic, and leave the data for later. Returns a network's links, or None if no sheet is a model."""
    tables, found = find_tables(sheets(), where, heads_a_model), []
    if tables:
        found = _read_logic(tables[0], draft)
        titles = [tables[0].title]
        for trial, table in zip(
            find_tables(sheets(), where, heads_a_model)[1:] if tables[1:] else (), tables[1:], strict=True
        ):
            if _continues(trial, draft):
                _read_logic(table, draft)
                titles.append(table.title)
    elif (title := read_bare_stairs(sheets(), draft, where)) is not None:
        titles = [title]
    else:
        return None
    if titles[0]:
        versions = {table.title for table in tables} - set(titles)
        others = [sheet for sheet in sheets() if sheet.title not in titles]
        draft.later.append(partial(_with_data, others, versions, where))
    return found


def _with_data(sheets: list[Sheet], versions: set[str], where: Where, model: Model) -> Model:
    read: list[str] = []

    def tables(is_header: Callable[[list[str]], bool]) -> list[Table]:
        return find_tables([sheet for sheet in sheets if sheet.title not in (*read, *versions)], where, is_header)

    measure_tables = [
        table
        for table in tables(measures.LAYOUT.fits)
        if "measure" in table.title.casefold() or not _lists_primes(table, model)
    ]
    read += [table.title for table in measure_tables]
    named = dict(model.states)
    for table in (table for table in tables(states.LAYOUT.fits) if params.names_a_prime(table, model)):
        named[table.title] = states.state_in(model, apply_layout(table, states.LAYOUT))
        if len(params.LAYOUT.places(table.header).keys() - {"name", "label"}) == 0:
            model = model.with_notices(table.notices)
            read.append(table.title)
    for table in params.adding_columns(
        table for table in tables(params.LAYOUT.fits) if params.names_a_prime(table, model)
    ):
        model = params.with_params(model, table)
        read.append(table.title)
    for table in measure_tables:
        model = measures.with_measure_table(model, apply_layout(table, measures.LAYOUT))
    for table in tables(lambda cells: len(cells) > 1 and cells[0].casefold() in ("case", "scenario", "state")):
        for name, state in states.cases_in(model, table):
            if isinstance(state, InputError):
                raise state
            named[name] = state
        read.append(table.title)
    return replace(model, states=named).with_notices(unread_sheets(sheets, [*read, *named], where))


def _lists_primes(table: Table, model: Model) -> bool:
    """A table of primes may have the columns `name` and `event` too."""
    place = measures.LAYOUT.places(table.header)["name"][0]
    return any(
        row.cells[place : place + 1] and row.cells[place] in model.nameable for row in table.rows(open_ended=True)
    )
