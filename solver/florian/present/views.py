"""Each kind of result has one view: its blocks for people, its table for CSV, and its keys for JSON."""

from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import Any, Generic, NamedTuple, TypeVar

from florian.analysis.result import Result
from florian.present.document import Block, Grid, Line, sentence

R = TypeVar("R", bound=Result)


class View(NamedTuple, Generic[R]):
    blocks: Callable[[R], Iterable[Block]]
    table: Callable[[R], Grid]
    keys: Callable[[R], dict[str, Any]]


_MODULES = {
    "overview": ("Summary", "StatePage"),
    "plans": ("Plans",),
    "points": ("Points", "Indicators"),
    "structure": ("Defence", "Covered"),
    "chances": ("Probability", "Sequences"),
    "batches": ("Scenarios", "Comparison"),
    "report": ("Dossier",),
}


def _view(result: Result) -> View[Any]:
    module = next(module for module, kinds in _MODULES.items() if type(result).__name__ in kinds)
    view: View[Any] = import_module(f"florian.present.{module}").VIEWS[type(result)]
    return view


def blocks(result: Result) -> Iterator[Block]:
    yield from _view(result).blocks(result)
    yield from cut_short(result.stopped)


def cut_short(stopped: str | None) -> Iterator[Block]:
    if stopped:
        yield Line(f"Incomplete. {sentence(stopped)}", "warn")


def table(result: Result) -> Grid:
    return _view(result).table(result)


def keys(result: Result) -> dict[str, Any]:
    return _view(result).keys(result) | {"stopped": result.stopped, "notices": list(result.notices)}


def records(rows: Iterable[Any]) -> list[dict[str, Any]]:
    """Named tuples as JSON objects."""
    return [row._asdict() for row in rows]
