"""Scenarios on several processes, or on a Dask cluster."""

import multiprocessing
import pickle
import signal
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from dataclasses import replace
from typing import Any

from florian.analysis.plans.planner import Planner
from florian.analysis.scenarios import Batch, Case, NamedState
from florian.model.errors import FlorianError, InputError
from florian.model.limits import Budget
from florian.model.system import Model

_MAX_CHUNK = 16
_CONNECT_SECONDS = 10
_NO_MODEL = Model("", {}, {})
_compiled: dict[str, tuple[Batch, Planner]] = {}
"""In a worker: the planner of the batch that it last served."""
_payload = b""


def _answer(token: str, payload: bytes, cases: Sequence[NamedState], end: float) -> list[Case]:
    """In a worker. The answers go back without the model, which the caller has."""
    ready = _compiled.get(token)
    if ready is None:
        batch = pickle.loads(payload or _payload)
        ready = (batch, batch.planner(max(0.0, end - time.time())))
        _compiled.clear()
        _compiled[token] = ready
    answers = ready[0].answer(ready[1], cases, max(0.0, end - time.time()))
    return [_with_model(case, _NO_MODEL) for case in answers]


def _with_model(case: Case, model: Model) -> Case:
    return case._replace(plans=replace(case.plans, model=model)) if case.plans else case


def _start_worker(payload: bytes) -> None:
    global _payload
    _payload = payload
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent ends its workers itself.


def _on_this_machine(submit_all: Callable[[Any, Any], list[Any]], payload: bytes, jobs: int) -> Iterator[list[Case]]:
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker, (payload,))
    try:
        for future in submit_all(pool.submit, b""):
            yield future.result()
    except BrokenExecutor:
        raise FlorianError("a worker process died; if memory ran out, use fewer --jobs") from None
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown(cancel_futures=True)


def _on_cluster(
    submit_all: Callable[[Any, Any], list[Any]], payload: bytes, address: str, budget: Budget
) -> Iterator[list[Case]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install Florian with its 'dask' extra") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach the Dask scheduler at '{address}': {error}") from None
    with client:
        shared = client.submit(bytes, payload)  # As a task, not scattered data, it outlives the worker that holds it.
        for future in submit_all(client.submit, shared):
            while not future.done():
                if not client.nthreads():
                    budget.check()
                    budget.progress("waiting for a Dask worker")
                time.sleep(0.02)
            if future.status != "finished":
                raise FlorianError(f"the cluster could not answer: {future.cancelled() or future.exception()!r}")
            yield future.result()


def in_parallel(
    batch: Batch, cases: list[NamedState], jobs: int, scheduler: str | None, budget: Budget
) -> Iterator[Case]:
    token, payload, end = uuid.uuid4().hex, pickle.dumps(batch), time.time() + budget.remaining
    size = max(1, min(_MAX_CHUNK, len(cases) // (8 * max(jobs, 2))))

    def submit_all(submit: Any, shared: Any) -> list[Any]:
        return [submit(_answer, token, shared, tuple(cases[n : n + size]), end) for n in range(0, len(cases), size)]

    chunks = (
        _on_cluster(submit_all, payload, scheduler, budget)
        if scheduler
        else _on_this_machine(submit_all, payload, jobs)
    )
    for chunk in chunks:
        yield from (_with_model(case, batch.model) for case in chunk)
