"""Imports point only one way."""

import ast

import pytest

from support import ROOT

PACKAGE = ROOT / "solver" / "florian"
LAYERS = ["model", "formats", "circuit", "engines", "analysis", "present", "web", "cli"]
ALSO_BARRED = {"circuit": {"formats"}, "engines": {"formats"}}
NAMED = {"florian.model.system", "florian.model.events", "florian.circuit.compiled"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_before_it(layer):
    allowed = set(LAYERS[: LAYERS.index(layer) + 1]) - ALSO_BARRED.get(layer, set())
    for path in (PACKAGE / layer).rglob("*.py"):
        for module in (name for name in imports(path) if name.split(".")[0] == "florian"):
            if path.name in ("result.py", "system.py") and module == "florian.present.writers.objects":
                continue  # A result and a model show themselves.
            assert layer == "cli" or f"{module}.".split(".")[1] in allowed, f"{path.name} imports {module}"
            assert layer != "engines" or module not in NAMED, f"{path.name} sees names through {module}"


def test_no_folder_has_more_than_fifteen_modules():
    sizes = {path.parent: len(list(path.parent.glob("[!_]*.py"))) for path in PACKAGE.rglob("__init__.py")}
    assert {folder: size for folder, size in sizes.items() if size > 15} == {}
