"""Weak points by their value: the product of their primes' probabilities and their initiator's frequency.

Each sequence has its own points, as in SAPHIRE, so one set of primes may come up under several.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from florian.analysis.points.results import Points, Weighed, Weighing
from florian.analysis.result import exclusion_notices
from florian.analysis.risk import solving
from florian.analysis.risk.branches import Branch, Risk, for_points
from florian.analysis.risk.conditions import as_causes, failed_members
from florian.analysis.risk.events import chosen_sequences
from florian.circuit.core import TRUE, cone
from florian.engines.diagram import cut_off as engine
from florian.engines.diagram.forest import Floats, Forest
from florian.model.errors import LimitError, VerificationError, listing
from florian.model.limits import Budget
from florian.model.state import State
from florian.model.stochastic.rounding import product
from florian.model.system import Model

_VERIFIED = 3
_ROUNDING = 1e-9


class _Family(NamedTuple):
    """The points of some terms of a branch, a root for each."""

    branch: Branch
    terms: list[str]
    forest: Forest


class RiskPoints:
    def __init__(
        self,
        model: Model,
        state: State | None,
        mission_time: float,
        budget: Budget,
        wanted: solving.Wanted,
        limit: int | None,
    ) -> None:
        self._in_state, now = state is not None, model.state(state)
        self._with_evidence = bool(failed_members(model, now))
        now = as_causes(model, now) if self._with_evidence else now
        self._risk = Risk(model, now, mission_time, budget, for_points(now), by_sequence=True)
        self.defined = self._risk.defined
        self.insist_on_definition = self._risk.insist_on_definition
        self._of_sequences = bool(chosen_sequences(model))
        self._wanted = wanted
        self._limit = limit
        self._cut_off = wanted.cut_off or 0.0
        self._families: list[_Family] = []
        self._all: float | None = None
        self._total: int | None = None
        self._possible: int | None = None
        self._by_order: Counter[int] = Counter()
        self._sum = 0.0
        self._log_none: dict[tuple[int, str], float] = defaultdict(float)
        self._stopped: str | None = None
        self._exhausted = False

    def _max_order(self, branch: Branch) -> int | None:
        """An initiating prime counts in the order of its points."""
        most = self._wanted.max_order
        return most if most is None else most - bool(branch.prime)

    def _solve(self, counting: bool) -> None:
        risk = self._risk
        order = self._max_order(risk.branches[0])
        wanted = replace(self._wanted, points=True, cut_off=self._cut_off if counting else None, max_order=order)
        error = solving.solve(risk, wanted)
        self._stopped = f"{error}, so the points of some sequences are missing" if error else None
        for branch in risk.branches:
            outputs = branch.outputs
            for grove in branch.groves:
                assert grove.family is not None
                root_of = {outputs[place]: root for place, root in zip(grove.places, grove.family.roots, strict=True)}
                terms = [name for name, literal in branch.terms.items() if literal in root_of]
                forest = copy(grove.family)
                forest.roots = np.array([root_of[branch.terms[name]] for name in terms], np.int32)
                self._families.append(_Family(branch, terms, forest))
        if not error:
            self._all = math.fsum(
                x.branch.weight * engine.sums(x.forest, self._values(x)).sum() for x in self._families
            )
            self._possible = sum(engine.count(x.forest) for x in self._families if x.branch.weight)
            self._total = None if self._impossible() else self._possible

    def _values(self, family: _Family) -> Floats:
        return solving.leaf_values(family.forest, family.branch.chances.conditions.chances)

    def _impossible(self) -> bool:
        """Whether some primes or initiators cannot happen, so that their points are not known."""
        branches, compiled = self._risk.branches, self._risk.compiled
        starters = {branch.prime or branch.initiator for branch in branches}
        fixed = {leaf for branch in branches for leaf, value in branch.chances.fixed.items() if value != TRUE}
        return not all(branch.weight for branch in branches) or not starters.issuperset(compiled.names(fixed))

    def count(self) -> None:
        if self._limit is not None:
            deque(self.entries(), 0)
            return
        self._solve(counting=True)
        for number, branch in enumerate(self._risk.branches):
            for name, literal in branch.terms.items():
                if tally := branch.tallies.get(literal):
                    self._by_order.update({order + bool(branch.prime): n for order, n in tally.by_order.items()})
                    self._sum += branch.weight * tally.total
                    self._log_none[number, name] = tally.log_none
        self._exhausted = not self._stopped

    def entries(self) -> Iterator[Weighed]:
        """From the greatest value down. Where some sequences are missing no order can be trusted, so none is listed."""
        self._solve(counting=False)
        if self._stopped:
            return
        listed = []
        for family in self._families:
            costs, weights = engine.cost_of(self._values(family)), np.full(len(family.terms), family.branch.weight)
            slacks = np.where(weights > 0, engine.slack(self._cut_off, weights), -1)
            listed.append(engine.Listed(family.forest, engine.cost_of(weights), costs, slacks))
        found = engine.best_first(listed, self._risk.budget, self._max_order(self._risk.branches[0]))
        numbers = {id(branch): number for number, branch in enumerate(self._risk.branches)}
        try:
            for done, (which, place, leaves) in enumerate(islice(found, self._limit)):
                branch, terms, _ = self._families[which]
                if done < _VERIFIED:
                    self._verify(branch, terms[place], leaves)
                yield self._entry(numbers[id(branch)], terms[place], leaves)
            self._exhausted = self._limit is None or next(found, None) is None
        except LimitError as error:
            self._stopped = str(error)

    def _entry(self, number: int, term: str, leaves: list[int]) -> Weighed:
        branch, compiled = self._risk.branches[number], self._risk.compiled
        chance = product([branch.chances.conditions.chances[leaf] for leaf in leaves])
        value = product([branch.weight, chance])
        point = compiled.names([*leaves, compiled.literals[branch.prime]] if branch.prime else leaves)
        self._by_order[len(point)] += 1
        self._sum += value
        self._log_none[number, term] += math.log1p(-chance) if chance < 1 else -math.inf
        share = value / self._all if self._all else None
        return Weighed(point, value, share, branch.initiator, term if self._of_sequences else "")

    def _verify(self, branch: Branch, term: str, leaves: list[int]) -> None:
        """Against the model as it was compiled: the point brings the term about, and needs each of its primes."""
        compiled = self._risk.compiled
        circuit = cone(compiled.gates, compiled.literals[term])
        active = {*leaves, *(leaf for leaf, value in branch.chances.fixed.items() if value == TRUE)}
        if not circuit.holds(active) or any(circuit.holds(active - {leaf}) for leaf in leaves):
            raise VerificationError(f"{listing(compiled.names(leaves))} is not a weak point")

    def summary(self) -> Points:
        risk, count = self._risk, self._by_order.total()
        weights = [branch.weight for branch in risk.branches]
        min_cut = math.fsum(-weights[number] * math.expm1(log) for (number, _), log in self._log_none.items())
        whole = self._exhausted and not self._cut_off and self._wanted.max_order is None
        left_out = None if self._all is None else max(0.0, self._all - self._sum) + self._all * _ROUNDING
        notices = [risk.model.top_remark, *exclusion_notices(risk.model, risk.state), *risk.notices]
        if self._all is not None and self._impossible() and not self._cut_off:
            notices.append("points that cannot happen, having a probability or a frequency of 0, are left out")
        weighing = Weighing(
            cut_off=self._wanted.cut_off,
            is_frequency=risk.is_frequency,
            risk=self._exact_risk(),
            min_cut=min_cut,
            rare_event=self._sum,
            left_out=0.0 if whole or count == self._possible else left_out,
            all_kept=self._exhausted,
        )
        return Points(
            model=risk.model,
            kind="weak",
            count=count,
            by_order=dict(sorted(self._by_order.items())),
            complete=count == self._total,
            total=self._total,
            exact_to_order=len(risk.compiled.primes) if count == self._total else -1,
            points=None,
            by="probability",
            solver="diagram",
            monotone=risk.compiled.monotone,
            in_state=self._in_state,
            weighing=weighing,
            notices=tuple(filter(None, dict.fromkeys(notices))),
            stopped=self._stopped,
        )

    def _exact_risk(self) -> float | None:
        """None where the sum of the terms is not the risk."""
        risk = self._risk
        if self._all is None or self._with_evidence:
            return None
        by_name = {sequence.name: sequence for sequence in risk.model.sequences}
        for branch in risk.branches:
            if len(branch.terms) > 1 and not branch.chances.disjoint([by_name[name] for name in branch.terms]):
                return None
        return risk.total.value
