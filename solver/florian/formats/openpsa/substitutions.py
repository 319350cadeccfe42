"""Open-PSA's substitutions. Delete terms say which events exclude each other."""

from florian.formats.numbers import whole
from florian.formats.openpsa.document import Element
from florian.formats.openpsa.event_trees import true_name
from florian.formats.openpsa.names import Names, Scope
from florian.model.errors import InputError
from florian.model.events import Exclusion


def _part(substitution: Element, tag: str) -> Element | None:
    return next((child for child in substitution.body if child.tag == tag), None)


def exclusions(substitution: Element, names: Names, scope: Scope) -> list[Exclusion]:
    name, hypothesis, target = true_name(substitution), _part(substitution, "hypothesis"), _part(substitution, "target")
    if hypothesis is None or target is None:
        raise InputError(f"substitution '{name}' needs a <hypothesis> and a <target>", substitution.where)
    if _part(substitution, "source") or target.only("event").attributes.get("value") != "false":
        raise InputError(
            f"substitution '{name}' is no deletion of terms, and only those are supported", substitution.where
        )
    formula = hypothesis.only("formula")
    found = []
    for number, term in enumerate(formula.body if formula.tag == "or" else [formula], 1):
        if term.tag not in ("and", "atleast") or any(not x.tag.endswith(("event", "gate")) for x in term.body):
            cause = f"the hypothesis of '{name}' must be an <and> or <atleast> of basic events, or an <or> of those"
            raise InputError(cause, term.where)
        primes = tuple(names.find(event, scope) or event.need("name") for event in term.body)
        k = whole(term.need("min"), "min", term.where) if term.tag == "atleast" else len(primes)
        found.append(Exclusion(f"{name} {number}" if formula.tag == "or" else name, primes, k, term.where))
    return found
