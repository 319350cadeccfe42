"""Writes a model as Open-PSA XML, in the part of the format that SCRAM accepts."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from html import escape

from florian.formats.openpsa.names import NAME_NOTE
from florian.formats.openpsa.stochastic import PAIRS
from florian.formats.tables.table import join_names
from florian.model.event_trees.trees import Ending, EventTree, Path
from florian.model.events import CONJUNCTIONS, Exclusion, Gate, Op, Prime
from florian.model.prices import plain
from florian.model.stochastic.expressions import Evaluator, Expression, Formula, operators
from florian.model.system import Model

_IDENTIFIER = re.compile(r"[A-Za-z_]\w*(?:-\w+)*", re.ASCII)


def _quoted(text: str) -> str:
    return '"' + escape(text).replace("\n", "&#10;").replace("\t", "&#9;") + '"'


def _tag(tag: str, body: str = "", **attributes: object) -> str:
    pairs = "".join(f" {key.replace('_', '-')}={_quoted(str(value))}" for key, value in attributes.items())
    return f"<{tag}{pairs}>{body}</{tag}>" if body else f"<{tag}{pairs}/>"


def _described(label: str, notes: Mapping[str, object]) -> str:
    attributes = "".join(_tag("attribute", name=key, value=value) for key, value in notes.items() if value)
    return (_tag("label", escape(label, quote=False)) if label.strip() else "") + (
        attributes and _tag("attributes", attributes)
    )


class _Identifiers:
    """Legal and distinct XML names. A name that had to change is kept in an attribute."""

    def __init__(self) -> None:
        self._given: dict[str, str] = {}
        self._taken: dict[str, int] = {}

    def __call__(self, name: str) -> str:
        if name not in self._given:
            legal = name
            if not _IDENTIFIER.fullmatch(name):
                letters = "".join(c for c in unicodedata.normalize("NFD", name) if not unicodedata.combining(c))
                legal = re.sub(r"\W+", "_", letters, flags=re.ASCII)
                legal = legal if _IDENTIFIER.fullmatch(legal) else f"_{legal}"
            unique = legal
            while unique.lower() in self._taken:
                self._taken[legal.lower()] += 1
                unique = f"{legal}-{self._taken[legal.lower()]}"
            self._given[name], self._taken[unique.lower()] = unique, 1
        return self._given[name]

    def define(self, tag: str, name: str, label: str = "", body: str = "", **notes: object) -> str:
        kept = {NAME_NOTE: name if self(name) != name else ""}
        return _tag(tag, _described(label, kept | notes) + body, name=self(name))


class _Writer:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._events, self._parameters, self._trees, self._sequences = (_Identifiers() for _ in range(4))
        self._exclusions = _Identifiers()
        self._helpers: list[str] = []
        self._defined: set[str] = set()
        self._weighted_histograms = "histogram" in operators(model.expressions)

    def lines(self) -> Iterator[str]:
        model = self._model
        yield '<?xml version="1.0" encoding="UTF-8"?>'
        notes = {"florian-top": model.chosen_top, "cost-unit": model.units.cost, "time-unit": model.units.time}
        notes["florian-histograms"] = "scram" if self._weighted_histograms else ""
        over = model.inputs(model.chosen_top or "")
        sequences = {sequence.name for sequence in model.sequences}
        notes["florian-sequences"] = join_names(over) if not sequences.isdisjoint(over) else ""
        yield "<opsa-mef>" + _described(model.name, notes)
        for initiator in model.initiators:
            frequency = "" if initiator.frequency is None else repr(Evaluator(model.parameters)(initiator.frequency))
            tag = "define-initiating-event"
            element = _Identifiers().define(tag, initiator.name, initiator.label, frequency=frequency)
            yield "  " + element.replace(" name=", f" event-tree={_quoted(self._trees(initiator.tree))} name=", 1)
        for tree in model.event_trees.values():
            yield "  " + self._event_tree(tree)
        if gates := [
            self._gate(gate) for gate in model.gates.values() if not gate.derived and sequences.isdisjoint(gate.inputs)
        ]:
            yield f'  <define-fault-tree name="{_Identifiers()(model.name)}">'
            yield from (f"    {line}" for line in (*gates, *self._helpers))
            yield "  </define-fault-tree>"
        yield from (f"  {self._exclusion(exclusion)}" for exclusion in model.exclusions.values())
        yield "  <model-data>"
        for house in model.houses.values():
            constant = _tag("constant", value=str(house.value).lower())
            yield "    " + self._events.define("define-house-event", house.name, house.label, constant)
        yield from (f"    {self._prime(prime)}" for prime in model.primes.values())
        for name, value in model.parameters.items():
            yield "    " + self._parameters.define("define-parameter", name, body=self._expression(value))
        yield "  </model-data>\n</opsa-mef>\n"

    def _exclusion(self, exclusion: Exclusion) -> str:
        hypothesis = _tag("hypothesis", self._vote(exclusion.k, [*map(self._reference, exclusion.primes)]))
        body = hypothesis + _tag("target", _tag("constant", value="false"))
        return self._exclusions.define("define-substitution", exclusion.name, body=body)

    def _reference(self, name: str) -> str:
        kind = "gate" if name in self._model.gates else "house-event" if name in self._model.houses else "basic-event"
        return _tag(kind, name=self._events(name))

    def _gate(self, gate: Gate) -> str:
        flavor = {Op.INHIBIT: "inhibit" if len(gate.inputs) == 2 else "", Op.PAND: "priority"}.get(gate.op)
        formula = self._formula(gate, [self._reference(name) for name in gate.inputs])
        return self._events.define("define-gate", gate.name, gate.label, formula, initial=gate.initial, flavor=flavor)

    def _helper(self, owner: Gate, formula: str) -> str:
        """A gate of its own for a formula, since SCRAM does not take every nesting."""
        name = self._events(f"{owner.name}⟨⟨{len(self._helpers) + 1}")
        self._helpers.append(_tag("define-gate", formula, name=name))
        return _tag("gate", name=name)

    def _vote(self, k: int, inputs: list[str]) -> str:
        if not 0 < k <= len(inputs):
            return _tag("constant", value=str(k <= 0).lower())
        if len(inputs) == 1:
            return inputs[0]
        body = "".join(inputs)
        return _tag("or", body) if k == 1 else _tag("and", body) if k == len(inputs) else _tag("atleast", body, min=k)

    def _formula(self, gate: Gate, inputs: list[str]) -> str:
        def complement(formula: str) -> str:
            return _tag("not", self._helper(gate, formula))

        match gate.op:
            case Op.NOT | Op.NAND | Op.NOR:
                return _tag(gate.op if len(inputs) > 1 else "not", "".join(inputs))
            case Op.XOR | Op.IFF:
                odd = inputs[0]
                for other in inputs[1:-1]:
                    odd = self._helper(gate, _tag("xor", odd + other))
                odd = _tag("xor", odd + inputs[-1]) if len(inputs) > 1 else odd
                return complement(odd) if gate.op is Op.IFF and len(inputs) % 2 == 0 else odd
            case Op.IMPLY:
                return _tag("or", self._helper(gate, _tag("not", inputs[0])) + inputs[1])
            case Op.CARDINALITY:
                sides = (self._vote(gate.k, inputs), complement(self._vote(gate.most + 1, inputs)))
                return _tag("and", "".join(self._helper(gate, side) for side in sides))
        k = len(inputs) if gate.op in CONJUNCTIONS else gate.k if gate.op is Op.ATLEAST else int(gate.op is not Op.TRUE)
        return self._vote(k, inputs)

    def _prime(self, prime: Prime) -> str:
        notes = {key: plain(price) for key, price in prime.prices.given().items()}
        notes["controllable"] = "" if prime.controllable else "false"
        notes["flavor"] = {"undeveloped": "undeveloped", "condition": "conditional"}.get(prime.kind, "")
        notes["prevention_factor"] = repr(prime.factor) if prime.factor else ""
        if prime.frequency is not None:
            notes["initiator_frequency"] = repr(Evaluator(self._model.parameters)(prime.frequency))
        body = "" if prime.probability is None else self._expression(prime.probability)
        return self._events.define("define-basic-event", prime.name, prime.label, body, **notes)

    def _expression(self, expression: Expression) -> str:
        if not isinstance(expression, Formula):
            return _tag("float", value=repr(expression))
        if expression.operator == "parameter":
            return _tag("parameter", name=self._parameters(expression.name))
        if expression.operator == "erlang":
            return self._expression(_erlang_written_out(*expression.arguments))
        if expression.operator == "histogram-of-values":
            if self._weighted_histograms:  # One file cannot hold both readings.
                return self._expression(Evaluator(self._model.parameters)(expression))
            expression = expression._replace(operator="histogram")
        parts = [self._expression(argument) for argument in expression.arguments]
        if len(parts) == 1 and expression.operator in ("add", "sub", "mul", "div", "min", "max", "mean"):
            return parts[0]
        if pair := PAIRS.get(expression.operator):
            lead = int(pair == "bin")
            pairs = [_tag(pair, parts[n] + parts[n + 1]) for n in range(lead, len(parts) - 1, 2)]
            parts = [parts[0], *pairs] if lead else [*pairs, parts[-1]]
        return _tag(expression.operator, "".join(parts))

    def _event_tree(self, tree: EventTree) -> str:
        """Each fork is a named branch with a functional event of its own, which keeps them in a legal order."""
        branches, sequences, headings = _Identifiers(), [], []

        def path(way: Path) -> str:
            formulas = [*map(self._reference, way.when), *(_tag("not", self._reference(x)) for x in way.unless)]
            collected = "".join(
                _tag("set-house-event", _tag("constant", value=str(value).lower()), name=self._events(name))
                for name, value in way.sets
            )
            collected += "".join(_tag("collect-formula", formula) for formula in formulas)
            if way.kind == "fork":
                return collected + _tag("branch", name=branches(way.to))
            name = way.to if way.kind == "sequence" else f"to {way.to}"
            if name not in self._defined:
                self._defined.add(name)
                link = _tag("event-tree", name=self._trees(way.to)) if way.kind == "tree" else ""
                label, outcome = self._model.endings.get(name, Ending())
                sequences.append(self._sequences.define("define-sequence", name, label, link, outcome=outcome))
            return collected + _tag("sequence", name=self._sequences(name))

        forks = []
        for name in tree.in_order():
            fork = tree.forks[name]
            if fork.heading or len(fork.paths) > 1:
                states = _Identifiers()
                named = [(way, states(way.state or f"way {number}")) for number, way in enumerate(fork.paths, 1)]
                paths = "".join(_tag("path", path(way), state=state) for way, state in named)
                event = branches(f"{name} in {tree.name}")
                headings.append(_tag("define-functional-event", _described(fork.heading, {}), name=event))
                forks.append(_tag("define-branch", _tag("fork", paths, functional_event=event), name=branches(name)))
            else:
                forks.append(_tag("define-branch", path(fork.paths[0]), name=branches(name)))
        start = _tag("initial-state", path(tree.start))
        body = "".join(f"\n    {line}" for line in (*headings, *sequences, *forks, start))
        return self._trees.define(
            "define-event-tree", tree.name, tree.label, body + "\n  ", additive=tree.additive and "true"
        )


def _erlang_written_out(rate: Expression, phases: Expression, time: Expression) -> Formula:
    mean = Formula("mul", (rate, time))
    steps = range(int(phases) if isinstance(phases, float) else 1)
    terms = tuple(Formula("div", (Formula("pow", (mean, float(k))), float(math.factorial(k)))) for k in steps)
    return Formula("sub", (1.0, Formula("mul", (Formula("exp", (Formula("neg", (mean,)),)), Formula("add", terms)))))


def openpsa_text(model: Model) -> str:
    return "\n".join(_Writer(model).lines())
