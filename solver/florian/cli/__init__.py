"""The command line: parse, call an analysis, present."""

import gc
import io
import os
import sys
from contextlib import suppress
from typing import NoReturn

from florian.cli import status


def main() -> None:
    _prepare_streams()
    gc.set_threshold(2_000_000)  # Models are millions of small objects with no cycles among them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its threads would only slow the start.
    sys.set_int_max_str_digits(0)
    try:
        from florian.cli.app import run

        run(sys.argv[1:], leave=_leave)
    except KeyboardInterrupt:
        _leave(status.INTERRUPTED)


def _prepare_streams() -> None:
    if sys.stderr is None:  # As under pythonw.
        sys.stderr = io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ  # A pipe gets UTF-8, whatever the locale.
            stream.reconfigure(encoding=stream.encoding if chosen else "utf-8", errors="backslashreplace")


def _leave(code: int) -> NoReturn:
    """At once: neither a solver that was left behind in a thread nor the freeing of a large model is waited for."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError, ValueError):
            stream.flush()
    if "multiprocessing.synchronize" in sys.modules:  # Its semaphores must be given back.
        sys.stdout = io.StringIO()
        sys.exit(code)
    os._exit(code)
