"""The commands that ask one question about a model."""

from collections.abc import Callable
from typing import Annotated

import florian
from florian.cli.options import (
    CutOff,
    GroupOptions,
    MissionTime,
    ModelOptions,
    RunOptions,
    Sampling,
    StateOptions,
    Workers,
)
from florian.cli.parser import Option
from florian.cli.session import answer, session, write_answer
from florian.model.errors import InputError
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME

_Solver = Annotated[str, Option("The engine for points.", "auto|sat|diagram|expand")]
_Count = Annotated[bool, Option("Count them without listing them.")]
_Limit = Annotated[int | None, Option("Only the first N.", "N")]


def check(
    source: ModelOptions,
    how: RunOptions,
    all_roots: Annotated[bool, Option("Describe a model with several roots as a whole.", flags=("--all",))] = False,
) -> int:
    """Read a model, and say what it holds: events, loops, prices."""
    with session(source, None, how) as run:
        return answer(run, how, florian.check(run.model, all_roots=all_roots, time_limit=run.budget))


def state(source: ModelOptions, given: StateOptions, how: RunOptions) -> int:
    """Show every event's value, and the primes whose change alone would flip the top."""
    with session(source, given, how) as run:
        return answer(run, how, florian.state_page(run.model, run.state, time_limit=run.budget))


def points(kind: str) -> Callable[..., int]:
    def command(
        source: ModelOptions,
        given: StateOptions,
        how: RunOptions,
        workers: Workers,
        count: _Count = False,
        cut_off: CutOff = None,
        prime_implicants: Annotated[
            bool, Option("Give prime implicants, which name what must not happen too.")
        ] = False,
        max_order: Annotated[int | None, Option("Only points of at most N primes.", "N")] = None,
        limit: _Limit = None,
        by: Annotated[str, Option("What to rank them by.", "order|cost|time|probability")] = "order",
        solver: _Solver = "auto",
        trace: Annotated[bool, Option("Show the steps of --solver expand.")] = False,
        action: Annotated[str, Option("Which price an active prime pays.", "parry|renovation")] = "parry",
        mission_time: MissionTime = DEFAULT_MISSION_TIME,
    ) -> int:
        with session(source, given, how) as run:
            if prime_implicants:
                if kind != "weak" or cut_off is not None or (by, solver, trace) != ("order", "auto", False):
                    raise InputError(
                        "--prime-implicants is for `weak`, and goes with --count, --max-order and --limit only"
                    )
                found = florian.prime_implicants(
                    run.model, run.state, count=count, max_order=max_order, limit=limit, time_limit=run.budget
                )
                return answer(run, how, found)
            stream = florian.PointStream(
                run.model,
                kind,
                run.state,
                by=by,
                max_order=max_order,
                limit=limit,
                solver=solver,
                trace=trace,
                action=action,
                cut_off=cut_off,
                jobs=workers.jobs,
                scheduler=workers.scheduler,
                mission_time=mission_time,
                time_limit=run.budget,
            )
            if count:
                return answer(run, how, stream.count())
            from florian.present.writers.point_stream import write_points

            return run.close(write_answer(how, run.progress, lambda out: write_points(out, stream)))

    usual = "cut" if kind == "weak" else "path"
    command.__doc__ = f"List, rank or count the {kind} points (minimal {usual} sets). Also called `{usual}sets`."
    return command


def indicators(source: ModelOptions, given: StateOptions, how: RunOptions, solver: _Solver = "auto") -> int:
    """Give each prime's triggering and parrying power, from exact counts."""
    with session(source, given, how) as run:
        return answer(run, how, florian.indicators(run.model, run.state, solver=solver, time_limit=run.budget))


def defence(
    source: ModelOptions,
    how: RunOptions,
    level: Annotated[int, Option("The level to defend.", "L")] = 1,
    by: Annotated[str, Option("The Franklin index to rank the sets by.", "cost|time")] = "cost",
    limit: _Limit = None,
    count: _Count = False,
    solver: _Solver = "auto",
) -> int:
    """Rank the sets that keep a whole level of gates passive, beside the cheapest plan."""
    with session(source, None, how) as run:
        result = florian.defence(
            run.model, level, by=by, limit=limit, count=count, solver=solver, time_limit=run.budget
        )
        return answer(run, how, result)


def covered(
    source: ModelOptions, how: RunOptions, limit: Annotated[int, Option("Residual weak points to list.", "N")] = 20
) -> int:
    """Show how uncontrollable primes are covered, and which gates trigger or parry the top."""
    with session(source, None, how) as run:
        return answer(run, how, florian.covered(run.model, limit=limit, time_limit=run.budget))


def probability(
    source: ModelOptions,
    given: StateOptions,
    how: RunOptions,
    workers: Workers,
    grouping: GroupOptions,
    sampling: Sampling,
    time_step: Annotated[
        float | None, Option("Add the curve over the mission, its mean and peak, PFH and the SIL band.", "HOURS")
    ] = None,
    mission_time: MissionTime = DEFAULT_MISSION_TIME,
    every_top: Annotated[bool, Option("Give a table of every top of the model.", flags=("--all",))] = False,
    gates: Annotated[bool, Option("Give a table of every gate.")] = False,
    approximations: Annotated[bool, Option("Add the rare-event, second-order and min-cut bounds.")] = False,
    importance: Annotated[bool, Option("Add each prime's importance, beside its logical powers.")] = False,
) -> int:
    """Give the top's exact probability or frequency, or proved bounds where that is out of reach.

    Primes that the state names as active or passive are taken as certain. All others keep their probability.
    """
    with session(source, given, how) as run:
        groups = grouping.read(run.model, source.encoding)
        if every_top or gates:
            if approximations or importance or groups or time_step or sampling.samples:
                raise InputError("--all and --gates give probabilities only; choose one top for more")
            tops = florian.top_probabilities(
                run.model, run.state, gates=gates, mission_time=mission_time, time_limit=run.budget
            )
            return answer(run, how, tops)
        result = florian.probability(
            run.model,
            run.state,
            mission_time=mission_time,
            approximations=approximations,
            importance=importance,
            groups=groups,
            time_step=time_step,
            samples=sampling.samples,
            seed=sampling.seed,
            jobs=workers.jobs,
            scheduler=workers.scheduler,
            time_limit=run.budget,
        )
        return answer(run, how, result)


def sequences(
    source: ModelOptions,
    given: StateOptions,
    how: RunOptions,
    workers: Workers,
    cut_off: CutOff = None,
    mission_time: MissionTime = DEFAULT_MISSION_TIME,
) -> int:
    """Give each event tree sequence's probability and frequency, and the totals by initiator and outcome."""
    with session(source, given, how) as run:
        result = florian.sequences(
            run.model,
            run.state,
            cut_off=cut_off,
            mission_time=mission_time,
            jobs=workers.jobs,
            scheduler=workers.scheduler,
            time_limit=run.budget,
        )
        return answer(run, how, result)
