"""The top of a model with event trees, where the user has chosen none."""

from dataclasses import replace

from florian.circuit.compiled import compile_model
from florian.circuit.ternary import evaluate
from florian.model.errors import InputError, listing
from florian.model.events import Gate, Op
from florian.model.limits import Budget
from florian.model.state import Value
from florian.model.system import Model

ANY_ACCIDENT = "any accident sequence"
_MAX_REWRITTEN = 100_000


def with_default_top(model: Model) -> Model:
    """If the model has event trees and no top: with the OR of its accidents as the top.

    An accident is a sequence that does not happen when nothing fails.
    """
    if model.replacements:
        return _with_replacements(model)
    if model.chosen_top is not None or not model.sequences or len(model.roots) == 1:
        return model
    names = [sequence.name for sequence in model.sequences]
    compiled = compile_model(model, names)
    starts = (model.event_trees[initiator.tree].start for initiator in model.initiators)
    entry = {name for start in starts for name in start.when if " factor" in name}  # It is asked before any heading.
    at_rest = evaluate(compiled.gates, [Value.ACTIVE if name in entry else Value.PASSIVE for name in compiled.primes])
    safe = [name for name in names if at_rest[compiled.literals[name]]]
    accidents = [name for name in names if not at_rest[compiled.literals[name]]]
    remark = f"no top is chosen, so it is any accident: {listing(accidents, 6)}"
    if not accidents:
        accidents, remark = names, "no top is chosen, so it is any sequence, though each happens when nothing fails"
    elif safe:
        remark += f"; not {listing(safe, 3)}, where nothing fails"
    name = ANY_ACCIDENT
    while name in model.gates or name in model.primes or name in model.houses:
        name += "'"
    gates = {**model.gates, name: Gate(name, Op.OR, tuple(accidents))}
    return replace(model, gates=gates, chosen_top=name, top_remark=f"{remark}; choose another with --top")


def _with_replacements(model: Model) -> Model:
    """The top becomes the union of its weak points, each as the rules rewrite it."""
    from florian.engines.diagram import assembly, listing as lists

    if model.top not in model.roots:  # The rules are about tops.
        return replace(model, replacements={})
    top, compiled, rules = model.top, compile_model(model).threat, model.replacements.values()
    family = assembly.minimal_sets(compiled.circuit, Budget())
    if family.counts()[family.root] > _MAX_REWRITTEN or model.sequences or top not in model.gates:
        raise InputError(
            f"substitutions with a source need a fault tree of at most {_MAX_REWRITTEN:,} weak points", model.where
        )
    gates, terms = dict(model.gates), list[str]()
    for leaves in (leaves for batch in lists.smallest_first(family, Budget(), None) for leaves in batch):
        point = compiled.names(leaves)
        met = [rule for rule in rules if len(set(rule.hypothesis).intersection(point)) >= rule.k]
        kept = [name for name in point if not any(name in rule.source for rule in met)]
        inputs = tuple(dict.fromkeys([*kept, *(rule.target for rule in met if rule.target)]))
        terms.append(f"{top}⟨point {len(terms) + 1}⟩")
        gates[terms[-1]] = Gate(terms[-1], Op.AND if inputs else Op.TRUE, inputs, inner=True)
    gates[top] = Gate(top, Op.OR if terms else Op.FALSE, tuple(terms), label=model.label(top))
    remark = f"the top is the union of its weak points after the substitutions {listing(model.replacements)}"
    remark += "; a state or a plan acts on these points, not on the primes that were replaced"
    return replace(model, gates=gates, chosen_top=top, replacements={}, top_remark=remark)
