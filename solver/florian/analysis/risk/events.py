"""The probabilities of a model's events in a state, and of unions of its sequences."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import combinations

from florian.analysis.risk.conditions import Conditions, constants
from florian.analysis.risk.estimates import Estimate, Estimates, union
from florian.circuit.compiled import Compiled, under
from florian.circuit.core import FALSE, TRUE, Builder, Circuit, cone
from florian.model.event_trees.trees import EventSequence, Path
from florian.model.events import Op
from florian.model.limits import Budget
from florian.model.system import Model


def sequences_under_top(model: Model) -> list[EventSequence]:
    """The sequences that the top is the OR of, if it is such a gate."""
    gate, by_name = model.gates.get(model.top), {sequence.name: sequence for sequence in model.sequences}
    if gate and gate.op is Op.OR and all(name in by_name for name in gate.inputs):
        return [by_name[name] for name in gate.inputs]
    return []


def chosen_sequences(model: Model) -> list[EventSequence]:
    """The sequences that the top stands for, be it one or several."""
    return [sequence for sequence in model.sequences if sequence.name == model.top] or sequences_under_top(model)


class EventProbabilities:
    def __init__(
        self,
        model: Model,
        compiled: Compiled,
        conditions: Conditions,
        budget: Budget,
        fixed: Mapping[int, int] | None = None,
    ) -> None:
        """`fixed` has the leaves to take as constants: by default, all those of probability 0 or 1."""
        self._model = model
        self._compiled = compiled
        self.conditions = conditions
        self.fixed = constants(conditions.chances) if fixed is None else fixed
        self._builder = Builder(compiled.leaves.stop)
        self._made = self._builder.substitute(compiled.gates, self.fixed)
        self._evidence = conditions.evidence_in(self._builder, self._made)
        self._exclusions: dict[tuple[str, ...], int] = {}
        self.estimates = Estimates(self._builder.gates, conditions.chances, budget)

    def literal(self, *names: str, barring: int = FALSE) -> int:
        """The literal of: one of these events happens, nothing that is excluded does, and the evidence holds."""
        happens = self._builder.any([self._own(self._compiled.literals[name]) for name in names])
        return self._builder.all([happens, -self._excluded(names), -self._own(barring), self._evidence])

    def _excluded(self, names: tuple[str, ...]) -> int:
        compiled = self._compiled
        if compiled.exclusions and names not in self._exclusions:
            votes = under(compiled.exclusions, compiled.gates, [compiled.literals[name] for name in names])
            self._exclusions[names] = self._builder.any([self._builder.vote(k, [*map(self._own, x)]) for k, x in votes])
        return self._exclusions.get(names, FALSE)

    def _own(self, literal: int) -> int:
        return self._made.get(literal, literal)

    def circuit(self, literals: Iterable[int]) -> Circuit:
        return cone(self._builder.gates, TRUE, literals)

    def of(self, literal: int) -> Estimate:
        return self.estimates.found[literal].scaled(self.conditions.conditional)

    def find_union(self, sequences: Sequence[EventSequence], literal: int) -> None:
        """Sequences that exclude each other add up, which takes no diagram of their union."""
        self.estimates.find(self.literal(sequence.name) for sequence in sequences)
        parts = [self.estimates.found[self.literal(sequence.name)] for sequence in sequences]
        total = union(parts, self.disjoint(sequences))
        if total.exact:
            self.estimates.settle(literal, total)
        else:
            self.estimates.find([literal])

    def narrow_union(self, sequences: Sequence[EventSequence], literal: int) -> None:
        parts = [self.literal(sequence.name) for sequence in sequences]
        found = self.estimates.found
        self.estimates.settle(literal, union([found[part] for part in parts], self.disjoint(sequences)))
        for part in parts:
            found[part] = found[part].within(0.0, found[literal].upper)

    def disjoint(self, sequences: Sequence[EventSequence]) -> bool:
        return len({sequence.initiator for sequence in sequences}) == 1 and self._forks_exclude

    @cached_property
    def _forks_exclude(self) -> bool:
        """Whether in every fork, of any two paths, one asks for an event and the other for its complement."""
        model, literals = self._model, self._compiled.literals
        trees = model.event_trees.values()
        forks = [fork for tree in trees if not tree.additive for fork in tree.forks.values()]
        if any(initiator.sets for initiator in model.initiators) or any(p.sets for tree in trees for p in tree.paths):
            return all(_opposed(*pair) for fork in forks for pair in combinations(fork.paths, 2))

        def asked(path: Path) -> set[int]:
            return {*(literals[name] for name in path.when), *(-literals[name] for name in path.unless)}

        for fork in forks:
            taken = [path for path in fork.paths if all(name in literals for name in path.when + path.unless)]
            for one, other in combinations(map(asked, taken), 2):  # The others lead to no compiled sequence.
                if FALSE not in one | other and not any(-literal in other for literal in one):
                    return False
        return True


def _opposed(one: Path, other: Path) -> bool:
    """Under flags, an event is the same on two paths only if both set the same."""
    return one.sets == other.sets and bool({*one.when} & {*other.unless} or {*one.unless} & {*other.when})
