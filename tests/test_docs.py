"""Runs the examples of the README and of docs/.

A block marked `file=NAME` is written to that file. In a `console` block, each `$` line is run and must print what
follows it, where `...` stands for any text. The `python` blocks of a page run in turn.
"""

import doctest
import inspect
import pathlib
import re
import shlex
import shutil
import sys

import pytest

import florian
from florian.cli.app import COMMANDS
from support import INSTANCES, ROOT, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUNNABLE = [page for page in PAGES if re.search(r"^```(console|python)", page.read_text("utf-8"), re.MULTILINE)]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(INSTANCES, tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, name, body in BLOCK.findall(page.read_text("utf-8")):
        if name:
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(body, "utf-8")
        elif language == "python":
            exec(body, namespace)
        elif language == "console":
            for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE):
                monkeypatch.setattr(sys, "argv", shlex.split(command))
                outcome = cli(*sys.argv[1:])
                assert outcome.status in (0, 1), outcome.err
                flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
                assert doctest.OutputChecker().check_output(expected, outcome.out, flags), f"{command}\n{outcome.out}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_option_and_public_name_is_documented():
    manual = (ROOT / "docs" / "commands.md").read_text("utf-8")
    flags = {flag for name in COMMANDS for flag in re.findall(r"^  (--[a-z-]+)", cli(name, "--help").out, re.MULTILINE)}
    assert len(flags) > 40 and {flag for flag in flags if flag not in manual} == set()
    api = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for name in florian.__all__ if name not in api or getattr(florian, name) is None] == []


def test_the_commands_in_the_table_of_the_papers_examples(monkeypatch):
    monkeypatch.chdir(INSTANCES)
    commands = re.findall(r"\| `(\w+ \S+\.toml[^`]*)`", (ROOT / "docs" / "papers.md").read_text("utf-8"))
    assert len(commands) > 10 and [command for command in commands if cli(*command.split()).status] == []


PUBLIC = {name: getattr(florian, name) for name in florian.__all__ if inspect.isfunction(getattr(florian, name))}
PUBLIC |= {"Planner.plan": florian.Planner.plan, "PointStream": florian.PointStream}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_function_has_explicit_keywords_and_a_working_example(name, tmp_path, monkeypatch):
    shutil.copytree(INSTANCES, tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    assert all(p.kind is not p.VAR_KEYWORD for p in inspect.signature(PUBLIC[name]).parameters.values())
    example = doctest.DocTestParser().get_doctest(
        PUBLIC[name].__doc__, {"florian": florian, "pathlib": pathlib}, name, None, 0
    )
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


@pytest.mark.parametrize("name", ["plan", "Planner.plan", "scenarios", "iter_scenarios", "report"])
def test_the_keywords_of_plans_are_the_fields_of_their_options(name):
    usual = florian.PlanOptions(probability=name in ("plan", "report"))
    defaults = {key: parameter.default for key, parameter in inspect.signature(PUBLIC[name]).parameters.items()}
    assert florian.PlanOptions.among(defaults) == usual
