"""Writes a model, or a picture of it, to a file, in the format that the file's ending names."""

import os
from pathlib import PurePath

from florian.analysis.result import one_of
from florian.formats.text import PathLike
from florian.formats.writing import write_text
from florian.model.errors import InputError, Where
from florian.model.limits import TimeLimit, as_budget
from florian.model.state import State
from florian.model.system import Model

ENDINGS = {
    ".toml": "toml",
    **dict.fromkeys((".xml", ".mef"), "openpsa"),
    **dict.fromkeys((".txt", ".eq"), "equations"),
    **dict.fromkeys((".dft", ".gal"), "galileo"),
    **dict.fromkeys((".csv", ".tsv", ".xlsx"), "table"),
    ".cnf": "cnf",
    ".wcnf": "wcnf",
    ".lp": "lp",
    ".mps": "mps",
    ".svg": "svg",
    ".dot": "dot",
    ".gv": "dot",
}
WRITABLE = (*dict.fromkeys(ENDINGS.values()), "wcnf2022")
_OF_THE_TOP = ("svg", "dot", "cnf", "wcnf", "wcnf2022", "lp", "mps", "galileo")
"""The formats that hold one top, and not a whole model."""


def format_of(path: PathLike, format: str | None = None) -> str:
    kind = format or ENDINGS.get(PurePath(path).suffix.lower())
    if kind is None:
        raise InputError(
            f"the ending names no format; use one of {', '.join(ENDINGS)}, or --to", Where(os.fspath(path))
        )
    return one_of(kind, WRITABLE, "the format")


def save(
    model: Model,
    path: PathLike,
    format: str | None = None,
    *,
    state: State | str | None = None,
    goal: str | None = None,
    action: str = "parry",
    objective: str = "cost",
    time_limit: TimeLimit = None,
) -> list[str]:
    """Write a model, replacing the file only once all is well. Returns notices of what the format cannot hold.

    Args:
        format: By default, the ending of the path names it.
        state: Colours a picture, and sets the question of a WCNF, LP or MPS file.
        goal: For a WCNF file, as in `florian.plan`.
        action: For a WCNF file, as in `florian.plan`.
        objective: For a WCNF file: `cost` or `time`.
        time_limit: Seconds or a `Budget`, for the search that a WCNF file with negation takes.

    Example:
        >>> florian.save(florian.parse("T = A * B"), "model.xml")
        []
    """
    from florian.analysis.overview import StateReader
    from florian.analysis.plans.options import PlanOptions
    from florian.analysis.top import with_default_top
    from florian.formats.save import losses, save_model
    from florian.present.pictures import dot, fault_tree
    from florian.present.writers import dimacs, plan_question

    kind = format_of(path, format)
    notices: list[str] = []
    if kind in _OF_THE_TOP:
        model = with_default_top(model)
        notices += filter(None, [model.top_remark])
    if kind in ("svg", "dot"):
        values = None if state is None else StateReader(model).values(model.state(state))
        text, pages = fault_tree.picture(model, values) if kind == "svg" else (dot.dot_text(model, values), 1)
        write_text(path, text)
        return notices + [f"the tree is large, so it is drawn as {pages:,} pages; --top draws a part"] * (pages > 1)
    if kind in plan_question.KINDS:
        options = PlanOptions(goal=goal, action=action, objective=objective)
        text, remarks = plan_question.question_text(model, state, options, kind, as_budget(time_limit))
        write_text(path, text)
        return [*notices, *remarks, *losses(model, kind)]
    if kind == "cnf":
        write_text(path, dimacs.cnf_text(model))
        notices += losses(model, kind)
    else:
        notices += save_model(model, path, kind)
    if state is not None:
        notices.append(f"the {kind} format takes no state, so the one given is left out")
    return notices
