"""Runs tasks on several processes, or on a Dask cluster. What all tasks share is sent to each worker once."""

import multiprocessing
import pickle
import signal
import sys
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from florian.model.errors import FlorianError, InputError
from florian.model.limits import Budget

R = TypeVar("R")
Start = Callable[[Budget], Callable[[Any, Budget], R]]
"""Called once in each worker, it gives the function that does a task. It must be picklable."""

_MAX_WINDOWS_WORKERS = 61
_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.02
_started: dict[str, Callable[[Any, Budget], Any]] = {}
"""In a worker: what does the tasks of the run that it last served."""
_payload = b""


def run_tasks(
    start: Start[R], tasks: Sequence[Any], jobs: int, scheduler: str | None, budget: Budget
) -> Iterator[R | None]:
    """Each task's result, in order. None for one that is not done when the time and the overtime are up."""
    token, end = uuid.uuid4().hex, time.time() + budget.remaining
    limits = Budget(memory_mb=budget.memory_mb, overtime=budget.overtime / 2)
    calls = [(token, task, end, limits) for task in tasks]
    patience = replace(budget, deadline=budget.deadline + budget.overtime)
    if scheduler:
        return _on_cluster(pickle.dumps(start), calls, scheduler, patience)
    return _on_this_machine(pickle.dumps(start), calls, jobs, patience)


def _work(payload: bytes, call: tuple[str, Any, float, Budget]) -> Any:
    token, task, end, limits = call
    budget = replace(limits, deadline=time.monotonic() + end - time.time())
    work = _started.get(token)
    if work is None:
        work = pickle.loads(payload or _payload)(budget)
        _started.clear()
        _started[token] = work
    return work(task, budget)


def _start_worker(payload: bytes) -> None:
    global _payload
    _payload = payload
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent ends its workers itself.


def _on_this_machine(payload: bytes, calls: Sequence[Any], jobs: int, budget: Budget) -> Iterator[Any]:
    others = set(multiprocessing.active_children())
    workers = min(jobs, _MAX_WINDOWS_WORKERS) if sys.platform == "win32" else jobs
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker, (payload,))
    try:
        for future in [pool.submit(_work, b"", call) for call in calls]:
            while not future.done() and not budget.expired:
                wait([future], _POLL_SECONDS)
            yield future.result() if future.done() else None
    except BrokenExecutor:
        raise FlorianError("a worker process died; if memory ran out, use fewer --jobs") from None
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown(cancel_futures=True)


def _connect(address: str, budget: Budget) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install Florian with its 'dask' extra") from None
    try:
        return Client(address, timeout=max(0.1, min(_CONNECT_SECONDS, budget.remaining)), set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach the Dask scheduler at '{address}': {error}") from None


def _on_cluster(payload: bytes, calls: Sequence[Any], address: str, budget: Budget) -> Iterator[Any]:
    client = _connect(address, budget)
    try:
        shared = client.submit(bytes, payload)  # As a task, not scattered data, it outlives the worker that holds it.
        for future in client.map(_work, [shared] * len(calls), calls, pure=False):
            while not future.done() and not budget.expired and client.status == "running":
                budget.progress("waiting for the Dask cluster")
                time.sleep(_POLL_SECONDS)
            yield _result(future, client, address)
    finally:
        with suppress(OSError):  # A scheduler that is lost cannot be taken leave of.
            client.close(timeout=1)


def _result(future: Any, client: Any, address: str) -> Any:
    if client.status != "running" or future.cancelled():
        raise FlorianError(f"the connection to the Dask scheduler at '{address}' was lost, or it cancelled the work")
    if future.status == "error":
        raise FlorianError(f"the cluster could not answer: {future.exception()!r}")
    try:
        return future.result() if future.done() else None
    except (OSError, CancelledError) as error:
        raise FlorianError(f"the connection to the Dask scheduler at '{address}' was lost: {error}") from None
