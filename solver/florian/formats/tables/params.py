"""The table of primes: labels, prices, probabilities and which primes are controllable."""

from collections.abc import Iterable
from functools import partial
from itertools import repeat

from florian.formats.numbers import fraction
from florian.formats.pricing import with_amounts, with_price_list
from florian.formats.quantities import Amount
from florian.formats.tables.sources import TableSource, read_sheets
from florian.formats.tables.table import (
    TOTALS,
    Layout,
    Row,
    Table,
    apply_layout,
    column_key,
    find_tables,
    open_table,
    unread_sheets,
)
from florian.formats.tables.values import FACTOR_COLUMNS, UNIT_COLUMNS, Values
from florian.formats.text import Reading
from florian.model.errors import Faults, InputError, Where, listing
from florian.model.events import Exclusion, Prime
from florian.model.prices import KINDS, PRICE_KEYS
from florian.model.state import parse_switch
from florian.model.stochastic.expressions import MISSION_TIME, Expression, Formula, error_factor_spread
from florian.model.system import Model

NAME_HEADINGS = ("prime", "event", "basic_event", "event_name", "id", "event_id", "component", "item", "failure", "név")
PRICE_WORDS = {
    "cost": ("price", "costs", "expense", "ár", "költség", "kosten", "preis"),
    "time": ("duration", "lead_time", "effort", "idő", "időtartam", "dauer"),
}
_VERBS = {
    "prevention": ("prevent", "protection", "protect"),
    "parry": (),
    "renovation": ("restoration", "restore"),
    "repair": ("fix", "replacement", "replace"),
}


def _price_headings(action: str, kind: str) -> tuple[str, ...]:
    pairs = [(verb, noun) for verb in (action, *_VERBS[action]) for noun in (kind, *PRICE_WORDS[kind][:2])]
    return tuple(name for verb, noun in pairs for name in (f"{verb}_{noun}", f"{noun}_to_{verb}", f"{noun}_of_{verb}"))


PRIME_COLUMNS: dict[str, tuple[str, ...]] = {
    "label": ("description", "desc"),
    **PRICE_WORDS,
    **{f"{action}_{kind}": _price_headings(action, kind) for action in _VERBS for kind in KINDS},
    "controllable": ("preventable", "fixable"),
    "uncontrollable": (),
    "probability": (
        "prob",
        "p",
        "q",
        "likelihood",
        "unavailability",
        "pfd",
        "failure_probability",
        "probability_of_failure",
        "valószínűség",
    ),
    "rate": ("failure_rate", "lambda", "λ"),
    "life_time": ("mttf", "mtbf", "mean_time_to_failure", "mean_time_between_failures"),
    "frequency": ("freq", "initiator_frequency", "initiating_frequency", "gyakoriság"),
    "error_factor": ("ef", "errorfactor"),
    "exclusive": ("exclusive_group", "mutually_exclusive", "mutex"),
    **FACTOR_COLUMNS,
    **UNIT_COLUMNS,
}
PRIME_COLUMNS["repair_time"] += ("mttr", "mean_time_to_repair", "downtime")
_PRICES = (*PRICE_KEYS, "repair_cost", "repair_time")
NUMERIC = (*_PRICES, "probability", "rate", "life_time", "frequency", "error_factor", *FACTOR_COLUMNS)
LAYOUT = Layout("a table of primes", {"name": NAME_HEADINGS, **PRIME_COLUMNS}, ("name",))
_YEAR_HOURS = 8760
_CAFTA_COLUMNS = {"prob", "factor", "units"}


class PrimeRows:
    """Reads what the rows of a table say of primes. An empty cell changes nothing."""

    def __init__(self, table: Table, values: Values, faults: Faults) -> None:
        self._table = table
        self._values = values
        self._faults = faults
        self._prices = {column: self._price_keys(column) for column in _PRICES if column in table.columns}
        about_prices = {*self._prices, *UNIT_COLUMNS}
        self._price_places = [
            place for column, place in table.columns.items() if column in about_prices and table.delimiter
        ]
        self._only_prices = table.columns.keys().isdisjoint(PRIME_COLUMNS.keys() - about_prices)
        self._known: dict[tuple[str, ...], dict[str, Amount]] = {}
        self._read: dict[str, tuple[Prime, dict[str, Amount]]] = {}
        self._both: list[str] = []
        self._as_frequencies: list[str] = []
        self._exclusive: dict[str, list[str]] = {}

    def _price_keys(self, column: str) -> tuple[str, ...]:
        """A repair price is for parry and renovation, and for prevention too where nothing else is."""
        action, _, kind = column.rpartition("_")
        if action != "repair":
            return (column,)
        keys = [key for key in (f"parry_{kind}", f"renovation_{kind}") if key not in self._table.columns]
        if self._table.columns.keys().isdisjoint((kind, f"prevention_{kind}")):
            heading = self._table.header[self._table.columns[column]]
            self._table.notice(f"no other {kind} is given, so '{heading}' stands for prevention too")
            keys.append(f"prevention_{kind}")
        return tuple(keys)

    def read(self, prime: Prime, row: Row) -> None:
        amounts = self._amounts(row)
        prime = Prime(*prime[:6], row.where, *prime[7:]) if self._only_prices else self._described(prime, row)
        first, before = self._read.setdefault(prime.name, (prime, amounts))
        if first is not prime and _said(first, before) != _said(prime, amounts):
            raise InputError(f"'{prime.name}' is also on line {first.where.line}, with other values", row.where)

    def priced_at_once(self, model: Model) -> Model | None:
        """For a text of nothing but prices, each prime once: the model, from one reading of each different row."""
        table = self._table
        if not (self._only_prices and self._price_places) or model.composites:
            return None
        names = table.column(table.columns["name"])
        if not len(names) == len(model.primes.keys() & names) == len(model.primes):
            return None
        texts = list(zip(*map(table.column, self._price_places), strict=True))
        first = dict(zip(reversed(texts), reversed(range(len(texts))), strict=True))
        amounts = {texts[index]: self._amounts(table.row(index)) for index in sorted(first.values())}
        if self._faults.any or not any(amounts.values()):
            return None
        places = map(Where, repeat(table.where.file), table.line_numbers)
        return with_price_list(model.with_notices(table.notices), names, [*map(amounts.__getitem__, texts)], places)

    def _amounts(self, row: Row) -> dict[str, Amount]:
        """Rows with the same texts share their amounts, and then their prices. A workbook's cell has a format too."""
        texts = (*map(row.at, self._price_places),)
        if (known := self._known.get(texts)) is not None:
            return known
        amounts: dict[str, Amount] = {}
        for column, keys in self._prices.items():
            with self._faults:
                if row.text(column):
                    amounts.update(dict.fromkeys(keys, self._values.amount(row, column)))
        if self._table.delimiter and not self._faults.any:
            self._known[texts] = amounts
        return amounts

    def _described(self, prime: Prime, row: Row) -> Prime:
        controllable, initiator, probability = prime.controllable, prime.initiator, prime.probability
        with self._faults:
            for column, meaning in (("uncontrollable", False), ("controllable", True)):
                if row.text(column):
                    controllable, initiator = parse_switch(row.text(column), row.where) == meaning, False
        with self._faults:
            probability = self._probability(prime, row)
        with self._faults:
            prime, probability = self._with_frequency(prime, probability, row)
        with self._faults:
            factor = self._values.factor(row, prime.name)
            prime = prime if factor is None else prime._replace(factor=factor)
            if row.text("error_factor"):
                prime = prime._replace(spread=error_factor_spread(self._values.share(row, "error_factor"), row.where))
        with self._faults:
            for group in _groups(row):
                self._exclusive.setdefault(group, []).append(prime.name)
        label = str(row.text("label")) or prime.label
        return prime._replace(
            label=label, controllable=controllable, probability=probability, where=row.where, initiator=initiator
        )

    def _with_frequency(
        self, prime: Prime, probability: Expression | None, row: Row
    ) -> tuple[Prime, Expression | None]:
        has_chance = any(map(row.text, ("probability", "rate", "life_time")))
        if row.text("frequency"):
            frequency = float(self._values.rate(row, "frequency", "per year") * _YEAR_HOURS)
            if frequency or not has_chance or prime.frequency is not None:  # Beside a probability, a 0 is a filler.
                return prime._replace(frequency=frequency), probability if has_chance else None
        elif has_chance and prime.frequency is not None:
            self._as_frequencies.append(prime.name)
            yearly = self._values.rate(row, "rate", "per hour") * _YEAR_HOURS if row.text("rate") else None
            return prime._replace(frequency=probability if yearly is None else float(yearly)), probability
        return prime, probability

    def _probability(self, prime: Prime, row: Row) -> Expression | None:
        if row.text("probability"):
            if row.text("rate") or row.text("life_time"):
                self._both.append(prime.name)
            return fraction(self._values.share(row, "probability"), prime.name, row.where)
        if row.text("rate"):
            rate = self._values.rate(row, "rate", "per hour")
        elif row.text("life_time"):
            if not (hours := self._values.hours(row, "life_time")):
                raise InputError(f"the mean time to failure of '{prime.name}' is 0", row.where)
            rate = 1 / hours
        else:
            return prime.probability
        return Formula("exponential", (float(rate), MISSION_TIME), where=self._table.where)

    def applied_to(self, model: Model) -> Model:
        self._faults.raise_any()
        if self._both:
            self._table.notice(f"the probability is taken, and not the rate, of {listing(self._both, 4)}")
        if self._as_frequencies:
            self._table.notice(
                f"these are initiators, so the value is also their frequency: {listing(self._as_frequencies)}"
            )
        if self._prices:  # An error about a missing price then points to this table.
            unlisted = (prime for name, prime in model.primes.items() if name not in self._read)
            model = model.with_primes(
                prime._replace(where=self._table.where.at(0)) for prime in unlisted if not any(prime.prices)
            )
        groups = self._exclusive.items()
        model = model.with_exclusions(Exclusion(name, tuple(x), where=self._read[x[0]][0].where) for name, x in groups)
        return with_amounts(model.with_notices(self._table.notices), self._read.values())


def _groups(row: Row) -> list[str]:
    word = row.text("exclusive").casefold()
    if word in ("yes", "y", "true", "x"):
        raise InputError(f"'{word}' does not say what the prime excludes; give each group a name", row.where)
    names = [] if word in ("no", "n", "false", "none", "0") else row.text("exclusive").split(";")
    return [name.strip() for name in names if name.strip()]


def _said(prime: Prime, amounts: dict[str, Amount]) -> object:
    return prime._replace(where=Where()), {key: amount[:2] for key, amount in amounts.items()}


def with_prime_rows(table: Table, values: Values, rows: Iterable[tuple[str, Row]], model: Model) -> Model:
    """For a table of the model's logic, some of whose rows are about primes."""
    faults = Faults()
    reader, gates = PrimeRows(table, values, faults), []
    for name, row in rows:
        if name in model.primes:
            with faults:
                reader.read(model.primes[name], row)
        elif any(row.text(column) for column in (*values.columns, "controllable", "uncontrollable")):
            gates.append(name)
    if gates:
        table.notice(
            f"only primes have prices and probabilities, so those of {listing(dict.fromkeys(gates), 4)} are ignored"
        )
    return reader.applied_to(model)


def with_params(model: Model, table: Table, ignore_unknown: bool = False) -> Model:
    database = {column_key(heading) for heading in table.header} >= _CAFTA_COLUMNS
    if database:  # CAFTA has worked the other columns into its probability.
        table.columns = {
            key: place
            for key, place in table.columns.items()
            if key in ("name", "label", "probability", *_PRICES, "controllable", "uncontrollable")
        }
    values, faults = Values(table, NUMERIC), Faults()
    if not database:
        table.name_ignored(LAYOUT)
    reader = PrimeRows(table, values, faults)
    if not database and (priced := reader.priced_at_once(model)):
        return priced
    skipped, frequencies, given, nameable = [], [], False, set(model.nameable)
    for row in values.rows:
        with faults:
            name = row.required("name")
            if name not in nameable and (ignore_unknown or database or name.casefold() in TOTALS):
                skipped.append(name)
            elif database and name in model.initiating_primes and row.text("probability"):
                value, given = values.share(row, "probability"), True
                model = model.with_primes([model.primes[name]._replace(frequency=value)])
                if 0 <= value <= 1:
                    reader.read(model.primes[name], row)
            elif database and row.text("probability") and not 0 <= values.share(row, "probability") <= 1:
                frequencies.append(name)
            else:
                reader.read(model.prime(name, row.where), row)
                given = given or any(row.text(column) for column in table.columns if column != "name")
    faults.raise_any()
    if not given:
        raise InputError(f"the table gives nothing for any prime of the model{_hint(table)}", table.where)
    where = table.where.at(0)
    if skipped:
        table.notice(f"{len(skipped):,} row(s) name no prime and are ignored: {listing(skipped, 3)}", where)
    if frequencies:
        table.notice(f"values outside 0 to 1 are no probabilities and are ignored: {listing(frequencies)}", where)
    return reader.applied_to(model)


def _hint(table: Table) -> str:
    if table.notices:
        return f"; {table.notices[0].partition(': ')[2]}"
    return (
        ""
        if len(table.columns) > 1
        else f"; the usual columns are {listing(('cost', 'time', 'probability', 'rate', 'controllable'))}"
    )


def adding_columns(tables: Iterable[Table]) -> list[Table]:
    """Of a workbook's tables of primes, the first and those that say something else. Others may be its old versions."""
    chosen, seen = [], set[str]()
    for table in map(partial(apply_layout, layout=LAYOUT), tables):
        own = {column.rpartition("_")[2] for column in table.columns} - {"name", "label", "unit", "currency"}
        if "label" in table.columns and not own:
            own = {"label"}
        if own and own.isdisjoint(seen):
            chosen.append(table)
            seen |= own
    return chosen


def read_params(model: Model, path: TableSource, encoding: str | None = None, ignore_unknown: bool = False) -> Model:
    """The model with a table of primes applied.

    Args:
        path: A CSV, TSV or XLSX file, or a DataFrame.
        encoding: For text files that do not mark theirs, such as `cp1250`.
        ignore_unknown: Skip rows that name no prime, which are otherwise an error.

    Example:
        >>> _ = pathlib.Path("p.csv").write_text("name,cost\\nA,5\\nB,7")
        >>> florian.read_params(florian.parse("T = A * B"), "p.csv").priced
        True
    """
    reading = Reading(encoding)
    sheets, where = read_sheets(path, reading, model.nameable)
    found = find_tables(sheets, where, LAYOUT.fits)
    if len(found) > 1:
        found = [table for table in found if names_a_prime(table, model)] or found
    tables = adding_columns(found) or [apply_layout(found[0], LAYOUT) if found else open_table([], where, LAYOUT)]
    for table in tables:
        model = with_params(model, table, ignore_unknown)
    notices = [*reading.notices, *unread_sheets(sheets, [table.title for table in tables], where)]
    return model.with_notices(notices).with_file(where.file)


def names_a_prime(table: Table, model: Model) -> bool:
    place = LAYOUT.places(table.header)["name"][0]
    return any(
        row.cells[place : place + 1] and row.cells[place] in model.nameable for row in table.rows(open_ended=True)
    )
