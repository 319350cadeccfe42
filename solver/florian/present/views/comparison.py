"""The view of `compare`."""

from collections.abc import Iterator
from typing import Any

from florian.analysis.comparison.runs import Comparison, Run
from florian.present.document import Block, Grid, Heading, Line, records


def blocks(result: Comparison) -> Iterator[Block]:
    yield Heading(f"Least {result.objective} by solver")
    rows = [(*run[:5], round(run.seconds, 2), run.memory_mb and round(run.memory_mb), run.note) for run in result.runs]
    yield Grid(("instance", "solver", "status", "value", "bound", "seconds", "MB", "note"), rows)
    proved = proof_times(result)
    yield Grid(
        ("solver", "proved", "seconds on those"), [(s, len(times), round(sum(times), 2)) for s, times in proved.items()]
    )
    for disagreement in result.disagreements:
        yield Line(f"SOLVERS DISAGREE on {disagreement}", "bad")


def proof_times(result: Comparison) -> dict[str, list[float]]:
    times: dict[str, list[float]] = {run.solver: [] for run in result.runs}
    for run in sorted(result.runs, key=lambda run: run.seconds):
        if run.status in ("optimal", "infeasible"):
            times[run.solver].append(run.seconds)
    return times


def table(result: Comparison) -> Grid:
    return Grid(Run._fields, result.runs)


def keys(result: Comparison) -> dict[str, Any]:
    return {
        "objective": result.objective,
        "runs": records(result.runs),
        "disagreements": result.disagreements,
        "faults": result.faults,
    }
