"""What the benchmarks share: timing a whole process, and printing a Markdown table. They need Linux."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from typing import NamedTuple

FLORIAN = [sys.executable, "-m", "florian"]
_ENVIRONMENT = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
"""An installed package has its byte code."""


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    finished: bool
    head: str
    """The start of the output."""


def measure(command: Sequence[object], limit: float, enough: bytes = b"") -> Measured:
    """Run a command to its end, or until its output holds `enough`, or until the limit."""
    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen([*map(str, command)], stdout=subprocess.PIPE, stderr=errors, env=_ENVIRONMENT)
        timer = threading.Timer(limit, os.kill, (process.pid, 9))
        timer.start()
        head, reached = b"", False
        while process.stdout and not reached and (line := process.stdout.readline()):
            head += line if len(head) < 100_000 else b""
            reached = bool(enough) and enough in line
        seconds = time.perf_counter() - start
        timer.cancel()
        if reached:
            os.kill(process.pid, 9)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
    return Measured(seconds, usage.ru_maxrss * 1024 / 10**6, reached or status == 0, head.decode())


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*columns: str) -> None:
    row(*columns)
    row("---", *["---:"] * (len(columns) - 1))
