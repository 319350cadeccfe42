"""Runs solvers against each other on a folder of instances, each run in a process of its own."""

import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from florian.analysis.comparison.textbook_planner import Baseline
from florian.analysis.plans.planner import plan
from florian.analysis.result import Result, one_of
from florian.engines.baselines.outside import OUTSIDE
from florian.engines.baselines.textbook import BASELINES
from florian.engines.machine import peak_memory_mb
from florian.engines.optimise.back_ends import OPTIMISERS
from florian.formats.load import load
from florian.formats.text import PathLike
from florian.model.errors import FlorianError, InputError, VerificationError, Where
from florian.model.limits import Budget
from florian.model.prices import KINDS
from florian.model.state import State
from florian.model.system import Model

SOLVERS = (*OPTIMISERS, *BASELINES)
DEFAULT_SOLVERS = ("auto", "maxsat", "cpsat", "textbook-rc2", "default-cpsat")
_MODEL_ENDINGS = (".toml", ".xml", ".mef", ".opsa", ".dft", ".gal", ".ftp", ".txt", ".eq")
_GRACE_SECONDS = 0.9


class Run(NamedTuple):
    """One solver on one instance. `seconds` is the whole process, and `memory_mb` its peak."""

    instance: str
    solver: str
    status: str
    """A plan's status; or `timeout` if the process had to be ended, or `error`."""
    value: Decimal | None = None
    bound: Decimal | None = None
    seconds: float = 0.0
    memory_mb: float | None = None
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    objective: str
    runs: tuple[Run, ...]
    faults: tuple[str, ...] = ()
    """The errors that are a solver's and not the input's: it died, or its answer failed the check."""

    @property
    def disagreements(self) -> list[str]:
        """Where one solver's proof contradicts another's answer."""
        found = []
        for proof in self.runs:
            for other in self.runs:
                if other.instance == proof.instance and other.value is not None:
                    if proof.status == "infeasible":
                        found.append(
                            f"{proof.instance}: {proof.solver} proved that no plan exists, but {other.solver} has one"
                        )
                    elif proof.bound is not None and other.value < proof.bound:
                        claim = f"{proof.solver} proved {proof.bound}, but {other.solver} reached {other.value}"
                        found.append(f"{proof.instance}: {claim}")
        return found


@contextmanager
def _unwinding_when_ended() -> Iterator[None]:
    """Lets this process end an outside solver, and remove its file, before it is ended itself."""
    endings = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    before = {ending: signal.signal(ending, lambda *_: sys.exit()) for ending in endings}
    try:
        yield
    finally:
        for ending, handler in before.items():
            signal.signal(ending, handler)


def _discard_output() -> None:
    """HiGHS prints stray lines on some models, whatever its settings, and they would land in the caller's JSON."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def _work(
    pipe: Any, path: Path, prices: Path | None, solver: str, kind: str, state_name: str | None, end: float
) -> None:
    """Sends the run, and whether the solver is at fault."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _discard_output()
    budget = Budget.of(max(0.0, end - time.time()))
    try:
        model = load(path, params=prices)
        state = model.state(state_name) if state_name else State(active=model.primes)
        if solver not in OPTIMISERS:
            with _unwinding_when_ended() if solver.startswith(OUTSIDE) else nullcontext():
                best = Baseline(model, solver).plan(state, kind, budget)
        else:
            best = plan(model, state, objective=kind, solver=solver, probability=False, time_limit=budget).plans[kind]
        run = Run(path.name, solver, str(best.status), getattr(best, kind), best.bound, 0.0, peak_memory_mb())
        pipe.send((run, False))
    except FlorianError as error:
        pipe.send((Run(path.name, solver, "error", note=str(error)), isinstance(error, VerificationError)))


def _run(
    path: Path, prices: Path | None, solver: str, kind: str, state: str | None, seconds: float
) -> tuple[Run, bool]:
    context = multiprocessing.get_context("spawn")
    end, patience = time.time() + seconds, seconds + max(_GRACE_SECONDS, seconds / 10)
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(theirs, path, prices, solver, kind, state, end), daemon=True)
    start = time.perf_counter()
    process.start()
    theirs.close()
    try:
        run, at_fault = ours.recv() if ours.poll(patience) else (Run(path.name, solver, "timeout"), False)
    except EOFError:
        run, at_fault = Run(path.name, solver, "error", note="the process died"), True
    finally:
        elapsed = time.perf_counter() - start
        process.terminate()
        process.join(_GRACE_SECONDS)
        process.kill()
        process.join()
    return run._replace(seconds=elapsed), at_fault


def _instances(folder: Path, prices: Path | None) -> Iterator[tuple[Path, Path | None]]:
    """Each model, with the table of prices that has its name. An instance file brings its own."""
    for place in filter(None, (folder, prices)):
        if not place.is_dir():
            raise InputError("this is not a folder", Where(str(place)))
    paths = sorted(path for path in folder.iterdir() if path.suffix.lower() in _MODEL_ENDINGS)
    if not paths:
        raise InputError(f"the folder has no model ({', '.join(_MODEL_ENDINGS)})", Where(str(folder)))
    for path in paths:
        tables = [(prices or folder) / f"{path.stem}{ending}" for ending in (".csv", ".tsv", ".xlsx")]
        table = next((table for table in tables if table.is_file()), None)
        if prices and not table:
            raise InputError(f"there is no table of prices for '{path.name}'", Where(str(prices)))
        yield path, table if prices or path.suffix != ".toml" else None


def compare(
    folder: PathLike,
    solvers: Sequence[str] = DEFAULT_SOLVERS,
    *,
    prices: PathLike | None = None,
    objective: str = "cost",
    state: str | None = None,
    seconds: float = 60.0,
    budget: Budget | None = None,
) -> Comparison:
    """The best plan of each model in a folder by each solver, each run in a process of its own.

    A script needs the usual `if __name__ == "__main__":` guard, as each process imports it.

    Args:
        solvers: Back ends and baselines by name, or an outside MaxSAT solver as `wcnf:COMMAND`.
        prices: The folder of the tables that are named like the models, if it is another.
        objective: `cost` or `time`.
        state: A state that each model names. By default every prime is active.
        seconds: The limit of each run.
        budget: Is told of the progress.

    Example:
        >>> pathlib.Path("models").mkdir()
        >>> florian.save(florian.parse("T = A * B"), "models/pair.toml")
        []
        >>> florian.compare("models", ["auto"]).runs[0].status
        'optimal'
    """
    one_of(objective, KINDS, "the objective")
    if not 0 < seconds <= 10**6:
        raise InputError(f"the time limit of a run must lie between 0 and 1,000,000 seconds, not {seconds}")
    known = (*SOLVERS, "wcnf:COMMAND")
    chosen = [x if x.startswith(OUTSIDE) else one_of(x, known, "the solver") for x in dict.fromkeys(solvers)]
    runs, faults = [], []
    for path, table in list(_instances(Path(folder), None if prices is None else Path(prices))):
        for solver in chosen:
            (budget or Budget()).progress(f"{path.name} with {solver}")
            run, at_fault = _run(path, table, solver, objective, state, seconds)
            runs.append(run)
            if at_fault:
                faults.append(f"{solver} failed on {path.name}: {run.note}")
    return Comparison(
        model=Model(Path(folder).name, {}, {}), objective=objective, runs=tuple(runs), faults=tuple(faults)
    )
