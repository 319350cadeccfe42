"""The errors that Florian raises on purpose, and the helpers that word them."""

from collections.abc import Iterable
from typing import NamedTuple


class Where(NamedTuple):
    """A place in the input. Line 0 stands for the file as a whole."""

    file: str = ""
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file

    def at(self, line: int) -> "Where":
        return Where(self.file, line)


NOWHERE = Where()


class FlorianError(Exception):
    """The base of every error that Florian raises on purpose."""


class InputError(FlorianError):
    """A file or an argument is wrong. The text names the file, the line and the cause."""

    def __init__(self, cause: str, where: Where = NOWHERE) -> None:
        super().__init__(cause, where)
        self.cause = cause
        self.where = where

    def __str__(self) -> str:
        return f"{self.where}: {self.cause}" if self.where.file else self.cause


class LimitError(FlorianError):
    """A time or size limit was reached before there was anything to answer."""


class TimeLimitError(LimitError):
    """The deadline has passed."""


class SizeLimitError(LimitError):
    """A diagram or an expansion has outgrown its limit."""


class VerificationError(FlorianError):
    """An engine's answer failed the check against the model. This is a fault in Florian, not in the input."""


def listing(names: Iterable[str], most: int = 8) -> str:
    """Quote the first few names for a message."""
    every = list(names)
    shown = ", ".join(f"'{name}'" for name in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, if any is near."""
    from difflib import get_close_matches

    folded = {candidate.casefold(): candidate for candidate in known}
    near = get_close_matches(name.casefold(), folded, n=1, cutoff=0.5)
    return f"; did you mean '{folded[near[0]]}'?" if near else ""
