"""A model's risk as a sum: for each initiator, its frequency times the probabilities of some terms."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from florian.analysis.risk.conditions import Conditions, suspects
from florian.analysis.risk.estimates import Estimate, weighted_sum
from florian.analysis.risk.events import EventProbabilities, chosen_sequences
from florian.circuit.compiled import compile_model
from florian.circuit.core import FALSE, TRUE, Circuit, cone, normalised, substituted
from florian.engines.sat.cnf import satisfy
from florian.model.errors import InputError, listing
from florian.model.event_trees.trees import EventSequence, Initiator
from florian.model.limits import Budget
from florian.model.state import State, Value
from florian.model.stochastic.expressions import Evaluator
from florian.model.system import Model

if TYPE_CHECKING:
    from florian.engines.diagram.cut_off import Tally
    from florian.engines.diagram.sharing import Grove

Folding = Callable[[str, float], bool]
"""For a prime whose probability is 0 or 1: whether it may be taken as a constant."""


def fold_all(_: str, __: float) -> bool:
    return True


def for_points(state: State) -> Folding:
    """A prime of probability 1 still belongs in its points, unless it has happened."""
    return lambda name, p: not p or state.value(name) is Value.ACTIVE


@dataclass
class Branch:
    """What follows one initiator. A model with none is one branch, of weight 1."""

    initiator: str
    frequency: float | None
    chances: EventProbabilities
    terms: dict[str, int]
    """The events whose probabilities add up to the branch's, with their literals."""
    others: dict[str, int] = field(default_factory=dict)
    """Further events that are wanted."""
    prime: str = ""
    """The prime of a fault tree that is the initiator."""
    groves: "list[Grove]" = field(default_factory=list)
    """Diagrams whose places are those of `outputs`."""
    tallies: "dict[int, Tally]" = field(default_factory=dict)

    @property
    def weight(self) -> float:
        return 1.0 if self.frequency is None else self.frequency

    @property
    def outputs(self) -> list[int]:
        return list(dict.fromkeys([*self.terms.values(), *self.others.values()]))

    @property
    def probability(self) -> Estimate:
        return weighted_sum((1.0, self.chances.of(literal)) for literal in self.terms.values())


def has_initiators(model: Model) -> bool:
    """Whether the top may have a frequency. It takes no compiling."""
    if model.initiating_primes and not model.reach([model.top]).isdisjoint(model.initiating_primes):
        return True
    started = {sequence.initiator for sequence in chosen_sequences(model)} if model.sequences else set()
    return any(initiator.frequency is not None for initiator in model.initiators if initiator.name in started)


def is_additive(model: Model) -> bool:
    return any(tree.additive for tree in model.event_trees.values()) and bool(chosen_sequences(model))


class Risk:
    """Splits the top by initiator. `is_frequency` says whether the weights are frequencies.

    With `by_sequence` each sequence is a term, even if they overlap. `also` are sequences to find beside the top's.
    """

    def __init__(
        self,
        model: Model,
        state: State,
        mission_time: float,
        budget: Budget,
        folding: Folding = fold_all,
        by_sequence: bool = False,
        also: Sequence[EventSequence] = (),
    ) -> None:
        self.model = model
        self.state = state
        self.mission_time = mission_time
        self.budget = budget
        self.notices: list[str] = []
        self._folding = folding
        self._by_sequence = by_sequence
        self._known: dict[object, EventProbabilities] = {}
        tops = [model.top, *(sequence.name for sequence in also)]
        self.compiled = compile_model(model, tops, also=suspects(model, state), state=state)
        self._frequencies = model.frequencies(mission_time)
        self._starters = [name for name in model.initiating_primes if name in self.compiled.literals]
        self._chosen = chosen_sequences(model)
        self.branches = list(self._of_trees(also) if self._chosen else self._of_primes())
        counted = [branch for branch in self.branches if branch.terms]
        self.is_frequency = bool(counted) and all(branch.frequency is not None for branch in counted)
        if not self.is_frequency and any(branch.frequency is not None for branch in counted):
            lacking = listing(branch.initiator for branch in counted if branch.frequency is None)
            self.notices.append(f"the top has no frequency, since none is given for {lacking}")

    @property
    def defined(self) -> bool:
        """Several initiators cannot be weighed against each other without their frequencies."""
        return self.is_frequency or sum(bool(branch.terms) for branch in self.branches) == 1

    def insist_on_definition(self) -> None:
        if not self.defined:
            cause = self.notices[-1] if self.notices else "the initiators have no frequencies to weigh them by"
            raise InputError(f"{cause}; give frequencies, or choose one initiator with --top", self.model.where)

    @property
    def total(self) -> Estimate:
        return weighted_sum((branch.weight, branch.probability) for branch in self.branches)

    @property
    def stopped(self) -> str | None:
        return next(filter(None, (chances.estimates.stopped for chances in self._known.values())), None)

    def _chances(self, values: Mapping[str, float], starter: str | None) -> EventProbabilities:
        """With a `starter`, that initiating prime is active and the others are passive."""
        forced = {} if starter is None else {name: float(name == starter) for name in self._starters}
        key = (*values.items(), *forced.items())
        if key not in self._known:
            compiled = self.compiled
            conditions = Conditions(
                self.model, compiled, self.state, self.mission_time, self.budget, {**values, **forced}
            )
            fixed = {
                leaf: TRUE if p else FALSE
                for leaf, p in conditions.chances.items()
                if p in (0, 1) and (compiled.name(leaf) in forced or self._folding(compiled.name(leaf), p))
            }
            self._known[key] = EventProbabilities(self.model, compiled, conditions, self.budget, fixed)
        return self._known[key]

    def _frequency(self, name: str) -> float | None:
        return 0.0 if self.state.get(name) is Value.PASSIVE and name in self._starters else self._frequencies.get(name)

    def _of_primes(self) -> Iterator[Branch]:
        top = self.model.top
        if self._starters and self._needs_a_starter([top]):
            for name in self._starters:
                chances = self._chances({}, name)
                yield Branch(name, self._frequency(name), chances, {top: chances.literal(top)}, prime=name)
        elif self._have_probabilities():
            chances = self._chances({}, None)
            barring = self.compiled.rivals if self._by_sequence else FALSE
            yield Branch("", None, chances, {top: chances.literal(top, barring=barring)})

    def _have_probabilities(self) -> bool:
        primes, state = self.model.primes, self.state
        return self._has_started() or all(primes[x].probability is not None or x in state for x in self._starters)

    def _has_started(self) -> bool:
        return any(self.state.value(name) is Value.ACTIVE for name in self.model.initiating_primes)

    def _needs_a_starter(self, names: Sequence[str]) -> bool:
        if self._has_started():
            self.notices.append("an initiator has happened, so the risk is a probability, given that it has")
            return False
        chances = self._chances({}, "")
        circuit = cone(chances.circuit([literal := chances.literal(*names)]).gates, literal)
        certain = {leaf: TRUE if p else FALSE for leaf, p in chances.conditions.chances.items() if p in (0, 1)}
        if (breach := self._breach(normalised(substituted(circuit, certain)))) is None:
            return True
        example = f", as with {listing(self.compiled.names(breach), 4)}" if breach else ""
        self.notices.append(f"the top has no frequency, since it can also happen with no initiator{example}")
        return False

    def _breach(self, circuit: Circuit) -> list[int] | None:
        if circuit.constant:
            return [] if circuit.root == TRUE else None
        return satisfy(circuit, self.budget.for_a_check())

    def _of_trees(self, also: Sequence[EventSequence]) -> Iterator[Branch]:
        asked: dict[str, tuple[list[EventSequence], list[EventSequence]]] = {}
        for side, sequences in enumerate((self._chosen, also)):
            for sequence in sequences:
                asked.setdefault(sequence.initiator, ([], []))[side].append(sequence)
        for initiator in self.model.initiators:
            if initiator.name in asked:
                yield from self._of_tree(initiator, *asked[initiator.name])

    def _of_tree(
        self, initiator: Initiator, chosen: list[EventSequence], also: list[EventSequence]
    ) -> Iterator[Branch]:
        values = own_values(self.model, initiator, self.mission_time)
        name, starts = initiator.name, [(initiator.name, "")]
        starter: str | None = name
        if initiator.frequency is None and self._starters:
            starter = None
            if chosen and not also and self._needs_a_starter([sequence.name for sequence in chosen]):
                starts = [(prime, prime) for prime in self._starters]
        elif passive := [x for x in self._starters if x not in {other.name for other in self.model.initiators}]:
            self.notices.append(
                f"initiators exclude each other, so in a sequence these are passive: {listing(passive)}"
            )
        for name, prime in starts:
            chances = self._chances(values, prime or starter)
            terms = {sequence.name: chances.literal(sequence.name) for sequence in chosen}
            others = {sequence.name: chances.literal(sequence.name) for sequence in also}
            if len(chosen) > 1 and not self._by_sequence and not chances.disjoint(chosen):
                terms = {self.model.top: chances.literal(*terms)}
            yield Branch(name, self._frequency(name), chances, terms, others, prime)


def own_values(model: Model, initiator: Initiator, mission_time: float) -> dict[str, float]:
    evaluate = Evaluator(model.parameters, mission_time)
    values = {name: evaluate(value) for name, value in initiator.values}
    for name, value in values.items():
        if not 0 <= value <= 1:
            raise InputError(f"the probability of '{name}' is {value:g}, outside 0 to 1", initiator.where)
    return values
