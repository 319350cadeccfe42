"""The view of `scenarios`."""

from collections.abc import Iterator, Sequence
from typing import Any

from florian.analysis.plans.cases import Case
from florian.analysis.plans.results import Plan
from florian.analysis.plans.scenarios import Scenarios
from florian.formats.tables.sheets import Cell
from florian.formats.tables.table import join_names
from florian.model.prices import KINDS
from florian.model.state import State, Value
from florian.present.document import Block, Grid, Heading, Line, counted, headed, in_a_line, joined
from florian.present.views import dispatch

KEY = "( ) is in the cheapest plan, [ ] in the fastest; ? is free, and + is passive now and to be kept so."
COLUMNS = ("case", "top", "active", "( )", "cost", "pessimal", "[ ]", "time", "pessimal", "ms", "primes")
CSV_COLUMNS = (
    *("case", "state", "goal", "active"),
    *(f"{kind}{part}" for kind in KINDS for part in ("", "_status", "_bound", "_pessimal", "_count", "_primes")),
    *("marks", "seconds", "error"),
)
_MOST_USED = 10


def _plans(case: Case) -> list[Plan | None]:
    return [case.plans.plans.get(kind) if case.plans else None for kind in KINDS]


def marks(case: Case) -> str:
    """The state's primes and the plans', marked as in the parrying table of Bukovics's paper."""
    cheapest, fastest = (set(plan.primes if plan else ()) for plan in _plans(case))
    names, marked = case.plans.model.nameable if case.plans else (), []
    for name, value in zip(names, State.of(case.state).values_of(names), strict=True):
        if value or name in cheapest or name in fastest:
            text = ("+", "?", "")[value] + in_a_line(name)
            text = f"({text})" if name in cheapest else text
            marked.append(f"[{text}]" if name in fastest else text)
    return ", ".join(marked)


def _status(case: Case) -> str:
    if case.plans is None:
        return f"ERROR: {case.error}" if case.reached else "NOT REACHED"
    if case.plans.infeasible:
        blamed = f": {joined(case.plans.weak_point)}" if case.plans.weak_point else ""
        return f"NO PLAN ({case.plans.reason}{blamed}) in the state: "
    return "" if all(plan.proved for plan in case.plans.plans.values()) else "NOT PROVED: "


def case_row(case: Case) -> Sequence[Cell]:
    result = case.plans
    cells: list[Cell] = [
        case.case,
        result.state if result else None,
        len(case.state.having(Value.ACTIVE)) if result else None,
    ]
    for kind, plan in zip(KINDS, _plans(case), strict=True):
        worst = (result.pessimal or {}).get(kind) if result else None
        cells += (len(plan.primes), getattr(plan, kind), worst) if plan and plan.found else (None, None, None)
    return (*cells, round(1000 * case.seconds, 1), _status(case) + marks(case))


def case_csv(case: Case) -> Sequence[Cell]:
    result = case.plans
    cells: list[Cell] = [case.case]
    cells += (str(result.state), result.goal, len(case.state.having(Value.ACTIVE))) if result else (None,) * 3
    for kind, plan in zip(KINDS, _plans(case), strict=True):
        if plan and result:
            worst, size = (result.pessimal or {}).get(kind), len(plan.primes) if plan.found else None
            cells += (getattr(plan, kind), str(plan.status), plan.bound, worst, size, join_names(plan.primes))
        else:
            cells += (None,) * 6
    return (*cells, marks(case), round(case.seconds, 6), case.error)


def case_keys(case: Case) -> dict[str, Any]:
    return {
        "case": case.case,
        **(dispatch.keys(case.plans) if case.plans else {}),
        "seconds": case.seconds,
        "error": case.error,
    }


def usage_blocks(usage: list[tuple[str, int, int]], cases: int) -> Iterator[Block]:
    if usage:
        yield Heading(f"The primes that the plans of {counted(cases, 'case')} use most")
        yield Grid(("prime", "in the cheapest", "in the fastest"), usage[:_MOST_USED])


def usage_keys(usage: list[tuple[str, int, int]]) -> list[dict[str, Any]]:
    return [dict(zip(("name", *KINDS), row, strict=True)) for row in usage]


def blocks(result: Scenarios) -> Iterator[Block]:
    yield Heading(f"Parrying table of {result.model.top}")
    yield Line(KEY, "dim")
    yield Grid(headed(result.model, COLUMNS), [*map(case_row, result.cases)])
    yield from usage_blocks(result.usage, len(result.cases))


def table(result: Scenarios) -> Grid:
    return Grid(CSV_COLUMNS, [*map(case_csv, result.cases)])


def keys(result: Scenarios) -> dict[str, Any]:
    return {"cases": [*map(case_keys, result.cases)], "usage": usage_keys(result.usage)}
