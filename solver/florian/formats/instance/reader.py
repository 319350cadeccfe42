"""Reads an instance file in two steps: its logic into the draft, and its data onto the finished model."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from florian.formats.instance.document import Node, parse_toml
from florian.formats.instance.event_trees import read_event_trees
from florian.formats.instance.rules import with_rules
from florian.formats.numbers import fraction
from florian.formats.pricing import kind_of, with_amounts
from florian.formats.quantities import Amount, typed_amount
from florian.formats.tables import links
from florian.formats.tables.measures import read_measures, with_priced_measures
from florian.formats.tables.params import read_params
from florian.formats.tables.sources import read_sheets
from florian.formats.tables.table import open_table
from florian.formats.text import Reading
from florian.formats.typed.equations import read_equations, read_formula
from florian.formats.typed.indented import read_indented
from florian.formats.typed.outline import read_outline
from florian.model.draft import Draft
from florian.model.errors import NOWHERE, InputError, Where, listing
from florian.model.events import PRIME_KINDS, Exclusion, House, Prime, parse_initial
from florian.model.network import Link, add_network
from florian.model.prices import KINDS, PRICE_KEYS, Measure
from florian.model.state import State
from florian.model.stochastic.expressions import MISSION_TIME, Formula, check_parameters, error_factor_spread
from florian.model.system import Model
from florian.model.units import Units, any_unit

_KEYS = (
    *("florian", "name", "description", "top", "model", "params", "equations", "outline", "gates", "houses", "loops"),
    *("initial", "network", "primes", "unused", "parameters", "states", "measures", "event_trees", "initiators"),
    *("sequences", "units", "exclusive", "tops", "alignments", "consequences", "replacements"),
)


class Instance:
    def __init__(self, text: str, where: Where, reading: Reading) -> None:
        self._root = parse_toml(text, where).allow(*_KEYS)
        self._folder = Path(where.file).parent
        self._reading = reading

    def _files(self, node: Node) -> list[str]:
        """Paths count from the instance file's folder."""
        paths = [self._folder / name.replace("\\", "/") for name in node.texts()]
        for path in paths:
            if not path.is_file():
                raise node.error(f"points to '{path}', which is no file")
        return [str(path) for path in paths]

    @property
    def model_files(self) -> list[str]:
        return self._files(self._root["model"])

    def define(self, draft: Draft) -> None:
        root = self._root
        draft.name = draft.name or root["name"].text("")
        units = (root["units"].allow(*KINDS)[kind].text("") for kind in KINDS)
        draft.set_units(
            Units(*(unit and any_unit(unit, kind).name for unit, kind in zip(units, KINDS, strict=True))),
            root["units"].where if root["units"] else NOWHERE,
        )
        for key, read in (("equations", read_equations), ("outline", _read_list)):
            if root[key]:
                read(root[key].text(), draft, root[key].where)
        for name, node in root["gates"].items():
            detailed = isinstance(node.value, dict) and node.allow("formula", "label", "initial")
            read_formula(name, (node["formula"] if detailed else node).text(), draft, node.where)
            if detailed and node["label"]:
                draft.labels[name] = (node["label"].text(), node.where)
            if detailed and node["initial"]:
                draft.set_initial(name, parse_initial(node["initial"].text(), node.where), node.where)
        for name, node in root["initial"].items():
            draft.set_initial(name, parse_initial(node.text(), node.where), node.where)
        for name, node in root["parameters"].items():
            draft.parameters[name] = node.expression()
        for name in root["unused"].texts():
            draft.add(Prime(name, where=root["unused"].where))
        draft.listed_tops += root["tops"].texts()
        if root["network"]:
            self._network(root["network"].allow("links", "sources", "target", "failing"), draft)
        read_event_trees(root, draft)

    def override(self, draft: Draft) -> None:
        """Set what wins over the files that the instance points to."""
        for name, node in self._root["houses"].items():
            detailed = isinstance(node.value, dict) and node.allow("value", "label")
            first = draft.houses.pop(name, House(name, False))
            label = node["label"].text(first.label) if detailed else first.label
            draft.add(House(name, (node["value"] if detailed else node).switch(), label, node.where))
        if self._root["top"]:
            draft.top = (self._root["top"].text(), self._root["top"].where)

    def _network(self, node: Node, draft: Draft) -> None:
        found = []
        if isinstance(node["links"].value, str):
            (path,) = self._files(node["links"])
            table = open_table(*read_sheets(path, self._reading), links.LAYOUT)
            found = links.read_links(table)
            draft.notices += table.notices
            draft.files.append(path)
        else:
            for link in node["links"].each():
                ends = (link.allow("from", "to", "name", "one_way", "fails")["from"].text(), link["to"].text())
                switches = (link["one_way"].switch(False), link["fails"].switch(True))
                found.append(Link(*ends, link["name"].text(""), *switches, link.where))
        failing = node["failing"].value if isinstance(node["failing"].value, bool) else node["failing"].texts()
        add_network(draft, found, node["sources"].texts(), node["target"].text(), failing, node.where)

    def _amounts(self, node: Node, keys: Iterable[str]) -> dict[str, Amount]:
        """A price is a number in the file's units, or a text such as "2 h"."""
        amounts = {}
        for key in (key for key in keys if key in node.value):
            kind, given = kind_of(key), node[key].value
            amount = typed_amount(given if isinstance(given, str) else node[key].number(), kind, key, node.where)
            usual = self._root["units"][kind].text("")
            amounts[key] = amount._replace(unit=any_unit(usual, kind)) if usual and not amount.unit else amount
        return amounts

    def apply(self, model: Model) -> Model:
        root = self._root
        for path in self._files(root["params"]):
            model = read_params(model, path, self._reading.encoding)
        nodes = dict(root["primes"].items())
        primes = [_prime(model.prime(name, node.where), node) for name, node in nodes.items()]
        check_parameters(
            model.parameters,
            [value for prime in primes for value in (prime.probability, prime.frequency, prime.spread)],
        )
        if primes:  # The order of the table is the order in which answers list the primes.
            listed = {prime.name: prime for prime in primes if prime.name in model.primes}
            model = replace(model, primes=listed | {n: prime for n, prime in model.primes.items() if n not in listed})
            model = with_amounts(model, ((prime, self._amounts(nodes[prime.name], PRICE_KEYS)) for prime in primes))
        if isinstance(root["measures"].value, str):
            model = read_measures(model, self._files(root["measures"])[0], self._reading.encoding)
        else:
            model = with_priced_measures(
                model, [(_measure(name, node), self._amounts(node, KINDS)) for name, node in root["measures"].items()]
            )
        model = model.with_exclusions(_exclusion(name, node) for name, node in root["exclusive"].items())
        model = with_rules(model, root)
        states = {name: _state(model, node) for name, node in root["states"].items()}
        loops = parse_initial(root["loops"].text(), root["loops"].where) if root["loops"] else model.loops
        return replace(model, states={**model.states, **states}, loops=loops)


def _read_list(text: str, draft: Draft, where: Where) -> None:
    numbered = re.search(r"(?m)^\s*[\d.]+\s*(\(.*\))?\s*:", text)
    (read_outline if numbered else read_indented)(text, draft, where)


def _prime(prime: Prime, node: Node) -> Prime:
    node.allow(
        "label",
        "controllable",
        "probability",
        "rate",
        "frequency",
        "factor",
        "effectiveness",
        "spread",
        "error_factor",
        "kind",
        *PRICE_KEYS,
    )
    where, probability = node.where, prime.probability
    if node["rate"] and node["probability"]:
        raise node.error("has both a rate and a probability")
    if node["rate"]:
        probability = Formula("exponential", (node["rate"].expression(), MISSION_TIME), where=where)
    elif node["probability"]:
        probability = node["probability"].expression()
    if isinstance(probability, float):
        fraction(probability, prime.name, where)
    kind = node["kind"].text(prime.kind)
    if kind not in PRIME_KINDS:
        raise node["kind"].error(f"must be one of {listing(PRIME_KINDS)}")
    controllable = node["controllable"].switch(prime.controllable)
    label = node["label"].text(prime.label)
    initiator = prime.initiator and not node["controllable"]
    frequency = node["frequency"].expression() if node["frequency"] else prime.frequency
    spread = node["spread"].expression() if node["spread"] else prime.spread
    if node["error_factor"]:
        spread = error_factor_spread(float(node["error_factor"].number()), where)
    if isinstance(frequency, float) and frequency < 0:
        raise node["frequency"].error("is negative")
    if node["frequency"] and not (node["probability"] or node["rate"]):
        probability = None
    elif node["probability"] and frequency is not None and not node["frequency"]:
        frequency = probability
    return Prime(
        prime.name,
        label,
        prime.prices,
        controllable,
        probability,
        kind,
        where,
        initiator,
        frequency,
        _factor(node, prime.factor),
        spread,
    )


def _exclusion(name: str, node: Node) -> Exclusion:
    if not isinstance(node.value, dict):
        return Exclusion(name, tuple(node.texts()), where=node.where)
    k = node.allow("primes", "k")["k"].number()
    if k not in range(2, len(node["primes"].texts()) + 1):
        raise node["k"].error("must be a whole number from 2 to the number of primes")
    return Exclusion(name, tuple(node["primes"].texts()), int(k), node.where)


def _measure(name: str, node: Node) -> Measure:
    node.allow("primes", "label", "factor", "effectiveness", "group", *KINDS)
    primes, label = tuple(node["primes"].texts()), node["label"].text("")
    return Measure(name, primes, None, None, label, node.where, _factor(node, 0.0), node["group"].text(""))


def _factor(node: Node, otherwise: float) -> float:
    if node["factor"] and node["effectiveness"]:
        raise node.error("has both a factor and an effectiveness")
    given = node["factor"] or node["effectiveness"]
    if given and not (given.number().is_finite() and 0 <= given.number() <= 1):
        raise given.error("must lie from 0 to 1")
    return float(given.number() if node["factor"] else 1 - given.number()) if given else otherwise


def _state(model: Model, node: Node) -> State:
    keys = ("active", "free", "passive")
    named = [[model.prime(name, node[key].where).name for name in node.allow(*keys)[key].texts()] for key in keys]
    try:
        return State(*named)
    except InputError as error:
        raise InputError(error.cause, node.where) from None
