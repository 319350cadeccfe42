"""The view of a report, outside its HTML file: that of its plans."""

from collections.abc import Iterator
from typing import Any

from florian.analysis.report import Report
from florian.present.document import Block, Grid
from florian.present.views import dispatch


def blocks(report: Report) -> Iterator[Block]:
    return dispatch.blocks(report.plans)


def table(report: Report) -> Grid:
    return dispatch.table(report.plans)


def keys(report: Report) -> dict[str, Any]:
    return dispatch.keys(report.plans)
