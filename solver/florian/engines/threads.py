"""Runs native code in a thread, so that the deadline and Ctrl-C reach the caller while it works."""

import threading
from collections.abc import Callable
from typing import TypeVar

from florian.model.errors import SizeLimitError
from florian.model.limits import Budget

T = TypeVar("T")
_POLL = 0.05
STACK_BYTES = 64 * 2**20
"""Diagram operations recurse once per variable. CPython on Windows refuses 256 MiB and more."""
_starting = threading.Lock()


def _start(run: Callable[[], None]) -> None:
    with _starting:  # The stack size is a setting of the whole process.
        usual = threading.stack_size(STACK_BYTES)
        try:
            threading.Thread(target=run, daemon=True).start()
        except RuntimeError as error:
            raise SizeLimitError(f"the system has no room for a solver's thread ({error})") from None
        finally:
            threading.stack_size(usual)


def run_watched(work: Callable[[], T], budget: Budget, stop: Callable[[], None], grace: float = 0.0) -> T:
    """The result of `work`. Past the deadline and the grace period, or on Ctrl-C, call `stop` and leave it behind."""
    results: list[T] = []
    errors: list[BaseException] = []
    done = threading.Event()

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    _start(run)
    try:
        while not done.wait(min(_POLL, budget.remaining)):
            if budget.expired:
                stop()
                if not done.wait(grace):
                    budget.check()
    except BaseException:
        stop()
        raise
    if errors:
        raise errors.pop()
    return results[0]
