"""Puts the commands together, and turns errors into one message and an exit status."""

import inspect
import sys
from collections.abc import Callable, Sequence
from typing import NoReturn

from florian.cli import files, plans, questions, risk, status
from florian.cli.console import reader_has_left, say
from florian.cli.parser import call_with_arguments
from florian.cli.session import Session
from florian.cli.watchdog import Overrun
from florian.model.errors import FlorianError, InputError, LimitError, suggestion
from florian.model.version import __version__

COMMANDS: dict[str, Callable[..., int]] = {
    "plan": plans.plan,
    "reduce": risk.reduce,
    "scenarios": plans.scenarios,
    "check": questions.check,
    "state": questions.state,
    "weak": questions.points("weak"),
    "strong": questions.points("strong"),
    "indicators": questions.indicators,
    "defence": questions.defence,
    "covered": questions.covered,
    "probability": questions.probability,
    "sequences": questions.sequences,
    "profile": risk.profile,
    "report": files.report,
    "serve": files.serve,
    "convert": files.convert,
    "template": files.template,
    "compare": plans.compare,
}
_GROUPS = {
    "decide": ("plan", "reduce", "scenarios", "defence"),
    "quantify": ("probability", "sequences", "profile"),
    "understand": ("weak", "strong", "state", "indicators", "covered"),
    "show": ("report", "serve"),
    "files and solvers": ("check", "convert", "template", "compare"),
}
_ALIASES = {
    "cutsets": ("weak",),
    "pathsets": ("strong",),
    "importance": ("probability", "--importance"),
    "frequency": ("probability",),
    "monitor": ("serve",),
}
_HELP = """usage: florian COMMAND MODEL [MODEL ...] [options]

Logical risk analysis of fault trees: what to fix or protect, at least cost or time, with proof.

{commands}

`importance`, `frequency`, `cutsets`, `pathsets` and `monitor` lead to the right one.
`florian COMMAND --help` lists a command's options, and `florian --version` gives the release.

exit status: 0 answered; 1 no plan exists; 2 bad input or usage; 3 a time or size limit cut the answer short;
             4 a solver or a worker failed; 130 interrupted"""


def _overview() -> str:
    summaries = {name: (inspect.getdoc(command) or "").split("\n")[0] for name, command in COMMANDS.items()}
    groups = (
        "\n".join([f"{group}:", *(f"  {x:<13}{summaries[x]}" for x in names)]) for group, names in _GROUPS.items()
    )
    return _HELP.format(commands="\n\n".join(groups))


def _dispatch(arguments: Sequence[str]) -> int:
    if arguments and arguments[0] == "help":
        arguments = [*arguments[1:2], "--help"]
    name = arguments[0] if arguments else ""
    if name in ("", "-h", "--help", "--version"):
        print(f"florian {__version__}" if name == "--version" else _overview())
        return status.ANSWERED if name else status.BAD_INPUT
    command, *implied = _ALIASES.get(name, (name,))
    if command not in COMMANDS:
        raise InputError(f"'{name}' is not a command{suggestion(name, COMMANDS) or '; see florian --help'}")
    return call_with_arguments(f"florian {name}", COMMANDS[command], [*implied, *arguments[1:]], COMMANDS)


def run(arguments: Sequence[str], leave: Callable[[int], NoReturn] | None = None) -> int:
    """Run one command line, and return its exit status.

    A process that runs nothing else gives `leave`, which ends it. Only such a process is guarded by a watchdog.
    """
    Session.guarded = leave is not None
    try:
        code = _dispatch(arguments)
        if sys.stdout:
            sys.stdout.flush()
    except SystemExit:  # After --help.
        code = status.ANSWERED
    except (FlorianError, MemoryError, KeyboardInterrupt, Overrun, OSError) as error:
        code = _explain(error)
        if leave:
            leave(code)  # Here the traceback still holds the model, which would take long to free.
    return leave(code) if leave else code


def _explain(error: BaseException) -> int:
    if isinstance(error, KeyboardInterrupt):
        say("stopped", "interrupted")
        return status.INTERRUPTED
    if isinstance(error, Overrun):
        say("incomplete", error.cause)
        return status.CUT_SHORT
    if isinstance(error, OSError):
        if reader_has_left(error):
            return status.ANSWERED
        say("error", f"{error.filename or 'cannot write the output'}: {error.strerror or error}")
        return status.BAD_INPUT
    if isinstance(error, InputError):
        say("error", *error.lines)
        return status.BAD_INPUT
    say("error", str(error) or "the memory ran out")
    return status.CUT_SHORT if isinstance(error, LimitError | MemoryError) else status.FAILED
