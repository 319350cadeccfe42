import socket
import subprocess
import sys

import pytest

import florian
from support import cli, instance, tangle, write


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
