"""Open-PSA's stochastic layer and event trees.

The values are SCRAM 0.16.2's, and are asked of it again if it is here.
"""

import shutil

import pytest

import florian
from support import found, scram, sets, write


def call(name, *arguments):
    parts = (x if isinstance(x, str) else f'<float value="{x}"/>' for x in arguments)
    return f"<{name}>{''.join(parts)}</{name}>"


TIME = "<system-mission-time/>"
RATE = '<parameter name="rate"/>'
EXPRESSIONS = [
    (call("exponential", RATE, TIME), 0.259182),
    (call("GLM", 0.02, RATE, 0.004, TIME), 0.0690922),
    (call("Weibull", 2000, 1.5, 100, TIME), 0.260565),
    (call("periodic-test", RATE, 720, 100, TIME), 0.0525679),
    (call("periodic-test", RATE, 0.05, 120, 30, TIME), 0.024288),
    (call("periodic-test", RATE, 6e-4, 0.04, 120, 30, 0.01, 20, '<bool value="true"/>', 0.9, 0.01, TIME), 0.0511101),
    (call("periodic-test", RATE, 6e-4, 0.04, 120, 30, 0.01, 20, '<bool value="false"/>', 0.9, 0.01, 1100), 0.0336252),
    (call("uniform-deviate", 0.1, 0.2), 0.15),
    (call("normal-deviate", 0.3, 0.01), 0.3),
    (call("lognormal-deviate", 1e-3, 3, 0.95), 0.001),
    (call("lognormal-deviate", -7, 0.5), 0.0010333),
    (call("gamma-deviate", 2, 0.001), 0.002),
    (call("beta-deviate", 2, 98), 0.02),
    (call("histogram", 0, call("bin", 0.1, 3), call("bin", 0.4, 1)), 0.1),
    (
        call("div", call("sub", 1, call("exp", call("neg", call("mul", RATE, 10)))), call("add", 1, call("pow", 2, 3))),
        0.000332834,
    ),
    (call("switch", call("case", call("gt", 1, 2), 0.1), call("ite", call("lt", RATE, 1), 0.2, 0.3)), 0.2),
]
GROUPS = [
    ("beta-factor", {3: 0.2}, 0.0378125),
    ("MGL", {2: 0.2, 3: 0.3}, 0.0444184),
    ("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.1}, 0.069566),
    ("phi-factor", {1: 0.7, 2: 0.2, 3: 0.1}, 0.0812779),
]


def assert_probability(folder, body, expected):
    path = write(folder, "m.xml", f'<opsa-mef><define-fault-tree name="F">{body}</define-fault-tree></opsa-mef>')
    florian.save(florian.load(path), folder / "again.toml")
    florian.save(florian.load(folder / "again.toml"), folder / "again.xml")
    if shutil.which("scram"):
        for file in (path, folder / "again.xml"):
            theirs = float(
                scram(file, "--ccf", "true", "--mission-time", "1000").find(".//sum-of-products").get("probability")
            )
            assert theirs == pytest.approx(expected, rel=1e-5)
    for file in (path, folder / "again.xml"):
        assert florian.probability(
            florian.load(file, histograms="scram"), mission_time=1000
        ).probability == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("expression", "expected"), EXPRESSIONS, ids=range(len(EXPRESSIONS)))
def test_expressions(tmp_path, expression, expected):
    body = f"""<define-gate name="T"><basic-event name="A"/></define-gate>
        <define-basic-event name="A">{expression}</define-basic-event>
        <define-parameter name="rate"><float value="3e-4"/></define-parameter>"""
    assert_probability(tmp_path, body, expected)


@pytest.mark.parametrize(("model", "factors", "expected"), GROUPS)
def test_common_cause_groups(tmp_path, model, factors, expected):
    members = "".join(f'<basic-event name="{name}"/>' for name in "ABC")
    listed = "".join(f'<factor level="{level}"><float value="{value}"/></factor>' for level, value in factors.items())
    body = f"""<define-gate name="T"><atleast min="2">{members}</atleast></define-gate>
        <define-CCF-group name="G" model="{model}"><members>{members}</members>
        {call("distribution", 0.1)}{listed if len(factors) == 1 else call("factors", listed)}</define-CCF-group>"""
    assert_probability(tmp_path, body, expected)


def fork(heading, **paths):
    return (
        f'<fork functional-event="{heading}">'
        + "".join(f'<path state="{s}">{p}</path>' for s, p in paths.items())
        + "</fork>"
    )


def end(name):
    return f'<sequence name="{name}"/>'


def formula(gate, positive=True):
    event = f'<gate name="{gate}"/>'
    return call("collect-formula", event if positive else call("not", event))


def test_branches_links_shared_primes_and_headings_of_both_kinds(tmp_path):
    weather = {
        s: call("collect-expression", p) + to
        for s, p, to in (("calm", 0.7, end("ok")), ("wind", 0.2, '<branch name="b"/>'), ("storm", 0.1, end("on")))
    }
    text = f"""<opsa-mef>
      <define-initiating-event name="I" event-tree="first"><frequency><float value="3"/></frequency></define-initiating-event>
      <define-event-tree name="first">
        <define-sequence name="ok"/><define-sequence name="on"><event-tree name="second"/></define-sequence>
        <define-branch name="b">{fork("F1", success=formula("G1", False) + end("ok"), failure=formula("G1") + end("on"))}</define-branch>
        <initial-state>{fork("W", **weather)}</initial-state>
      </define-event-tree>
      <define-event-tree name="second">
        <define-sequence name="saved"/><define-sequence name="lost"/>
        <initial-state>{fork("F2", success=formula("G2", False) + end("saved"), failure=formula("G2") + end("lost"))}</initial-state>
      </define-event-tree></opsa-mef>"""
    model = florian.load(write(tmp_path, "t.xml", text), write(tmp_path, "g.txt", "G1 = A + S\nG2 = B + S"))
    model = model.with_probabilities({"A": 0.1, "B": 0.2, "S": 0.5})
    lost = 0.2 * (0.5 + 0.5 * 0.02) + 0.1 * 0.6
    expected = {"ok": 0.7 + 0.2 * 0.45, "saved": 0.2 * 0.5 * 0.1 * 0.8 + 0.1 * 0.4, "lost": lost}
    for ending in ("toml", "xml"):
        florian.save(model, tmp_path / f"again.{ending}")
        rows = florian.sequences(florian.load(tmp_path / f"again.{ending}")).sequences
        assert {row.name: row.probability for row in rows} == pytest.approx(expected)
        assert sum(row.frequency for row in rows) == pytest.approx(3)
    assert florian.probability(model.with_top("lost")).probability == pytest.approx(lost)
    assert sets("S B") < {point - {"W storm"} for point in found(florian.weak_points(model.with_top("lost")))}


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ('<set-house-event name="H"><constant value="true"/></set-house-event>' + end("s"), "no event 'H' to set"),
        ('<branch name="nowhere"/>', "branch 'nowhere' is not defined"),
        (
            fork("F", a=call("collect-expression", 1.7) + end("s"), b=call("collect-expression", 0.7) + end("s")),
            "outside 0 to 1",
        ),
        (fork("F", left=end("s"), right=end("s")), "collects no formula"),
    ],
)
def test_an_event_tree_with_no_clear_meaning_is_refused(start, cause):
    with pytest.raises(florian.InputError, match=cause):
        florian.parse(
            f'<define-event-tree name="T"><define-sequence name="s"/>{call("initial-state", start)}</define-event-tree>'
        )
