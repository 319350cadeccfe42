"""The terminal: notices and progress on stderr, and what stdout can show."""

import errno
import os
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from florian.present.writers.terminal import printable

_QUIET_SECONDS = 1.0


def say(kind: str, *lines: str) -> None:
    with suppress(OSError):  # There is nowhere left to say so.
        print(f"{kind}: " + "\n       ".join(map(printable, lines)), file=sys.stderr)


def reader_has_left(error: OSError) -> bool:
    """Whether the other end of a pipe, such as `head`, has all that it wants.

    Windows calls that an invalid argument.
    """
    closed = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return closed or isinstance(error, BrokenPipeError)


def shows_colour() -> bool:
    """For a terminal on stdout. A Windows console prints colour codes as text unless it is told to obey them."""
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    return _obey_colour_codes() if sys.platform == "win32" else True


def _obey_colour_codes() -> bool:
    import ctypes

    standard_output, virtual_terminal = -11, 0x4
    kernel = getattr(getattr(ctypes, "windll", None), "kernel32", None)
    if kernel is None:
        return False
    mode, console = ctypes.c_ulong(), ctypes.c_void_p(kernel.GetStdHandle(standard_output))
    if not kernel.GetConsoleMode(console, ctypes.byref(mode)):
        return False
    return bool(kernel.SetConsoleMode(console, mode.value | virtual_terminal))


def notify(notices: Iterable[str]) -> None:
    for notice in notices:
        say("note", notice)


class Progress:
    """A spinner with the latest message. It appears only on a terminal, and only once the work has taken a while."""

    def __init__(self) -> None:
        self._message = "working"
        self._status: Any = None
        self._over = not sys.stderr.isatty()
        self._lock = threading.Lock()
        self._timer = threading.Timer(_QUIET_SECONDS, self._show)
        self._timer.daemon = True
        if not self._over:
            self._timer.start()

    def __rich__(self) -> Any:
        from rich.text import Text

        return Text(printable(self._message))

    def _show(self) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.table import Table

        row = Table.grid(padding=(0, 1))
        row.add_row(Spinner("dots"), self)
        with self._lock:
            if not self._over:
                self._status = Live(row, console=Console(stderr=True), transient=True, redirect_stdout=False)
                self._status.start()

    def __call__(self, message: str) -> None:
        self._message = message

    def stop(self) -> None:
        with self._lock:
            self._over = True
            self._timer.cancel()
            if self._status:
                self._status.stop()
