"""Time, memory and size limits, and failures of the machine."""

import socket
import subprocess
import sys
import tempfile
from math import comb

import pytest

import florian
from florian import Budget, FlorianError, InputError
from florian.formats import size
from support import COMMAND, INSTANCES, cli, instance, tangle, write

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux")


def names(count, separator):
    return separator.join(f"e{n}" for n in range(count))


def test_reading_is_cut_short_too(tmp_path):
    model = write(tmp_path, "m.txt", "".join(f"g{n} = e{n} + g{n + 1}\n" for n in range(600_000)))
    run = subprocess.run([*COMMAND, "check", model, "--time-limit", "0"], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (3, "incomplete: the time limit was reached while reading the model\n")


def test_one_long_point_fits_in_little_memory(tmp_path):
    model = write(tmp_path, "m.txt", f"T = {names(12_000, ' * ')}")
    run = subprocess.run([*COMMAND, "weak", model, "--memory-limit", "30"], capture_output=True, text=True)
    assert run.returncode == 0 and run.stdout.endswith("1 weak point in all.\n")


def test_a_wide_vote_is_counted_in_little_memory():
    points = florian.weak_points(
        florian.parse(f"T = atleast(150, {names(300, ', ')})"), count=True, time_limit=Budget(memory_mb=20)
    )
    assert (points.by_order, points.complete) == ({150: comb(300, 150)}, True)


def test_a_limit_that_is_not_reached_changes_nothing():
    fire = instance("fire")
    for question in (florian.sequences, florian.probability, florian.plan, florian.indicators):
        assert question(fire, time_limit=600) == question(fire)


def test_too_many_names_are_refused_before_they_are_read(monkeypatch):
    monkeypatch.setattr(size, "MAX_EVENTS", 2000)
    with pytest.raises(InputError, match="more than 2,000 different names"):
        florian.parse(f"T = ((( {names(4000, ' + ')}")


@pytest.mark.parametrize("output", ["absent/out.json", "out.pdf", "."])
def test_a_bad_output_is_refused_before_the_model_is_read(tmp_path, output):
    outcome = cli("weak", tmp_path / "absent.xml", "-o", tmp_path / output)
    assert outcome.status == 2 and "absent.xml" not in outcome.err


@linux_only
def test_a_small_address_space_still_gives_an_answer(tmp_path):
    model = write(tmp_path, "m.txt", tangle(30, 70))
    command = [
        "bash",
        "-c",
        'ulimit -v 2000000; exec "$@"',
        "-",
        *COMMAND,
        "weak",
        model,
        "--count",
        "--solver=diagram",
    ]
    assert subprocess.run(command, capture_output=True, text=True).stdout.endswith("70 weak points in all.\n")


def test_a_failed_temporary_file_names_its_cause(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with pytest.raises(FlorianError, match=r"temporary file.*TMPDIR"):
        florian.weak_points(florian.parse(tangle(12, 20)), solver="diagram")


def test_an_rc2_without_the_hook_for_undecided_calls_is_refused(monkeypatch):
    from pysat.examples.rc2 import RC2

    monkeypatch.delattr(RC2, "_call_oracle")
    with pytest.raises(FlorianError, match="lacks RC2"):
        florian.plan(florian.parse(tangle(12, 20)), solver="maxsat")


@pytest.fixture
def idle_scheduler(tmp_path):
    """A scheduler with no worker, on which every task waits for ever."""
    distributed = pytest.importorskip("distributed")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    options = ["--host", "127.0.0.1", "--port", str(port), "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", *options]
    process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
    try:
        distributed.Client(f"tcp://127.0.0.1:{port}", timeout=60).close()
        yield process, f"tcp://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


def test_a_busy_cluster_keeps_the_limit_and_a_lost_one_is_named(idle_scheduler):
    process, address = idle_scheduler
    outcome = cli("scenarios", INSTANCES / "dike.toml", "--random", "3", "--scheduler", address, "--time-limit", "3")
    assert outcome.status == 3 and outcome.out.count("NOT REACHED") == 3
    dike, budget = instance("dike"), Budget.of(120, on_progress=lambda _: process.kill())
    with pytest.raises(FlorianError, match=r"scheduler at .* was lost"):
        florian.scenarios(dike, dike.states, scheduler=address, time_limit=budget)
