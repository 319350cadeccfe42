"""SAPHIRE's solver files (.JSInp). Each holds some sequences of one event tree, with its flag set applied.

Together they make one plant. An event of one name is one prime, equal gates are one gate, and what differs from file to
file becomes the flags and the values of its sequences.
"""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from florian.formats.numbers import fraction
from florian.formats.saphire.sequences import Listed, Step, event_tree
from florian.model.draft import Draft
from florian.model.errors import InputError, Where, listing
from florian.model.event_trees.trees import Ending, Initiator
from florian.model.events import Gate, House, Op, Prime
from florian.model.system import Model
from florian.model.walks import post_order

OUTCOME = "accident"
_SUCCESS_BIT = 1 << 31
_TREE_BITS = (1 << 17) - 1
_CONSTANTS = {"<TRUE>": True, "<FALSE>": False}
_Input = str | int
"""An event's name, or the number of a shape."""
_Shape = tuple[Op, int, tuple[_Input, ...]]
_ALIAS = -1
"""In place of k: the gate that gives a fault tree its name, which is its second input."""
_GATE_KEYS = {"gateid", "gatetype", "numinputs", "gateinput", "eventinput", "compeventinput", "compgateinput"}


@dataclass
class _File:
    tree: str
    frequency: float
    label: str
    where: Where
    settings: dict[str, float | bool] = field(default_factory=dict)
    """What each event that the logic uses is here: a probability, or a constant."""
    sequences: list[tuple[int, list[tuple[str, _Input, bool]]]] = field(default_factory=list)


@contextmanager
def _reading(what: str, where: Where) -> Iterator[None]:
    try:
        yield
    except KeyError as error:
        lacks = (
            f"has no {error}" if isinstance(error.args[0], str) else f"refers to number {error}, which is not listed"
        )
        raise InputError(f"{what} {lacks}", where) from None
    except (TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(f"{what} is not laid out as SAPHIRE writes it", where) from None


def _number(value: Any) -> float:
    if isinstance(value, bool) or not math.isfinite(value):
        raise ValueError
    return float(value)


class SolverInput:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._files: list[_File] = []
        self._shapes: dict[_Shape, int] = {}
        self._origins: list[tuple[str, Where]] = []
        self._flagged: dict[str, None] = {}

    def read(self, text: str, where: Where) -> None:
        try:
            document = json.loads(text)
        except (ValueError, RecursionError) as error:
            cause = f"the JSON is broken: {getattr(error, 'msg', 'it is nested too deep')}"
            raise InputError(cause, where.at(getattr(error, "lineno", 1))) from None
        with _reading("the file", where):
            content = document["saphiresolveinput"]
            events = {int(event["id"]): event for event in content["eventlist"]}
            header = content["header"]["eventtree"]
            start = events[header["initevent"]]
            file = _File(header["name"].strip(), _number(start["value"]), start["name"].strip(), where)
            systems = {system["id"]: system for system in content["sysgatelist"] or ()}
            tops = {}
            for tree in content["faulttreelist"] or ():
                system = systems[tree["ftheader"]["ftid"]]
                with _reading(f"fault tree '{system['name']}'", where):
                    tops[system["id"]] = (system["name"], self._fault_tree(tree, system["name"], events, file))
                if system.get("gatet", "").strip():
                    self._flagged[system["name"]] = None
            for sequence in content["sequencelist"]:
                with _reading(f"sequence {sequence['seqid']}", where):
                    steps = [(*tops[x & _TREE_BITS], not x & _SUCCESS_BIT) for x in sequence["logiclist"]]
                    file.sequences.append((int(sequence["seqid"]), steps))
        if not file.sequences:
            raise InputError("the file has no sequence", where)
        self._files.append(file)

    def _event(self, event: dict[str, Any], file: _File) -> str:
        name: str = event["name"].strip()
        if name not in file.settings:
            if name == "<PASS>":
                raise InputError("the special event <PASS> is not supported", file.where)
            if event["calctype"] == "I":
                raise InputError(f"'{name}' has the calculation type I (ignore), which is not supported", file.where)
            constant = _CONSTANTS.get(name, {"T": True, "F": False}.get(event["calctype"]))
            if constant is None and event.get("initf") == "I":  # In a fault tree, it asks which initiator happened.
                constant = name == file.label
            file.settings[name] = fraction(_number(event["value"]), name, file.where) if constant is None else constant
        return name

    def _shape(self, shape: _Shape, name: str, where: Where) -> int:
        if shape not in self._shapes:
            self._shapes[shape] = len(self._origins)
            self._origins.append((name, where))
        return self._shapes[shape]

    def _fault_tree(self, tree: dict[str, Any], name: str, events: dict[int, Any], file: _File) -> _Input:
        gates = {gate["gateid"]: gate for gate in tree.get("gatelist") or ()}
        if not gates:
            return self._event(events[tree["ftheader"]["evid"]], file)
        made: dict[int, int] = {}
        top, where = tree["ftheader"]["gtid"], file.where
        for number in post_order([top], lambda x: (*gates[x].get("gateinput", ()), *gates[x].get("compgateinput", ()))):
            gate, own = gates[number], f"{name}.{number}"
            if not made.keys() >= {*gate.get("gateinput", ()), *gate.get("compgateinput", ())}:
                raise InputError(f"gate {number} of '{name}' is on a loop", where)
            negated: list[_Input] = [made[x] for x in gate.get("compgateinput", ())]
            negated += [self._event(events[x], file) for x in gate.get("compeventinput", ())]
            inputs: list[_Input] = [made[x] for x in gate.get("gateinput", ())]
            inputs += [self._event(events[x], file) for x in gate.get("eventinput", ())]
            inputs += [self._shape((Op.NOT, 0, (x,)), f"{own}.not", where) for x in negated]
            if gate.keys() - _GATE_KEYS or gate.get("numinputs", len(inputs)) != len(inputs):
                raise InputError(
                    f"gate {number} of '{name}' has inputs that are not listed, or of an unknown kind", where
                )
            made[number] = self._shape(
                (*_operator(gate["gatetype"], len(inputs), own, where), tuple(inputs)), own, where
            )
        return self._shape((Op.OR, _ALIAS, (made[top], name)), name, where)

    def finish(self) -> None:
        draft, usual = self._draft, self._define_events()
        names = self._define_gates()
        by_tree: dict[str, list[_File]] = {}
        for file in self._files:
            by_tree.setdefault(file.tree, []).append(file)
        for tree, files in by_tree.items():
            if tree in draft.event_trees:
                raise InputError(f"event tree '{tree}' is defined twice", files[0].where)
            draft.event_trees[tree] = event_tree(tree, self._sequences(files, usual, names))
            draft.initiators.append(_initiator(files, usual))
        draft.name = draft.name or (next(iter(by_tree)) if len(by_tree) == 1 else "plant")
        draft.later.append(_with_every_sequence)
        if self._flagged:
            cause = "SAPHIRE's process flags are not applied, so success branches are taken exactly, also those of"
            draft.notice(f"{cause} {listing(self._flagged, 3)}")

    def _sequences(self, files: list[_File], usual: dict[str, float | bool], names: list[str]) -> list[Listed]:
        found: dict[str, Listed] = {}
        for file in files:
            flags = tuple(sorted((x, v) for x, v in file.settings.items() if isinstance(v, bool) and v is not usual[x]))
            for number, logic in file.sequences:
                name = f"{file.tree}:{number}"
                if name in found:
                    raise InputError(f"sequence {number} of '{file.tree}' is also in {found[name].where}", file.where)
                steps = tuple(
                    Step(heading, names[x] if isinstance(x, int) else x, fails) for heading, x, fails in logic
                )
                found[name] = Listed(name, steps, file.where, flags)
                self._draft.endings[name] = Ending(outcome=OUTCOME)
        return list(found.values())

    def _define_events(self) -> dict[str, float | bool]:
        """An event has the value that it has in most files, and is a prime unless it is a constant in all."""
        seen: dict[str, tuple[Counter[tuple[bool, float]], Where]] = {}
        for file in self._files:
            for name, value in file.settings.items():
                seen.setdefault(name, (Counter(), file.where))[0][isinstance(value, bool), value] += 1
        usual: dict[str, float | bool] = {}
        for name, (counts, where) in seen.items():
            _, value = min(counts, key=lambda key: (key[0], -counts[key], key[1]))
            usual[name] = value
            event = (
                House(name, value, where=where)
                if isinstance(value, bool)
                else Prime(name, probability=value, where=where)
            )
            self._draft.add(event)
        return usual

    def _define_gates(self) -> list[str]:
        """A name that is taken, by an event tree too, gets a number."""
        names: list[str] = []
        trees, draft = {file.tree for file in self._files}, self._draft
        for (op, k, inputs), (wanted, where) in zip(self._shapes, self._origins, strict=True):
            options = (f"{wanted}#{number}" if number > 1 else wanted for number in count(1))
            names.append(next(name for name in options if not draft.defines(name) and name not in trees))
            below = tuple(names[x] if isinstance(x, int) else x for x in (inputs[:1] if k == _ALIAS else inputs))
            draft.add(Gate(names[-1], op, below, max(k, 0), where=where))
        return names


def _operator(kind: str, inputs: int, name: str, where: Where) -> tuple[Op, int]:
    if kind.lower() in ("and", "or", "nand", "nor"):
        return Op(kind.lower()), 0
    vote = re.fullmatch(r"(\d{1,9})/(\d{1,9})", kind)
    if not vote or int(vote[2]) != inputs:
        raise InputError(f"gate '{name}' has {inputs} input(s) and the type '{kind}', which do not fit", where)
    return Op.ATLEAST, int(vote[1])


def _initiator(files: list[_File], usual: dict[str, float | bool]) -> Initiator:
    first, values = files[0], dict[str, float]()
    for file in files:
        if file.frequency != first.frequency or file.frequency < 0:
            raise InputError(
                f"the frequency of '{file.tree}' is negative, or another than in {first.where}", file.where
            )
        for name, value in file.settings.items():
            if not isinstance(value, bool) and values.setdefault(name, value) != value:
                raise InputError(f"'{name}' has two probabilities in the sequences of '{file.tree}'", file.where)
    own = tuple((name, value) for name, value in values.items() if value != usual[name])
    return Initiator(first.tree, first.tree, first.frequency, first.where, values=own, label=first.label)


def _with_every_sequence(model: Model) -> Model:
    """SAPHIRE solves only the sequences that end badly, even one in which nothing more fails."""
    return model.with_top(OUTCOME)
