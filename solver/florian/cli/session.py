"""One run of a command: its model, state and budget, where its answer goes, and its exit status."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from florian.analysis.result import Result
from florian.cli.console import Progress, notify, say
from florian.cli.options import Destination, Limits, ModelOptions, StateOptions
from florian.formats.text import writing
from florian.model.errors import InputError, Where
from florian.model.limits import Budget
from florian.model.state import State
from florian.model.system import Model
from florian.present.output import Output
from florian.present.terminal import Terminal


@dataclass
class Session:
    """One run: its model, state, budget and output."""

    model: Model
    state: State | None
    budget: Budget
    progress: Progress
    notices: list[str]

    def close(self, result: Result, status: int = 0) -> int:
        """Print the notices, and return the exit status."""
        self.progress.stop()
        notify(dict.fromkeys((*self.notices, *result.notices)))
        if result.stopped:
            say("incomplete", result.stopped)
        return 3 if result.stopped and status < 2 else status


@contextmanager
def session(source: ModelOptions, given: StateOptions | None, limits: Limits) -> Iterator[Session]:
    progress = Progress()
    try:
        budget = Budget.of(limits.time_limit, limits.memory_limit, progress)
        progress("reading the model")
        model = source.load()
        notices = list(model.notices)
        state = given.read(model, source.encoding, notices) if given else None
        progress("working")
        yield Session(model, state, budget, progress, notices)
    finally:
        progress.stop()


def refuse_overwriting(output: Path, model: Model) -> None:
    if output.exists() and any(os.path.exists(file) and output.samefile(file) for file in model.files):
        raise InputError("the output would replace one of the model's own files", Where(str(output)))


@contextmanager
def output(destination: Destination, model: Model, progress: Progress) -> Iterator[Output]:
    with ExitStack() as stack:
        if destination.output:
            refuse_overwriting(destination.output, model)
            yield Output(stack.enter_context(writing(destination.output)), destination.kind)
        elif sys.stdout.isatty():
            progress.stop()
            yield Output(
                sys.stdout, destination.kind, Terminal("NO_COLOR" not in os.environ, shutil.get_terminal_size().columns)
            )
        else:
            yield Output(sys.stdout, destination.kind)


def answer(run: Session, destination: Destination, result: Result, status: int = 0) -> int:
    with output(destination, run.model, run.progress) as out:
        out.result(result)
    return run.close(result, status)
