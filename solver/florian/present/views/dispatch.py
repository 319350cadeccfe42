"""Finds the view of a result."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol

from florian.analysis.result import Result
from florian.model.system import Model
from florian.present import views
from florian.present.document import Block, Grid, cut_short


class View(Protocol):
    """What each module of this folder has."""

    def blocks(self, result: Any, /) -> Iterable[Block]: ...
    def table(self, result: Any, /) -> Grid: ...
    def keys(self, result: Any, /) -> dict[str, Any]: ...


UNIT_COLUMNS = ("cost_unit", "time_unit")
_VIEWS: dict[str, Callable[[], View]] = {
    "Comparison": lambda: views.comparison,
    "Covered": lambda: views.covered,
    "Defence": lambda: views.defence,
    "Indicators": lambda: views.indicators,
    "Plans": lambda: views.plans,
    "Points": lambda: views.points,
    "Probability": lambda: views.risk.probability,
    "Profile": lambda: views.risk.profile,
    "Reduction": lambda: views.risk.reduction,
    "Report": lambda: views.report,
    "Scenarios": lambda: views.scenarios,
    "Sequences": lambda: views.risk.sequences,
    "StatePage": lambda: views.state_page,
    "Summary": lambda: views.summary,
    "Tops": lambda: views.risk.tops,
}
"""By the name of the result's class. A view is imported when it is first asked for, and its analysis with it."""


def _view(result: Result) -> View:
    return _VIEWS[type(result).__name__]()


def blocks(result: Result) -> Iterator[Block]:
    yield from _view(result).blocks(result)
    yield from cut_short(result.stopped)


def table(result: Result) -> Grid:
    """A table of prices ends in columns of their units, if the model has some."""
    grid, units = _view(result).table(result), result.model.units
    if (
        any(units)
        and "probability" not in grid.columns[1:2]
        and not {"cost", "time", "cover_cost"}.isdisjoint(grid.columns)
    ):
        return Grid([*grid.columns, *UNIT_COLUMNS], [[*row, *units] for row in grid.rows])
    return grid


def unit_keys(model: Model) -> dict[str, str | None]:
    return {kind: unit or None for kind, unit in model.units._asdict().items()}


def keys(result: Result) -> dict[str, Any]:
    return _view(result).keys(result) | {
        "units": unit_keys(result.model),
        "stopped": result.stopped,
        "notices": list(result.notices),
    }
