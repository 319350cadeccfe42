"""Builds the diagrams of a risk's branches, here or on workers, and takes the probabilities from them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from florian.analysis.result import at_least
from florian.analysis.risk.branches import Branch, Risk
from florian.analysis.risk.estimates import Estimate
from florian.circuit.core import Circuit
from florian.engines.diagram import bdd, cut_off
from florian.engines.diagram.forest import Floats, Forest
from florian.engines.diagram.sharing import Grove, groves
from florian.model.errors import LimitError, TimeLimitError
from florian.model.limits import Budget

FIRST_NODES = 1 << 22
"""The budget of a first round, so that a hard sequence does not keep the easy ones waiting."""


@dataclass(frozen=True)
class Wanted:
    """What to find beside the probabilities. With `diagrams` there is no other way to them, such as bounds."""

    diagrams: bool = False
    points: bool = False
    cut_off: float | None = None
    """Count the points that reach this."""
    max_order: int | None = None
    nodes: int | None = None
    jobs: int = 1
    scheduler: str | None = None


class _Task(NamedTuple):
    circuit: Circuit
    chances: Mapping[int, float]
    weights: list[float]
    wanted: Wanted
    nodes: int | None


class _Done(NamedTuple):
    groves: list[Grove]
    tallies: list[dict[int, cut_off.Tally]]
    """For each weight, by place."""
    error: LimitError | None


_REMEMBERED: ContextVar[dict[object, list[Grove]] | None] = ContextVar("remembered", default=None)


@contextmanager
def remembering() -> Iterator[None]:
    """Within this, questions that lead to the same circuit share its diagrams."""
    token = _REMEMBERED.set({})
    try:
        yield
    finally:
        _REMEMBERED.reset(token)


def _groves(task: _Task, budget: Budget) -> Iterator[Grove]:
    remembered, circuit = _REMEMBERED.get(), task.circuit
    if remembered is None or task.wanted.points:
        yield from groves(circuit, budget, task.wanted.points, task.nodes)
        return
    key = (tuple(circuit.gates.items()), circuit.outputs, task.nodes)
    if key not in remembered:
        found = []
        for grove in groves(circuit, budget, False, task.nodes):
            found.append(grove)
            yield grove
        remembered[key] = found
    else:
        yield from remembered[key]


def leaf_values(forest: Forest, chances: Mapping[int, float]) -> Floats:
    return np.array([chances[leaf] for leaf in forest.leaves], float)


def _work(task: _Task, budget: Budget) -> _Done:
    wanted, found = task.wanted, []
    tallies: list[dict[int, cut_off.Tally]] = [{} for _ in task.weights]
    try:
        for grove in _groves(task, budget):
            found.append(grove)
            if grove.family is not None and wanted.cut_off is not None:
                costs = cut_off.cost_of(leaf_values(grove.family, task.chances))
                for weight, by_place in zip(task.weights, tallies, strict=True):
                    slacks = cut_off.slack(wanted.cut_off, np.full(len(grove.places), weight))
                    counted = cut_off.tallies(grove.family, costs, slacks, budget, wanted.max_order)
                    by_place.update(zip(grove.places, counted, strict=True))
    except LimitError as error:
        return _Done(found, tallies, error.with_traceback(None))
    return _Done(found, tallies, None)


def _worker(_: Budget) -> Callable[[_Task, Budget], _Done]:
    return _work


def _run(tasks: list[_Task], wanted: Wanted, budget: Budget) -> Iterator[_Done | None]:
    if wanted.scheduler or (wanted.jobs > 1 and len(tasks) > 1):
        from florian.analysis.workers import run_tasks

        return run_tasks(_worker, tasks, min(wanted.jobs, len(tasks)), wanted.scheduler, budget)
    return (_work(task, budget) for task in tasks)


def _open_places(branch: Branch) -> list[int]:
    done = {place for grove in branch.groves for place in grove.places}
    return [place for place in range(len(branch.outputs)) if place not in done]


def _round(risk: Risk, wanted: Wanted, nodes: int | None) -> LimitError | None:
    """Initiators with the same sequences share one task."""
    alike: dict[object, list[Branch]] = {}
    for branch in risk.branches:
        if _open_places(branch):
            alike.setdefault((id(branch.chances), *branch.outputs), []).append(branch)
    tasks = []
    for first, *rest in alike.values():
        outputs = first.outputs
        circuit = first.chances.circuit(outputs[place] for place in _open_places(first))
        chances = {leaf: first.chances.conditions.chances[leaf] for leaf in circuit.leaves}
        tasks.append(_Task(circuit, chances, [branch.weight for branch in (first, *rest)], wanted, nodes))
    error: LimitError | None = None
    finished = 0
    for done, branches in zip(_run(tasks, wanted, risk.budget) if tasks else (), alike.values(), strict=True):
        error = error or (done.error if done else TimeLimitError("the time limit was reached"))
        if done:
            for branch, tallies in zip(branches, done.tallies, strict=True):
                _take(branch, done.groves, tallies)
        finished += len(branches)
        risk.budget.progress(f"{finished:,} of {len(risk.branches):,} initiators are done")
    return error


def _take(branch: Branch, found: list[Grove], tallies: Mapping[int, cut_off.Tally]) -> None:
    places, outputs, chances = _open_places(branch), branch.outputs, branch.chances
    branch.tallies |= {outputs[places[place]]: tally for place, tally in tallies.items()}
    for grove in found:
        branch.groves.append(grove._replace(places=[places[place] for place in grove.places]))
        values = grove.function.probabilities(leaf_values(grove.function, chances.conditions.chances))
        for place, value in zip(grove.places, values.tolist(), strict=True):
            chances.estimates.settle(outputs[places[place]], Estimate.of(value))


def solve(risk: Risk, wanted: Wanted) -> LimitError | None:
    """Find every output's probability, or failing that bounds. Returns the limit that left something wanted undone."""
    at_least(wanted.jobs, 1, "the number of jobs")
    needs_diagrams = wanted.diagrams or wanted.points
    several = sum(len(branch.outputs) for branch in risk.branches) > 1
    error = _round(risk, wanted, wanted.nodes or FIRST_NODES) if several else None
    if needs_diagrams and not error and not (several and wanted.nodes):
        error = _round(risk, wanted, wanted.nodes)
    if needs_diagrams and any(map(_open_places, risk.branches)):
        error = error or bdd.too_large(risk.budget)
    for branch in risk.branches:
        if error and needs_diagrams and not wanted.points:
            for literal in branch.outputs:
                branch.chances.estimates.give_up(literal, error)
        elif wanted.nodes is None:
            branch.chances.estimates.find(branch.outputs)
    return error if needs_diagrams else None


def bound(risk: Risk) -> None:
    for estimates in dict.fromkeys(branch.chances.estimates for branch in risk.branches):
        estimates.bound()


def term_weights(branch: Branch, grove: Grove) -> Floats:
    """What each root of a grove counts in the risk."""
    outputs, terms = branch.outputs, list(branch.terms.values())
    counts = np.array([terms.count(outputs[place]) for place in grove.places], float)
    weights: Floats = counts * (branch.weight / branch.chances.conditions.likelihood)
    return weights
