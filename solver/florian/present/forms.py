"""A result as data, as text and as HTML: what its own methods give."""

from collections.abc import Callable
from typing import Any

from florian.analysis.result import Result
from florian.present import views
from florian.present.document import Block, Line, sentence
from florian.present.jsontext import as_data
from florian.present.terminal import Terminal


def _with_notices(result: Result) -> list[Block]:
    return [*views.blocks(result), *(Line(sentence(notice), "dim") for notice in result.notices)]


def _html(result: Result) -> str:
    from florian.present.html import blocks_html

    return str(blocks_html(_with_notices(result)))


FORMS: dict[str, Callable[[Result], Any]] = {
    "dict": lambda result: as_data(views.keys(result)),
    "text": lambda result: "".join(Terminal().render(_with_notices(result))).rstrip("\n"),
    "html": _html,
}
