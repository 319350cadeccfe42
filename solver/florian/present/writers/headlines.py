"""The answers in plain words, for the report and the monitor."""

from typing import Any

from markupsafe import Markup

from florian.analysis.plans.results import Plan, Plans
from florian.analysis.risk.branches import has_initiators
from florian.analysis.risk.events import chosen_sequences
from florian.analysis.top import ANY_ACCIDENT
from florian.model.state import Value
from florian.model.system import Model
from florian.present.document import Heading, joined, sentence
from florian.present.views import plans
from florian.present.writers.html import blocks_html

_NAMED_IN_WORDS = 6
_STATES = {Value.ACTIVE: "is happening", Value.FREE: "is not ruled out", Value.PASSIVE: "has not happened"}
_ACCIDENTS = {
    Value.ACTIVE: "An accident is happening",
    Value.FREE: "An accident is not ruled out",
    Value.PASSIVE: "No accident has happened",
}


def _verb(plan: Plan) -> str:
    actions = {job.action for job in plan.jobs}
    if "measure" in actions:
        return "Carry out" if len(actions) == 1 else "See to"
    if "prevention" in actions:
        return "Protect against" if len(actions) == 1 else "Fix or protect against"
    return "Fix"


def headline(result: Plans) -> dict[str, Any]:
    """The answer in plain words."""
    model = result.model
    words = []
    if not result.plans:
        words.append(f"No plan is sought, since {result.reason}.")
    if result.infeasible:
        words.append(f"No plan exists that removes it altogether: {result.reason}.")
    for kind, title in plans.titles(result).items() if not result.infeasible else ():
        plan = result.plans[kind]
        names = [model.label(job.name) or job.name for job in plan.jobs]
        what = joined(names) if len(names) <= _NAMED_IN_WORDS else f"the {len(names):,} items listed below"
        verb = _verb(plan)
        doing = "Nothing needs to be done." if plan.found else ""
        if names:
            doing = f"{verb} {what}: {plans.totals(model, plan)}."
        words.append(f"{title}. {doing} {sentence(plans.verdict(model, plan, kind))}")
    return {"state": result.state, "title": _title(result), "aim": _aim(result), "words": words}


def _awaits_an_initiator(model: Model) -> bool:
    """An event tree's sequences take their initiator as given, so an active top has not happened yet."""
    return not model.initiating_primes and has_initiators(model)


def _title(result: Plans) -> str:
    model, any_accident = result.model, result.model.top.startswith(ANY_ACCIDENT)
    name = f"“{model.label(model.top) or model.top}”"
    if result.state is Value.ACTIVE and _awaits_an_initiator(model):
        return f"An initiator would now lead to {'an accident' if any_accident else name}, with no further failure"
    return _ACCIDENTS[result.state] if any_accident else f"{name} {_STATES[result.state]}"


def _aim(result: Plans) -> str:
    if result.goal != "parry":
        return "To make sure that it cannot happen"
    stop = "To restore a barrier" if _awaits_an_initiator(result.model) else "To stop it"
    return {Value.ACTIVE: stop, Value.FREE: "To rule it out for now"}.get(result.state, "For now")


def plan_cards(result: Plans) -> list[tuple[str, Markup]]:
    if not result.plans:
        return []
    if result.infeasible:
        blame = [Heading("A weak point that no plan can reach"), *plans.blamed(result)]
        return [("", blocks_html(blame))] if result.weak_point else []
    return [(kind, blocks_html(plans.plan_blocks(result, kind, title))) for kind, title in plans.titles(result).items()]


def risk_title(model: Model, value: str, is_frequency: bool) -> str:
    name = f"“{model.label(model.top) or model.top}”"
    if model.top.startswith(ANY_ACCIDENT):
        outcomes = {sequence.outcome for sequence in chosen_sequences(model)}
        name = "an accident, whatever its outcome," if len(outcomes) > 1 else "an accident"
    return f"The frequency of {name} is {value} a year" if is_frequency else f"The probability of {name} is {value}"
