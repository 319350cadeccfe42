"""A state as a condition on the primes' probabilities."""

from collections.abc import Mapping

from florian.circuit.compiled import Compiled, still_excluded
from florian.circuit.core import FALSE, TRUE, Builder, Circuit
from florian.engines.diagram import assembly, quantify
from florian.model.composites import settled
from florian.model.errors import InputError, listing
from florian.model.limits import Budget
from florian.model.state import State, Value
from florian.model.stochastic.rounding import TINY
from florian.model.system import Model


def certain(state: State) -> dict[str, Value]:
    """What a state names as active or passive. The other primes keep their probability."""
    return {name: value for name, value in state.items() if value is not Value.FREE}


def _paths_not_taken(model: Model, given: Mapping[str, Value]) -> set[str]:
    """In a fork of several failures, such as `H partial` and `H failure`, each is given that none before it happens."""
    active = {name for name, value in given.items() if value and name in model.primes}
    excluded: set[str] = set()
    for tree in model.event_trees.values() if active else ():
        for path in tree.paths:
            for name in active.intersection(path.when):
                if model.primes[name].kind == "condition" and (heading := name.rpartition(" ")[0]):
                    rivals = (other for other in path.unless if other.startswith(heading) and other in model.primes)
                    excluded.update(other for other in rivals if model.primes[other].kind == "condition")
    return excluded


def _ruled_out(model: Model, state: State) -> list[str]:
    """The primes that an active one excludes. However many initiators have happened, no further one does."""
    groups = still_excluded(model.exclusions.values(), state)
    waiting = [name for name in model.initiating_primes if state.value(name) is not Value.ACTIVE]
    started = len(waiting) < len(model.initiating_primes)
    return [name for rest, k in groups if k == 1 for name in rest if name in model.primes] + waiting * started


def failed_members(model: Model, state: State) -> dict[str, tuple[str, ...]]:
    """The causes of each common-cause member that is active. One of them has struck, and nobody knows which."""
    composites = model.composites.items()
    return {name: parts for name, (parts, member) in composites if member and state.get(name) is Value.ACTIVE}


def as_causes(model: Model, state: State) -> State:
    """For points, an active common-cause member has failed by itself."""
    values = {name: state.value(name) for name in model.primes if name in state or state.value(name)}
    return State.of(values | settled(state, model.composites))


def suspects(model: Model, state: State) -> list[str]:
    """The primes that `Conditions` needs a leaf for, whether or not the top reaches them."""
    return [cause for causes in failed_members(model, state).values() for cause in causes]


def constants(chances: Mapping[int, float]) -> dict[int, int]:
    """Primes of probability 0 or 1. Taking them as constants is sound for probability alone."""
    return {leaf: TRUE if p else FALSE for leaf, p in chances.items() if p in (0, 1)}


class Conditions:
    """Each leaf's probability in a state, and the evidence: what the state says that is about no single prime.

    The probability of a circuit is that of `joint(circuit)`, divided by `likelihood`.
    """

    def __init__(
        self,
        model: Model,
        compiled: Compiled,
        state: State,
        mission_time: float,
        budget: Budget,
        values: Mapping[str, float] | None = None,
    ) -> None:
        """`values` replace the model's probabilities, where the state leaves them open."""
        values = values or {}
        given = certain(state.updated(settled(state, model.composites)))
        given = dict.fromkeys([*_paths_not_taken(model, given), *_ruled_out(model, state)], Value.PASSIVE) | given
        uncertain = [name for name in compiled.primes if name not in given and name not in values]
        known = dict(zip(uncertain, model.probabilities(uncertain, mission_time), strict=True)) | dict(values)
        known |= {name: float(value is Value.ACTIVE) for name, value in given.items()}
        self.chances = {leaf: known[name] for leaf, name in zip(compiled.leaves, compiled.primes, strict=True)}
        self.given = {
            compiled.literals[name]: TRUE if given[name] else FALSE for name in compiled.primes if name in given
        }
        """The leaves that the state makes constants."""
        self._last_leaf = compiled.leaves.stop
        failed = failed_members(model, state)
        self._struck = [[compiled.literals[cause] for cause in causes] for causes in failed.values()]
        self.likelihood = 1.0
        if failed:
            diagram = assembly.function_diagram(self.evidence, budget.for_a_check())
            self.likelihood = quantify.probability_of(diagram, self.chances)
            if self.likelihood < TINY:
                raise InputError(f"the model gives {listing(failed)} no chance of being active together", model.where)

    @property
    def has_evidence(self) -> bool:
        return bool(self._struck)

    def suspects(self, leaf: int) -> bool:
        return any(leaf in causes for causes in self._struck)

    @property
    def evidence(self) -> Circuit:
        return self.joint(Circuit({}, TRUE))

    def evidence_in(self, builder: Builder, replaced: Mapping[int, int]) -> int:
        return builder.all([builder.any([replaced.get(x, x) for x in causes]) for causes in self._struck])

    def joint(self, circuit: Circuit) -> Circuit:
        """True when the circuit is true and the evidence holds."""
        if not self._struck:
            return circuit
        builder = Builder(self._last_leaf)
        root = builder.substitute(circuit.gates, {}).get(circuit.root, circuit.root)
        return builder.finish(builder.all([root, self.evidence_in(builder, {})]))

    def conditional(self, joint: float) -> float:
        """From a joint probability to the one given the evidence. What differs from 1 by rounding alone is 1."""
        if not self._struck:
            return joint
        ratio = joint / self.likelihood
        return 1.0 if ratio > 1 - 1e-14 else ratio
