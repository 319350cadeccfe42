"""The gate table: a row for each gate, with its type and its inputs. Rows for primes and house events may follow."""

import re
from collections.abc import Iterable, Sequence

from florian.formats.numbers import whole
from florian.formats.tables.params import NUMERIC, PRIME_COLUMNS, PRIME_HEADINGS, prime_cells, updated_prime
from florian.formats.tables.sheets import Cell, Sheet
from florian.formats.tables.table import Layout, Row, Table, column_key, join_names, open_table, split_names
from florian.model.draft import Draft
from florian.model.errors import InputError, Where, suggestion
from florian.model.events import PRIME_KINDS, Gate, House, Op, Prime, parse_initial
from florian.model.state import parse_switch
from florian.model.system import Model

_COLUMNS = {
    "gate": ("name", "event", "gate_name"),
    "type": ("gate_type", "logic", "operator"),
    "inputs": ("input", "children", "input_1", "input1"),
    "k": ("min",),
    "initial": (),
    "top": (),
    **PRIME_COLUMNS,
}
LAYOUT = Layout("a gate table", _COLUMNS, ("gate", "type", "inputs"), open_ended=True)
_TYPES = {op.value: op for op in Op} | {"*": Op.AND, "&": Op.AND, "+": Op.OR, "|": Op.OR, "vote": Op.ATLEAST}
_VOTE = re.compile(r"(?:atleast|at least|vot|vote)? ?(\d+)(?: ?(?:/|of|oo|-of-|out of) ?(\d+))?")
_RANGE = re.compile(r"(\d+)\.\.(\d+)(?:/(\d+))?")


def _kind(row: Row, count: int) -> tuple[Op, int, int]:
    text = row.required("type").casefold()
    if text in _TYPES and _TYPES[text] is not Op.CARDINALITY:
        op = _TYPES[text]
        return op, whole(row.required("k"), "k", row.where) if op is Op.ATLEAST else 0, 0
    match = _VOTE.fullmatch(text) or _RANGE.fullmatch(text)
    if not match:
        hint = suggestion(text, _TYPES) or "; write and, or, not, xor, a vote such as 2of3, or a range such as 1..2"
        raise InputError(f"'{row.text('type')}' is not a gate type{hint}", row.where)
    *bounds, stated = match.groups()
    if stated and whole(stated, "n", row.where) != count:
        raise InputError(f"the type is '{row.text('type')}' but the gate has {count} input(s)", row.where)
    k, most, *_ = (whole(bound, "k", row.where) for bound in (*bounds, "0"))
    return Op.ATLEAST if len(bounds) == 1 else Op.CARDINALITY, k, most


def read_gate_table(table: Table, draft: Draft) -> None:
    rows = table.rows(open_ended=True, numeric=NUMERIC)
    known = {row.text("gate") for row in rows}
    first = table.columns["inputs"]
    stop = first + 1  # Inputs may also stand one to a cell, under blank or numbered headings.
    while stop < len(table.header) and re.fullmatch(r"(inputs?_?\d*)?", column_key(table.header[stop])):
        stop += 1
    for row in rows:
        name, kind, label = row.required("gate"), row.required("type").casefold(), str(row.text("label"))
        if stop < len(table.header) and any(row.cells[len(table.header) :]):
            raise InputError("the row has more cells than the header; put its inputs in quotes", row.where)
        cells = [row.at(place) for place in range(first, stop if stop < len(table.header) else len(row.cells))]
        cells = [str(cell) for cell in cells if cell]
        inputs = split_names(cells[0], known, row.where) if len(cells) == 1 else cells
        if kind in PRIME_KINDS:
            if inputs:
                raise InputError(f"'{name}' is a {kind} event and cannot have inputs", row.where)
            draft.add(updated_prime(Prime(name, kind=kind), table, row))
        elif kind == "house":
            draft.add(House(name, parse_switch(row.required("inputs"), row.where), label, row.where))
        else:
            op, k, most = _kind(row, len(inputs))
            beside = row.at(stop) if stop < len(table.header) and stop not in table.columns.values() else ""
            if beside and len(inputs) == 1 and op is not Op.NOT:
                draft.notice(f"'{name}' has one input; '{beside}' stands in another column and is ignored", row.where)
            initial = parse_initial(row.text("initial"), row.where) if row.text("initial") else None
            gate = Gate(name, op, tuple(inputs), k, most, label, initial, where=row.where)
            if name not in draft.gates or draft.gates[name]._replace(where=row.where) != gate:
                draft.add(gate)
        if parse_switch(row.text("top") or "no", row.where):
            draft.set_top(name, row.where)
    draft.notices += table.notices


def read_python_rows(rows: Iterable[Sequence[object]], draft: Draft) -> None:
    """Rows of a gate, its type, and its inputs as a list, as one text or as further items. A header is optional."""
    cells = []
    for row in rows:
        listed = row[2] if len(row) == 3 and isinstance(row[2], list | tuple) else None
        cells.append([*map(str, row[:2]), join_names(map(str, listed))] if listed is not None else [*map(str, row)])
    header = [] if cells and LAYOUT.fits(cells[0]) else [list(LAYOUT.required)]
    read_gate_table(open_table([Sheet(enumerate(header + cells, 1 - len(header)))], Where("rows"), LAYOUT), draft)


def gate_rows(model: Model) -> list[list[Cell]]:
    rows: list[list[Cell]] = [["gate", "type", "inputs", "label", "initial", "top", *PRIME_HEADINGS]]
    for gate in model.gates.values():
        kind = gate.symbol.lower().replace("/", "of" if gate.op is Op.ATLEAST else "/")  # 2/3 would become a date.
        rows.append([gate.name, kind, join_names(gate.inputs), gate.label, gate.initial and str(gate.initial)])
    rows += [[house.name, "house", house.value, house.label, None] for house in model.houses.values()]
    rows += [[prime.name, prime.kind, None, prime.label, None] for prime in model.primes.values()]
    for row in rows[1:]:
        row.append(row[0] == model.chosen_top or None)
        prime = model.primes.get(str(row[0]))
        row += prime_cells(prime) if prime else [None] * len(PRIME_HEADINGS)
    return rows
