"""Writes the table of primes, for people to fill in."""

import csv
import io
import os
from collections.abc import Container, Sequence
from pathlib import Path

from florian.formats.pricing import kind_of
from florian.formats.tables.params import LAYOUT
from florian.formats.tables.sheets import Cell, csv_cell
from florian.formats.tables.sources import read_sheets, write_rows
from florian.formats.tables.table import open_table
from florian.formats.text import PathLike, Reading, decode
from florian.formats.writing import replacing
from florian.model.errors import InputError, Where
from florian.model.events import Prime
from florian.model.prices import Prices
from florian.model.stochastic.expressions import constant_rate
from florian.model.system import Model


def prime_headings(model: Model) -> list[str]:
    units = [model.units.of(kind_of(key)) for key in Prices._fields]
    prices = [f"{key} ({unit})" if unit else key for key, unit in zip(Prices._fields, units, strict=True)]
    further = {"rate (per hour)": _has_rates(model), "frequency (per year)": bool(model.initiating_primes)}
    further["factor"] = any(prime.factor for prime in model.primes.values())
    return [*prices, "controllable", "probability", *(heading for heading, needed in further.items() if needed)]


def _has_rates(model: Model) -> bool:
    return any(constant_rate(prime.probability) is not None for prime in model.primes.values())


def prime_cells(prime: Prime, headings: Container[Cell]) -> list[Cell]:
    """The cells under `prime_headings`. A value that is another formula has none."""
    controllable = None if prime.initiator and not prime.controllable else prime.controllable  # A price will decide.
    probability = prime.probability if isinstance(prime.probability, float) else None
    frequency = prime.frequency if isinstance(prime.frequency, float) else None
    further = {
        "rate (per hour)": constant_rate(prime.probability),
        "frequency (per year)": frequency,
        "factor": prime.factor or None,
    }
    return [*prime.prices, controllable, probability, *(cell for key, cell in further.items() if key in headings)]


def params_rows(model: Model) -> list[list[Cell]]:
    header: list[Cell] = ["name", "label", *prime_headings(model)]
    primes = map(model.prime, model.nameable)
    return [header, *([prime.name, prime.label, *prime_cells(prime, header)] for prime in primes)]


def write_params(model: Model, path: PathLike, *, keep: bool = False) -> list[str]:
    """Write a row for each prime, with what is known filled in and the rest blank, as CSV, TSV or XLSX.

    Args:
        keep: If the file exists, leave all that it holds and only add the primes that it lacks. The notices that are
            returned say so.

    Example:
        >>> florian.write_params(florian.parse("T = A * B"), "prices.xlsx")
        []
    """
    if keep and os.path.isfile(path) and os.path.getsize(path):
        return [_extend(model, path)]
    write_rows(path, params_rows(model))
    return []


def _extend(model: Model, path: PathLike) -> str:
    sheets, where = read_sheets(path, Reading(), model.nameable)
    try:
        table = open_table(sheets, where, LAYOUT)
    except InputError:
        raise InputError("the file exists and is no table of primes, so it is left as it is", where) from None
    listed = {row.text("name") for row in table.rows(open_ended=True)}
    rows: list[list[Cell]] = []
    for name in (name for name in model.nameable if name not in listed):
        known = {table.columns["name"]: name, table.columns.get("label"): model.label(name)}
        rows.append([known.get(place) or None for place in range(len(table.header))])
    if rows and table.delimiter:
        _append_text(path, rows, table.delimiter, where)
    elif rows:
        from florian.formats.tables.workbooks import append_rows

        append_rows(path, table.title, rows)
    return f"{where}: the file is kept as it was, with {len(rows):,} row(s) added for the primes that it lacked"


def _append_text(path: PathLike, rows: Sequence[Sequence[Cell]], delimiter: str, where: Where) -> None:
    """A file in another encoding becomes UTF-8, which can hold every name."""
    old, added = Path(path).read_bytes(), io.StringIO()
    csv.writer(added, delimiter=delimiter, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
    text = decode(old, where, Reading()).rstrip("\n") + "\n" + added.getvalue()
    with replacing(path) as scratch:
        scratch.write_text(text, "utf-8" if text.isascii() else "utf-8-sig", newline="\r\n" if b"\r" in old else "\n")
