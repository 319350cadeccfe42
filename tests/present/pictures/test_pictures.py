import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from hypothesis import given

import florian
from florian.present.pictures.layout import pages
from florian.present.writers.terminal import printable
from support import generators, instance, random_model

NAMES = ["<b>valve</b>", 'a "b" \\N &amp;', "]]>"]
MODEL = florian.from_rows([("<top>", "2of3", NAMES)])


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_names_stay_text_in_svg(tmp_path):
    florian.save(MODEL, tmp_path / "m.svg", state=florian.State(active=NAMES[0]))
    assert {*NAMES, "<top>", "2/3", "● active"} <= set(texts((tmp_path / "m.svg").read_bytes()))


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_names_stay_text_in_dot(tmp_path):
    florian.save(MODEL, tmp_path / "m.dot")
    assert set(NAMES) <= set(
        texts(subprocess.run(["dot", "-Tsvg", tmp_path / "m.dot"], capture_output=True, check=True).stdout)
    )


def test_names_stay_text_in_jupyter_and_on_a_terminal():
    html = florian.plan(MODEL, require=NAMES[:1])._repr_html_()
    assert "<table>" in html and "&lt;b&gt;valve" in html and "<b>" not in html
    assert printable("a\x1b[2Jb") == "a [2Jb"
    assert "Proved optimal." in str(florian.plan(instance("dike")))


@given(rng=generators)
def test_every_gate_is_drawn_once_and_no_boxes_overlap(rng):
    model = random_model(rng, primes=20, gates=25)
    drawn = pages(model, rng.randint(1, 8), rng.randint(1, 5))
    opened = [box.name for page in drawn for box in page if box.opened and not box.skipped]
    assert sorted(opened) == sorted(name for name in model.under([model.top]) if name in model.gates)
    wires = [(box.parent.name, box.name) for page in drawn for box in page if box.parent and not box.skipped]
    assert sorted(wires) == sorted((gate, name) for gate in opened for name in model.inputs(gate))
    for page in drawn:
        for place, box in enumerate(page):
            beside = [other for other in page[:place] if abs(other.column - box.column) < 1]
            assert not any((other.row, other.stacked) == (box.row, box.stacked) for other in beside)


def test_a_very_wide_gate_goes_on_over_pages(tmp_path):
    names = [f"e{n}" for n in range(3000)]
    (notice,) = florian.save(florian.from_rows([("T", "or", names)]), tmp_path / "m.svg")
    svg = (tmp_path / "m.svg").read_bytes()
    assert "97 pages" in notice and set(names) <= set(texts(svg))
    assert max(int(ElementTree.fromstring(svg).get(side)) for side in ("width", "height")) < 15_000
