"""The commands about plans: one state, many states, and many solvers."""

from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import florian
from florian.cli import status
from florian.cli.console import Progress, say
from florian.cli.options import Destination, MissionTime, ModelOptions, RunOptions, StateOptions, names
from florian.cli.parser import Option
from florian.cli.session import answer, refuse_overwriting, session, write_answer
from florian.formats.tables.sheets import TABLE_ENDINGS
from florian.formats.tables.sources import write_rows
from florian.formats.writing import check_ending, check_writable, write_text
from florian.model.errors import InputError
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME
from florian.model.system import Model

_PESSIMAL_UP_TO = 100
"""Primes up to which the parrying table on a terminal has its pessimal columns unasked."""


@dataclass
class Aim:
    goal: Annotated[str | None, Option("By default, parry unless the top is passive.", "parry|prevent", "plan")] = None
    action: Annotated[str, Option("Which price an active prime pays.", "parry|renovation", "plan")] = "parry"
    objective: Annotated[str | None, Option("What to minimise. By default, each in turn.", "cost|time", "plan")] = None


@dataclass
class Wishes(Aim):
    solver: Annotated[str, Option("The back end.", "auto|maxsat|cpsat|diagram", "plan")] = "auto"
    deadline: Annotated[str | None, Option("The plan may take at most this time, such as 8 or 2h.", "TIME", "plan")] = (
        None
    )
    budget: Annotated[str | None, Option("The plan may cost at most this, such as 500 or 5k€.", "COST", "plan")] = None
    require: Annotated[list[str] | None, Option("Primes or measures that the plan must contain.", "A,B", "plan")] = None
    forbid: Annotated[list[str] | None, Option("Primes or measures that it must not contain.", "A,B", "plan")] = None
    crews: Annotated[int, Option("Crews that work in parallel. Time is then when the last is done.", "N", "plan")] = 1
    depth: Annotated[int, Option("Stay valid when any L-1 of the plan's primes fail.", "L", "plan")] = 1
    mission_time: MissionTime = DEFAULT_MISSION_TIME

    def keywords(self, model: Model) -> dict[str, Any]:
        known = {*model.nameable, *model.measures}
        return asdict(self) | {"require": names(self.require, known), "forbid": names(self.forbid, known)}


_Alternatives = Annotated[int, Option("Also list the K best plans for each objective.", "K", "plan")]
_Pareto = Annotated[bool, Option("Also give the exact cost-time front.", group="plan")]


def plan(
    source: ModelOptions,
    wishes: Wishes,
    given: StateOptions,
    how: RunOptions,
    pessimal: Annotated[bool, Option("Also give the price of the worst irreducible plan.", group="plan")] = False,
    alternatives: _Alternatives = 0,
    pareto: _Pareto = False,
    quick: Annotated[
        bool, Option("Leave out the top's probability before and after.", group="plan", flags=("--no-probability",))
    ] = False,
) -> int:
    """Find the cheapest and the fastest set of primes (basic events) to fix or protect."""
    with session(source, given, how) as run:
        extras: dict[str, Any] = {
            "pessimal": pessimal,
            "alternatives": alternatives,
            "pareto": pareto,
            "probability": not quick,
        }
        result = florian.plan(run.model, run.state, time_limit=run.budget, **wishes.keywords(run.model), **extras)
        return answer(run, how, result, status.NO_PLAN if result.infeasible else status.ANSWERED)


def scenarios(
    source: ModelOptions,
    wishes: Wishes,
    how: RunOptions,
    states: Annotated[Path | None, Option("A table with a row per case and a column per prime.", "FILE")] = None,
    random: Annotated[int | None, Option("Draw N states at random.", "N")] = None,
    seed: Annotated[int, Option("The seed of --random.", "S")] = 0,
    jobs: Annotated[int, Option("Processes to use on this machine.", "N")] = 1,
    scheduler: Annotated[str | None, Option("Run on this Dask scheduler instead.", "ADDRESS")] = None,
    pessimal: Annotated[
        bool | None,
        Option("Give the worst irreducible plans too. On by default in the table of a small model.", group="plan"),
    ] = None,
    alternatives: _Alternatives = 0,
    pareto: _Pareto = False,
) -> int:
    """Plan for many states: the parrying table. With no other choice, for the states that the model names."""
    from florian.analysis.top import with_default_top
    from florian.present.writers.case_stream import write_cases

    with session(source, None, how) as run:
        model = with_default_top(run.model)
        options = wishes.keywords(model)
        options.update(alternatives=alternatives, pareto=pareto)
        if (states is not None and random is not None) or (states is None and random is None and not model.states):
            raise InputError("give either --states FILE or --random N")
        cases: list[Any] = list(model.states.items())
        if states is not None:
            if how.output:
                refuse_overwriting(how.output, [states])
            cases = florian.read_cases(model, states, source.encoding, run.notices)
        elif random is not None:
            cases = florian.random_states(model, random, seed)
        if pessimal is None:
            simple = wishes.crews == wishes.depth == 1 and wishes.budget is None and wishes.deadline is None
            pessimal = simple and how.kind == "table" and len(model.primes) <= _PESSIMAL_UP_TO
        found = florian.iter_scenarios(
            model, cases, jobs=jobs, scheduler=scheduler, time_limit=run.budget, pessimal=pessimal, **options
        )
        troubled = write_answer(
            how, run.progress, partial(write_cases, model, found, [name for name, _ in cases], pessimal)
        )
        errors = [case for case in troubled.cases if case.error]
        code = run.close(troubled, status.NO_PLAN if troubled.cases else status.ANSWERED)
        if errors:
            say("error", f"{len(errors):,} case(s) have no answer; the first, '{errors[0].case}': {errors[0].error}")
        return status.BAD_INPUT if errors else code


def compare(
    folder: Annotated[
        Path, Option("A folder of models. A table named like a model holds its prices.", "FOLDER", positional=True)
    ],
    destination: Destination,
    solvers: Annotated[
        list[str] | None,
        Option(
            "Of auto, maxsat, cpsat, textbook-rc2 and default-cpsat, the default; diagram, highs, wcnf:COMMAND.",
            "A,B",
            flags=("--solvers", "--solver"),
        ),
    ] = None,
    prices: Annotated[Path | None, Option("The folder of the price tables, if it is another.", "FOLDER")] = None,
    objective: Annotated[str, Option("What to minimise.", "cost|time")] = "cost",
    state: Annotated[
        str | None, Option("A state that each model names. By default every prime is active.", "NAME")
    ] = None,
    time_limit: Annotated[float, Option("The limit of each run.", "SECONDS")] = 60.0,
    csv: Annotated[Path | None, Option("Also write the runs as a table.", "FILE")] = None,
    plot: Annotated[Path | None, Option("Also write a cactus plot, as SVG.", "FILE")] = None,
) -> int:
    """Run solvers against each other. Exits with 4 if one fails, or its proof contradicts another's answer."""
    from florian.analysis.comparison.runs import DEFAULT_SOLVERS
    from florian.present.pictures.charts import cactus_plot
    from florian.present.views import comparison, dispatch

    for path, endings, what in ((csv, TABLE_ENDINGS, "a table"), (plot, (".svg",), "a plot")):
        if path:
            check_ending(path, endings, what)
    for path in filter(None, (destination.output, csv, plot)):
        check_writable(path)
    progress = Progress()
    try:
        chosen, budget = names(solvers) or DEFAULT_SOLVERS, florian.Budget(on_progress=progress)
        result = florian.compare(
            folder, chosen, prices=prices, objective=objective, state=state, seconds=time_limit, budget=budget
        )
    finally:
        progress.stop()
    write_answer(destination, progress, lambda out: out.result(result))
    if csv:
        grid = dispatch.table(result)
        write_rows(csv, [grid.columns, *grid.rows])
    if plot:
        write_text(plot, cactus_plot(comparison.proof_times(result)))
    for disagreement in result.disagreements:
        say("error", f"the solvers disagree on {disagreement}")
    for fault in result.faults:
        say("error", fault)
    if result.disagreements or result.faults:
        return status.FAILED
    return status.BAD_INPUT if any(run.status == "error" for run in result.runs) else status.ANSWERED
