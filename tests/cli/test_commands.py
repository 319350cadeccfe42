import csv
import os
import signal
import subprocess
import sys
import time

import pytest

from florian.cli.app import COMMANDS
from support import COMMAND, INSTANCES, cli, heed_ctrl_c, tangle, write

DIKE, TRAINS = INSTANCES / "dike.toml", INSTANCES / "two-trains.toml"
CONTRACT = [
    (["check", DIKE], "top primes gates monotone loops"),
    (["state", DIKE, "--state", "storm"], "top events"),
    (["weak", DIKE], "count complete by_order points"),
    (["cutsets", DIKE, "--count"], "count complete by_order"),
    (["strong", DIKE, "--by", "time", "--limit", "3"], "count complete by_order points values"),
    (["pathsets", DIKE, "--max-order", "1"], "count complete by_order points"),
    (["weak", TRAINS, "--solver", "expand", "--trace"], "points trace"),
    (
        ["plan", DIKE, "--pessimal", "--pareto", "--alternatives", "2", "--state", "storm"],
        "state goal plans pessimal front",
    ),
    (["plan", DIKE, "--crews", "2", "--measures", INSTANCES / "dike-measures.csv"], "plans"),
    (["indicators", DIKE], "weak strong primes"),
    (["defence", DIKE], "levels dominant sets"),
    (["defence", DIKE, "--level", "2", "--count"], "levels dominant count"),
    (["covered", INSTANCES / "soil-26.toml"], "primes residual triggering_gates parrying_gates"),
    (["probability", TRAINS, "--importance", "--approximations"], "probability exact lower upper importance"),
    (["sequences", INSTANCES / "fire.toml"], "sequences outcomes"),
    (["scenarios", DIKE, "--random", "3", "--seed", "1"], "cases"),
]


@pytest.mark.parametrize(("arguments", "keys"), CONTRACT, ids=[row[0][0] for row in CONTRACT])
def test_every_command_in_every_format(arguments, keys):
    outcomes = {format: cli(*arguments, "--format", format) for format in ("table", "json", "csv")}
    assert [outcome.status for outcome in outcomes.values()] == [0, 0, 0]
    assert outcomes["json"].json.keys() >= set(keys.split())
    assert len({len(row) for row in csv.reader(outcomes["csv"].out.splitlines())}) == 1
    assert "None" not in outcomes["table"].out and outcomes["table"].out


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help(command):
    outcome = cli(*command.split(), "--help")
    assert outcome.status == 0 and f"florian {command}" in outcome.out


def test_the_keys_of_a_plan(tmp_path):
    model, prices = write(tmp_path, "m.txt", "T = A + B"), write(tmp_path, "p.csv", "name,cost,time\nA,0.1,1\nB,0.2,2")
    outcome = cli("plan", model, "--params", prices, "--active", "A", "--free", "B", "--format", "json")
    expected = {"status": "optimal", "primes": ["A", "B"], "cost": 0.3, "time": 3, "bound": 0.3}
    assert (outcome.json["state"], outcome.json["goal"], outcome.err) == ("active", "parry", "")
    assert outcome.json["plans"]["cost"].items() >= expected.items()


def test_no_plan_exits_1_and_shows_the_weak_point():
    outcome = cli("plan", TRAINS, "--uncontrollable", "A,HB")
    assert outcome.status == 1
    assert outcome.out.split()[-2:] == ["A", "HB"] and "uncontrollable" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["plan", DIKE, "--active", "pipping"], "did you mean 'piping'"),
        (["probability", DIKE, "--cutoff", "1e-9"], "it is an option of 'weak'"),
        (["plan", DIKE, "--active", "piping", "--free", "piping"], "both active and free"),
        (["plan", DIKE, "--state", "flood"], "it has 'calm'"),
        (["plan", DIKE, "--solver", "sat"], "is not one of"),
        (["plan", DIKE, "--budget", "much"], "not a number"),
        (["plan", DIKE, "--time-limit", "-1"], "zero or more"),
        (["plan", "absent.xml"], "absent.xml: cannot read"),
        (["report", DIKE, "-o", "out.pdf"], "cannot be written as .pdf"),
        (["weak", DIKE, "--limit", "-1"], "at least 0"),
        (["weak", DIKE, "-o", INSTANCES / "absent" / "out.txt"], "cannot write"),
        (["convert", DIKE, "-o", DIKE], "replace one of the model's own files"),
        (["convert", DIKE, "-o", "out.pdf"], "names no format"),
        (["scenarios", TRAINS], "--states FILE or --random N"),
        (["weak", INSTANCES / "bridge-links.csv"], "--source"),
    ],
)
def test_bad_usage_exits_2_with_one_message(arguments, cause):
    outcome = cli(*arguments)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err


@pytest.mark.parametrize("command", ["plan", "weak", "strong", "indicators", "defence", "covered", "probability"])
def test_a_deadline_exits_3_with_what_is_known(tmp_path, command):
    table = write(tmp_path, "p.csv", "name,probability\n" + "".join(f"{name},0.1\n" for name in "ABCDE"))
    run = [command, INSTANCES / "bridge-network.toml", "--params", table, "--time-limit", "0"]
    assert "Incomplete" in cli(*run).out
    assert command not in ("weak", "strong") or "\nincomplete," in cli(*run, "--format", "csv").out
    outcome = cli(*run, "--format", "json")
    assert (outcome.status, outcome.json["stopped"][:14]) == (3, "the time limit")


def test_options_that_change_the_model(tmp_path):
    path = write(tmp_path, "m.txt", "T = H * A + G\nG = B * T\nH = false")

    def weak(*options):
        return cli("weak", path, "--top", "T", "--format", "json", *options).json["points"]

    assert weak("--loops", "running") == []
    assert weak("--loops", "running", "--house", "H=on") == [["A"]]
    assert weak("--initial", "T=standby") == [["B"]]
    assert cli("check", path, "--top", "T", "--initial", "G=standby", "--format", "json").json["loops"] == [
        {"gates": ["T", "G"], "kind": "standby", "conditions": {"G": "standby"}}
    ]
    network = cli(
        "weak",
        INSTANCES / "bridge-links.csv",
        "--source",
        "source",
        "--target",
        "sink",
        "--failing",
        "x,y",
        "--count",
        "--format",
        "json",
    )
    assert network.json["by_order"] == {"2": 7, "3": 2}


def test_an_infinite_worth_keeps_the_json_valid(tmp_path):
    model = write(tmp_path, "m.txt", "T = B1 * atleast(2, B1, B2, B3) * (B2 + B4)")
    table = write(tmp_path, "p.csv", "name,probability\nB1,0.1\nB2,0.2\nB3,0.3\nB4,40%")
    rows = cli("probability", model, "--params", table, "--importance", "--format", "json").json["importance"]
    assert [row["name"] for row in rows if row["rrw"] == "Infinity"] == ["B1"]


def test_a_template_can_be_filled_in(tmp_path):
    model, table = write(tmp_path, "m.txt", "T = A * B"), tmp_path / "p.csv"
    assert cli("template", model, "-o", table).status == 0
    table.write_text(table.read_text().replace("A,,,", "A,,4,1").replace("B,,,", "B,,3,2"))
    assert cli("plan", model, "--params", table, "--format", "json").json["plans"]["cost"]["primes"] == ["B"]


def test_a_small_plan_loads_no_heavy_library():
    code = "import sys; from florian.cli.app import run; run(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", code, "plan", DIKE, "--solver", "maxsat"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "pysat" in loaded and not {"ortools", "numpy", "jinja2", "openpyxl", "oxidd"} & set(loaded)


def test_the_output_does_not_depend_on_the_hash_seed():
    arguments = [
        *COMMAND,
        "plan",
        INSTANCES / "bridge-links.csv",
        "--source",
        "source",
        "--target",
        "sink",
        "--alternatives",
        "4",
    ]
    runs = (
        subprocess.run(arguments, capture_output=True, env=os.environ | {"PYTHONHASHSEED": s}, check=True)
        for s in "123"
    )
    assert len({run.stdout for run in runs}) == 1


@pytest.mark.parametrize(
    "arguments",
    ["plan --solver maxsat", "plan --solver cpsat", "strong --count --solver diagram", "strong --solver sat"],
)
@pytest.mark.skipif(os.name != "posix", reason="it needs signals and named pipes")
def test_ctrl_c_exits_130_and_leaves_the_old_file(tmp_path, arguments):
    os.mkfifo(tmp_path / "m.txt")  # Its opening shows that the command has started.
    old = write(tmp_path, "out.json", "old")
    process = subprocess.Popen(
        [*COMMAND, *arguments.split(), "m.txt", "-o", old],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=heed_ctrl_c,
    )
    write(tmp_path, "m.txt", tangle(500, 5000))
    time.sleep(2)
    process.send_signal(signal.SIGINT)
    assert (process.communicate(timeout=30)[1], process.returncode) == ("stopped: interrupted\n", 130)
    assert old.read_text() == "old" and len(list(tmp_path.iterdir())) == 2
