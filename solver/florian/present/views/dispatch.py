"""Finds the view of a result."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol

from florian.analysis.result import Result
from florian.present import views
from florian.present.document import Block, Grid, cut_short


class View(Protocol):
    """What each module of this folder has."""

    def blocks(self, result: Any, /) -> Iterable[Block]: ...
    def table(self, result: Any, /) -> Grid: ...
    def keys(self, result: Any, /) -> dict[str, Any]: ...


_VIEWS: dict[str, Callable[[], View]] = {
    "Comparison": lambda: views.comparison,
    "Covered": lambda: views.covered,
    "Defence": lambda: views.defence,
    "Indicators": lambda: views.indicators,
    "Plans": lambda: views.plans,
    "Points": lambda: views.points,
    "Probability": lambda: views.probability,
    "Report": lambda: views.report,
    "Scenarios": lambda: views.scenarios,
    "Sequences": lambda: views.sequences,
    "StatePage": lambda: views.state_page,
    "Summary": lambda: views.summary,
}
"""By the name of the result's class. A view is imported when it is first asked for, and its analysis with it."""


def _view(result: Result) -> View:
    return _VIEWS[type(result).__name__]()


def blocks(result: Result) -> Iterator[Block]:
    yield from _view(result).blocks(result)
    yield from cut_short(result.stopped)


def table(result: Result) -> Grid:
    return _view(result).table(result)


def keys(result: Result) -> dict[str, Any]:
    return _view(result).keys(result) | {"stopped": result.stopped, "notices": list(result.notices)}
