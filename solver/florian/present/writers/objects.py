"""A result as data, as text and as HTML: what its own methods give."""

from typing import Any

from florian.analysis.result import Result
from florian.present.document import Block, Line, sentence
from florian.present.views import dispatch
from florian.present.writers.json_text import as_data
from florian.present.writers.terminal import Terminal


def _with_notices(result: Result) -> list[Block]:
    return [*dispatch.blocks(result), *(Line(sentence(notice), "dim") for notice in result.notices)]


def as_dict(result: Result) -> dict[str, Any]:
    return dict(as_data(dispatch.keys(result)))


def as_text(result: Result) -> str:
    return "".join(Terminal().render(_with_notices(result))).rstrip("\n")


def as_html(result: Result) -> str:
    from florian.present.writers.html import blocks_html

    return str(blocks_html(_with_notices(result)))
