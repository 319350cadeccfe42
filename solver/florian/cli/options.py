"""The groups of options that commands share, and what each stands for in the library."""

import csv
import glob
import os
import sys
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import florian
from florian.analysis.result import one_of
from florian.cli.parser import Option
from florian.formats.load import load
from florian.formats.tables.groups import read_groups
from florian.formats.tables.measures import read_measures
from florian.formats.tables.params import read_params
from florian.formats.tables.states import read_state
from florian.formats.writing import check_ending
from florian.model.errors import InputError
from florian.model.limits import DEFAULT_MEMORY_MB
from florian.model.state import State, parse_switch
from florian.model.system import Model
from florian.present.writers.output import FORMATS


def names(given: list[str] | None, known: Container[str] = ()) -> list[str]:
    """The names in repeated, comma-separated options. A known name may hold a comma."""
    cells = (
        [text] if text in known else next(csv.reader([text.replace("\n", ",")], skipinitialspace=True), [])
        for text in given or ()
    )
    return [name.strip() for row in cells for name in row if name.strip()]


def _pairs(given: list[str] | None, usage: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given or ():
        name, _, value = text.rpartition("=")
        if not name or pairs.setdefault(name.strip(), value) != value:
            raise InputError(f"'{text}' should be {usage}, once for each name")
    return pairs


def _matching(paths: list[Path]) -> list[Path]:
    """Windows shells leave a pattern such as *.xml to the program."""
    if sys.platform != "win32":
        return paths
    found: list[Path] = []
    for path in paths:
        matches = [] if path.exists() else sorted(glob.glob(str(path)))
        found += map(Path, matches or [str(path)])
    return found


@dataclass
class ModelOptions:
    files: Annotated[
        list[Path], Option("The model's file. Several files, or a folder, make one model.", "MODEL", positional=True)
    ]
    top: Annotated[
        list[str] | None,
        Option("Analyse this gate, sequence, outcome or event tree; several mean any of them.", "NAME", "model"),
    ] = None
    params: Annotated[
        list[Path] | None,
        Option("Table of primes: name, then label, cost, time, controllable, probability and others.", "FILE", "model"),
    ] = None
    ignore_unknown: Annotated[bool, Option("Skip rows of --params that name no prime.", group="model")] = False
    measures: Annotated[
        Path | None, Option("Table of measures: name, primes, cost, time, factor, group.", "FILE", "model")
    ] = None
    uncontrollable: Annotated[list[str] | None, Option("Primes that no plan may contain.", "A,B", "model")] = None
    house: Annotated[list[str] | None, Option("Switch a house event. Repeatable.", "NAME=true|false", "model")] = None
    phase: Annotated[str | None, Option("Analyse this phase of an alignment.", "NAME", "model")] = None
    initial: Annotated[
        list[str] | None, Option("A loop gate's initial condition. Repeatable.", "GATE=standby|running", "model")
    ] = None
    loops: Annotated[
        str | None, Option("The initial condition of loops that have none.", "running|standby", "model")
    ] = None
    source: Annotated[list[str] | None, Option("In a table of links: the nodes that supply.", "A,B", "model")] = None
    target: Annotated[str | None, Option("In a table of links: the node that must be supplied.", "NODE", "model")] = (
        None
    )
    failing: Annotated[
        list[str] | None, Option("In a table of links: the nodes that may fail, or 'all'.", "A,B", "model")
    ] = None
    encoding: Annotated[
        str | None, Option("The encoding of text files that do not mark theirs, such as cp1250.", "NAME", "model")
    ] = None

    histograms: Annotated[str, Option("Whose reading of Open-PSA's histograms to take.", "standard|scram", "model")] = (
        "standard"
    )

    def load(self) -> Model:
        failing = self.failing == ["all"] or names(self.failing)
        model = load(
            *_matching(self.files),
            encoding=self.encoding,
            sources=names(self.source),
            target=self.target or "",
            failing=failing,
            histograms=self.histograms,
        )
        for path in self.params or ():
            model = read_params(model, path, self.encoding, self.ignore_unknown)
        if self.measures:
            model = read_measures(model, self.measures, self.encoding)
        if self.uncontrollable:
            model = model.with_uncontrollable(names(self.uncontrollable, model.nameable))
        if self.phase:
            model = model.in_phase(self.phase)
        if self.house:
            model = model.with_houses(
                {name: parse_switch(v) for name, v in _pairs(self.house, "NAME=true or NAME=false").items()}
            )
        if self.initial or self.loops:
            model = model.with_initial(_pairs(self.initial, "GATE=standby or GATE=running"), self.loops)
        return model.with_top(*names(self.top, model.gates)) if self.top else model


@dataclass
class StateOptions:
    active: Annotated[
        list[str] | None, Option("Primes that are active (have happened). The others are passive.", "A,B", "state")
    ] = None
    free: Annotated[list[str] | None, Option("Primes that are free (undecided).", "A,B", "state")] = None
    passive: Annotated[
        list[str] | None, Option("Primes that are passive, whatever --all-active or --state say.", "A,B", "state")
    ] = None
    all_active: Annotated[bool, Option("Start from every prime active.", group="state")] = False
    state: Annotated[
        str | None,
        Option("A table with the columns name and state, or a state that the model names.", "FILE|NAME", "state"),
    ] = None

    def read(self, model: Model, encoding: str | None, notices: list[str]) -> State | None:
        """None if no option gives a state."""
        if (self.active, self.free, self.passive, self.state) == (None,) * 4 and not self.all_active:
            return None
        state = State(active=model.primes if self.all_active else ())
        if self.state is not None:
            is_file = self.state not in model.states and (os.path.exists(self.state) or Path(self.state).suffix)
            stored = read_state(model, self.state, encoding, notices) if is_file else model.state(self.state)
            state = _overridden(model, state, stored)
        listed = State(*(names(given, model.nameable) for given in (self.active, self.free, self.passive)))
        return model.state(_overridden(model, state, listed))


def _overridden(model: Model, state: State, changes: State) -> State:
    """A member or a heading that is changed takes the place of what was said of its parts."""
    if not changes:
        return state
    dropped = {part for name in changes if name in model.composites for part in model.parts(name)}
    return State.of({name: value for name, value in state.items() if name not in dropped} | dict(changes))


@dataclass
class Limits:
    time_limit: Annotated[float | None, Option("One wall-clock limit for the whole run.", "SECONDS", "run")] = None
    memory_limit: Annotated[
        int | None, Option(f"Memory for the run. Unasked, diagrams keep to {DEFAULT_MEMORY_MB:,}.", "MB", "run")
    ] = None


@dataclass
class Destination:
    format: Annotated[
        str | None, Option("By default a table, or what the ending of --output names.", "table|json|csv|xlsx", "run")
    ] = None
    output: Annotated[
        Path | None, Option("Write to this file, replacing it only when done.", "FILE", "run", flags=("--output", "-o"))
    ] = None

    def __post_init__(self) -> None:
        one_of(self.kind, FORMATS, "the format")
        if self.output and not (self.format and self.output.suffix.lower() in (".tsv", ".html", ".xml")):
            endings = (".txt",) if self.kind == "table" else (f".{self.kind}", ".txt")
            check_ending(self.output, endings if self.format else (".txt", ".json", ".csv", ".xlsx"), "this answer")
        if self.kind == "xlsx" and not self.output:
            raise InputError("a workbook needs a file; name it with --output")

    @property
    def kind(self) -> str:
        ending = self.output.suffix.lower()[1:] if self.output else ""
        return self.format or (ending if ending in ("json", "csv", "xlsx") else "table")


@dataclass
class RunOptions(Destination, Limits):
    pass


MissionTime = Annotated[float, Option("The time at which failure rates become probabilities.", "HOURS")]
CutOff = Annotated[
    float | None,
    Option(
        "Keep the weak points whose probability, times their initiator's frequency, is at least X.",
        "X",
        flags=("--cut-off", "--cutoff", "--truncation"),
    ),
]


@dataclass
class Workers:
    jobs: Annotated[int, Option("Processes that share a plant's initiators.", "N", "run")] = 1
    scheduler: Annotated[str | None, Option("Run them on this Dask scheduler instead.", "ADDRESS", "run")] = None


@dataclass
class GroupOptions:
    group: Annotated[
        list[str] | None,
        Option("Add the importance of a group of primes, such as pumps=AFW-*. Repeatable.", "NAME=A,B"),
    ] = None
    groups: Annotated[Path | None, Option("The same, from a table with the columns group and primes.", "FILE")] = None

    def read(self, model: Model, encoding: str | None) -> dict[str, list[str]]:
        found = read_groups(model, self.groups, encoding) if self.groups else {}
        for text in self.group or ():
            name, _, members = text.partition("=")
            found.setdefault(name.strip(), []).extend(names([members or name], model.nameable))
        return found


@dataclass
class Sampling:
    samples: Annotated[int | None, Option("Draw the primes' distributions N times.", "N", "uncertainty")] = None
    seed: Annotated[int, Option("The same seed gives the same draws.", "S", "uncertainty")] = 0


@dataclass
class Watching:
    schedule: Annotated[
        Path | None, Option("A table of outages: name, start and end, in hours or as dates.", "FILE")
    ] = None
    bands: Annotated[str, Option("The ratios to the baseline from which the risk is amber, and red.", "A,R")] = "2,10"

    @property
    def ratios(self) -> list[float]:
        try:
            return [float(ratio) for ratio in self.bands.split(",")]
        except ValueError:
            raise InputError(f"--bands takes two ratios, such as 2,10, not '{self.bands}'") from None

    def outages(self, model: Model, encoding: str | None, notices: list[str]) -> "list[florian.Outage] | None":
        return florian.read_schedule(model, self.schedule, encoding, notices) if self.schedule else None
