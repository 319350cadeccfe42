"""Step 6: the check of a plan against the model as it was compiled. It knows nothing of offers or of the encoding."""

from dataclasses import replace

from florian.analysis.plans.request import Request
from florian.analysis.plans.results import Plan
from florian.circuit.core import FALSE, substituted
from florian.engines.optimise.task import Status
from florian.engines.sat.cnf import satisfy
from florian.model.errors import LimitError, VerificationError, listing
from florian.model.limits import Budget
from florian.model.state import Value


def verified(plan: Plan, kind: str, request: Request, budget: Budget) -> Plan:
    """The plan, once it has passed. One that cannot be checked in the time is withheld."""
    if not plan.found:
        return plan
    try:
        fault = _broken_goal(plan, request, budget.for_a_check()) or _broken_demand(plan, kind, request)
    except LimitError:
        return Plan(Status.UNKNOWN, bound=plan.bound)
    if fault:
        raise VerificationError(f"the solver's plan ({listing(plan.primes)}) {fault}")
    return replace(plan, bound=getattr(plan, kind)) if plan.proved else plan


def _broken_goal(plan: Plan, request: Request, budget: Budget) -> str | None:
    compiled, others, held = request.compiled, request.others, set(plan.primes)
    if others is None:
        passive = {compiled.literals[name]: FALSE for name in compiled.primes if name in held}
        breach = satisfy(substituted(compiled.circuit, passive), budget)
        return None if breach is None else f"leaves the top active when {listing(compiled.names(breach))} happen"
    after = [Value.PASSIVE if name in held else value for name, value in zip(compiled.primes, others, strict=True)]
    return None if compiled.value(after) is Value.PASSIVE else "leaves the top active or free"


def _broken_demand(plan: Plan, kind: str, request: Request) -> str | None:
    options, contents = request.options, {*plan.primes, *plan.measures}
    if not all(request.model.primes[name].controllable for name in plan.primes):
        return "holds an uncontrollable prime"
    measures = [request.model.measures[name] for name in plan.measures]
    groups = [measure.group for measure in measures if measure.group]
    if any(measure.factor for measure in measures) or len(set(groups)) < len(groups):
        return "holds an imperfect measure, or two of one group"
    if not contents.isdisjoint(options.forbid):
        return "holds what is forbidden"
    if not contents.issuperset(options.require):
        return "lacks what is required"
    if any(getattr(plan, limited) > most for limited, most in options.limits.items()):
        return "passes a limit"
    value = getattr(plan, kind)
    if value < plan.bound or (plan.proved and value != plan.bound):
        return "does not match its bound"
    return None
