"""Writes a model in any writable format, and says what that format cannot hold."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from florian.formats.galileo import beyond_storm, galileo_attributes, galileo_text
from florian.formats.instance.writer import instance_text
from florian.formats.openpsa.writer import openpsa_text
from florian.formats.tables.gate_table import gate_rows
from florian.formats.tables.sources import write_rows
from florian.formats.text import PathLike
from florian.formats.typed.equations import equations_text
from florian.formats.writing import write_text
from florian.model.errors import listing
from florian.model.events import Gate
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME, Formula, constant_rate, operators
from florian.model.system import Model
from florian.model.walks import components, is_cyclic

TEXT_WRITERS: dict[str, Callable[[Model], str]] = {
    "toml": instance_text,
    "openpsa": openpsa_text,
    "equations": equations_text,
    "galileo": galileo_text,
}
_COMPOSITES = "the prices of common-cause members and headings"
_LOGIC = {"labels", "initial conditions"}
_DATA = {"prices", "uncontrollable primes", "probabilities", "kinds of primes", "unused primes"}
_HOLDS = {
    "openpsa": _LOGIC
    | _DATA
    | {"probability formulas", "failure rates", "event trees", "frequencies", "exclusive groups", "factors"},
    "table": _LOGIC | _DATA | {"failure rates", "frequencies", "factors"},
    "equations": _LOGIC,
    "galileo": {"probabilities", "failure rates"},
    "cnf": {"initial conditions"},
    "wcnf": {"initial conditions", "prices", "uncontrollable primes", "measures", "exclusive groups", _COMPOSITES},
}
_HOLDS |= dict.fromkeys(("wcnf2022", "lp", "mps"), _HOLDS["wcnf"])


def _looping(model: Model) -> list[Gate]:
    loops = (found for found in components(model.gates, model.inputs) if is_cyclic(found, model.inputs))
    return [model.gates[name] for found in loops for name in found]


def losses(model: Model, kind: str) -> Iterator[str]:
    """Notices of what the model has and the format cannot hold."""
    primes = model.primes.values()
    formulas = [prime.probability for prime in primes if isinstance(prime.probability, Formula)]
    used = {name for gate in model.gates.values() for name in gate.inputs}
    has = {
        "labels": any(map(model.label, (*model.gates, *model.primes, *model.houses))),
        "initial conditions": any(gate.initial for gate in _looping(model)),
        "prices": model.priced,
        "uncontrollable primes": not all(prime.controllable for prime in primes),
        "probabilities": any(isinstance(prime.probability, float) for prime in primes),
        "failure rates": any(map(galileo_attributes, formulas)),
        "probability formulas": not all(map(galileo_attributes, formulas)),
        "kinds of primes": any(prime.kind != "basic" for prime in primes),
        "unused primes": not used.issuperset(model.primes),
        _COMPOSITES: bool(model.composite_data),
        "named states": bool(model.states),
        "measures": bool(model.measures),
        "event trees": bool(model.event_trees),
        "frequencies": bool(model.initiating_primes),
        "alignments": bool(model.phases),
        "consequences": bool(model.consequences),
        "replacements in weak points": bool(model.replacements),
        "error factors and spreads": any(prime.spread for prime in primes),
        "factors": any(prime.factor for prime in primes),
        "exclusive groups": bool(model.exclusions),
        "initiators' own flags and values": any(initiator.sets or initiator.values for initiator in model.initiators),
    }
    if lost := [what for what, present in has.items() if present and what not in _HOLDS.get(kind, has)]:
        yield f"Florian cannot write these in the {kind} format, so they are left out: {', '.join(lost)}"
    if kind == "openpsa" and has["initial conditions"]:
        yield "the model has loops: Florian reads their conditions back, but SCRAM refuses a cycle"
    if kind == "galileo" and len(model.under([model.top])) < len(used | model.gates.keys()):
        yield f"only the events under '{model.top}' are written"
    if kind == "galileo" and (refused := beyond_storm(model)):
        cause = "Storm will refuse a name with spaces, and a prime with no law, with two, or with a repair"
        yield f"{cause}: {listing(refused)}"
    if kind == "openpsa" and "histogram-of-values" in operators(model.expressions):
        yield "SCRAM reads histograms in another way than the specification and Florian"
    if kind == "table" and any(constant_rate(formula) is None for formula in formulas):
        yield f"each probability formula is written as its value at {DEFAULT_MISSION_TIME:g} hours"


def adapted_to(model: Model, kind: str) -> Model:
    """The model with what the format lacks turned into what it has, where that keeps the meaning."""
    if kind == "toml":
        return model
    if model.chosen_top is None and len(model.roots) == 1 and any(gate.name == model.top for gate in _looping(model)):
        model = model.with_top(model.top)  # It is the top only for being first, which another format may not keep.
    if model.loops:
        declared = {gate.name for gate in model.gates.values() if gate.initial}

        def bare(name: str) -> list[str]:
            return [below for below in model.inputs(name) if below not in declared]

        loops = (found for found in components(model.gates, bare) if is_cyclic(found, bare))
        names = [name for found in loops for name in found if not model.gates[name].inner]
        model = model.with_initial(dict.fromkeys(names, model.loops))
    if kind != "openpsa":
        gates = {n: gate._replace(inner=False) if gate.derived else gate for n, gate in model.gates.items()}
        model = replace(model, gates=gates)
    return model


def save_model(model: Model, path: PathLike, kind: str) -> list[str]:
    """Write the model in one of `TEXT_WRITERS`, or as a gate table. Returns the notices."""
    model = adapted_to(model, kind)
    notices = list(losses(model, kind))
    if kind == "table":
        computed = [
            name
            for name, prime in model.primes.items()
            if isinstance(prime.probability, Formula) and constant_rate(prime.probability) is None
        ]
        frequencies = model.frequencies()
        model = model.with_probabilities(dict(zip(computed, model.probabilities(computed), strict=True)))
        primes = model.primes.values()
        model = model.with_primes(
            x._replace(initiator=False, frequency=None if x.frequency is None else frequencies[x.name]) for x in primes
        )
        write_rows(path, gate_rows(model))
    else:
        write_text(path, TEXT_WRITERS[kind](model))
    return notices
