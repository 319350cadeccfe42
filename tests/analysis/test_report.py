import re

import pytest
from hypothesis import given

import florian
from florian.analysis.risk import solving
from plants import random_plant
from support import generators, instance, write

PLANT = """florian = 1
top = "damage"
[primes]
pump = { probability = 1e-6 }
valve = { probability = 0.2 }
[initiators]
often = { tree = "a", frequency = 3 }
rare = { tree = "b", frequency = 5e-6 }
[event_trees.a.forks]
cooling = { event = "pump", success = "ok", failure = "melt" }
[event_trees.b.forks]
venting = { event = "valve", success = "fine", failure = "burst" }
[sequences]
melt = { outcome = "damage" }
burst = { outcome = "damage" }
"""


@given(generators)
def test_shared_diagrams_change_no_answer(rng):
    model, _ = random_plant(rng)
    state = florian.State(rng.sample(list(model.primes), 1))

    def answers():
        return [ask(model, now).to_dict() for now in (None, state) for ask in (florian.probability, florian.sequences)]

    alone = answers()
    with solving.remembering():
        assert answers() == alone == answers()


@pytest.fixture
def plant(tmp_path):
    return florian.load(write(tmp_path, "plant.toml", PLANT))


def test_a_plants_report_opens_with_its_initiators_and_sequences(plant, tmp_path):
    florian.report(plant, tmp_path / "r.html")
    opening = (tmp_path / "r.html").read_text("utf-8").partition('id="answer"')[0]
    assert 'is <span class="n">4e-06</span> a year' in opening
    sequences = opening.partition("The leading sequences")[2].partition("</table>")[0]
    assert sequences.index("melt") < sequences.index("75.0") < sequences.index("burst") < sequences.index("25.0")


def test_a_sequence_is_not_happening_before_its_initiator(plant, tmp_path):
    florian.report(plant, tmp_path / "r.html", florian.State(["pump"]))
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "An initiator would now lead to “damage”" in page and "is happening" not in page


def test_the_opening_parts_an_accident_by_its_end_state(tmp_path):
    florian.report(instance("fire"), tmp_path / "report.html")
    text = re.sub(r"<[^>]*>|\s", "", (tmp_path / "report.html").read_text("utf-8"))
    assert "Byendstateendstateprobabilitysharenoloss0.0770.0%loss0.0330.0%" in text
