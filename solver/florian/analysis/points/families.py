"""All the minimal sets of a circuit at once, for the questions that gain nothing from some."""

from collections.abc import Container

from florian.circuit.core import FALSE, TRUE, Builder, Circuit
from florian.engines.baselines import expand
from florian.engines.diagram import assembly
from florian.engines.diagram.flat import Diagram
from florian.engines.sat import blocking
from florian.model.errors import LimitError, SizeLimitError
from florian.model.limits import Budget

POINT_SOLVERS = ("auto", "sat", "diagram", "expand")
_LISTING_SECONDS = 20
"""How long SAT goes on after a diagram has failed, where the run has no time limit of its own."""


def whole_family(circuit: Circuit, solver: str, budget: Budget) -> Diagram:
    """All the minimal sets of a circuit, as a diagram to count over."""
    if solver != "auto":
        if solver == "expand":
            return expand.minimal_sets(circuit, budget)
        return blocking.minimal_sets(circuit, budget) if solver == "sat" else assembly.minimal_sets(circuit, budget)
    try:
        return assembly.minimal_sets(circuit, budget)
    except SizeLimitError as error:
        try:
            return blocking.minimal_sets(circuit, budget.or_within(_LISTING_SECONDS))
        except LimitError:
            raise error from None


def blocking_circuit(threat: Circuit, fixed: Container[int], budget: Budget) -> Circuit:
    """Monotone, and true when holding its true leaves false keeps the threat false, whatever the other leaves are."""
    family = whole_family(threat, "auto", budget)
    builder = Builder(max(threat.leaves, default=TRUE))
    met = family.start_values(TRUE, FALSE, lambda leaf: FALSE if leaf in fixed else leaf)
    for item, high, low in family.rows():
        met.append(builder.all([builder.any([met[item], met[high]]), met[low]]))
    return builder.finish(met[family.root])
