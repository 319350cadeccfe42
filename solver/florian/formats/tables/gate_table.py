"""The gate table: a row for each gate, or for each of its inputs. Rows for primes and house events may follow."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial

from florian.formats.numbers import whole
from florian.formats.tables.params import NUMERIC, PRIME_COLUMNS, with_prime_rows
from florian.formats.tables.sheets import Cell, Sheet
from florian.formats.tables.table import (
    Layout,
    Row,
    Table,
    apply_layout,
    column_key,
    is_blank,
    join_names,
    open_table,
    separator_of,
    split_names,
)
from florian.formats.tables.template import prime_cells, prime_headings
from florian.formats.tables.values import Values
from florian.formats.typed.equations import read_formula
from florian.formats.typed.hierarchy import gate_type, prime_kind, unknown_type
from florian.model.draft import Draft
from florian.model.errors import Faults, InputError, Where
from florian.model.events import Gate, House, Op, Prime, parse_initial
from florian.model.state import parse_switch
from florian.model.system import Model

_COLUMNS = {
    "gate": ("name", "event", "gate_name", "gate_id", "id"),
    "type": ("gate_type", "gatetype", "logic", "operator"),
    "inputs": ("input", "children", "child", "input_1", "input1", "child_1", "child1", "input_events"),
    "k": ("min",),
    "initial": (),
    "top": (),
    **PRIME_COLUMNS,
}
LAYOUT = Layout("a gate table", _COLUMNS, ("gate", "type", "inputs"), repeatable="inputs")
_TYPE_UNDER_GATE = Layout(
    "", {"type": ("gate",), **{k: v for k, v in _COLUMNS.items() if k != "type"}}, LAYOUT.required, "inputs"
)
_FORMULAS = Layout(
    "",
    {"gate": _COLUMNS["gate"], "formula": ("equation", "expression"), "label": ("description",)},
    ("gate", "formula"),
)
_OPERATOR = re.compile(r"\s([+*|&]|and|or|AND|OR)\s")


def heads_gates(cells: list[str]) -> bool:
    return LAYOUT.fits(cells) or _TYPE_UNDER_GATE.fits(cells) or _FORMULAS.fits(cells)


class _Inputs:
    """Decides once for a table how its cells part the inputs."""

    def __init__(self, table: Table, rows: list[Row]) -> None:
        self._table = table
        first = table.columns["inputs"]
        stop = first + 1  # Inputs may also stand one to a cell, under blank or numbered headings.
        while stop < len(table.header) and re.fullmatch(r"((inputs?|child)_?\d*)?", column_key(table.header[stop])):
            stop += 1
        self.places = range(first, stop)
        self._gates = {cell for row in rows if (cell := row.text("gate"))}
        cells = [self._cells(row) for row in rows]
        self._numbered = any(table.header[first + 1 : stop])
        lone = [own[0] for own in cells if len(own) == 1 and own[0] not in self._gates]
        self._marks = {mark for cell in lone if (mark := separator_of(cell))}
        parted = {
            name
            for cell in lone
            if separator_of(cell) and cell.count('"') % 2 == 0
            for name in split_names(cell, (), table.where)
        }
        self._names = self._gates | parted | {cell for own in cells if len(own) > 1 for cell in own}
        distinct = {(row.text("gate"), *own) for row, own in zip(rows, cells, strict=True) if own}
        counts = Counter(gate for gate, *_ in distinct)
        self.row_each = max(counts.values(), default=0) > 1 or "" in counts
        self._spaced = bool(self._marks) or any(" " in cell and cell in self._names for own in cells for cell in own)

    def _cells(self, row: Row) -> list[str]:
        open_ended = self.places.stop == len(self._table.header)
        places = range(self.places.start, len(row.cells)) if open_ended else self.places
        return [str(cell) for cell in map(row.at, places) if not is_blank(cell) or cell in self._gates]

    def of(self, row: Row) -> list[str]:
        if self.places.stop < len(self._table.header) and any(row.cells[len(self._table.header) :]):
            raise InputError("the row has more cells than the header; put its inputs in quotes", row.where)
        cells = self._cells(row)
        if len(cells) != 1 or cells[0] in self._names:
            return cells
        cell, mark = cells[0], separator_of(cells[0])
        if (
            not (mark or self._numbered or self.row_each or '"' in cell)
            and (operators := _OPERATOR.findall(cell))
            and not (self._marks and operators[0].islower())
        ):
            if any(gate_type(word) != gate_type(row.text("type")) for word in operators):
                raise InputError(f"'{cell}' holds an operator; list the inputs, or put the name in quotes", row.where)
            return [name.strip() for name in _OPERATOR.split(cell)[::2]]
        parts = split_names(cell, (), row.where)
        if len(parts) == 1 or '"' in cell or mark == ";":
            return parts
        if self._numbered or (self.row_each and not mark):
            return cells
        if mark == "," and ";" in self._marks:
            self._table.notice(f"'{cell}' is parted at its commas, though other cells have semicolons", row.where)
        if mark or not self._spaced or all(part in self._names for part in parts):
            return parts
        coded = all(re.search(r"\d|^[A-Z]$", part) for part in parts)
        self._table.notice(f"'{cell}' is taken as {f'{len(parts)} inputs' if coded else 'one input'}", row.where)
        return parts if coded else cells


def _gate(name: str, rows: list[tuple[Row, list[str]]]) -> Gate:
    """From its one row, perhaps repeated, or from a row for each input."""
    first = rows[0][0]
    found = gate_type(first.required("type"))
    if found is None:
        raise unknown_type(first.text("type"), first.where)
    for row, inputs in rows[1:]:
        other_type = row.text("type") and gate_type(row.text("type")) != found
        if other_type or (inputs != rows[0][1] and max(len(inputs), len(rows[0][1])) > 1):
            raise InputError(f"gate '{name}' is defined twice; the first is at {first.where}", row.where)
    if found.op is Op.ATLEAST and not found.k and not re.search(r"\d", first.text("type")):
        found = found._replace(k=whole(first.required("k"), "k", first.where))
    inputs = rows[0][1] if len(rows[0][1]) > 1 else list(dict.fromkeys(name for _, own in rows for name in own))
    initial = parse_initial(first.text("initial"), first.where) if first.text("initial") else None
    return found.gate(name, inputs, first.where)._replace(label=str(first.text("label")), initial=initial)


def read_gate_table(table: Table, draft: Draft) -> None:
    layout = next(layout for layout in (LAYOUT, _TYPE_UNDER_GATE, _FORMULAS) if layout.fits(table.header))
    (_read_formulas if layout is _FORMULAS else _read_gates)(apply_layout(table, layout), draft)


def _read_formulas(table: Table, draft: Draft) -> None:
    table.name_ignored(_FORMULAS)
    draft.notices += table.notices
    for row in table.rows():
        read_formula(row.required("gate"), row.required("formula"), draft, row.where)
        if row.text("label"):
            draft.labels[row.required("gate")] = (str(row.text("label")), row.where)


def _read_gates(table: Table, draft: Draft) -> None:
    values = Values(table, NUMERIC, open_ended=True)
    inputs, faults = _Inputs(table, values.rows), Faults()
    table.name_ignored(LAYOUT, inputs.places)
    gates: dict[str, list[tuple[Row, list[str]]]] = {}
    described: list[tuple[str, Row]] = []
    name, unlabelled = "", {column: place for column, place in table.columns.items() if column != "label"}
    for row in values.rows:
        with faults:
            own, kind = inputs.of(row), prime_kind(row.text("type"))
            name = name if name in gates and not row.text("gate") and not row.text("type") else row.required("gate")
            if kind and own:
                raise InputError(f"'{name}' is a {kind} event and cannot have inputs", row.where)
            if kind or not (own or row.text("type")):
                draft.add(Prime(name, kind=kind or "basic", where=row.where))
            elif row.text("type").casefold() == "house":
                draft.add(
                    House(name, parse_switch(row.required("inputs"), row.where), str(row.text("label")), row.where)
                )
            else:
                gates.setdefault(name, []).append((row, own))
            if inputs.row_each and len(own) == 1 and name in gates:  # Its prices are then those of the input.
                described.append((own[0], row._replace(columns=unlabelled)))
            else:
                described.append((name, row))
            if parse_switch(row.text("top") or "no", row.where):
                draft.set_top(name, row.where)
    for name, rows in gates.items():
        with faults:
            draft.add(_gate(name, rows))
    faults.raise_any()
    draft.later.append(partial(with_prime_rows, table, values, described))


def python_rows_table(rows: Iterable[Sequence[object]]) -> Table:
    """Rows of a gate, its type, and its inputs as a list, as one text or as further items. A header is optional."""
    cells = []
    for row in rows:
        listed = row[2] if len(row) == 3 and isinstance(row[2], list | tuple) else None
        cells.append([*map(str, row[:2]), join_names(map(str, listed))] if listed is not None else [*map(str, row)])
    header = [] if cells and LAYOUT.fits(cells[0]) else [list(LAYOUT.required)]
    return open_table([Sheet(enumerate(header + cells, 1 - len(header)))], Where("rows"), LAYOUT)


def gate_rows(model: Model) -> list[list[Cell]]:
    headings = prime_headings(model)
    rows: list[list[Cell]] = [["gate", "type", "inputs", "label", "initial", "top", *headings]]
    for gate in model.gates.values():
        kind = gate.symbol.lower().replace("/", "of" if gate.op is Op.ATLEAST else "/")  # 2/3 would become a date.
        rows.append([gate.name, kind, join_names(gate.inputs), gate.label, gate.initial and str(gate.initial)])
    rows += [[house.name, "house", house.value, house.label, None] for house in model.houses.values()]
    rows += [[prime.name, prime.kind, None, prime.label, None] for prime in model.primes.values()]
    for row in rows[1:]:
        row.append(row[0] == model.chosen_top or None)
        prime = model.primes.get(str(row[0]))
        row += prime_cells(prime, headings) if prime else [None] * len(headings)
    return rows
