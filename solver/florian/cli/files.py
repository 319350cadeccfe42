"""The commands that make something to open: a file in another format, a report, the monitor."""

import shlex
import sys
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import florian
from florian.cli import status
from florian.cli.console import notify, say
from florian.cli.options import Limits, ModelOptions, Sampling, StateOptions, Watching
from florian.cli.parser import Option
from florian.cli.plans import Aim, Wishes
from florian.cli.session import session
from florian.formats.tables.sheets import TABLE_ENDINGS
from florian.formats.writing import check_ending
from florian.model.errors import InputError
from florian.model.state import Value
from florian.present.writers.export import ENDINGS, WRITABLE, format_of

_DRAWING_SECONDS_PER_EVENT = 130e-6


def convert(
    source: ModelOptions,
    given: StateOptions,
    aim: Aim,
    limits: Limits,
    output: Annotated[
        Path | None, Option(f"The file to write: {' '.join(ENDINGS)}.", "FILE", flags=("--output", "-o"))
    ] = None,
    to: Annotated[
        str | None, Option(f"The format, if the ending does not tell: {', '.join(WRITABLE)}.", "FORMAT")
    ] = None,
) -> int:
    """Write the model in another format, or as a picture. A state colours a picture, and sets a WCNF's question."""
    if output is None and to is None:
        raise InputError("say where to write with --output FILE, or give --to FORMAT to print")
    format_of(output or "", to)
    with session(source, given, limits, output) as run, ExitStack() as stack:
        path = output or Path(stack.enter_context(tempfile.TemporaryDirectory()), "model")
        lost = florian.save(
            run.model,
            path,
            to,
            state=run.state,
            goal=aim.goal,
            action=aim.action,
            objective=aim.objective or "cost",
            time_limit=run.budget,
        )
        run.progress.stop()
        if output is None:
            sys.stdout.write(path.read_text("utf-8-sig"))
        notify((*run.notices, *lost))
    return status.ANSWERED


def template(
    source: ModelOptions,
    limits: Limits,
    output: Annotated[Path, Option("The table to write: .xlsx, .csv or .tsv.", "FILE", flags=("--output", "-o"))],
) -> int:
    """Write a table of the primes with blank prices, to fill in and give back with --params.

    A table that exists is kept as it is, and only gets rows for the primes that it lacks.
    """
    check_ending(output, TABLE_ENDINGS, "a table")
    with session(source, None, limits, output) as run:
        kept = florian.write_params(run.model, output, keep=True)
        run.progress.stop()
        notify((*run.notices, *kept))
    return status.ANSWERED


def report(
    source: ModelOptions,
    wishes: Wishes,
    given: StateOptions,
    limits: Limits,
    sampling: Sampling,
    time_step: Annotated[float | None, Option("Add the risk over the mission, every so many hours.", "HOURS")] = None,
    output: Annotated[Path, Option("The file to write.", "FILE", flags=("--output", "-o"))] = Path("report.html"),
) -> int:
    """Write every analysis as one HTML file that works offline. The time limit is about a minute unless given."""
    from florian.analysis.report import DEFAULT_SECONDS

    by_default = limits.time_limit is None
    limits = replace(limits, time_limit=3 * DEFAULT_SECONDS) if by_default else limits
    check_ending(output, (".html", ".htm"), "a report")
    with session(source, given, limits, output, _DRAWING_SECONDS_PER_EVENT) as run:
        if by_default:
            seconds = DEFAULT_SECONDS + len(run.model.initiators)
            run.budget = replace(run.budget.within(seconds), overtime=seconds / 20)
        command = shlex.join(["florian", *sys.argv[1:]])
        found = florian.report(
            run.model,
            output,
            run.state,
            command=command,
            time_step=time_step,
            samples=sampling.samples,
            seed=sampling.seed,
            time_limit=run.budget,
            **wishes.keywords(run.model),
        )
        code = run.close(found, status.NO_PLAN if found.infeasible else status.ANSWERED)
    say("wrote", str(output))
    return code


def serve(
    source: ModelOptions,
    wishes: Wishes,
    given: StateOptions,
    watching: Watching,
    port: Annotated[int, Option("The port on this machine; 0 takes any free one.", "N")] = 8765,
    time_limit: Annotated[float, Option("The limit of each answer.", "SECONDS")] = 5.0,
    browser: Annotated[bool, Option("Open the page in a browser.", flags=("--open",))] = False,
) -> int:
    """Run a local risk monitor: click primes, and see the risk and the plans. Stop it with Ctrl-C."""
    try:
        from florian.web.server import LOOPBACK, listen
    except ImportError:
        raise InputError(
            "serve needs Flask: install Florian with its 'web' extra, as in pip install '.[web]'"
        ) from None
    from florian.web.gauge import gauge_for
    from florian.web.monitor import Monitor

    with session(source, given, Limits()) as run:
        outages = watching.outages(run.model, source.encoding, run.notices)
        gauge = gauge_for(run.model, wishes.mission_time, watching.ratios, outages, time_limit, run.budget, run.notices)
        if gauge and run.state and run.state.having(Value.PASSIVE):
            run.notices.append("in the monitor a passive prime has not happened, and keeps its probability")
        server = listen(Monitor(run.model, run.state, time_limit, gauge, **wishes.keywords(run.model)), port)
    notify(run.notices)
    address = f"http://{LOOPBACK}:{server.port}/"
    print(f"Florian is at {address}", flush=True)
    if browser:
        import webbrowser

        webbrowser.open(address)
    sys.setswitchinterval(2e-4)  # A pass over a diagram is many short steps, each of which waits for a plan's search.
    server.serve_forever()  # It returns only on Ctrl-C.
    return status.INTERRUPTED
