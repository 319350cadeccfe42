"""TOML values with their types checked and their lines known."""

import math
import re
import tomllib
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any

from florian.model.errors import InputError, Where, suggestion
from florian.model.limits import MAX_EXPRESSION_NESTING
from florian.model.stochastic.expressions import Expression, Formula, formula
from florian.model.stochastic.rounding import as_float

VERSION = 2
"""The newest. Each version only adds keys, so one reader serves them all."""
_KEY = r"""[\w-]+|"(?:[^"\\]|\\.)*"|'[^']*'"""
_KEYS = rf"\s*((?:{_KEY})(?:\s*\.\s*(?:{_KEY}))*)\s*"
_HEADER, _ASSIGNMENT = re.compile(rf"\s*\[{_KEYS}\]\s*(?:#.*)?"), re.compile(rf"{_KEYS}=\s*(.*)")


class _Lines:
    """The line of each key. tomllib does not tell, so the text is scanned for headers and assignments."""

    def __init__(self, text: str, file: str) -> None:
        self._text = text
        self._file = file

    @cached_property
    def _places(self) -> dict[tuple[str, ...], int]:
        def keys(dotted: str) -> tuple[str, ...]:
            parts = re.findall(_KEY, dotted)
            return tuple(tomllib.loads(f"k={key}")["k"] if "\\" in key else key.strip("\"'") for key in parts)

        places: dict[tuple[str, ...], int] = {}
        table: tuple[str, ...] = ()
        closing = ""
        for number, line in enumerate(self._text.split("\n"), 1):
            if closing:
                closing = "" if closing in line else closing
            elif header := _HEADER.fullmatch(line):
                table = keys(header[1])
                places.setdefault(table, number)
            elif assignment := _ASSIGNMENT.fullmatch(line):
                value = assignment[2].rstrip()
                opening = value[:3] if value[:3] in ('"""', "'''") else ""
                closing = "" if opening in value[3:] else opening
                places.setdefault(table + keys(assignment[1]), number + (value == opening))
        return places

    def find(self, path: tuple[str, ...]) -> Where:
        while path and path not in self._places:
            path = path[:-1]
        return Where(self._file, self._places.get(path, 1))


class Node:
    """A value in the document. A key that is absent gives a node that is false."""

    def __init__(self, value: Any, path: tuple[str, ...], lines: _Lines) -> None:
        self.value = value
        self._path = path
        self._lines = lines

    def __bool__(self) -> bool:
        return self.value is not None

    def __getitem__(self, key: str) -> "Node":
        return Node(self._expect(dict, "a table", {}).get(key), (*self._path, key), self._lines)

    @property
    def where(self) -> Where:
        return self._lines.find(self._path)

    def error(self, cause: str) -> InputError:
        return InputError(f"'{'.'.join(self._path)}' {cause}", self.where)

    def _expect(self, kind: Any, what: str, default: Any) -> Any:
        if self.value is None and default is not None:
            return default
        if not isinstance(self.value, kind) or (isinstance(self.value, bool) and kind is not bool):
            raise self.error(f"must be {what}" if self else "is missing")
        return self.value

    def allow(self, *keys: str) -> "Node":
        """Refuse any other key, since a misspelt one would be dropped in silence."""
        for key in self._expect(dict, "a table", {}):
            if key not in keys:
                raise self[key].error(f"is not a known key{suggestion(key, keys)}")
        return self

    def items(self) -> Iterator[tuple[str, "Node"]]:
        return ((key, self[key]) for key in self._expect(dict, "a table", {}))

    def each(self) -> list["Node"]:
        return [Node(value, self._path, self._lines) for value in self._expect(list, "a list", [])]

    def text(self, default: str | None = None) -> str:
        return str(self._expect(str | int, "text in quotes", default))

    def texts(self) -> list[str]:
        return [self.value] if isinstance(self.value, str) else [node.text() for node in self.each()]

    def switch(self, default: bool | None = None) -> bool:
        return bool(self._expect(bool, "true or false", default))

    def number(self) -> Decimal:
        return Decimal(self._expect(Decimal | int, "a number", None))

    def expression(self, depth: int = 0) -> Expression:
        """A number, a parameter's name, or a list of an operator and its arguments."""
        if isinstance(self.value, str):
            return Formula("parameter", name=self.value, where=self.where)
        if not isinstance(self.value, list):
            if not math.isfinite(self.number()):
                raise self.error("must be a finite number")
            return as_float(self.number())
        if not self.value or depth >= MAX_EXPRESSION_NESTING:
            raise self.error(f"must start with an operator and nest at most {MAX_EXPRESSION_NESTING} deep")
        operator, *arguments = self.each()
        return formula(operator.text(), tuple(node.expression(depth + 1) for node in arguments), self.where)


def parse_toml(text: str, where: Where) -> Node:
    try:
        root = Node(tomllib.loads(text, parse_float=Decimal), (), _Lines(text, where.file))
    except (ValueError, ArithmeticError, RecursionError) as error:
        place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", str(error))
        line = int(place[1]) if place and place[1] else text.count("\n") + 1
        cause = str(error)[: place.start()] if place else "a value is too long or nested too deep"
        cause = "a name is defined twice" if cause.startswith("Cannot overwrite") else cause
        raise InputError(f"the TOML is broken: {cause}", where.at(line)) from None
    version = root["florian"]
    if not version:
        raise InputError(
            f"the line 'florian = 1' or 'florian = {VERSION}', which gives the format's version, is missing",
            where.at(1),
        )
    if version.number() not in range(1, VERSION + 1):
        raise version.error(f"is format version {version.value}; this Florian reads versions 1 to {VERSION}")
    return root
