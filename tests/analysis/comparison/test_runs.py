import subprocess
import sys
from decimal import Decimal

import florian
from florian.analysis.comparison.runs import Comparison, Run
from support import INSTANCES, cli, instance, write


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


TALKATIVE = """
import os
import florian
from florian.engines.baselines.textbook import BASELINES, highs

BASELINES["highs"] = lambda *arguments: os.write(1, b"tmpSolver.run();") and highs(*arguments)
if __name__ == "__main__":
    print(florian.compare(".", ["highs"]).runs[0].status)
"""


def test_what_a_solver_prints_stays_out_of_the_output(tmp_path):
    write(tmp_path, "pair.txt", "T = A * B")
    write(tmp_path, "talkative.py", TALKATIVE)
    done = subprocess.run([sys.executable, "talkative.py"], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout == "optimal\n"
