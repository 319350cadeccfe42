"""Notices and progress, on stderr."""

import sys
import threading
from collections.abc import Iterable
from typing import Any

from florian.present.terminal import printable

_QUIET_SECONDS = 1.0


def say(kind: str, message: str) -> None:
    print(f"{kind}: {printable(message)}", file=sys.stderr)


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
