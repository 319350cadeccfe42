"""Puts the commands together, and turns errors into one message and an exit status."""

import inspect
from collections.abc import Callable, Sequence

from florian.cli import files, plans, questions
from florian.cli.console import say
from florian.cli.parser import call_with_arguments
from florian.model.errors import FlorianError, InputError, LimitError, suggestion
from florian.model.version import __version__

COMMANDS: dict[str, Callable[..., int]] = {
    "plan": plans.plan,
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
    "report": files.report,
    "serve": files.serve,
    "convert": files.convert,
    "template": files.template,
    "compare": plans.compare,
}
_ALIASES = {"cutsets": "weak", "pathsets": "strong"}
_HELP = """usage: florian COMMAND MODEL [MODEL ...] [options]

Logical risk analysis of fault trees: what to fix or protect, at least cost or time, with proof.

commands:
{commands}

`florian COMMAND --help` lists a command's options, and `florian --version` gives the release.

exit status: 0 answered; 1 no plan exists; 2 bad input or usage; 3 a time or size limit cut the answer short;
             4 a solver or a worker failed; 130 interrupted"""


def _overview() -> str:
    summaries = {name: (inspect.getdoc(command) or "").split("\n")[0] for name, command in COMMANDS.items()}
    return _HELP.format(commands="\n".join(f"  {name:<13}{summary}" for name, summary in summaries.items()))


def _dispatch(arguments: Sequence[str]) -> int:
    name = arguments[0] if arguments else ""
    if name in ("", "-h", "--help", "--version"):
        print(f"florian {__version__}" if name == "--version" else _overview())
        return 0 if name else 2
    if _ALIASES.get(name, name) not in COMMANDS:
        raise InputError(f"'{name}' is not a command{suggestion(name, COMMANDS) or '; see florian --help'}")
    return call_with_arguments(f"florian {name}", COMMANDS[_ALIASES.get(name, name)], arguments[1:])


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    try:
        return _dispatch(arguments)
    except SystemExit:  # After --help.
        return 0
    except (FlorianError, MemoryError) as error:
        say("error", str(error) or "the memory ran out")
        return 2 if isinstance(error, InputError) else 3 if isinstance(error, LimitError | MemoryError) else 4
    except KeyboardInterrupt:
        say("stopped", "interrupted")
        return 130
    except BrokenPipeError:
        raise
    except OSError as error:
        say("error", f"{error.filename or 'the output'}: {error.strerror}")
        return 2
