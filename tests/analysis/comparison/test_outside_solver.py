"""A MaxSAT solver that is named by its command."""

import os
import select
import shlex
import signal
import subprocess
import sys

import pytest

import florian
from support import COMMAND, heed_ctrl_c, write

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the mock solvers are POSIX shell scripts")
OPTIMUM = "echo s OPTIMUM FOUND"


@pytest.fixture
def models(tmp_path):
    write(tmp_path, "vote.txt", "T = atleast(2, A, B, C)")
    return tmp_path


def mock(script):
    return f"wcnf:sh -c {shlex.quote(script)}"


@pytest.mark.parametrize("flags", ["-vv", "-vv --vnew"])
def test_a_real_solver(models, flags):
    (run,) = florian.compare(models, [f"wcnf:{shlex.quote(sys.executable)} -m pysat.examples.rc2 {flags}"]).runs
    assert (run.status, run.value) == ("optimal", 2)


@pytest.mark.parametrize(
    ("script", "status", "value"),
    [
        (f"{OPTIMUM}; echo v 1 2; echo v -3 0", "optimal", 2),
        (f"{OPTIMUM}; echo v 11; echo v 0", "optimal", 2),
        (f"echo o 3; echo v 1 2 3; echo o 2; echo v 1 -2 3; {OPTIMUM}", "optimal", 2),
        (f"echo v 111{'1' * 30}; echo v 101{'1' * 30}; {OPTIMUM}", "optimal", 2),
        ("echo s SATISFIABLE; echo v 1 2 3", "feasible", 3),
        ("echo s UNKNOWN", "unknown", None),
    ],
)
def test_the_last_model_counts(models, script, status, value):
    result = florian.compare(models, [mock(script)])
    assert (result.runs[0].status, result.runs[0].value, result.faults) == (status, value, ())


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (f"{OPTIMUM}; echo v -1 -2 -3", "leaves the top active"),
        (f"{OPTIMUM}; echo v 1 2", "do not give every prime a value"),
        (f"{OPTIMUM}; echo v hello", "'hello'"),
        (f"echo o 1; {OPTIMUM}; echo v 1 2 -3", "the optimum as 1, but its model weighs 2"),
        (OPTIMUM, "may need a flag"),
        ("true", "may need a flag"),
        ("echo no memory >&2; exit 7", "exited with 7 before any answer: no memory"),
        ("kill -9 $$", "signal 9 ended it"),
    ],
)
def test_a_bad_answer_is_the_solvers_fault(models, script, cause):
    result = florian.compare(models, [mock(script)])
    assert result.runs[0].status == "error"
    assert cause in result.faults[0]


@pytest.mark.parametrize(("solver", "status"), [("wcnf:true", 4), ("wcnf:./no-such-solver", 2)])
def test_the_exit_status_tells_a_fault_from_bad_usage(models, solver, status):
    run = subprocess.run([*COMMAND, "compare", models, "--solvers", solver], capture_output=True, check=False)
    assert run.returncode == status


def test_a_solver_may_print_its_best_model_at_the_limit(models):
    script = "trap 'echo s SATISFIABLE; echo v 1 2 3; exit' TERM; sleep 60 & wait"
    (run,) = florian.compare(models, [mock(script)], seconds=3).runs
    assert (run.status, run.value) == ("feasible", 3)


@pytest.mark.parametrize("interrupted", [False, True])
def test_what_a_wrapper_started_ends_with_it(models, interrupted):
    """The solver holds a pipe open, whose reader sees the end of the file only once the solver is gone."""
    os.mkfifo(models / "alive")
    write(models, "wrap.sh", "trap '' TERM; sleep 600 > alive & wait")
    limit = "600" if interrupted else "3"
    command = [*COMMAND, "compare", ".", "--solvers", "wcnf:sh wrap.sh", "--time-limit", limit]
    process = subprocess.Popen(command, cwd=models, stdout=subprocess.DEVNULL, preexec_fn=heed_ctrl_c)
    with process, (models / "alive").open() as pipe:
        if interrupted:
            process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130 * interrupted
        assert select.select([pipe], [], [], 10)[0]
        assert pipe.read() == ""
