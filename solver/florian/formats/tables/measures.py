"""The table of measures: actions with one price that passivate several primes."""

from florian.formats.pricing import Exchange
from florian.formats.quantities import Amount
from florian.formats.tables.params import PRICE_WORDS
from florian.formats.tables.sources import TableSource, read_sheets
from florian.formats.tables.table import TOTALS, Layout, Row, Table, open_table, split_names
from florian.formats.tables.values import FACTOR_COLUMNS, UNIT_COLUMNS, Values
from florian.formats.text import Reading
from florian.model.errors import Faults, InputError
from florian.model.prices import KINDS, Measure
from florian.model.system import Model

_COLUMNS = {
    "name": ("measure", "action", "mitigation", "név"),
    "primes": ("prime", "passivates", "covers", "events", "event", "basic_events", "affects", "prevents"),
    **PRICE_WORDS,
    "label": ("description",),
    **FACTOR_COLUMNS,
    "group": ("alternatives", "alternative_group", "option_group"),
    **UNIT_COLUMNS,
}
LAYOUT = Layout("a table of measures", _COLUMNS, ("name", "primes"))
Unpriced = tuple[Measure, dict[str, Amount]]


def with_priced_measures(model: Model, measures: list[Unpriced]) -> Model:
    """The model with these measures, each of which gets the amounts beside it as prices."""
    exchange = Exchange(model, (pair for _, amounts in measures for pair in amounts.items()))
    priced = []
    for measure, amounts in measures:
        cost, time = (exchange.value(kind, amounts[kind]) if kind in amounts else None for kind in KINDS)
        priced.append(measure._replace(cost=cost, time=time))
    return exchange.model.with_measures(priced)


def _measure(model: Model, values: Values, row: Row, faults: Faults) -> Unpriced:
    amounts = {}
    for kind in KINDS:
        with faults:
            if row.text(kind):
                amounts[kind] = values.amount(row, kind)
    starters = {initiator.name for initiator in model.initiators}
    listed = split_names(
        row.required("primes"), {*model.nameable, *starters} if starters else model.nameable, row.where
    )
    primes = tuple(name if name in starters else model.prime(name, row.where).name for name in listed)
    if any(row.at(row.columns[x]).casefold() in ("n/a", "na", "?") for x in FACTOR_COLUMNS if x in row.columns):
        raise InputError("the factor is not known; give one, or leave the cell empty for a perfect measure", row.where)
    name, label, group = row.required("name"), str(row.text("label")), str(row.text("group"))
    return Measure(name, primes, None, None, label, row.where, values.factor(row, name) or 0.0, group), amounts


def with_measure_table(model: Model, table: Table) -> Model:
    values, faults = Values(table, (*KINDS, *FACTOR_COLUMNS)), Faults()
    table.name_ignored(LAYOUT)
    measures: dict[str, Unpriced] = {}
    for row in values.rows:
        with faults:
            if row.text("name").casefold() in TOTALS and not row.text("primes"):
                continue
            measure, amounts = _measure(model, values, row, faults)
            first, before = measures.setdefault(measure.name, (measure, amounts))
            if amounts and {k: x[:2] for k, x in amounts.items()} != {k: x[:2] for k, x in before.items()}:
                raise InputError(
                    f"measure '{first.name}' is also on line {first.where.line}, with another price", row.where
                )
            said = [key for key in ("factor", "effectiveness", "group") if row.text(key)]
            if any(measure.group != first.group if key == "group" else measure.factor != first.factor for key in said):
                cause = f"measure '{first.name}' is also on line {first.where.line}, with another factor or group"
                raise InputError(cause, row.where)
            measures[first.name] = (first._replace(primes=tuple(dict.fromkeys(first.primes + measure.primes))), before)
    faults.raise_any()
    if not measures:
        raise InputError("the table has no measures", table.where)
    return with_priced_measures(model.with_notices(table.notices), list(measures.values()))


def read_measures(model: Model, path: TableSource, encoding: str | None = None) -> Model:
    """The model with the measures of a table. A measure may take several rows, if they agree on its price.

    Args:
        path: A CSV, TSV or XLSX file, or a DataFrame.
        encoding: For text files that do not mark theirs, such as `cp1250`.

    Example:
        >>> _ = pathlib.Path("m.csv").write_text("name,primes,cost\\nroof,A; B,5")
        >>> florian.read_measures(florian.parse("T = A + B"), "m.csv").measures["roof"].primes
        ('A', 'B')
    """
    reading = Reading(encoding)
    sheets, where = read_sheets(path, reading, model.nameable)
    return (
        with_measure_table(model, open_table(sheets, where, LAYOUT)).with_notices(reading.notices).with_file(where.file)
    )
