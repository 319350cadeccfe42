"""Limits on the input, and the time and memory that one run may use."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from florian.model.errors import InputError, TimeLimitError

MAX_FILE_BYTES = 500_000_000
MAX_EVENTS = 5_000_000
MAX_NESTING = 2_000
"""Brackets in one formula, or XML elements inside each other. Chains of named gates have no limit."""
MAX_EXPRESSION_NESTING = 100
DEFAULT_MEMORY_MB = 1000


_CHECK_SECONDS = 0.25


@dataclass(frozen=True)
class Budget:
    """One wall-clock deadline and one memory limit, shared by every step of a run.

    A step gets all the time that is left, so a limit only ever cuts work short. A step that is cut short may use the
    overtime for a lesser answer, such as bounds.
    """

    deadline: float = math.inf
    memory_mb: int = DEFAULT_MEMORY_MB
    on_progress: Callable[[str], None] | None = field(default=None, compare=False)
    overtime: float = 0.0

    @classmethod
    def of(
        cls,
        seconds: float | None = None,
        memory_mb: int = DEFAULT_MEMORY_MB,
        on_progress: Callable[[str], None] | None = None,
    ) -> "Budget":
        """A budget that ends `seconds` from now."""
        if seconds is not None and not seconds >= 0:
            raise InputError(f"the time limit must be zero or more seconds, not {seconds}")
        if memory_mb < 1:
            raise InputError(f"the memory limit must be at least 1 MB, not {memory_mb}")
        if seconds is None or seconds == math.inf:
            return cls(math.inf, memory_mb, on_progress)
        return cls(time.monotonic() + seconds, memory_mb, on_progress, max(min(0.4, seconds / 2), seconds / 20))

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def expired(self) -> bool:
        return time.monotonic() >= self.deadline

    def check(self) -> None:
        if self.expired:
            raise TimeLimitError("the time limit was reached")

    def share(self, fraction: float) -> "Budget":
        """A part of the time that is left, for one of several steps that could each go on for ever."""
        return self.within(self.remaining * fraction)

    def or_within(self, seconds: float) -> "Budget":
        """For work that could go on for ever: this budget if it has a deadline, and otherwise one of some seconds."""
        return self.within(seconds) if self.deadline == math.inf else self

    def within(self, seconds: float) -> "Budget":
        end = time.monotonic() + seconds
        return self if self.deadline <= end else replace(self, deadline=end, overtime=0.0)

    def with_overtime(self) -> "Budget":
        """For a lesser answer: this budget, and its overtime too once the deadline has passed."""
        return replace(self, deadline=self.deadline + self.overtime, overtime=0.0) if self.expired else self

    def for_a_check(self) -> "Budget":
        """An answer that was found in time must still be checked, so this budget always has a moment left."""
        return replace(self, deadline=max(self.deadline, time.monotonic() + _CHECK_SECONDS))

    def progress(self, message: str) -> None:
        if self.on_progress:
            self.on_progress(message)


TimeLimit = float | Budget | None
"""What an analysis takes as `time_limit`: seconds, a budget shared with other calls, or no limit."""


def as_budget(time_limit: TimeLimit) -> Budget:
    return time_limit if isinstance(time_limit, Budget) else Budget.of(time_limit)
