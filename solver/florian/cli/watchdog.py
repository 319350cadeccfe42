"""The last guard of `--time-limit` and `--memory-limit`, for work that has no lesser answer to stop with.

An analysis watches the limits itself and answers with what it has. Reading, compiling and writing cannot, so a thread
ends them from outside.
"""

import threading
import time

from florian.engines.machine import peak_memory_mb

_POLL_SECONDS = 0.03
_PYTHON_MB = 150
"""The interpreter and the solvers' libraries, which the memory limit leaves out."""
_TOLERANCE = 1.25


class Overrun(BaseException):
    """Like Ctrl-C, this can strike anywhere.

    It is no `Exception`, so that nothing takes half-done work for an answer.
    """

    cause = ""


class Watchdog:
    def __init__(self, seconds: float | None, memory_mb: int | None) -> None:
        self.activity = "starting"
        self._end = None if seconds is None else time.monotonic() + seconds + max(0.85, 0.09 * seconds)
        self._memory_mb = memory_mb
        self._watched = threading.get_ident()
        self._over = threading.Event()
        self._lock = threading.Lock()

    def start(self) -> None:
        if self._end is not None or self._memory_mb is not None:
            threading.Thread(target=self._watch, daemon=True).start()

    def stop(self) -> None:
        with self._lock:
            self._over.set()

    def _passed(self) -> str | None:
        if self._end is not None and time.monotonic() > self._end:
            return "the time limit was reached"
        if self._memory_mb is not None and (peak_memory_mb() or 0) > _TOLERANCE * self._memory_mb + _PYTHON_MB:
            return f"the memory limit of {self._memory_mb:,} MB was reached"
        return None

    def _watch(self) -> None:
        import ctypes

        while not self._over.wait(_POLL_SECONDS):
            if limit := self._passed():
                with self._lock:
                    if not self._over.is_set():
                        Overrun.cause = f"{limit} while {self.activity}"
                        ctypes.pythonapi.PyThreadState_SetAsyncExc(
                            ctypes.c_ulong(self._watched), ctypes.py_object(Overrun)
                        )
                return
