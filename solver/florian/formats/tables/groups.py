"""The table of groups, such as components or systems, whose importance is wanted."""

from florian.formats.tables.sources import TableSource, read_sheets
from florian.formats.tables.table import Layout, open_table, split_names
from florian.formats.text import Reading
from florian.model.errors import InputError
from florian.model.system import Model

_COLUMNS = {
    "group": ("component", "system"),
    "primes": ("prime", "name", "event", "events", "basic_event", "basic_events", "pattern"),
}
_LAYOUT = Layout("a table of groups", _COLUMNS, ("group", "primes"))


def read_groups(model: Model, path: TableSource, encoding: str | None = None) -> dict[str, list[str]]:
    """The `groups` for `florian.probability`, from a table with the columns `group` and `primes`.

    Args:
        path: A CSV, TSV or XLSX file, or a DataFrame. A group may take several rows.
        encoding: For text files that do not mark theirs, such as `cp1250`.

    Example:
        >>> _ = pathlib.Path("g.csv").write_text("group,primes\\npumps,A; B")
        >>> florian.read_groups(florian.parse("T = A * B"), "g.csv")
        {'pumps': ['A', 'B']}
    """
    table = open_table(*read_sheets(path, Reading(encoding), model.nameable), _LAYOUT)
    groups: dict[str, list[str]] = {}
    for row in table.rows():
        names = split_names(row.required("primes"), model.nameable, row.where)
        checked = [name if set(name) & set("*?") else model.prime(name, row.where).name for name in names]
        groups.setdefault(str(row.required("group")), []).extend(checked)
    if not groups:
        raise InputError("the table has no groups", table.where)
    return groups
