"""Prime implicants: the minimal sets of happenings and of absences that make the top active, whatever the rest do."""

from collections import Counter
from itertools import chain, islice

from florian.analysis.points.results import Points
from florian.analysis.result import at_least, exclusion_notices
from florian.analysis.top import with_default_top
from florian.circuit.compiled import compile_model
from florian.circuit.core import FALSE, TRUE, substituted
from florian.engines.diagram import counting, listing
from florian.model.errors import LimitError
from florian.model.limits import TimeLimit, as_budget
from florian.model.state import State, Value
from florian.model.system import Model

_BYTES_PER_POINT = 600


def prime_implicants(
    model: Model,
    state: State | str | None = None,
    *,
    count: bool = False,
    max_order: int | None = None,
    limit: int | None = None,
    time_limit: TimeLimit = None,
) -> Points:
    """The prime implicants of the top, the smallest first. A prime that must be passive is named `not NAME`.

    Args:
        state: Primes that it names as active or passive are certain, and in no implicant.
        count: Count them by order, without listing them.
        max_order: Only those of at most this many primes.
        limit: Only this many, from the first.
        time_limit: Seconds, or a `Budget` that several calls share. At the limit, the result says what is known.

    Example:
        >>> florian.prime_implicants(florian.parse("T = A * B + not A * C")).points
        (('A', 'B'), ('B', 'C'), ('not A', 'C'))
    """
    from florian.engines.diagram import implicants

    at_least(max_order, 0, "the highest order")
    at_least(limit, 0, "the limit")
    budget, model = as_budget(time_limit), with_default_top(model)
    now = model.state(state)
    compiled = compile_model(model, state=now).threat
    known = {name: now.value(name) for name in compiled.primes if name in now or now.value(name)}
    fixed = {compiled.literals[x]: TRUE if value else FALSE for x, value in known.items() if value is not Value.FREE}
    by_order, points, total, stopped = Counter[int](), list[tuple[str, ...]](), None, None
    try:
        family = implicants.prime_implicants(substituted(compiled.circuit, fixed), budget)
        total, room = family.counts()[family.root], budget.memory_mb * 10**6 // _BYTES_PER_POINT
        if count and limit is None:
            by_order.update(counting.by_order(family, budget, max_order))
        for literals in (
            ()
            if count and limit is None
            else islice(chain.from_iterable(listing.smallest_first(family, budget, max_order)), limit)
        ):
            if len(points) >= room:
                raise LimitError(f"the list does not fit in {budget.memory_mb:,} MB (--memory-limit)")
            by_order[len(literals)] += 1
            points.append(tuple(f"{'not ' * (x < 0)}{compiled.name(abs(x))}" for x in sorted(literals, key=abs)))
    except LimitError as error:
        stopped = str(error)
    complete = by_order.total() == total
    return Points(
        model=model,
        kind="implicant",
        count=by_order.total(),
        by_order=dict(sorted(by_order.items())),
        complete=complete,
        total=total,
        exact_to_order=len(compiled.primes) if complete else max(by_order, default=0) - 1,
        points=None if count else tuple(sorted(points, key=lambda point: (len(point), point))),
        by="order",
        solver="diagram",
        monotone=compiled.monotone,
        in_state=state is not None,
        notices=tuple(filter(None, (model.top_remark, *exclusion_notices(model, now)))),
        stopped=stopped,
    )
