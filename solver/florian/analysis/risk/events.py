"""The probabilities of a model's events in a state, and of unions of its sequences."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

from florian.analysis.risk.conditions import Conditions, constants
from florian.analysis.risk.estimates import Estimate, Estimates, union
from florian.circuit.compiled import Compiled
from florian.circuit.core import FALSE, Builder
from florian.model.event_tree import EventSequence, Path
from florian.model.events import Op
from florian.model.limits import Budget
from florian.model.system import Model


def sequences_under_top(model: Model) -> list[EventSequence]:
    """The sequences that the top is the OR of, if it is such a gate."""
    gate, by_name = model.gates.get(model.top), {sequence.name: sequence for sequence in model.sequences}
    if gate and gate.op is Op.OR and all(name in by_name for name in gate.inputs):
        return [by_name[name] for name in gate.inputs]
    return []


class EventProbabilities:
    def __init__(self, model: Model, compiled: Compiled, conditions: Conditions, budget: Budget) -> None:
        self._model = model
        self._compiled = compiled
        self._conditions = conditions
        self._builder = Builder(compiled.leaves.stop)
        self._made = self._builder.substitute(compiled.gates, constants(conditions.chances))
        self._evidence = conditions.evidence_in(self._builder, self._made)
        self.estimates = Estimates(self._builder.gates, conditions.chances, budget)

    def literal(self, *names: str) -> int:
        """The literal of: one of these events happens, and the state's evidence holds."""
        literals = [self._compiled.literals[name] for name in names]
        return self._builder.all([self._builder.any([self._made.get(x, x) for x in literals]), self._evidence])

    def of(self, literal: int) -> Estimate:
        return self.estimates.found[literal].scaled(self._conditions.conditional)

    def find_union(self, sequences: Sequence[EventSequence], literal: int) -> None:
        """Sequences that exclude each other add up, which takes no diagram of their union."""
        self.estimates.find(self.literal(sequence.name) for sequence in sequences)
        parts = [self.estimates.found[self.literal(sequence.name)] for sequence in sequences]
        total = union(parts, self._disjoint(sequences))
        if total.exact:
            self.estimates.settle(literal, total)
        else:
            self.estimates.find([literal])

    def narrow_union(self, sequences: Sequence[EventSequence], literal: int) -> None:
        parts = [self.literal(sequence.name) for sequence in sequences]
        found = self.estimates.found
        self.estimates.settle(literal, union([found[part] for part in parts], self._disjoint(sequences)))
        for part in parts:
            found[part] = found[part].within(0.0, found[literal].upper)

    def _disjoint(self, sequences: Sequence[EventSequence]) -> bool:
        return len({sequence.initiator for sequence in sequences}) == 1 and self._forks_exclude

    @cached_property
    def _forks_exclude(self) -> bool:
        """Whether in every fork, of any two paths, one asks for an event and the other for its complement."""
        literals = self._compiled.literals

        def asked(path: Path) -> set[int]:
            return {*(literals[name] for name in path.when), *(-literals[name] for name in path.unless)}

        for tree in self._model.event_trees.values():
            for fork in tree.forks.values():
                taken = [path for path in fork.paths if all(name in literals for name in path.when + path.unless)]
                for one, other in combinations(map(asked, taken), 2):  # The others lead to no compiled sequence.
                    if FALSE not in one | other and not any(-literal in other for literal in one):
                        return False
        return True
