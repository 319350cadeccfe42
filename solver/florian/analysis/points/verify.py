"""Step 4: the check of a point against the model as it was compiled, apart from the circuit that was searched."""

from collections.abc import Collection

from florian.analysis.points.request import PointRequest
from florian.circuit.core import FALSE, FIRST_LEAF, substituted
from florian.circuit.ternary import each_change
from florian.engines.sat.cnf import satisfy
from florian.model.errors import VerificationError, listing
from florian.model.limits import Budget


def verify_point(leaves: Collection[int], request: PointRequest) -> None:
    """The point must give the top its value, and fail to without any one of its primes."""
    compiled, goal = request.top, request.goal
    if request.meets_weak_points:
        if satisfy(substituted(compiled.threat.circuit, dict.fromkeys(leaves, FALSE)), Budget()) is not None:
            raise VerificationError(f"{listing(compiled.names(leaves))} is not a strong point")
        return
    moved = list(request.values)
    for leaf in leaves:
        moved[leaf - FIRST_LEAF] = goal
    undone = [(leaf, request.values[leaf - FIRST_LEAF]) for leaf in leaves]
    if compiled.value(moved) is not goal or goal in each_change(compiled.circuit, moved, undone, Budget()):
        raise VerificationError(f"{listing(compiled.names(leaves))} is not a {request.kind} point")
