import socket
import subprocess
import sys
from decimal import Decimal

import pytest

import florian
from florian.analysis.compare import Comparison, Run
from support import INSTANCES, cli, instance, tangle, write


def answers(cases):
    return [(case.case, case.error, case.plans and case.plans.to_dict()) for case in cases]


def test_jobs_give_the_same_answers_in_the_same_order():
    model = florian.parse(tangle(16, 30))
    states = [*florian.random_states(model, 30, seed=4), ("bad", florian.InputError("a bad row"))]
    assert answers(florian.iter_scenarios(model, states, jobs=2)) == answers(florian.iter_scenarios(model, states))


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    model = florian.parse(tangle(24, 60))
    states = florian.random_states(model, 120, seed=1)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"

    def start(role, *options):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options, *local]
        return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", str(port))]
    processes += [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        with distributed.Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            stream = florian.iter_scenarios(model, states, scheduler=address, solver="cpsat")
            cases = [next(stream)]
            assert all(client.processing().values())
            processes[1].kill()
            cases += stream
            assert len(client.nthreads()) == 1
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert answers(cases) == answers(florian.iter_scenarios(model, states, solver="cpsat"))


def test_the_parrying_table_marks_both_plans_and_survives_a_bad_row(tmp_path):
    model = write(tmp_path, "m.txt", "T = A * B + C")
    prices = write(tmp_path, "p.csv", "name,cost,time\nA,1,9\nB,9,1\nC,5,5")
    cases = write(tmp_path, "c.csv", "case,A,B,C\none,1,1,1\ntwo,1,7,0\nthree,u,1,0\nfour,1,0,0")
    run = ["scenarios", model, "--params", prices, "--states", cases]
    table = cli(*run)
    assert table.status == 2 and "c.csv:3: '7' is not a state" in table.err
    assert [line.split("  ")[-1] for line in table.out.splitlines()[3:7:3]] == ["(A), [B], [(C)]", "(A), [+B], [(+C)]"]
    data = cli(*run, "--format", "json").json
    assert [(case["case"], case.get("goal")) for case in data["cases"]] == [
        ("one", "parry"),
        ("two", None),
        ("three", "parry"),
        ("four", "prevent"),
    ]
    assert data["usage"][0] == {"name": "C", "cost": 2, "time": 2}
    assert (
        cli(*run, "--format", "csv", "--pessimal")
        .out.splitlines()[1]
        .startswith("one,active,parry,3,6,optimal,6,14,2,A; C,")
    )


def test_random_states_depend_only_on_the_seed():
    model = instance("dike")
    assert (
        florian.random_states(model, 5, 1) == florian.random_states(model, 5, 1) != florian.random_states(model, 5, 2)
    )


def test_compare_runs_every_solver(tmp_path):
    write(tmp_path, "dike.toml", (INSTANCES / "dike.toml").read_text())
    outcome = cli(
        "compare", tmp_path, "--format", "json", "--csv", tmp_path / "runs.csv", "--plot", tmp_path / "cactus.svg"
    )
    best = florian.plan(instance("dike"), florian.State(active=instance("dike").primes)).plans["cost"].cost
    assert [(run["status"], run["value"]) for run in outcome.json["runs"]] == [("optimal", best)] * 5
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 6
    assert "textbook-rc2 (1)" in (tmp_path / "cactus.svg").read_text()


def test_compare_fails_loudly_when_proved_optima_differ(tmp_path, monkeypatch):
    runs = tuple(Run("m", solver, "optimal", Decimal(value), Decimal(value)) for solver, value in (("a", 3), ("b", 4)))
    monkeypatch.setattr(
        florian, "compare", lambda *_, **__: Comparison(model=instance("levels"), objective="cost", runs=runs)
    )
    outcome = cli("compare", tmp_path)
    assert outcome.status == 4 and "b proved 4, but a reached 3" in outcome.err
