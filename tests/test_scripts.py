import subprocess
import sys

import pytest

import florian
from support import INSTANCES, ROOT, instance, needs_scram


def script(name, *arguments):
    command = [sys.executable, ROOT / "scripts" / f"{name}.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_the_flood_reaches_the_top_at_its_third_event():
    states = [line.split()[-1] for line in script("dike_flood").splitlines() if line[0].isdigit()]
    assert states == ["passive"] * 2 + ["active"] * 4


def test_the_soil_can_be_protected_unless_only_man_made_primes_are_controllable():
    first, second = script("soil_natural").split("== ")[1:]
    assert "3 of 3 are covered" in first and "Proved optimal" in first
    assert "No plan exists" in second


def test_the_generator_fails_only_on_standby():
    running, standby = script("standby_generator").split("== ")[1:]
    assert "S1 is passive" in running and "S1 is active" in standby


def test_an_outage_is_mended_whenever_the_top_is_active():
    lines = script("outage", INSTANCES / "ieee-14.toml", "--steps", "60").splitlines()
    assert len(lines) == 61 and any("mend" in line for line in lines)
    assert all(("mend" in line) == ("is active" in line) for line in lines)


def test_more_money_buys_the_data_centre_less_risk():
    risks = [float(line.split()[2]) for line in script("data_centre").splitlines()[:5]]
    assert risks == sorted(set(risks), reverse=True)


@needs_scram
@pytest.mark.skipif(sys.platform != "linux", reason="the benchmarks need Linux")
def test_the_benchmarks_run(tmp_path):
    florian.save(instance("dike"), tmp_path / "dike.xml")
    florian.write_params(instance("dike"), tmp_path / "dike.csv")
    assert "| dike | 16 |" in script("bench_scram", tmp_path)
    assert "| all |" in script(
        "bench_scenarios", tmp_path, tmp_path, "--states", "5", "--peers", "textbook-rc2", "highs"
    )
    assert "failed" not in script("bench_reading", "100")
