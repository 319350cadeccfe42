"""Common-cause groups: each member becomes the OR of the causes that strike it, alone or with others."""

from collections.abc import Sequence
from itertools import combinations
from math import comb

from florian.model.draft import Draft
from florian.model.errors import InputError, Where
from florian.model.events import Gate, Op, Prime
from florian.model.stochastic.expressions import Expression, Formula, operators

FIRST_LEVEL = {"beta-factor": 0, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}
"""The number of members that each model's first factor is about; 0 stands for all of them."""
MAX_CAUSES = 100_000


def _shares(model: str, size: int, factors: Sequence[Expression], where: Where) -> dict[int, Expression]:
    """For each k, the share of a member's failure probability that goes to one given set of k members."""

    def apply(operator: str, *arguments: Expression) -> Formula:
        return Formula(operator, arguments, where=where)

    if model == "beta-factor":
        return {1: apply("sub", 1.0, factors[0]), size: factors[0]}
    shares: dict[int, Expression] = {}
    for k in range(1, len(factors) + FIRST_LEVEL[model]):
        share: Expression
        if model == "MGL":
            share = apply("mul", *factors[: k - 1], apply("sub", 1.0, *factors[k - 1 : k]))
        elif model == "alpha-factor":
            weighted = apply("add", *(apply("mul", float(level), alpha) for level, alpha in enumerate(factors, 1)))
            share = apply("div", apply("mul", float(k), factors[k - 1]), weighted)
        else:
            shares[k] = factors[k - 1]
            continue
        shares[k] = apply("div", share, float(comb(size - 1, k - 1)))
    return shares


def _shared(draft: Draft, name: str, expression: Expression) -> Expression:
    """A distribution becomes a parameter, so that all the causes get the same draw."""
    if not any(operator.endswith("-deviate") or "histogram" in operator for operator in operators([expression])):
        return expression
    while name in draft.parameters:
        name += "'"
    draft.parameters[name] = expression
    return Formula("parameter", name=name)


def add_group(
    draft: Draft,
    name: str,
    model: str,
    members: Sequence[str],
    distribution: Expression,
    factors: Sequence[Expression],
    where: Where,
) -> None:
    """Add a group whose factors come in order of level. Its causes are primes named like `[A]` and `[A B]`."""
    size = len(members)
    if len(set(members)) != size or size < 2:
        raise InputError(f"common-cause group '{name}' needs two or more different members", where)
    most = 1 if model == "beta-factor" else size + 1 - FIRST_LEVEL[model]
    if not 1 <= len(factors) <= most:
        raise InputError(f"common-cause group '{name}' ({model}) cannot have {len(factors)} factor(s)", where)
    if any(isinstance(factor, float) and not 0 <= factor <= 1 for factor in factors):
        raise InputError(f"common-cause group '{name}' has a factor outside 0 to 1", where)
    numbers = [factor for factor in factors if isinstance(factor, float)]
    if model == "phi-factor" and len(numbers) == len(factors) and abs(sum(numbers) - 1) > 1e-3:
        draft.notice(f"the factors of '{name}' add up to {sum(numbers):g}, not to 1; they are taken as they are", where)
    distribution = _shared(draft, f"{name} total", distribution)
    shares = _shares(model, size, [_shared(draft, f"{name} factor {n}", x) for n, x in enumerate(factors, 1)], where)
    if sum(comb(size, k) for k in shares) > MAX_CAUSES:
        raise InputError(f"common-cause group '{name}' has more than {MAX_CAUSES:,} causes, which is the limit", where)
    causes: dict[str, list[str]] = {member: [] for member in members}
    for k, share in shares.items():
        for struck in combinations(members, k):
            cause = f"[{' '.join(struck)}]"
            label = f"{'independent' if k == 1 else 'common-cause'} failure in {name}"
            draft.add(Prime(cause, label, probability=Formula("mul", (share, distribution), where=where), where=where))
            for member in struck:
                causes[member].append(cause)
    for member, inputs in causes.items():
        draft.add(Gate(member, Op.OR, tuple(inputs), where=where))
