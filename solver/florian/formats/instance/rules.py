"""Alignments, consequences and replacements in an instance file."""

from dataclasses import replace

from florian.formats.instance.document import Node
from florian.model.events import Phase, Replacement
from florian.model.system import Model


def _phase(alignment: str, name: str, node: Node) -> Phase:
    houses = tuple((house, value.switch()) for house, value in node.allow("fraction", "set")["set"].items())
    return Phase(name, alignment, float(node["fraction"].number()), houses, node.where)


def _replacement(model: Model, node: Node) -> Replacement:
    node.allow("hypothesis", "k", "source", "target")
    hypothesis, source, target = (
        tuple(model.prime(x, node.where).name for x in node[key].texts()) for key in ("hypothesis", "source", "target")
    )
    if node["k"].number() not in range(1, len(hypothesis) + 1) or len(target) > 1:
        raise node.error("needs a k from 1 to the size of its hypothesis, and at most one target")
    return Replacement(hypothesis, int(node["k"].number()), source, "".join(target), node.where)


def with_rules(model: Model, root: Node) -> Model:
    sequences, consequences = {sequence.name for sequence in model.sequences}, dict(model.consequences)
    for name, node in root["consequences"].items():
        consequences[name] = tuple(node.texts())
        if not consequences[name] or not sequences.issuperset(consequences[name]):
            raise node.error("must list sequences")
    replacements = {name: _replacement(model, node) for name, node in root["replacements"].items()}
    phases = [_phase(alignment, *entry) for alignment, node in root["alignments"].items() for entry in node.items()]
    return replace(model, consequences=consequences, replacements={**model.replacements, **replacements}).with_phases(
        phases
    )
