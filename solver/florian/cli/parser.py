"""Makes a command's parser from its signature. A parameter that is a dataclass of options stands for all its fields."""

import argparse
import dataclasses
import inspect
from collections.abc import Callable, Mapping, Sequence
from types import NoneType, UnionType
from typing import Any, NamedTuple, NoReturn, get_args, get_origin

from florian.model.errors import InputError, listing, suggestion

Command = Callable[..., int]


class Option(NamedTuple):
    """The annotation of a parameter. Its flag is the parameter's name unless `flags` has some.

    `value` is what the help calls its value. A list may be given again and again; with no default, it is required.
    """

    help: str
    value: str | None = None
    group: str = "options"
    flags: tuple[str, ...] = ()
    positional: bool = False


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")


def _add(group: Any, parameter: inspect.Parameter) -> list[str]:
    kind, option = get_args(parameter.annotation)
    optional = isinstance(kind, UnionType)
    kind = next(part for part in get_args(kind) if part is not NoneType) if optional else kind
    repeated = get_origin(kind) is list
    settings: dict[str, Any] = {"help": option.help, "default": parameter.default}
    if kind is bool:
        settings["action"] = argparse.BooleanOptionalAction if optional else "store_true"
    else:
        settings |= {"type": get_args(kind)[0] if repeated else kind, "metavar": option.value}
        if parameter.default not in (None, 0, parameter.empty):
            settings["help"] += f" Default: {parameter.default}."
    if option.positional:
        group.add_argument(parameter.name, **settings | {"default": None, "nargs": "+" if repeated else None})
        return []
    flags = list(option.flags or ["--" + parameter.name.replace("_", "-")])
    if repeated:
        settings["action"] = "append"
    group.add_argument(*flags, dest=parameter.name, required=parameter.default is parameter.empty, **settings)
    return flags


def _bundles(command: Command) -> dict[str, Any]:
    own = inspect.signature(command).parameters
    return {key: p.annotation for key, p in own.items() if dataclasses.is_dataclass(p.annotation)}


def _parser(name: str, command: Command) -> tuple[_Parser, list[str]]:
    """With its flags."""
    bundles = _bundles(command)
    parameters = [parameter for key, parameter in inspect.signature(command).parameters.items() if key not in bundles]
    parameters += [p for bundle in bundles.values() for p in inspect.signature(bundle).parameters.values()]
    options: list[Option] = [get_args(parameter.annotation)[1] for parameter in parameters]
    places = " ".join(str(option.value) for option in options if option.positional)
    parser = _Parser(name, f"{name} {places} [options]", command.__doc__, allow_abbrev=False)
    groups: dict[str, Any] = {"options": parser}
    flags = []
    for parameter, option in zip(parameters, options, strict=True):
        if option.group not in groups:
            groups[option.group] = parser.add_argument_group(option.group)
        flags += _add(groups[option.group], parameter)
    return parser, flags


def call_with_arguments(name: str, command: Command, arguments: Sequence[str], others: Mapping[str, Command]) -> int:
    """A flag that belongs to some of the `others` leads to them."""
    parser, flags = _parser(name, command)
    parsed, unknown = parser.parse_known_intermixed_args(arguments)
    if unknown:
        flag = unknown[0].split("=")[0]
        owners = [other for other in others if flag in _parser(other, others[other])[1]]
        hint = f"; it is an option of {listing(owners)}" if owners else suggestion(flag, flags)
        raise InputError(f"{name} does not take '{unknown[0]}'{hint}")
    values = vars(parsed)
    made = {
        key: bundle(**{f.name: values.pop(f.name) for f in dataclasses.fields(bundle)})
        for key, bundle in _bundles(command).items()
    }
    return command(**values, **made)
