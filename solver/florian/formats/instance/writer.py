"""Writes a whole model as one self-contained instance file."""

import json
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal

from florian.formats.instance.document import VERSION
from florian.formats.typed.equations import formula_text
from florian.model.event_trees.trees import Initiator, Path
from florian.model.events import Op, Prime
from florian.model.prices import plain
from florian.model.state import Value
from florian.model.stochastic.expressions import Formula, operators
from florian.model.system import Model


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name)


def _value(value: object) -> str:
    if isinstance(value, Formula):
        return _value(value.name if value.operator == "parameter" else [value.operator, *value.arguments])
    if isinstance(value, dict):
        pairs = ", ".join(f"{_key(key)} = {_value(item)}" for key, item in value.items() if item is not None)
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, str) and '"' in value and "'" not in value and value.isprintable():
        return f"'{value}'"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _table(header: str, entries: Mapping[str, object]) -> Iterator[str]:
    lines = [f"{_key(key)} = {_value(value)}" for key, value in entries.items() if value is not None]
    if lines and header:
        yield f"\n[{header}]"
    yield from lines


def _prime(prime: Prime) -> dict[str, object]:
    return {
        "label": prime.label or None,
        **prime.prices.given(),
        "controllable": prime.controllable and None,
        "probability": prime.probability,
        "frequency": prime.frequency,
        "factor": prime.factor or None,
        "spread": prime.spread,
        "kind": None if prime.kind == "basic" else prime.kind,
    }


def _path(path: Path) -> dict[str, object]:
    asked = {"set": dict(path.sets) or None, "when": path.when or None, "unless": path.unless or None}
    return {"state": path.state or None, **asked, path.kind: path.to}


def _initiator(initiator: Initiator) -> dict[str, object]:
    own = {"label": initiator.label, "set": dict(initiator.sets), "values": dict(initiator.values)}
    return {"tree": initiator.tree, "frequency": initiator.frequency} | {key: x or None for key, x in own.items()}


def _needs_plant_keys(model: Model) -> bool:
    if model.phases or model.consequences or model.replacements or any(x.spread for x in model.primes.values()):
        return True
    if model.initiating_primes or model.exclusions or model.listed_tops:
        return True
    if any(initiator.sets or initiator.values or initiator.label for initiator in model.initiators):
        return True
    return any(tree.additive or any(path.sets for path in tree.paths) for tree in model.event_trees.values())


def _version(model: Model) -> int:
    """A model that needs nothing newer stays open to older releases."""
    newer = any(model.units) or model.composite_data or operators(model.expressions) & {"erlang", "histogram-of-values"}
    factors = any(x.factor or x.group for x in model.measures.values()) or any(x.factor for x in model.primes.values())
    if factors or _needs_plant_keys(model):
        return VERSION
    return VERSION if newer or any(gate.op is Op.IFF and len(gate.inputs) > 2 for gate in model.gates.values()) else 1


def _rules(model: Model) -> Iterator[str]:
    alignments: dict[str, dict[str, object]] = {}
    for phase in model.phases.values():
        alignments.setdefault(phase.alignment, {})[phase.name] = {"fraction": phase.fraction, "set": dict(phase.houses)}
    for name, phases in alignments.items():
        yield from _table(f"alignments.{_key(name)}", phases)
    yield from _table("consequences", model.consequences)
    rules = model.replacements.items()
    yield from _table(
        "replacements", {name: x._asdict() | {"target": x.target or None, "where": None} for name, x in rules}
    )


def _lines(model: Model) -> Iterator[str]:
    used = {name for gate in model.gates.values() for name in gate.inputs}
    unused = [name for name in model.primes if name not in used] or None
    yield from _table(
        "", {"florian": _version(model), "name": model.name, "top": model.chosen_top, "loops": model.loops}
    )
    yield from _table("", {"tops": model.listed_tops or None, "unused": unused})
    yield from _table("units", {kind: unit or None for kind, unit in model.units._asdict().items()})
    gates: dict[str, object] = {}
    for name, gate in model.gates.items():
        if not gate.inner and not gate.derived:
            text = formula_text(gate, model.gates)
            detailed = {"formula": text, "label": gate.label or None, "initial": gate.initial}
            gates[name] = detailed if gate.label or gate.initial else text
    yield from _table("gates", gates)
    houses = model.houses.values()
    yield from _table("houses", {h.name: {"value": h.value, "label": h.label} if h.label else h.value for h in houses})
    yield from _table(
        "primes", {name: _prime(prime) for name, prime in {**model.primes, **model.composite_data}.items()}
    )
    yield from _table("parameters", model.parameters)
    measures = {
        name: {"label": measure.label or None, "primes": measure.primes, "cost": measure.cost, "time": measure.time}
        | {"factor": measure.factor or None, "group": measure.group or None}
        for name, measure in model.measures.items()
    }
    yield from _table("measures", measures)
    yield from _rules(model)
    groups = model.exclusions.values()
    yield from _table("exclusive", {x.name: x.primes if x.k == 2 else {"primes": x.primes, "k": x.k} for x in groups})
    for name, state in model.states.items():
        named = {str(value): state.having(value) or None for value in reversed(Value)}
        yield from _table(f"states.{_key(name)}", named | {"active": state.having(Value.ACTIVE)})
    yield from _table("initiators", {initiator.name: _initiator(initiator) for initiator in model.initiators})
    for name, tree in model.event_trees.items():
        yield from _table(
            f"event_trees.{_key(name)}",
            {"label": tree.label or None, "additive": tree.additive or None, "start": _path(tree.start)},
        )
        forks = {key: tree.forks[key] for key in tree.in_order()}
        written = {key: {"heading": fork.heading, "paths": [*map(_path, fork.paths)]} for key, fork in forks.items()}
        yield from _table(f"event_trees.{_key(name)}.forks", written)
    ended = {sequence.ending for sequence in model.sequences}
    endings = {name: ending for name, ending in model.endings.items() if any(ending) and name in ended}
    yield from _table(
        "sequences", {n: {"label": e.label or None, "outcome": e.outcome or None} for n, e in endings.items()}
    )


def instance_text(model: Model) -> str:
    return "\n".join(_lines(model)) + "\n"
