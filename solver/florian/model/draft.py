"""A model under construction. Readers add to a draft; finishing it checks the whole."""

from collections.abc import Callable, Container
from itertools import chain
from pathlib import PurePath

from florian.model.errors import NOWHERE, InputError, Where, listing, suggestion
from florian.model.event_trees.trees import Derivation, Ending, EventTree, Initiator, Path
from florian.model.events import MONOTONE, Gate, House, Initial, Op, Prime, checked
from florian.model.limits import MAX_EVENTS
from florian.model.stochastic.expressions import Expression, Formula, check_parameters
from florian.model.system import Model
from florian.model.units import Units


class Draft:
    """Collects definitions from any number of files. A name that is used and never defined is a prime."""

    def __init__(self, origin: Where = NOWHERE) -> None:
        self._origin = origin
        self.name = ""
        self.gates: dict[str, Gate] = {}
        self.primes: dict[str, Prime] = {}
        self.houses: dict[str, House] = {}
        self.parameters: dict[str, Expression] = {}
        self.event_trees: dict[str, EventTree] = {}
        self.initiators: list[Initiator] = []
        self.endings: dict[str, Ending] = {}
        self.listed_tops: list[str] = []
        self.labels: dict[str, tuple[str, Where]] = {}
        self.conditions: dict[str, tuple[Initial, Where]] = {}
        self.top: tuple[str, Where] | None = None
        self.files: list[str] = []
        self.notices: list[str] = []
        self.units = Units()
        self.later: list[Callable[[Model], Model]] = []
        """What needs the finished model, such as a table of prices."""
        self._brackets: dict[str, int] = {}

    def defines(self, name: str) -> bool:
        return name in self.gates or name in self.primes or name in self.houses

    def notice(self, text: str, where: Where = NOWHERE) -> None:
        self.notices.append(f"{where}: {text}" if where.file else text)

    def add(self, event: Gate | Prime | House) -> None:
        name = event.name
        first = self.gates.get(name) or self.primes.get(name) or self.houses.get(name)
        if first:
            what = "gate" if isinstance(event, Gate) else "event"
            raise InputError(f"{what} '{name}' is defined twice; the first is at {first.where}", event.where)
        if not name:
            raise InputError("an event has no name", event.where)
        self._check_size(event.where)
        if isinstance(event, Gate):
            self.gates[name] = checked(event)
        elif isinstance(event, Prime):
            self.primes[name] = event
        else:
            self.houses[name] = event

    def add_if_new(self, gates: list[Gate], primes: list[Prime]) -> bool:
        """`add` for many events at once. It adds none where `add` would refuse a name or their number."""
        new_gates, new_primes = {gate.name: gate for gate in gates}, {prime.name: prime for prime in primes}
        count = len(new_gates) + len(new_primes)
        if count < len(gates) + len(primes) or count + self._size > MAX_EVENTS:
            return False
        if not new_gates.keys().isdisjoint(new_primes.keys()):
            return False
        for known in (self.gates.keys(), self.primes.keys(), self.houses.keys()):
            if not (known.isdisjoint(new_gates.keys()) and known.isdisjoint(new_primes.keys())):
                return False
        self.gates.update(zip(new_gates, map(checked, gates), strict=True))
        self.primes.update(new_primes)
        return True

    def bracket_name(self, owner: str) -> str:
        """A name for the next formula nested in the gate `owner`."""
        self._brackets[owner] = self._brackets.get(owner, 0) + 1
        return f"{owner}⟨{self._brackets[owner]}⟩"

    def bracket(self, owner: str, op: Op, inputs: tuple[str, ...], where: Where, k: int = 0, most: int = 0) -> str:
        name = self.bracket_name(owner)
        self.add(Gate(name, op, inputs, k, most, inner=True, where=where))
        return name

    def set_top(self, name: str, where: Where) -> None:
        if self.top and self.top[0] != name:
            raise InputError(f"the top is already '{self.top[0]}', at {self.top[1]}", where)
        self.top = (name, where)

    def set_units(self, units: Units, where: Where) -> None:
        for old, new in zip(self.units, units, strict=True):
            if old and new and old != new:
                raise InputError(f"another file counts in {old}, and this one in {new}", where)
        self.units = Units(self.units.cost or units.cost, self.units.time or units.time)

    def set_initial(self, name: str, initial: Initial, where: Where) -> None:
        if self.conditions.setdefault(name, (initial, where))[0] is not initial:
            raise InputError(f"'{name}' is declared both running and standby", where)

    def finish(self) -> Model:
        awaited = self.sequences_in_top()
        self._add_undefined_primes(awaited)
        self._apply_declarations()
        self._add_missing_initiators()
        frequencies = [initiator.frequency for initiator in self.initiators]
        frequencies += [value for initiator in self.initiators for _, value in initiator.values]
        formulas = [prime.probability for prime in self.primes.values() if isinstance(prime.probability, Formula)]
        check_parameters(self.parameters, [*formulas, *frequencies])
        self._check_references()
        derivation = Derivation(self.event_trees, self.initiators, self.endings, self.gates, self.defines)
        derived, sequences = derivation.gates, derivation.sequences
        if awaited:
            self._add_undefined_primes(derived)
        if not self.gates and not derived and not self.top:
            cause = (
                "this holds only data, so give it together with its model's file"
                if self.primes or self.houses or self.parameters or self.later
                else "no gate is defined"
            )
            raise InputError(cause, Where(self.files[0]) if self.files else self._origin)
        if ordered := [name for name, gate in self.gates.items() if gate.op is Op.PAND]:
            negation = derived or any(gate.op not in MONOTONE for gate in self.gates.values())
            effect = "may understate the risk where it is negated" if negation else "is conservative"
            self.notice(f"priority AND is analysed as AND, which {effect}: {listing(ordered)}")
        self._notice_lookalikes()
        model = Model(
            name=self.name or (PurePath(self.files[0]).stem if self.files else "model"),
            gates=self.gates | derived,
            primes=self.primes,
            houses=self.houses,
            parameters=self.parameters,
            event_trees=self.event_trees,
            initiators=tuple(self.initiators),
            endings=self.endings,
            sequences=tuple(sequences),
            files=tuple(self.files),
            units=self.units,
            listed_tops=tuple(dict.fromkeys(self.listed_tops)),
            notices=tuple(dict.fromkeys(self.notices)),
        )
        for step in self.later:
            model = step(model)
        return model.with_top(self.top[0], where=self.top[1]) if self.top else model

    def _check_references(self) -> None:
        setters: list[Initiator | Path] = [*self.initiators]
        setters += [path for tree in self.event_trees.values() for path in tree.paths]
        for setter in setters:
            for name, _ in setter.sets:
                if not self.defines(name):
                    hint = suggestion(name, [*self.houses, *self.primes])
                    raise InputError(f"there is no event '{name}' to set{hint}", setter.where)
        for name in self.listed_tops:
            if not self.defines(name):
                raise InputError(
                    f"there is no gate '{name}' to list as a top", Where(self.files[0]) if self.files else self._origin
                )
        for initiator in self.initiators:
            for name, _ in initiator.values:
                if name not in self.primes:
                    hint = suggestion(name, self.primes)
                    raise InputError(f"there is no prime '{name}' to give a value{hint}", initiator.where)

    def _notice_lookalikes(self) -> None:
        """Two spellings of one event would hide that it is shared."""
        names = [*self.primes, *self.houses, *(name for name, gate in self.gates.items() if not gate.inner)]
        keys = "\0".join(names).casefold().replace(" ", "").replace("_", "").split("\0")
        keys = [key.rstrip(".*†") for key in keys]
        known = set(keys)
        keys = [base if key[-1:] == ")" and (base := key.rpartition("(")[0]) in known else key for key in keys]
        if len(set(keys)) < len(keys) == len(names):
            first: dict[str, str] = {}
            pairs = [
                f"{first[key]}' and '{name}"
                for key, name in zip(keys, names, strict=True)
                if first.setdefault(key, name) != name
            ]
            self.notice(
                f"names that differ only in case, spacing or a remark are different events: {listing(pairs, 4)}"
            )

    @property
    def _size(self) -> int:
        return len(self.gates) + len(self.primes) + len(self.houses)

    def _check_size(self, where: Where) -> None:
        if self._size >= MAX_EVENTS:
            raise InputError(f"the model has more than {MAX_EVENTS:,} events, which is the limit", where)

    def sequences_in_top(self) -> set[str]:
        """The inputs of a top that was stored as the OR of some sequences. Their gates are not yet made."""
        top = self.gates.get(self.top[0]) if self.top and self.event_trees else None
        if top is None or top.op is not Op.OR or any(map(self.defines, top.inputs)):
            return set()
        paths = [path for tree in self.event_trees.values() for path in tree.paths]
        endings = {path.to for path in paths if path.kind == "sequence"}
        named = endings | {f"{initiator.name}.{ending}" for initiator in self.initiators for ending in endings}
        used = {name for gate in self.gates.values() if gate is not top for name in gate.inputs}
        used.update(name for path in paths for name in path.when + path.unless)
        return set(top.inputs) if named.issuperset(top.inputs) and used.isdisjoint((top.name, *top.inputs)) else set()

    def _add_undefined_primes(self, awaited: Container[str]) -> None:
        used = set(chain.from_iterable([gate.inputs for gate in self.gates.values()]))
        undefined = used.difference(self.primes, self.gates, self.houses)
        uses = [(gate.inputs, gate.where) for gate in self.gates.values()] if undefined else []
        for tree in self.event_trees.values():
            uses += [(path.when + path.unless, path.where) for path in tree.paths]
        for names, where in uses:
            for name in names:
                if (
                    name not in self.primes
                    and name not in self.gates
                    and name not in self.houses
                    and name not in awaited
                ):
                    self.add(Prime(name, where=where))

    def _apply_declarations(self) -> None:
        for name, (initial, where) in self.conditions.items():
            if name not in self.gates:
                raise InputError(f"'{name}' is declared {initial} but is no gate{suggestion(name, self.gates)}", where)
            self.gates[name] = self.gates[name]._replace(initial=initial)
        for name, (label, where) in self.labels.items():
            if name in self.gates:
                self.gates[name] = self.gates[name]._replace(label=label)
            elif name in self.houses:
                self.houses[name] = self.houses[name]._replace(label=label)
            elif name in self.primes:
                self.primes[name] = self.primes[name]._replace(label=label)
            else:
                hint = suggestion(name, [*self.gates, *self.primes])
                raise InputError(f"there is no event '{name}' to label{hint}", where)

    def _add_missing_initiators(self) -> None:
        """A tree that nothing starts or links to is started by an initiator of its own name."""
        started = {initiator.tree for initiator in self.initiators}
        for tree in self.event_trees.values():
            started.update(path.to for path in tree.paths if path.kind == "tree" and path.to != tree.name)
        unstarted = [name for name in self.event_trees if name not in started]
        if not self.initiators and not unstarted:
            unstarted = list(self.event_trees)[:1]  # They all link to each other, which deriving them reports.
        self.initiators += [Initiator(name, name, None, self.event_trees[name].start.where) for name in unstarted]
