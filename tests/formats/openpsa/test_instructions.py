"""Conditions, consequences and includes."""

import pytest

import florian
from support import write


def fork(heading, works, fails):
    return f'<fork functional-event="{heading}"><path state="success">{works}</path><path state="failure">{fails}</path></fork>'


def event(name, negated=False):
    reference = f'<basic-event name="{name}"/>'
    return f"<collect-formula>{f'<not>{reference}</not>' if negated else reference}</collect-formula>"


DATA = "".join(
    f'<define-basic-event name="{x}"><float value="{p}"/></define-basic-event>'
    for x, p in zip("abcd", (0.5, 0.1, 0.2, 0.4), strict=True)
)
TREE = f"""<opsa-mef>
<define-initiating-event name="I" event-tree="T"><float value="2"/></define-initiating-event>
<define-initiating-event name="J" event-tree="T"><float value="3"/></define-initiating-event>
<define-event-tree name="T"><define-functional-event name="F"/><define-sequence name="S"/>
<define-branch name="B">
<if><test-functional-event name="F" state="failure"/>{event("b")}{event("c")}</if>
<if><test-initiating-event name="J"/>{event("d")}</if><sequence name="S"/></define-branch>
<initial-state>{fork("F", event("a", True) + '<branch name="B"/>', event("a") + '<branch name="B"/>')}</initial-state>
</define-event-tree>
<define-consequence name="C"><initiating-event name="J"/><sequence name="S"/></define-consequence>
<define-consequence-group name="G"><consequence name="C"/></define-consequence-group>
<include file="parts/data.xml"/></opsa-mef>"""


def test_tests_consequences_and_includes(tmp_path):
    (tmp_path / "parts").mkdir()
    write(tmp_path, "parts/data.xml", f"<opsa-mef><model-data>{DATA}</model-data></opsa-mef>")
    model = florian.load(write(tmp_path, "m.xml", TREE))
    florian.save(model, tmp_path / "m.toml")
    for same in (model, florian.load(tmp_path / "m.toml")):
        result = florian.sequences(same)
        assert [row.probability for row in result.sequences] == pytest.approx([0.15, 0.06])
        assert [row.frequency for row in result.consequences] == pytest.approx([0.18, 0.18])
        assert florian.probability(same.with_top("G")).frequency == pytest.approx(0.18)


@pytest.mark.parametrize(
    ("name", "cause"), [("../data.xml", "not under"), ("m.xml", "read already"), ("x.xml", "no file")]
)
def test_an_include_stays_in_the_models_folder(tmp_path, name, cause):
    (tmp_path / "model").mkdir()
    write(tmp_path, "data.xml", f"<model-data>{DATA}</model-data>")
    with pytest.raises(florian.InputError, match=cause):
        florian.load(write(tmp_path, "model/m.xml", TREE.replace("parts/data.xml", name)))


def test_data_alone_asks_for_its_model():
    with pytest.raises(florian.InputError, match="only data"):
        florian.parse(f"<opsa-mef><model-data>{DATA}</model-data></opsa-mef>")
