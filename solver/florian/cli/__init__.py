"""The command line: parse, call an analysis, present."""

import gc
import io
import os
import sys


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ  # A pipe gets UTF-8, whatever the locale.
            stream.reconfigure(encoding=stream.encoding if chosen else "utf-8", errors="backslashreplace")
    gc.set_threshold(2_000_000)  # Models are millions of small objects with no cycles among them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its threads would only slow the start.
    sys.set_int_max_str_digits(0)
    try:
        from florian.cli.app import run

        status = run(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = 130
    except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
        status = 0
    if "multiprocessing.synchronize" in sys.modules:
        sys.exit(status)
    sys.stderr.flush()
    os._exit(status)  # At once: a solver that was left behind in a thread must not be waited for.
