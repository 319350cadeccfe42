"""Writes the rows of the parrying table as they come."""

from collections.abc import Iterable, Sequence

from florian.analysis.plans.cases import Case
from florian.analysis.plans.scenarios import Scenarios, Usage
from florian.model.system import Model
from florian.present.document import Grid, Heading, Line, cut_short, headed
from florian.present.views import dispatch, scenarios
from florian.present.writers.json_text import as_data, dumps
from florian.present.writers.output import Output

_CASE_WIDTHS = (4, 9, 6, 4, 8, 8, 4, 8, 8, 7, 0)


def write_cases(model: Model, cases: Iterable[Case], names: Sequence[str], pessimal: bool, out: Output) -> Scenarios:
    """Write the cases. The result that is returned keeps only those that have an error or lack a proved plan."""
    kept = [n for n, column in enumerate(scenarios.COLUMNS) if pessimal or column != "pessimal"]
    columns, units = headed(model, scenarios.COLUMNS), model.units if any(model.units) else ()
    widths = [max(4, *map(len, names)) if n == 0 else max(_CASE_WIDTHS[n], len(columns[n])) for n in kept]
    right = [1 < n < kept[-1] for n in kept]
    if out.format == "json":
        out.file.write('{\n  "cases": [')
    elif out.tabular:
        out.row([*scenarios.CSV_COLUMNS, *(dispatch.UNIT_COLUMNS if units else ())])
    else:
        out.blocks([Heading(f"Parrying table of {model.top}"), Line(scenarios.KEY, "dim")])
        out.file.write(out.terminal.row([columns[n] for n in kept], widths, right, "dim"))
    usage, troubled, notices, stopped = Usage(), [], dict[str, None](), None
    for number, case in enumerate(cases):
        if out.format == "json":
            out.file.write(f"{',' if number else ''}\n    {dumps(as_data(scenarios.case_keys(case)))}")
        elif out.tabular:
            out.row([*scenarios.case_csv(case), *units])
        else:
            row = scenarios.case_row(case)
            out.file.write(out.terminal.row([row[n] for n in kept], widths, right))
        if case.reached:
            out.file.flush()
        usage.add(case)
        stopped = case.stopped or stopped
        if case.reached and (case.plans is None or case.plans.infeasible):
            troubled.append(case)
        if case.plans:
            notices.update(dict.fromkeys(case.plans.notices))
    if out.format == "json":
        out.close_json(
            {
                "usage": scenarios.usage_keys(usage.rows()),
                "units": dispatch.unit_keys(model),
                "stopped": stopped,
                "notices": list(notices),
            }
        )
    elif out.format == "table":
        out.blocks((*scenarios.usage_blocks(usage.rows(), len(names)), *cut_short(stopped)), Grid((), ()))
    return Scenarios(model=model, cases=tuple(troubled), notices=tuple(notices), stopped=stopped)
