"""The risk system: everything that a model file says, checked and immutable."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

from florian.model.composites import Composite, find_composites, implied, parts_with_probabilities
from florian.model.errors import NOWHERE, InputError, Where, listing, suggestion
from florian.model.event_trees.trees import Ending, EventSequence, EventTree, Initiator
from florian.model.events import Exclusion, Gate, House, Initial, Op, Phase, Prime, Replacement, parse_initial
from florian.model.prices import KINDS, NO_PRICES, Measure, Number, as_factor
from florian.model.state import State
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME, Evaluator, Expression, at_share_of_mission
from florian.model.units import Units, any_unit
from florian.model.walks import covering_roots, post_order

PHASE_NOTICE = "house events keep their defined values unless --phase chooses one of"


@dataclass(frozen=True, repr=False)
class Model:
    """A risk system. Make one with `florian.load`, `florian.parse` or `florian.from_rows`."""

    name: str
    gates: Mapping[str, Gate]
    primes: Mapping[str, Prime]
    houses: Mapping[str, House] = field(default_factory=dict)
    chosen_top: str | None = None
    loops: Initial | None = None
    """The initial condition of the loops that declare none."""
    states: Mapping[str, State] = field(default_factory=dict)
    measures: Mapping[str, Measure] = field(default_factory=dict)
    parameters: Mapping[str, Expression] = field(default_factory=dict)
    event_trees: Mapping[str, EventTree] = field(default_factory=dict)
    initiators: tuple[Initiator, ...] = ()
    endings: Mapping[str, Ending] = field(default_factory=dict)
    sequences: tuple[EventSequence, ...] = ()
    files: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()
    composite_data: Mapping[str, Prime] = field(default_factory=dict)
    """The prices and the like that were given to common-cause members and to headings."""
    top_remark: str = ""
    """How the top was chosen, if not by the user."""
    units: Units = Units()  # noqa: RUF009  It is immutable.
    exclusions: Mapping[str, Exclusion] = field(default_factory=dict)
    listed_tops: tuple[str, ...] = ()
    """The tops that a file asks for, where it names several."""
    phases: Mapping[str, Phase] = field(default_factory=dict)
    phase: Phase | None = None
    """The one that was chosen. Its share is already in every law."""
    consequences: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Named sets of sequences."""
    replacements: Mapping[str, Replacement] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Model '{self.name}': {len(self.gates)} gates, {len(self.primes)} primes>"

    def _repr_svg_(self) -> str | None:
        """Jupyter shows a model as its fault tree."""
        from florian.present.writers.objects import as_picture

        return as_picture(self)

    @property
    def where(self) -> Where:
        return Where(self.files[0]) if self.files else NOWHERE

    def inputs(self, name: str) -> tuple[str, ...]:
        gate = self.gates.get(name)
        return gate.inputs if gate else ()

    def gate_inputs(self, gate: str) -> Iterable[str]:
        """The inputs of a gate that are gates."""
        return filter(self.gates.__contains__, self.gates[gate].inputs)

    def label(self, name: str) -> str:
        event = self.composite_data.get(name) or self.gates.get(name) or self.primes.get(name)
        other = event or self.houses.get(name) or self.measures.get(name)
        return other.label if other else ""

    @cached_property
    def composites(self) -> Mapping[str, Composite]:
        """The common-cause members and the headings that stand for several primes."""
        return find_composites(self.gates, self.primes)

    def parts(self, name: str) -> tuple[str, ...]:
        """The primes that a name stands for."""
        return self.composites[name].parts if name in self.composites else (name,)

    @cached_property
    def nameable(self) -> Collection[str]:
        """The names that `prime` knows."""
        return {**self.primes, **self.composites} if self.composites else self.primes

    def under(self, tops: Iterable[str]) -> list[str]:
        """The tops and every event below them, inputs first."""
        return post_order(tops, self.inputs)

    def reach(self, tops: Iterable[str]) -> set[str]:
        """The same as a set, several times sooner."""
        gates, reached = self.gates, set(tops)
        newest = set(reached)
        while newest:
            newest = set(chain.from_iterable([gates[name].inputs for name in gates.keys() & newest])) - reached
            reached |= newest
        return reached

    @cached_property
    def roots(self) -> tuple[str, ...]:
        """The gates that nothing uses. A loop that nothing uses is stood for by its first gate."""
        used = set(chain.from_iterable([gate.inputs for gate in self.gates.values()]))
        named = [name for name, gate in self.gates.items() if not gate.inner]
        return covering_roots(named, [name for name in named if name not in used], self.gate_inputs)

    @property
    def top(self) -> str:
        """The event to analyse: the chosen one, or else the only root."""
        if self.chosen_top is not None:
            return self.chosen_top
        if len(self.roots) == 1:
            return self.roots[0]
        if not self.roots:
            raise InputError("the model has no gate", self.where)
        trees = f", or '{self.initiators[0].tree}' for any sequence of that tree" if self.initiators else ""
        roots = listing(self.roots, 40)
        raise InputError(f"the model has {len(self.roots)} roots; choose with --top: {roots}{trees}", self.where)

    def with_top(self, *names: str, where: Where = NOWHERE) -> "Model":
        """Analyse a gate, a sequence, an outcome or a whole event tree. Several names mean any of them."""
        groups = {name: list(sequences) for name, sequences in self.consequences.items()}
        tree_of = {initiator.name: initiator.tree for initiator in self.initiators}
        for sequence in self.sequences:
            for key in (sequence.outcome, sequence.ending, sequence.initiator, tree_of[sequence.initiator]):
                groups.setdefault(key, []).append(sequence.name)
        tops: list[str] = []
        for name in names:
            if name in self.gates or (name not in groups and (name in self.primes or name in self.houses)):
                tops.append(name)
            elif name in groups:
                tops += groups[name]
            else:
                hint = suggestion(name, [*self.gates, *groups])
                raise InputError(f"there is no gate or sequence '{name}'{hint}", where if where.file else self.where)
        tops = list(dict.fromkeys(tops))
        if len(tops) == 1:
            return replace(self, chosen_top=tops[0], top_remark="")
        name = " or ".join(names)
        while name in self.gates or name in self.primes or name in self.houses:
            name += "'"
        gates = {**self.gates, name: Gate(name, Op.OR, tuple(tops))}
        return replace(self, gates=gates, chosen_top=name, top_remark="")

    def with_phases(self, phases: Iterable[Phase]) -> "Model":
        """Add alignments. A phase is known as `ALIGNMENT.PHASE`."""
        added, totals = {}, dict[str, float]()
        for phase in phases:
            key = f"{phase.alignment}.{phase.name}"
            if unknown := [name for name, _ in phase.houses if name not in self.houses]:
                raise InputError(f"there is no house event {listing(unknown)}", phase.where)
            if key in added or key in self.phases or not 0 < phase.fraction <= 1:
                raise InputError(f"phase '{key}' is defined twice, or its fraction lies outside 0 to 1", phase.where)
            added[key], totals[phase.alignment] = phase, totals.get(phase.alignment, 0) + phase.fraction
        for phase in added.values():
            if abs(totals[phase.alignment] - 1) > 1e-4:
                raise InputError(
                    f"the fractions of '{phase.alignment}' add up to {totals[phase.alignment]:g}, not to 1", phase.where
                )
        notices = [f"{PHASE_NOTICE}: {listing(added)}"] if added else []
        return replace(self, phases={**self.phases, **added}).with_notices(notices)

    def in_phase(self, name: str) -> "Model":
        """The model with a phase's house events set, and with its share of the mission time."""
        found = [phase for key, phase in self.phases.items() if name in (key, phase.name)]
        if len(found) != 1:
            raise InputError(f"'{name}' names no one phase; the model has {listing(self.phases) or 'none'}", self.where)

        def shorter(expression: Expression | None) -> Any:
            return None if expression is None else at_share_of_mission(expression, found[0].fraction)

        return replace(
            self.with_houses(dict(found[0].houses)),
            primes={key: x._replace(probability=shorter(x.probability)) for key, x in self.primes.items()},
            parameters={key: shorter(value) for key, value in self.parameters.items()},
            initiators=tuple(
                x._replace(values=tuple((key, shorter(p)) for key, p in x.values)) for x in self.initiators
            ),
            phases={},
            phase=found[0],
            notices=tuple(notice for notice in self.notices if not notice.startswith(PHASE_NOTICE)),
        )

    def with_initial(self, conditions: Mapping[str, str] | None = None, loops: str | None = None) -> "Model":
        """Set the initial conditions of gates, and the one for loops that have none."""
        gates = dict(self.gates)
        for name, condition in (conditions or {}).items():
            if name not in gates:
                raise InputError(f"there is no gate '{name}'{suggestion(name, gates)}", self.where)
            gates[name] = gates[name]._replace(initial=parse_initial(condition))
        return replace(self, gates=gates, loops=parse_initial(loops) if loops else self.loops)

    def with_houses(self, values: Mapping[str, bool]) -> "Model":
        houses = dict(self.houses)
        for name, value in values.items():
            if name not in houses:
                raise InputError(f"there is no house event '{name}'{suggestion(name, houses)}", self.where)
            houses[name] = houses[name]._replace(value=value)
        return replace(self, houses=houses)

    def with_prices(self, prices: Mapping[str, Mapping[str, Number]]) -> "Model":
        """Replace some prices, as in `{"pump": {"cost": 5, "parry_time": "1.5"}}`. They are in the model's units."""
        if hasattr(prices, "iloc"):
            raise InputError("with_prices takes mappings; give a DataFrame to florian.read_params")
        primes = map(self.prime, prices)
        return self.with_primes(prime.priced(prime.prices.updated(prices[prime.name])) for prime in primes)

    def with_probabilities(self, probabilities: Mapping[str, float]) -> "Model":
        """For an initiator in a fault tree, the value is its frequency too."""
        primes = (self.prime(name)._replace(probability=float(p)) for name, p in probabilities.items())
        return self.with_primes(x if x.frequency is None else x._replace(frequency=x.probability) for x in primes)

    def with_factors(self, factors: Mapping[str, float]) -> "Model":
        """Say what the prevention of some primes leaves of their probabilities."""
        return self.with_primes(self.prime(name)._replace(factor=as_factor(x, name)) for name, x in factors.items())

    def with_frequencies(self, frequencies: Mapping[str, float]) -> "Model":
        """Set the yearly frequencies of event trees' initiators, or of primes, which makes them initiators."""
        given = {name: float(value) for name, value in frequencies.items()}
        initiators = tuple(i._replace(frequency=given.get(i.name, i.frequency)) for i in self.initiators)
        primes = given.keys() - ({initiator.name for initiator in initiators} - self.primes.keys())
        if whole := primes.intersection(self.composites):
            raise InputError(f"{listing(whole)} stands for several primes, so it cannot be an initiator", self.where)
        changed = (self.prime(name)._replace(frequency=given[name], probability=None) for name in primes)
        return replace(self.with_primes(changed), initiators=initiators)

    def with_exclusions(self, exclusions: Iterable[Exclusion]) -> "Model":
        """Add groups of primes that cannot happen together."""
        added = {}
        for name, primes, k, where in exclusions:
            members = tuple(dict.fromkeys(self.prime(prime, where).name for prime in primes))
            if not 2 <= k <= len(members):
                raise InputError(
                    f"the exclusive group '{name}' needs at least {max(k, 2)} primes, and a k from 2", where
                )
            for member in members:
                if member in self.composites and not self.composites[member].member:
                    raise InputError(f"'{member}' is a heading of several primes; name those", where)
            added[name] = Exclusion(name, members, k, where)
        return replace(self, exclusions={**self.exclusions, **added})

    def with_uncontrollable(self, names: Iterable[str]) -> "Model":
        return self.with_primes(self.prime(name)._replace(controllable=False, initiator=False) for name in names)

    def with_primes(self, primes: Iterable[Prime]) -> "Model":
        changed = {prime.name: prime for prime in primes}
        whole = {name: changed.pop(name) for name in self.composites if name in changed}
        changed = parts_with_probabilities(whole.values(), self.composites, self.primes) | changed
        data = {name: prime._replace(probability=None) for name, prime in whole.items()}
        return replace(self, primes={**self.primes, **changed}, composite_data={**self.composite_data, **data})

    def with_measures(self, measures: Iterable[Measure]) -> "Model":
        added = {measure.name: measure.checked() for measure in measures}
        for measure in added.values():
            if measure.name in self.nameable:
                raise InputError(f"measure '{measure.name}' has the name of a prime; rename it", measure.where)
            if not measure.primes:
                raise InputError(f"measure '{measure.name}' passivates no prime", measure.where)
            for name in measure.primes:
                if name not in (initiator.name for initiator in self.initiators):
                    self.prime(name, measure.where)
        return replace(self, measures={**self.measures, **added})

    def with_units(self, cost: str | None = None, time: str | None = None) -> "Model":
        """Say what the prices are counted in. They are not converted."""
        units = (
            old if new is None else new and any_unit(new, kind).name
            for kind, old, new in zip(KINDS, self.units, (cost, time), strict=True)
        )
        return replace(self, units=Units(*units))

    def with_notices(self, notices: Iterable[str]) -> "Model":
        return replace(self, notices=tuple(dict.fromkeys((*self.notices, *notices))))

    def with_file(self, file: str) -> "Model":
        """Record one more file that the model was made from."""
        return replace(self, files=tuple(dict.fromkeys((*self.files, file))))

    def prime(self, name: str, where: Where = NOWHERE) -> Prime:
        """The prime or the composite of this name, or an error that says what the name is instead."""
        if name in self.primes:
            return self.primes[name]
        if name in self.composites:
            first = self.primes[self.composites[name].parts[0]]
            return self.composite_data.get(name) or Prime(name, self.label(name), kind=first.kind, where=first.where)
        where = where if where.file else self.where
        if name in self.gates:
            raise InputError(f"'{name}' is a gate, not a prime (basic event)", where)
        if name in self.houses:
            raise InputError(f"'{name}' is a house event, not a prime; switch it with --house {name}=true", where)
        raise InputError(f"unknown prime '{name}'{suggestion(name, self.nameable)}", where)

    def state(self, state: State | str | None) -> State:
        """A state checked against the model. A text is the name of one of the model's own states."""
        if isinstance(state, str):
            if state not in self.states:
                known = f"it has {listing(self.states)}" if self.states else "it has none"
                raise InputError(f"the model has no state named '{state}'; {known}", self.where)
            state = self.states[state]
        state = state if isinstance(state, State) else State.of(state or {})
        if all(map(self.primes.__contains__, state)):
            return state
        for name in state:
            self.prime(name)
        return state.implying(implied(state, self.composites))

    @cached_property
    def priced(self) -> bool:
        return any(prime.prices != NO_PRICES for prime in chain(self.primes.values(), self.composite_data.values()))

    @property
    def expressions(self) -> list[Expression | None]:
        """All that gives a probability or a frequency."""
        frequencies = [initiator.frequency for initiator in self.initiators]
        frequencies += [prime.frequency for prime in self.primes.values() if prime.frequency is not None]
        values = [value for initiator in self.initiators for _, value in initiator.values]
        probabilities = [prime.probability for prime in self.primes.values()]
        return [*probabilities, *self.parameters.values(), *frequencies, *values]

    @cached_property
    def initiating_primes(self) -> tuple[str, ...]:
        """The primes that have a frequency. They exclude each other."""
        return tuple(name for name, prime in self.primes.items() if prime.frequency is not None)

    def frequencies(self, mission_time: float = DEFAULT_MISSION_TIME) -> dict[str, float]:
        """Those of the primes and of the event trees' initiators that have one, per year."""
        evaluate, found = Evaluator(self.parameters, mission_time), {}
        sources: list[Prime | Initiator] = [*map(self.primes.__getitem__, self.initiating_primes), *self.initiators]
        for source in sources:
            if source.frequency is not None:
                found[source.name] = evaluate(source.frequency)
                if not 0 <= found[source.name] < math.inf:
                    raise InputError(f"the frequency of '{source.name}' is negative, or no number", source.where)
        return found

    def probabilities(self, names: Iterable[str], mission_time: float = DEFAULT_MISSION_TIME) -> list[float]:
        """The probabilities of these primes; an error that names those without one."""
        evaluate = Evaluator(self.parameters, mission_time)
        values, missing = [], []
        for name in names:
            prime = self.primes[name]
            if prime.probability is None:
                missing.append(name)
                continue
            values.append(evaluate(prime.probability))
            if not 0 <= values[-1] <= 1:
                raise InputError(f"the probability of '{name}' is {values[-1]:g}, outside 0 to 1", prime.where)
        if missing:
            raise InputError(f"no probability is given for {listing(missing)}", self.primes[missing[0]].where)
        return values
