"""The short cut for plain definitions reads what the XML parser reads, errors and line numbers too."""

from unittest import mock

import pytest
from hypothesis import given, settings

import florian
from florian.formats.openpsa import reader
from florian.formats.openpsa.plain import set_runs_aside
from florian.model.errors import Where
from support import damaged, generators

NUMBERS = ["0.1", "0.25", "1e-3", "2.5E-07", "0", "1", "0.99999999999999999999", "1e-999", "0.0", " 0.5"]
ASIDES = [
    '<!-- <define-gate name="old"><or><event name="e0"/></or></define-gate> -->',
    '<?note <define-basic-event name="e0"><float value="0.5"/></define-basic-event> ?>',
    '<![CDATA[<define-basic-event name="e1"><float value="0.5"/></define-basic-event>]]>',
    '<define-component name="c" role="private"><define-gate name="g1"><and><event name="e1"/><event name="e2"/></and>'
    "</define-gate></define-component>",
    '<define-component name="d"><attributes><attribute name="cost" value="3"/></attributes>'
    '<define-basic-event name="e7"><float value="0.5"/></define-basic-event></define-component>',
    '<define-house-event name="e6"/>',
    '<define-basic-event name="g2"><float value="0.5"/></define-basic-event>',
    '<define-gate name="far"><or><event name="t.e1"/><gate name="t.g0"/></or></define-gate>',
]


def document(rng):
    def space():
        return rng.choice(["", "", "\n", "\n\t ", "\n\n"])

    def label():
        return (
            rng.choice(["", "", "<label> a\n pump </label>", "<label>é &amp; b</label>", "<label></label>"]) + space()
        )

    parts = []
    for gate in range(3):
        names = [*(f"g{n}" for n in range(gate + 1, 3)), *(f"e{n}" for n in range(rng.choice([5, 5, 8])))]
        inputs = rng.choices(names, k=3) if rng.random() < 0.1 else rng.sample(names, 3)
        tag = rng.choice(["and", "or", "atleast"])
        bound = f' min="{rng.choice([2, 2, 2, 2, 1, 3, 0, 4])}"' if (tag == "atleast") != (rng.random() < 0.02) else ""
        body = "".join(f'<event name="{name}"{rng.choice(["", " "])}/>{space()}' for name in inputs)
        parts.append(f'<define-gate name="g{gate}">{space()}{label()}<{tag}{bound}>{body}</{tag}></define-gate>')
    for prime in range(5):
        value = f'<float value="{rng.choice(NUMBERS) if rng.random() < 0.98 else 2}"/>{space()}'
        parts.append(f'<define-basic-event name="e{prime}">{space()}{label()}{value}</define-basic-event>')
    parts += rng.sample(ASIDES, rng.choice([0, 1, 2]))
    rng.shuffle(parts)
    body = "".join(part + space() for part in parts)
    return f'{space()}<opsa-mef><define-fault-tree name="t">{space()}{body}</define-fault-tree></opsa-mef>'


def outcome(text):
    try:
        model = florian.parse(text, "openpsa")
    except florian.InputError as error:
        return str(error)
    return list(model.gates.values()), list(model.primes.values()), model.houses, model.notices


@settings(max_examples=300)
@given(generators)
def test_both_ways_read_the_same(rng):
    text = document(rng)
    if rng.random() < 0.3:
        text = damaged(rng, text)
    with mock.patch.object(reader, "set_runs_aside", lambda text, _: (text, {})):
        expected = outcome(text)
    assert outcome(text) == expected


def test_a_run_leaves_one_element_and_its_lines():
    prime = '<define-basic-event name="{}">\n<float value="0.5"/></define-basic-event>\n'
    text, runs = set_runs_aside(f"<model-data>\n{prime.format('a')}{prime.format('b')}</model-data>", Where("f"))
    assert text == '<model-data>\n<define-basic-event florian-run="0"/>\n\n\n\n</model-data>'
    assert runs["0"].primes == [("a", "", Where("f", 2), 0.5), ("b", "", Where("f", 4), 0.5)]


def test_a_default_from_the_dtd_still_counts():
    text = """<!DOCTYPE opsa-mef [<!ATTLIST or hidden CDATA "1">]>
    <opsa-mef><define-gate name="T"><or><event name="A"/></or></define-gate></opsa-mef>"""
    with pytest.raises(florian.InputError, match="attribute 'hidden'"):
        florian.parse(text)
