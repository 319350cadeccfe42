"""Any MaxSAT solver that takes a file as its last argument, and answers as in the MaxSAT Evaluations."""

import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from florian.circuit.core import Circuit
from florian.engines.baselines.strong import in_state
from florian.engines.optimise.task import Answer, Status
from florian.engines.sat.cnf import Cnf, wcnf_lines
from florian.model.errors import InputError, VerificationError
from florian.model.limits import Budget

OUTSIDE = ("wcnf:", "wcnf-old:")
"""Before a command: it takes a file in the format of 2022, or in the older one."""

_LAST_WORDS_SECONDS = 0.4
"""A solver that is asked to end may still print its best model."""
_LITERAL = re.compile(r"-?[0-9]{1,12}")


class _Transcript(NamedTuple):
    output: str
    errors: str
    exit_status: int
    stopped: bool
    """The time limit ended it."""


def outside(
    name: str, circuit: Circuit, given: Mapping[int, bool], weights: Mapping[int, int], budget: Budget
) -> Answer:
    kind, _, command = name.partition(":")
    cnf = Cnf(in_state(circuit, given))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "plan.wcnf")
        path.write_text("\n".join(wcnf_lines(cnf, weights, old=kind == "wcnf-old")) + "\n")
        transcript = _run(command, path, min(budget.remaining, 1e6))
    try:
        return _answer(transcript, cnf, weights)
    except VerificationError as error:
        too_heavy = sum(weights[leaf] for leaf in cnf.leaves) >= 2**63
        raise VerificationError(f"{error}{'; the weights need more than 63 bits' * too_heavy}") from None


def _run(command: str, problem: Path, seconds: float) -> _Transcript:
    """The solver gets a process group of its own, so that whatever a wrapper script has started ends with it."""
    output, errors = problem.with_name("output"), problem.with_name("errors")
    with output.open("wb") as out, errors.open("wb") as err:
        try:
            words = [*shlex.split(command, posix=os.name != "nt"), str(problem)]
            process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=out, stderr=err, start_new_session=True)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot run '{command}': {getattr(error, 'strerror', error)}") from None
        try:
            stopped = not _ends_within(process, seconds)
            if stopped:
                _end(process, at_once=False)
                _ends_within(process, _LAST_WORDS_SECONDS)
        finally:
            _end(process, at_once=True)
            process.wait()
    said, complained = (path.read_bytes().decode(errors="replace") for path in (output, errors))
    return _Transcript(said[: said.rfind("\n") + 1] if stopped else said, complained, process.returncode, stopped)


def _ends_within(process: "subprocess.Popen[bytes]", seconds: float) -> bool:
    """A wait with a timeout polls, which would add up to 50 ms to the solver's time."""
    waiter = threading.Thread(target=process.wait, daemon=True)
    waiter.start()
    waiter.join(seconds)
    return process.returncode is not None


def _end(process: "subprocess.Popen[bytes]", at_once: bool) -> None:
    if sys.platform == "win32":
        process.kill()
    else:
        with suppress(ProcessLookupError, PermissionError):  # macOS gives the second for a group that has ended.
            os.killpg(process.pid, signal.SIGKILL if at_once else signal.SIGTERM)


def _answer(transcript: _Transcript, cnf: Cnf, weights: Mapping[int, int]) -> Answer:
    said: dict[str, list[str]] = {"s": [], "o": [], "v": []}
    for kind, *words in filter(None, map(str.split, transcript.output.splitlines())):
        said.get(kind, []).append(" ".join(words))
    status = said["s"][-1] if said["s"] else ""
    if status == "UNSATISFIABLE":
        return Answer(Status.INFEASIBLE)
    models = _models(said["v"], cnf.top)
    whole = [model for model in models if all(cnf.variable[leaf] in model for leaf in cnf.leaves)]
    if not whole and (transcript.stopped or status == "UNKNOWN"):
        return Answer(Status.UNKNOWN)
    if not transcript.stopped:
        if status not in ("OPTIMUM FOUND", "SATISFIABLE", "UNKNOWN") or not models:
            raise VerificationError(_why_no_answer(transcript, status))
        if models[-1] not in whole:
            raise VerificationError("its 'v' lines do not give every prime a value")
    chosen = frozenset(leaf for leaf in cnf.leaves if whole[-1][cnf.variable[leaf]])
    if status != "OPTIMUM FOUND" or models[-1] not in whole:
        return Answer(Status.FEASIBLE, chosen)
    weight = sum(weights[leaf] for leaf in chosen)
    if said["o"] and said["o"][-1] != str(weight):
        raise VerificationError(
            f"its 'o' line gives the optimum as {said['o'][-1][:40]}, but its model weighs {weight}"
        )
    return Answer(Status.OPTIMAL, chosen, weight)


def _models(lines: list[str], variables: int) -> list[dict[int, bool]]:
    """Each model in turn, from bits or from literals. One may take several lines, and better ones may follow it."""
    models: list[dict[int, bool]] = [{}] if lines else []
    packed = [line.replace(" ", "") for line in lines]
    if set("".join(packed)) <= {"0", "1"}:
        for bits in filter(None, packed):
            if len(models[-1]) >= variables:
                models.append({})
            models[-1] |= {number: bit == "1" for number, bit in enumerate(bits, len(models[-1]) + 1)}
        return models
    for word in " ".join(lines).split():
        if not _LITERAL.fullmatch(word):
            raise VerificationError(f"its 'v' lines hold '{word[:40]}', which is neither a literal nor bits")
        if literal := int(word):
            if abs(literal) in models[-1]:
                models.append({})
            models[-1][abs(literal)] = literal > 0
    return models


def _why_no_answer(transcript: _Transcript, status: str) -> str:
    if status or transcript.exit_status in (0, 10, 20, 30):  # These are the statuses of an answer.
        return "it printed no 's' line with a model in 'v' lines; it may need a flag for that"
    code = transcript.exit_status
    ending = f"signal {-code} ended it" if code < 0 else f"it exited with {code}"
    complaints = transcript.errors.strip().splitlines()
    return f"{ending} before any answer" + (f": {complaints[-1][:200]}" if complaints else "")
