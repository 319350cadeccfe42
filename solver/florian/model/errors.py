"""The errors that Florian raises on purpose, and the helpers that word them."""

from collections.abc import Iterable, Sequence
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

    def __init__(self, cause: str, where: Where = NOWHERE, more: Sequence[str] = ()) -> None:
        super().__init__(cause, where, more)
        self.more = tuple(more)
        """Further lines: the file's other faults, or an example."""
        self.cause = cause
        self.where = where

    @property
    def lines(self) -> tuple[str, ...]:
        return (f"{self.where}: {self.cause}" if self.where.file else self.cause, *self.more)

    def __str__(self) -> str:
        return "\n".join(self.lines)


class Faults:
    """Gathers the faults of the steps that it is put around, so that one run reports a screenful of them."""

    SHOWN = 20

    def __init__(self) -> None:
        self._found: dict[str, InputError] = {}

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, InputError):
            self.add(error)
        return isinstance(error, InputError)

    def add(self, error: InputError) -> None:
        self._found.setdefault(error.lines[0], error)
        if len(self._found) > self.SHOWN:
            self.raise_any()

    @property
    def any(self) -> bool:
        return bool(self._found)

    def raise_any(self) -> None:
        if self._found:
            first, *others = sorted(self._found.values(), key=lambda error: error.where)
            more = [*first.more, *(error.lines[0] for error in others[: self.SHOWN - 1])]
            if len(self._found) > self.SHOWN:
                more.append("and more")
            raise InputError(first.cause, first.where, more) from None


class LimitError(FlorianError):
    """A time or size limit was reached before there was anything to answer."""


class TimeLimitError(LimitError):
    """The deadline has passed."""


class SizeLimitError(LimitError):
    """A diagram or an expansion has outgrown its limit."""


class VerificationError(FlorianError):
    """An engine's answer failed the check against the model. The fault is the solver's, not the input's."""


def listing(names: Iterable[str], most: int = 8) -> str:
    """Quote the first few names for a message."""
    every = list(names)
    shown = ", ".join(f"'{name}'" for name in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, if any is near."""
    from difflib import get_close_matches

    folded = {candidate.casefold(): candidate for candidate in known if "⟨" not in candidate}
    near = get_close_matches(name.casefold(), folded, n=1, cutoff=0.5)
    return f"; did you mean '{folded[near[0]]}'?" if near else ""
