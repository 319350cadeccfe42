"""Trees in tables with a row for each event: beside its parent, at a level, or on a staircase of columns."""

import re
from collections.abc import Iterable
from functools import partial

from florian.formats.numbers import whole
from florian.formats.tables.params import NUMERIC, PRIME_COLUMNS, with_prime_rows
from florian.formats.tables.sheets import Sheet
from florian.formats.tables.table import (
    Layout,
    Row,
    Table,
    apply_layout,
    column_key,
    is_blank,
    separator_of,
    split_names,
)
from florian.formats.tables.values import Values
from florian.formats.typed.hierarchy import GateType, Node, add_nodes, gate_type, prime_kind, unknown_type
from florian.formats.typed.indented import split_type
from florian.model.draft import Draft
from florian.model.errors import Faults, InputError, Where, listing, suggestion
from florian.model.events import Op

_SHARED = {
    "type": ("gate_type", "logic", "operator", "node_type", "event_type", "gate", "kind", "gatetype", "parent_gate"),
    "id": ("event_id", "eventid", "node_id", "child_id", "code", "no", "no.", "#"),
    "name": ("child", "children", "event", "event_name", "node", "input", "inputs", "element", "item", "gate"),
    "logic": ("gate", "gate_type"),
    "k": ("min",),
    **PRIME_COLUMNS,
}
_PARENTS = Layout(
    "",
    {"parent": ("parent_id", "parentid", "parent_gate", "parent_event", "parent_name", "output", "feeds"), **_SHARED},
    ("parent", "type"),
)
_LEVELS = Layout("", {"level": ("depth", "outline_level", "lvl", "wbs", "szint"), **_SHARED}, ("level",))
_STAIRS = Layout("", {key: others for key, others in _SHARED.items() if key != "name"}, ())
_STEP = re.compile(r"(?:level|lvl|l|tier|depth)_?\d+|top(?:_event)?")
_NO_TYPE = ("", "top", "top event", "intermediate", "transfer")
Placed = list[tuple[Node, Row]]


def is_tree_header(cells: list[str]) -> bool:
    named = not {"id", "name", "label"}.isdisjoint(_LEVELS.places(cells))
    return (named and (_PARENTS.fits(cells) or _LEVELS.fits(cells))) or len(_steps(cells)) > 1


def _steps(cells: list[str]) -> list[int]:
    return [place for place, cell in enumerate(cells) if _STEP.fullmatch(column_key(cell))]


def read_tree_table(table: Table, draft: Draft) -> None:
    steps = _steps(table.header)
    layout = _PARENTS if _PARENTS.fits(table.header) else _STAIRS if len(steps) > 1 else _LEVELS
    values = Values(apply_layout(table, layout), NUMERIC)
    table.name_ignored(layout, steps)
    if layout is _PARENTS:
        placed = _by_parent(table, values.rows)
    else:
        placed = _on_stairs(values.rows, steps) if layout is _STAIRS else _by_level(values.rows)
    if not placed:
        raise InputError("the table has no rows", table.where)
    add_nodes([node for node, _ in placed], draft)
    _notice_namesakes(placed, table)
    draft.later.append(partial(with_prime_rows, table, values, [(node.name, row) for node, row in placed if row.cells]))


def _notice_namesakes(placed: Placed, table: Table) -> None:
    names: dict[str, set[str]] = {}
    for node, _ in placed:
        names.setdefault(node.label.casefold(), set()).add(node.name)
    numbered: dict[str, set[str]] = {}
    for node, row in placed:
        numbered.setdefault(node.name, set()).add(row.text("id") if row.cells else "")
    if merged := [name for name, ids in numbered.items() if len(ids - {""}) > 1]:
        table.notice(f"rows with one name are one event, though their IDs differ: {listing(merged, 4)}")
    if twice := [node.label for node, _ in placed if node.label and len(names[node.label.casefold()]) > 1]:
        cause = "these stand under several IDs, and so are different events; give a shared event one ID"
        table.notice(f"{cause}: {listing(dict.fromkeys(twice), 4)}")


def _type_of(row: Row) -> tuple[GateType | None, str | None]:
    text = row.text("logic") or row.text("type")
    found, kind = gate_type(text), prime_kind(text)
    if not found and not kind and text.casefold() not in _NO_TYPE:
        raise unknown_type(text, row.where)
    if found and found.op is Op.ATLEAST and not found.k:
        found = found._replace(k=whole(row.required("k"), "k", row.where))
    return found, None if text.casefold() == "event" else kind


def _node(row: Row) -> Node:
    """An event goes by its name, or else its ID, or else its description."""
    name = row.text("name") or row.text("id") or row.text("label") or row.required("name")
    found, kind = _type_of(row)
    label = "" if name == row.text("label") else row.text("label")
    if "type" not in row.columns:
        name, found, kind = split_type(name, row.where, opened=False)
    return Node(str(name), row.where, found, kind, str(label))


def _nodes(rows: Iterable[Row]) -> Placed:
    placed, faults = [], Faults()
    for row in rows:
        with faults:
            placed.append((_node(row), row))
    faults.raise_any()
    return placed


def _by_level(rows: list[Row]) -> Placed:
    """A level is a number, or an outline number such as 1.2.1."""
    dotted = any("." in row.text("level").rstrip(".") for row in rows)
    placed, path = _nodes(rows), list[tuple[int, Node]]()
    for node, row in placed:
        text = row.required("level").rstrip(".")
        level = (
            text.count(".") + (text != "0")
            if dotted
            else whole(re.sub(r"(?i)^l(evel)? ?", "", text), "the level", row.where)
        )
        while path and path[-1][0] >= level:
            path.pop()
        if path and level > path[-1][0] + 1:
            raise InputError(f"level {text} does not come under one of the level before it", row.where)
        if path:
            path[-1][1].inputs.append(node)
        path.append((level, node))
    _refuse_strays(placed)
    return placed


def _refuse_strays(placed: Placed) -> None:
    used = {below.name for node, _ in placed for below in node.inputs} | {
        node.name for node, _ in placed if node.inputs
    }
    for node, _ in placed:
        if node.name not in used and not node.type:
            raise InputError(f"'{node.name}' stands under no gate", node.where)


def _by_parent(table: Table, rows: list[Row]) -> Placed:
    """The type in a row is its event's if the top has a row of its own, and otherwise its parent's."""
    if any(not row.text("parent") and gate_type(row.text("type")) for row in rows) or any(
        prime_kind(row.text("type")) for row in rows
    ):
        return _typed_children(rows)
    plural = column_key(table.header[table.columns.get("name", 0)]) in ("children", "inputs")
    parents: dict[str, Node] = {}
    leaves: Placed = []
    name = ""
    for child, row in _nodes(rows):
        name = str(row.text("parent")) or name or row.required("parent")
        parent = parents.setdefault(name, Node(name, row.where, child.type))
        if child.type and child.type != (parent.type or child.type):
            hint = "if the types are those of the events beside it, give the top a row too"
            raise InputError(f"'{name}' has another type on line {parent.where.line}; {hint}", row.where)
        parent.type = parent.type or child.type
        for own in split_names(child.name, (), row.where) if plural and separator_of(child.name) else [child.name]:
            parent.inputs.append(Node(own, row.where, label=child.label))
            leaves.append((parent.inputs[-1], row))
    for leaf, _ in leaves:
        leaf.type = parents[leaf.name].type if leaf.name in parents else None
    return [*((parent, Row([], {}, parent.where)) for parent in parents.values()), *leaves]


def _typed_children(rows: list[Row]) -> Placed:
    placed, faults = _nodes(rows), Faults()
    by_key: dict[str, Node] = {}
    first: dict[str, Node] = {}
    for node, row in sorted(placed, key=lambda pair: pair[0].type is None):
        own = first.setdefault(node.name, node)
        if row.text("id") and by_key.setdefault(row.text("id"), own) is not own:
            faults.add(
                InputError(f"the ID '{row.text('id')}' is also that of '{by_key[row.text('id')].name}'", row.where)
            )
        if node.label and own.label and node.label != own.label:
            faults.add(InputError(f"'{node.name}' is also on line {own.where.line}, as '{own.label}'", row.where))
    by_key = first | by_key
    for node, row in placed:
        cell = row.text("parent")
        for key in split_names(cell, by_key, row.where) if separator_of(cell) else [cell]:
            if key in by_key:
                by_key[key].inputs.append(node)
            elif key.casefold() not in ("", "0", "none", "root", "null"):
                faults.add(InputError(f"the parent '{key}' has no row of its own{suggestion(key, by_key)}", row.where))
    faults.raise_any()
    _refuse_strays(placed)
    return placed


def _on_stairs(rows: Iterable[Row], steps: Iterable[int]) -> Placed:
    """A row may leave the events above its own blank, or repeat them. A type may have a cell beside the name."""
    placed: Placed = []
    path: list[tuple[int, Node]] = []
    for row in rows:
        cells = _stair_cells(row, steps)
        for place, node in cells:
            last = node is cells[-1][1]
            if not last and any(place == own and above.name == node.name for own, above in path):
                continue
            if last and row.text("type"):
                node.type, node.kind = _type_of(row)
            while path and path[-1][0] >= place:
                path.pop()
            if path and place > path[-1][0] + 1 and path[-1][1].inputs:
                raise InputError(
                    f"'{node.name}' is not in the column of the other inputs of '{path[-1][1].name}'", row.where
                )
            if path:
                path[-1][1].inputs.append(node)
            path.append((place, node))
            placed.append((node, row if last else Row([], {}, row.where)))
    _refuse_strays(placed)
    return placed


def _stair_cells(row: Row, steps: Iterable[int]) -> list[tuple[int, Node]]:
    cells = [(place, str(row.at(place))) for place in steps if not is_blank(row.at(place))]
    nodes = []
    for place, text in cells:
        name, found, kind = split_type(text, row.where, opened=False)
        nodes.append((place, Node(name, row.where, found, kind)))
    if len(nodes) == 2 and bool(nodes[0][1].name) != bool(nodes[1][1].name) and not all(node.type for _, node in nodes):
        name, found = nodes[0][1].name or nodes[1][1].name, nodes[0][1].type or nodes[1][1].type
        return [(nodes[0][0], Node(name, row.where, found))]
    if len(nodes) == 2 and prime_kind(nodes[1][1].name):
        return [(nodes[0][0], Node(nodes[0][1].name, row.where, kind=prime_kind(nodes[1][1].name)))]
    return nodes


def read_bare_stairs(sheets: Iterable[Sheet], draft: Draft, where: Where) -> str | None:
    """Read a staircase with no header, if a sheet is one. Returns that sheet's title."""
    for sheet in sheets:
        try:
            rows = [Row(cells, {}, where.at(line)) for line, cells in sheet.rows if any(cells) and not sheet.hidden]
        except InputError:  # It is not split at this delimiter.
            continue
        starts = [next(place for place, cell in enumerate(row.cells) if cell) for row in rows]
        steps = range(max((len(row.cells) for row in rows), default=0))
        if len(rows) > 1 and starts[1] > starts[0] and any(node.type for _, node in _stair_cells(rows[0], steps)):
            add_nodes([node for node, _ in _on_stairs(rows, steps)], draft)
            return sheet.title
    return None
