"""The table of a network's links."""

from florian.formats.tables.table import Layout, Table
from florian.model.errors import InputError
from florian.model.network import Link
from florian.model.state import parse_switch

_COLUMNS = {"from": (), "to": (), "name": ("link",), "one_way": ("oneway", "directed"), "fails": ("may_fail",)}
LAYOUT = Layout("a table of links", _COLUMNS, ("from", "to"))


def read_links(table: Table) -> list[Link]:
    links: dict[object, Link] = {}
    table.name_ignored(LAYOUT)
    for row in table.rows():
        one_way = parse_switch(row.text("one_way") or "no", row.where)
        fails = parse_switch(row.text("fails") or "yes", row.where)
        link = Link(row.required("from"), row.required("to"), str(row.text("name")), one_way, fails, row.where)
        first = links.setdefault(link.name or row.where, link)
        if first._replace(where=row.where) != link:
            raise InputError(f"link '{link.name}' is also on line {first.where.line}, with other values", row.where)
    return list(links.values())
