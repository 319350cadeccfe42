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


@dataclass(frozen=True)
class Budget:
    """One wall-clock deadline and one memory limit for diagrams, shared by every step of a run."""

    deadline: float = math.inf
    memory_mb: int = DEFAULT_MEMORY_MB
    on_progress: Callable[[str], None] | None = field(default=None, compare=False)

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
        return cls(math.inf if seconds is None else time.monotonic() + seconds, memory_mb, on_progress)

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
        """A budget for one step, which leaves the rest of the time to the steps after it."""
        return self.within(self.remaining * fraction)

    def or_within(self, seconds: float) -> "Budget":
        """For work that could go on for ever: this budget if it has a deadline, and otherwise one of some seconds."""
        return self.within(seconds) if self.deadline == math.inf else self

    def within(self, seconds: float) -> "Budget":
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def progress(self, message: str) -> None:
        if self.on_progress:
            self.on_progress(message)


TimeLimit = float | Budget | None
"""What an analysis takes as `time_limit`: seconds, a budget shared with other calls, or no limit."""


def as_budget(time_limit: TimeLimit) -> Budget:
    return time_limit if isinstance(time_limit, Budget) else Budget.of(time_limit)
