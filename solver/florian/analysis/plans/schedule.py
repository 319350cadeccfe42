"""Step 5: a back end's answer as a plan, with its jobs and its totals taken from the model's own prices."""

from decimal import Decimal
from itertools import chain

from florian.analysis.plans.offers import Offers
from florian.analysis.plans.results import Job, Plan
from florian.analysis.pricing import sum_known
from florian.engines.optimise.task import Answer, Status
from florian.model.prices import EXACT


def as_plan(answer: Answer, kind: str, offers: Offers) -> Plan:
    bound = None if answer.status is Status.INFEASIBLE else offers.decimal(answer.bound, kind)
    if not answer.found:
        return Plan(answer.status, bound=bound)
    crews: dict[int | None, list[int]] = {}
    for leaf in sorted(answer.chosen):
        crews.setdefault(answer.crew_of.get(leaf), []).append(leaf)
    shifts = [_jobs(leaves, crew, offers) for crew, leaves in enumerate(crews.values(), 1)]
    ends = [shift[-1].end for shift in shifts]
    jobs = tuple(chain.from_iterable(shifts))
    return Plan(
        answer.status,
        primes=tuple(map(offers.name, sorted(offers.passivated(answer.chosen)))),
        cost=sum_known([job.cost for job in jobs]),
        time=None if None in ends else max(filter(None, ends), default=Decimal(0)),
        bound=bound,
        jobs=jobs,
        measures=tuple(map(offers.name, sorted(answer.chosen.intersection(offers.measures)))),
    )


def _jobs(leaves: list[int], crew: int, offers: Offers) -> list[Job]:
    """One crew's jobs, one after another."""
    jobs = []
    start: Decimal | None = Decimal(0)
    for name, action, cost, time in map(offers.quote, leaves):
        end = None if start is None or time is None else EXACT.add(start, time)
        jobs.append(Job(name, action, cost, time, crew, start, end))
        start = end
    return jobs
