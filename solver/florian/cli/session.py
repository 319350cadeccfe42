"""One run of a command: its model, state and budget, where its answer goes, and its exit status."""

import gc
import io
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar, TypeVar

from florian.analysis.result import Result
from florian.cli import status
from florian.cli.console import Progress, notify, say, shows_colour
from florian.cli.options import Destination, Limits, ModelOptions, StateOptions
from florian.cli.watchdog import Watchdog
from florian.formats.text import PathLike
from florian.formats.writing import check_writable, writing, writing_csv
from florian.model.errors import InputError, Where
from florian.model.limits import DEFAULT_MEMORY_MB, Budget
from florian.model.state import State
from florian.model.system import Model
from florian.present.writers.output import Output, write_answer_workbook
from florian.present.writers.terminal import Terminal

R = TypeVar("R", bound=Result)
_CLOSING_SECONDS_PER_EVENT = 15e-6
"""What it takes, after the deadline, to find a quick answer, check it and write it."""
_CLOSING_SECONDS_TOLERATED = 0.3


@dataclass
class Session:
    """One run: its model, state, budget and output."""

    model: Model
    state: State | None
    budget: Budget
    progress: Progress
    notices: list[str]
    watchdog: Watchdog

    guarded: ClassVar[bool] = False
    """Whether the process is this run's own, so that a watchdog may end it."""

    def close(self, result: Result, code: int = status.ANSWERED) -> int:
        """Print the notices, and return the exit status."""
        self.watchdog.stop()
        self.progress.stop()
        notify(dict.fromkeys((*self.notices, *result.notices)))
        if result.stopped:
            say("incomplete", result.stopped)
        return status.CUT_SHORT if result.stopped else code


@contextmanager
def session(
    source: ModelOptions,
    given: StateOptions | None,
    limits: Limits,
    target: Path | None = None,
    closing: float = _CLOSING_SECONDS_PER_EVENT,
) -> Iterator[Session]:
    """`target` is the file that the run will write, if `limits` does not name it."""
    target = limits.output if isinstance(limits, Destination) else target
    if target:
        check_writable(target)
    progress, watchdog = Progress(), Watchdog(limits.time_limit, limits.memory_limit)
    try:
        memory_mb = DEFAULT_MEMORY_MB if limits.memory_limit is None else limits.memory_limit
        budget = Budget.of(limits.time_limit, memory_mb, progress)
        watchdog.activity = "reading the model"
        progress(watchdog.activity)
        if Session.guarded:
            watchdog.start()
        model = _loaded(source)
        notices = list(model.notices)
        state = given.read(model, source.encoding, notices) if given else None
        if target:
            refuse_overwriting(target, [*model.files, *([given.state] if given and given.state else [])])
        watchdog.activity = "working, before there was an answer"
        progress("working")
        yield Session(model, state, _with_time_to_close(budget, model, closing), progress, notices, watchdog)
    finally:
        watchdog.stop()
        progress.stop()


def _loaded(source: ModelOptions) -> Model:
    """A process of its own keeps the model to its end, so the collector need never look at it."""
    if not Session.guarded:
        return source.load()
    gc.disable()
    try:
        return source.load()
    finally:
        gc.freeze()
        gc.enable()


def _with_time_to_close(budget: Budget, model: Model, seconds_per_event: float) -> Budget:
    needed = (len(model.gates) + len(model.primes)) * seconds_per_event - _CLOSING_SECONDS_TOLERATED
    return replace(budget, deadline=budget.deadline - needed) if needed > 0 else budget


def refuse_overwriting(output: Path, files: Iterable[PathLike]) -> None:
    if output.exists() and any(os.path.exists(file) and output.samefile(file) for file in files):
        raise InputError("the output would replace one of the model's own files", Where(str(output)))


def write_answer(destination: Destination, progress: Progress, write: Callable[[Output], R]) -> R:
    """Call `write`, which returns the result that it wrote."""
    if destination.output and destination.kind == "xlsx":
        out = Output(io.StringIO(), "xlsx")
        result = write(out)
        write_answer_workbook(destination.output, out.kept, result)
        return result
    if destination.output:
        with (writing_csv if destination.kind == "csv" else writing)(destination.output) as file:
            return write(Output(file, destination.kind))
    if sys.stdout is None:
        raise InputError("there is no standard output to write to; name a file with --output")
    if sys.stdout.isatty():
        progress.stop()
        return write(Output(sys.stdout, destination.kind, Terminal(shows_colour(), shutil.get_terminal_size().columns)))
    return write(Output(sys.stdout, destination.kind))


def answer(run: Session, destination: Destination, result: Result, code: int = status.ANSWERED) -> int:
    run.watchdog.activity = "writing the answer"
    write_answer(destination, run.progress, lambda out: out.result(result))
    return run.close(result, code)
