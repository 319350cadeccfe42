"""One tree, in each of the ways that people draw it up."""

import pytest
from hypothesis import given

import florian
from florian import InputError
from support import damaged, found, generators, write

WEAK = {
    frozenset(point)
    for point in (
        ["Mains off", "Fan 1 stops"],
        ["Mains off", "Fan 2 stops"],
        ["Fuse blown", "Fan 1 stops"],
        ["Fuse blown", "Fan 2 stops"],
        ["Fan 1 stops", "Fan 2 stops"],
        ["Door open"],
    )
}
ROWS = [
    (0, "Room overheats", "OR"),
    (1, "Door open", ""),
    (1, "Cooling lost", "2 of 3"),
    (2, "No power", "OR"),
    (3, "Mains off", ""),
    (3, "Fuse blown", ""),
    (2, "Fan 1 stops", ""),
    (2, "Fan 2 stops", ""),
]
PARENTS = [None, 0, 0, 2, 3, 3, 2, 2]
NUMBERS = ["1", "1.1", "1.2", "1.2.1", "1.2.1.1", "1.2.1.2", "1.2.2", "1.2.3"]


def listed(indent, gate, leaf="{name}"):
    return "".join(
        indent * depth + (gate if kind else leaf).format(name=name, kind=kind) + "\n" for depth, name, kind in ROWS
    )


def table(header, row, skip_top=False):
    lines = []
    for number, ((depth, name, kind), above) in enumerate(zip(ROWS, PARENTS, strict=True)):
        parent, parent_kind = ("", "") if above is None else ROWS[above][1:]
        parent_id = "" if above is None else above + 1
        fields = {"id": number + 1, "dotted": NUMBERS[number], "left": "," * depth, "right": "," * (3 - depth)}
        lines.append(
            row.format(
                depth=depth, name=name, kind=kind, parent=parent, parent_kind=parent_kind, parent_id=parent_id, **fields
            )
        )
    return "\n".join([header, *lines[skip_top:]]) + "\n"


FORMS = {
    "after.txt": listed("  ", "{name} ({kind})"),
    "square.txt": listed("    ", "{name} [{kind}]"),
    "before.txt": listed("\t", "{kind} {name}"),
    "bare-after.txt": listed("  ", "{name} {kind}"),
    "colon-before.txt": listed("  ", "{kind}: {name}"),
    "dash.txt": listed("   ", "{name} - {kind} gate", "{name} (basic event)"),
    "bullets.md": "# Server room\n\nDrawn up in May.\n\n" + listed("  ", "- **{name}**: {kind}", "- {name}"),
    "stars.md": listed("    ", "* [{kind}] {name}", "* {name}"),
    "boxes.txt": "Room overheats (OR)\n├── Door open\n└── Cooling lost (2oo3)\n    ├── No power (OR)\n"
    "    │   ├── Mains off\n    │   └── Fuse blown\n    ├── Fan 1 stops\n    └── Fan 2 stops\n",
    "numbered.txt": "".join(
        f"{n} {name} ({kind})\n".replace(" ()", "")
        for n, (_, name, kind) in zip(["1.", *NUMBERS[1:]], ROWS, strict=True)
    ),
    "own-line.txt": "Room overheats\n OR\n  Door open\n  2 of 3\n   OR\n    Mains off\n    Fuse blown\n   Fan 1 stops\n   Fan 2 stops",
    "words.txt": "Room overheats = Door open OR Cooling lost\nCooling lost = 2 of (No power, Fan 1 stops, Fan 2 stops)\n"
    "No power = Mains off OR Fuse blown\ntop Room overheats",
    "small-words.txt": "Room overheats = Door open or at least 2 of (any of (Mains off, Fuse blown), Fan 1 stops, Fan 2 stops)",
    "child-parent.csv": table("Event,Type,Parent", "{name},{kind},{parent}"),
    "parent-child.csv": table("Parent,Gate,Child", "{parent},{parent_kind},{name}", skip_top=True),
    "child-first.csv": table("Child;Parent;Gate type", "{name};{parent};{parent_kind}", skip_top=True),
    "ids.csv": table("ID,Name,Gate,Parent ID", "{id},{name},{kind},{parent_id}"),
    "levels.csv": table("Level,Event,Gate", "{depth},{name},{kind}"),
    "dotted.csv": table("Level,Description,Type", "{dotted},{name},{kind}"),
    "stairs.csv": table("Level 1,Level 2,Level 3,Level 4,Gate", "{left}{name}{right},{kind}"),
    "bare-stairs.csv": table("", "{left}{name},{kind}{right}"),
    "marked-stairs.csv": listed(",", "{name} ({kind})"),
    "row-each.csv": table("gate,type,input", "{parent},{parent_kind},{name}", skip_top=True),
    "markdown.md": table("| Event | Type | Parent |\n|---|---|---|", "| {name} | {kind} | {parent} |"),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_weak_points(tmp_path, name):
    assert found(florian.weak_points(florian.load(write(tmp_path, name, FORMS[name])))) == WEAK


@pytest.mark.parametrize("name", FORMS)
@given(rng=generators)
def test_a_damaged_form_ends_in_a_model_or_a_clean_error(name, rng):
    try:
        model = florian.parse(damaged(rng, FORMS[name]), "table" if name.endswith(".csv") else None)
        florian.check(model, all_roots=True)
    except InputError as error:
        assert error.where.file == "text"


def test_an_event_with_the_name_of_a_gate_is_that_gate():
    model = florian.parse("T (AND)\n  Supply (OR)\n    a\n    b\n  Backup (OR)\n    Supply\n    c")
    assert florian.weak_points(model).points == (("a",), ("b",)) and "is that gate" in model.notices[0]


def test_ids_are_names_where_there_are_only_descriptions_and_namesakes_get_a_notice():
    model = florian.parse("ID,Description,Type,Parent ID\nG,Top,AND,\nE1,Pump fails,,G\nE2,Pump fails,,G", "table")
    assert (list(model.primes), model.label("E2")) == (["E1", "E2"], "Pump fails")
    assert "several IDs" in model.notices[0]


def test_a_tree_table_may_hold_prices():
    model = florian.parse("Event,Type,Parent,Cost (€)\nT,AND,,9\nA,,T,5\nB,,T,3", "table")
    assert florian.plan(model, objective="cost").plans["cost"].primes == ("B",)
    assert model.units.cost == "€" and "those of 'T' are ignored" in model.notices[0]


@pytest.mark.parametrize(
    ("text", "primes"),
    [
        ("Gate,Logic,Input 1,Input 2\nT,OR,No water,Fire\nNo water,OR,Main burst,", {"Fire", "Main burst"}),
        ("gate,type,inputs\nT,OR,G; Fire\nG,OR,Main burst", {"Fire", "Main burst"}),
        ("gate,type,inputs\nT,AND,Main burst\nT,AND,Tank empty", {"Main burst", "Tank empty"}),
        ("gate,type,inputs\nT,AND,Main burst\n,,Tank empty", {"Main burst", "Tank empty"}),
        ("gate,type,inputs\nno water,AND,main tank", {"main", "tank"}),
        ("Event,Gate,Inputs\nT,AND,Pump A and Pump B", {"Pump A", "Pump B"}),
        ("Event,Formula\nT,Pump A OR Pump B", {"Pump A", "Pump B"}),
        ("Event,Type,Gate,Parent\nT,Top,AND,\nA,Basic,,T\nB,Basic,,T", {"A", "B"}),
        ("- T *(OR)*\n  - Tank (shared)\n  - Tank  # again\n  - b\n## Notes\n- ask", {"Tank", "b"}),
        ("T = Pump does not start OR Valve stuck", {"Pump does not start", "Valve stuck"}),
    ],
)
def test_a_name_is_not_torn_apart(text, primes):
    assert set(florian.parse(text).primes) == primes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("T = A B + C", "lack an operator"),
        ("T = Pump one fails NAND Pump two fails", "lack an operator"),
        ("T = Fire or smoke AND Alarm mute", "hold an operator"),
        ("T = Not enough water AND Alarm mute", "hold an operator"),
        ("T = 2 of 3 (Pump A, Pump B)", "says 3 inputs"),
        ("T (OR)\n  Pump A AND Pump B\n  c", "looks like a formula"),
        ("gate,type,inputs\nT,AND,A + B", "holds an operator"),
        ("T (OR)\n  Pumps\n    a\n    b", "no gate type"),
        ("T (OR)\n  Pumps (AND)\n  b", "no inputs"),
        ("T (OR)\n    a\n  b", "indentation"),
        ("T (OR)\n  a\nb", "under no gate"),
        ("T (OR)\n  G (OR)\n    a\n  G (OR)\n    b", "as another gate"),
        ("T (AND)\n  a\n  NOT a", "negation"),
        ("event,type,parent\nTop,OR,\na,,Tpo", "did you mean 'Top'"),
        ("level,event,type\n0,T,OR\n2,a,", "does not come under"),
        ("Fire\n  smoke\n  heat", "nearest form is an indented list"),
        ("a,b,c\n1,2,3\n", "nearest form is a gate table"),
    ],
)
def test_what_has_no_one_meaning_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        florian.parse(text)


def test_names_that_differ_in_case_or_spacing_get_a_notice():
    assert "'Mains off' and 'mains_off'" in florian.parse('T = "Mains off" * mains_off').notices[0]
    assert "'Tank' and 'Tank.', 'Tank' and 'Tank (2)'" in florian.parse('T = Tank * Tank. * "Tank (2)"').notices[0]


@pytest.mark.parametrize(("name", "tool"), [("m.caf", "FTAP"), ("m.rr", "CAFTA"), ("m.SRA", "MAR-D")])
def test_a_binary_file_is_named_with_what_to_export(tmp_path, name, tool):
    with pytest.raises(InputError, match=tool):
        florian.load(write(tmp_path, name, b"\x01\x00\x00\x00abc"))
