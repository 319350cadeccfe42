"""Puts the commands together, and turns errors into one message and an exit status."""

import dataclasses
import inspect
from collections.abc import Callable, Sequence
from typing import Annotated, Any, TypeAlias

import typer

from florian.cli import files, plans, questions
from florian.cli.console import say
from florian.model.errors import FlorianError, InputError, LimitError
from florian.model.version import __version__

Command: TypeAlias = Callable[..., int]
_PANELS: dict[str, dict[str, Command]] = {
    "Decide": {"plan": plans.plan, "scenarios": plans.scenarios, "defence": questions.defence},
    "Understand": {
        "check": questions.check,
        "state": questions.state,
        "weak": questions.points("weak"),
        "strong": questions.points("strong"),
        "indicators": questions.indicators,
        "covered": questions.covered,
        "probability": questions.probability,
        "sequences": questions.sequences,
    },
    "Show and share": {
        "report": files.report,
        "serve": files.serve,
        "convert": files.convert,
        "template": files.template,
    },
    "Research": {"compare": plans.compare},
}
COMMANDS: dict[str, Command] = {name: command for panel in _PANELS.values() for name, command in panel.items()}
_ALIASES = {"cutsets": "weak", "pathsets": "strong"}
_HELP = """Logical risk analysis of fault trees: what to fix or protect, at least cost or time, with proof.

Exit status: 0 answered; 1 no plan exists; 2 bad input; 3 a time or size limit cut the answer short; 130 interrupted.
"""


def _flattened(command: Command) -> Callable[..., None]:
    """The command as Typer needs it. A parameter that is a dataclass of options stands for all its fields."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if isinstance(parameter.annotation, type) and dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
        else:
            parameters.append(parameter)
    for group in groups.values():
        parameters += inspect.signature(group).parameters.values()

    def call(**values: Any) -> None:
        made = {
            n: group(**{f.name: values.pop(f.name) for f in dataclasses.fields(group)}) for n, group in groups.items()
        }
        try:
            status = command(**values, **made)
        except (FlorianError, MemoryError) as error:
            status = 2 if isinstance(error, InputError) else 3 if isinstance(error, LimitError | MemoryError) else 4
            say("error", str(error) or "the memory ran out")
        except KeyboardInterrupt:
            say("stopped", "interrupted")
            status = 130
        except BrokenPipeError:
            raise SystemExit(0) from None
        except OSError as error:
            say("error", f"{error.filename or 'the output'}: {error.strerror}")
            status = 2
        raise typer.Exit(status)

    call.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in parameters])  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    call.__doc__ = command.__doc__
    return call


def _show_version(asked: bool) -> None:
    if asked:
        print(f"florian {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", metavar=" ", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    app = typer.Typer(
        help=_HELP,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
    )
    app.callback()(_root)
    wanted = arguments[0] if arguments else ""
    for panel, commands in _PANELS.items():
        for name, command in commands.items():
            if wanted == name or (wanted not in COMMANDS and wanted not in _ALIASES):  # Building them all takes time.
                app.command(name, rich_help_panel=panel)(_flattened(command))
    if wanted in _ALIASES:
        app.command(wanted)(_flattened(COMMANDS[_ALIASES[wanted]]))
    try:
        app(list(arguments), prog_name="florian")
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0
