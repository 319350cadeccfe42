"""The lines of an event tree's picture, where several end in one sequence."""

import math
import re
from itertools import product

import pytest
from hypothesis import given

import florian
from florian.analysis.risk.lines import line_chances, merging_lines
from support import generators, write

SYSTEMS = {
    "a + b": lambda x: x["a"] or x["b"],
    "b * c": lambda x: x["b"] and x["c"],
    "c + H": lambda x: x["c"] or x["H"],
}


def tree(folder, chances, forks, flag=False):
    gates = "\n".join(f'S{n} = "{formula}"' for n, formula in enumerate(SYSTEMS))
    primes = "\n".join(f"{name} = {{ probability = {p} }}" for name, p in chances.items())
    rows = "\n".join(
        f'F{n} = {{ event = "S{n}", success = "{up}", failure = "{down}" }}' for n, (up, down) in forks.items()
    )
    start = f'I = {{ tree = "T", frequency = 0.01, set = {{ H = {str(flag).lower()} }} }}'
    text = f"[gates]\n{gates}\n[houses]\nH = false\n[primes]\n{primes}\n"
    text += f"[initiators]\n{start}\n[event_trees.T.forks]\n{rows}"
    return florian.load(write(folder, "tree.toml", f"florian = 2\n{text}"))


@given(generators)
def test_each_line_has_the_chance_of_its_own_branches(tmp_path_factory, rng):
    chances, flag = {name: rng.randint(1, 9) / 10 for name in "abc"}, rng.random() < 0.5
    forks = {0: ("F1", rng.choice(["F1", "F2", "lost"])), 1: ("F2", rng.choice(["F2", "lost"])), 2: ("ok", "lost")}
    model, active = tree(tmp_path_factory.mktemp("tree"), chances, forks, flag), rng.sample("abc", rng.randint(0, 1))
    chances |= dict.fromkeys(active, 1)
    found = line_chances(model, florian.State(active), 8760, florian.Budget()).chances
    for number, line in merging_lines(model)["I"].items():
        asked = [([*SYSTEMS.values()][int(x.heading[1])], x.path.state == "failure") for x in line.steps if x.heading]
        states = (dict(zip("abc", values, strict=True), H=flag) for values in product((False, True), repeat=3))
        taken = (x for x in states if all(system(x) == fails for system, fails in asked))
        expected = sum(math.prod(p if x[name] else 1 - p for name, p in chances.items()) for x in taken)
        assert found["I", number] == pytest.approx(expected, abs=1e-14)


def test_the_picture_has_each_lines_own_frequency(tmp_path):
    model = tree(tmp_path, dict.fromkeys("abc", 0.5), {0: ("F2", "F1"), 1: ("F2", "lost"), 2: ("ok", "lost")})
    florian.report(model, tmp_path / "report.html")
    ends = (tmp_path / "report.html").read_text("utf-8").partition('class="ends">')[2].partition("</div>")[0]
    assert re.findall(r">([\d.]+)<", ends) == ["0.00125", "0.00125", "0.00375", "0.00125", "0.0025"]
