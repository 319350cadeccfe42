"""The table of primes: labels, prices, probabilities and which primes are controllable."""

import os

from florian.formats.numbers import fraction
from florian.formats.tables.sheets import Cell, read_sheets, write_rows
from florian.formats.tables.table import TOTALS, Layout, Row, Table, column_key, open_table
from florian.formats.text import PathLike, Reading
from florian.model.errors import InputError, Where, listing
from florian.model.events import Prime
from florian.model.prices import PRICE_KEYS, Prices
from florian.model.state import parse_switch
from florian.model.system import Model

NAME_HEADINGS = ("prime", "event", "basic_event", "id", "név")
PRIME_COLUMNS: dict[str, tuple[str, ...]] = {
    "label": ("description", "desc"),
    **dict.fromkeys(PRICE_KEYS, ()),
    "controllable": (),
    "probability": ("prob",),
}
NUMERIC = (*PRICE_KEYS, "probability")
_LAYOUT = Layout("a table of primes", {"name": NAME_HEADINGS, **PRIME_COLUMNS, "uncontrollable": ()}, ("name",))
_CAFTA_COLUMNS = {"prob", "factor", "units"}


def updated_prime(prime: Prime, table: Table, row: Row) -> Prime:
    """The prime with what the row says of it. An empty cell changes nothing."""
    prices = {key: table.number(row, key) for key in PRICE_KEYS if key in row.columns and row.text(key)}
    prime = prime.priced(prime.prices.updated(prices, row.where)) if prices else prime
    controllable, probability = prime.controllable, prime.probability
    if row.text("controllable"):
        controllable = parse_switch(row.text("controllable"), row.where)
    elif row.text("uncontrollable"):
        controllable = not parse_switch(row.text("uncontrollable"), row.where)
    if row.text("probability"):
        probability = fraction(table.probability(row), prime.name, row.where)
    label = str(row.text("label")) or prime.label
    return Prime(prime.name, label, prime.prices, controllable, probability, prime.kind, row.where, prime.initiator)


def read_params(model: Model, path: PathLike, encoding: str | None = None, ignore_unknown: bool = False) -> Model:
    """The model with a table of primes applied.

    Args:
        encoding: For text files that do not mark theirs, such as `cp1250`.
        ignore_unknown: Skip rows that name no prime, which are otherwise an error.

    Example:
        >>> _ = pathlib.Path("p.csv").write_text("name,cost\\nA,5\\nB,7")
        >>> florian.read_params(florian.parse("T = A * B"), "p.csv").priced
        True
    """
    reading, where = Reading(encoding), Where(os.fspath(path))
    table = open_table(read_sheets(path, reading, model.nameable), where, _LAYOUT)
    if len(table.columns) == 1:
        hint = table.notices[-1].rpartition(": ")[2] if table.notices else f"use some of {listing(PRIME_COLUMNS, 11)}"
        raise InputError(f"no column but the names is known; {hint}", table.where)
    database = {column_key(heading) for heading in table.header} >= _CAFTA_COLUMNS
    primes: dict[str, Prime] = {}
    skipped, frequencies = [], []
    for row in table.rows(numeric=NUMERIC):
        name = row.required("name")
        if name not in model.nameable and (ignore_unknown or database or name.casefold() in TOTALS):
            skipped.append(name)
            continue
        if database and row.text("probability") and not 0 <= table.probability(row) <= 1:
            frequencies.append(name)
            continue
        prime = updated_prime(model.prime(name, row.where), table, row)
        first = primes.setdefault(name, prime)
        if first._replace(where=row.where) != prime:
            raise InputError(f"'{name}' is also on line {first.where.line}, with other values", row.where)
    if skipped:
        table.notices.append(f"{where}: {len(skipped):,} row(s) name no prime and are ignored: {listing(skipped, 3)}")
    if frequencies:
        table.notices.append(
            f"{where}: values outside 0 to 1 are no probabilities and are ignored: {listing(frequencies)}"
        )
    if any(key in table.columns for key in PRICE_KEYS):
        unlisted = [prime._replace(where=where) for name, prime in model.primes.items() if name not in primes]
        model = model.with_primes(prime for prime in unlisted if not any(prime.prices))
    model = model.with_primes(primes.values()).with_notices(reading.notices + table.notices)
    return model.with_file(where.file)


def prime_cells(prime: Prime) -> list[Cell]:
    """The cells under `PRIME_HEADINGS`. A probability that is a formula has none."""
    controllable = None if prime.initiator and not prime.controllable else prime.controllable  # A price will decide.
    return [*prime.prices, controllable, prime.probability if isinstance(prime.probability, float) else None]


PRIME_HEADINGS = (*Prices._fields, "controllable", "probability")


def params_rows(model: Model) -> list[list[Cell]]:
    primes = map(model.prime, model.nameable)
    rows: list[list[Cell]] = [[prime.name, prime.label, *prime_cells(prime)] for prime in primes]
    return [["name", "label", *PRIME_HEADINGS], *rows]


def write_params(model: Model, path: PathLike) -> None:
    """Write a row for each prime, with what is known filled in and the rest blank, as CSV, TSV or XLSX.

    Example:
        >>> florian.write_params(florian.parse("T = A * B"), "prices.xlsx")
    """
    write_rows(path, params_rows(model))
