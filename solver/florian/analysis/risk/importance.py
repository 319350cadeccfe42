"""How much each prime, and each group of primes, matters to a risk."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, NamedTuple

from florian.model.errors import InputError, suggestion
from florian.model.state import Value
from florian.model.system import Model

if TYPE_CHECKING:
    from florian.analysis.risk.branches import Branch, Risk
    from florian.engines.diagram.forest import Floats, Forest

_CANCELLED = 1e-5
"""A difference below this share of its terms has lost too many digits, and is found directly."""
_COLUMNS = 8


class Importance(NamedTuple):
    """A ratio is infinite where only its denominator is 0, and None where both sides are.

    For an initiator, `probability` is its frequency and `birnbaum` the top's probability after it.
    """

    name: str
    probability: float
    birnbaum: float
    criticality: float | None
    fussell_vesely: float | None
    raw: float | None
    rrw: float | None
    triggering: float | None = None
    parrying: float | None = None
    """The logical powers of the whole model, for comparison."""


class GroupImportance(NamedTuple):
    """`without` is the risk if none of the primes can happen, and `given` if all have."""

    name: str
    primes: tuple[str, ...]
    without: float
    given: float | None
    """None if the group holds an initiator, or a prime that excludes others."""
    criticality: float | None
    raw: float | None
    rrw: float | None


def ratio(top: float, bottom: float) -> float | None:
    return top / bottom + 0.0 if bottom else math.copysign(math.inf, top) if top else None


def group_members(model: Model, groups: Mapping[str, Iterable[str]]) -> dict[str, tuple[str, ...]]:
    """Each group's primes, from names and from patterns such as `AFW-*`."""
    found = {}
    for group, patterns in groups.items():
        names: list[str] = []
        for pattern in [patterns] if isinstance(patterns, str) else patterns:
            matching = (
                [pattern] if pattern in model.nameable else [x for x in model.nameable if fnmatchcase(x, pattern)]
            )
            if not matching:
                hint = suggestion(pattern, model.nameable)
                raise InputError(f"no prime is named like '{pattern}', in the group '{group}'{hint}", model.where)
            names += (part for name in matching for part in model.parts(name))
        found[group] = tuple(dict.fromkeys(names))
    return found


def _parts(risk: "Risk") -> Iterable[tuple["Branch", "Forest", "Floats", "Floats"]]:
    from florian.analysis.risk.solving import leaf_values, term_weights

    for branch in risk.branches:
        for grove in branch.groves:
            forest = grove.function
            yield branch, forest, leaf_values(forest, branch.chances.conditions.chances), term_weights(branch, grove)


def _with_each(
    forest: "Forest", p: "Floats", weights: "Floats", changes: Sequence[tuple[list[int], float | list[float]]]
) -> list[float]:
    """The weighted sum of the roots, for each change: some leaves' places, and the probability that they get."""
    import numpy as np

    found: list[float] = []
    for start in range(0, len(changes), _COLUMNS):
        batch = changes[start : start + _COLUMNS]
        cases = np.repeat(p[:, None], len(batch), 1)
        for column, (places, value) in enumerate(batch):
            cases[places, column] = value
        found += (weights @ forest.chances(cases)[0][forest.roots]).tolist()
    return found


def _rivals(risk: "Risk") -> dict[int, set[int]]:
    """The leaves that each leaf rules out by being active."""
    rivals: dict[int, set[int]] = {}
    for k, members in risk.compiled.exclusions:
        for leaf in members if k == 2 else ():
            rivals.setdefault(leaf, set()).update(other for other in members if other != leaf)
    return rivals


def overruling(risk: "Risk") -> list[str]:
    """The primes whose change would alter what an exclusive group means in this state."""
    groups = risk.model.exclusions.values()
    return [name for x in groups if Value.ACTIVE in risk.state.values_of(x.primes) for name in x.primes]


def of_primes(risk: "Risk") -> list[Importance]:
    """The risk must have been solved with its diagrams, and with no prime folded."""
    import numpy as np

    sums: dict[int, Floats] = defaultdict(lambda: np.zeros(6))
    chance: dict[int, float] = {}
    shares, rivals, unclear = [], _rivals(risk), overruling(risk)
    for branch, forest, p, weights in _parts(risk):
        risk.budget.check()
        roots, slopes = forest.slopes(p, weights)
        shares.append(here := float(weights @ roots))
        without, given = here - p * slopes, here + (1 - p) * slopes
        for side, value in ((without, 0.0), (given, 1.0)):
            lost = np.flatnonzero(side < here * _CANCELLED)
            side[lost] = _with_each(forest, p, weights, [([place], value) for place in lost.tolist()])
        if rivals:
            place_of = {leaf: place for place, leaf in enumerate(forest.leaves)}
            members = [place for leaf, place in place_of.items() if leaf in rivals]
            others = [[place_of[x] for x in rivals[forest.leaves[place]] if x in place_of] for place in members]
            changes = [([place, *rest], [1.0] + [0.0] * len(rest)) for place, rest in zip(members, others, strict=True)]
            given[members] = _with_each(forest, p, weights, changes)
            slopes[members] = given[members] - without[members]
        for leaf, row in zip(
            forest.leaves,
            np.array([slopes, here - without if rivals else p * slopes, without, given, p * given, p * 0 + here]).T,
            strict=True,
        ):
            sums[leaf] += row
        chance = branch.chances.conditions.chances | chance
    total, rows = math.fsum(shares), []
    starters = {branch.prime for branch in risk.branches}
    for leaf, name in zip(risk.compiled.leaves, risk.compiled.primes, strict=True):
        if name in unclear:
            continue
        if name in starters:
            rows.append(_of_an_initiator(name, risk, total))
        elif not any(branch.chances.conditions.suspects(leaf) for branch in risk.branches[:1]):
            slope, share, low, high, joint, touched = sums[leaf].tolist()
            rest = total - touched if total - touched > total * 1e-14 else 0.0
            ratios = (ratio(share, total), ratio(joint + chance[leaf] * rest, total), ratio(high + rest, total))
            rows.append(Importance(name, chance[leaf], slope + 0.0, *ratios, ratio(total, low + rest)))
    return rows


def _of_an_initiator(name: str, risk: "Risk", total: float) -> Importance:
    own = [branch for branch in risk.branches if branch.prime == name]
    after = math.fsum(branch.probability.upper for branch in own)
    rest = math.fsum(branch.weight * branch.probability.upper for branch in risk.branches if branch.prime != name)
    share = ratio(own[0].weight * after, total)
    return Importance(name, own[0].weight, after, share, share, None, ratio(total, rest))


def of_groups(risk: "Risk", groups: Mapping[str, tuple[str, ...]]) -> list[GroupImportance]:
    """The risk must have been solved with its diagrams, and with no member folded."""
    literals = risk.compiled.literals
    leaves = [{literals[name] for name in names if name in literals} for names in groups.values()]
    for group, members in zip(groups, leaves, strict=True):
        if any(map(risk.branches[0].chances.conditions.suspects, members)):
            raise InputError(f"the group '{group}' holds a cause of a common-cause member that is active")
    total, without, given = 0.0, [0.0] * len(groups), [0.0] * len(groups)
    for branch, forest, p, weights in _parts(risk):
        risk.budget.check()
        places = [[place for place, leaf in enumerate(forest.leaves) if leaf in members] for members in leaves]
        here, *found = _with_each(
            forest, p, weights, [([], 0.0), *((x, value) for x in places for value in (0.0, 1.0))]
        )
        total += here
        for number, names in enumerate(groups.values()):
            without[number] += 0.0 if branch.prime in names else found[2 * number]
            given[number] += found[2 * number + 1]
    starters, rows = {branch.prime for branch in risk.branches}, []
    starters.update(name for exclusion in risk.model.exclusions.values() for name in exclusion.primes)
    for (group, names), low, high in zip(groups.items(), without, given, strict=True):
        forced = (high, ratio(high, total)) if starters.isdisjoint(names) else (None, None)
        rows.append(
            GroupImportance(group, names, low, forced[0], ratio(total - low, total), forced[1], ratio(total, low))
        )
    return rows
