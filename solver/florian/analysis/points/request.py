"""Step 1: the points that are asked for, as the minimal true sets of a circuit."""

from dataclasses import dataclass
from functools import cached_property

from florian.analysis.points.families import blocking_circuit
from florian.circuit.compiled import Compiled
from florian.circuit.core import FALSE, Circuit
from florian.model.limits import Budget
from florian.model.state import State, Value
from florian.model.system import Model


@dataclass(frozen=True)
class PointRequest:
    model: Model
    compiled: Compiled
    kind: str
    """`weak` or `strong`."""
    state: State | None = None

    @property
    def goal(self) -> Value:
        """The value that a point gives its primes and the top."""
        return Value.ACTIVE if self.kind == "weak" else Value.PASSIVE

    @cached_property
    def values(self) -> list[Value]:
        """The values of the other primes. With no state, they are all on the other side."""
        if self.state is not None:
            return self.state.values_of(self.compiled.primes)
        return [Value(Value.ACTIVE - self.goal)] * len(self.compiled.primes)

    @cached_property
    def top(self) -> Compiled:
        """Primes that exclude each other share no weak point, and so a strong point need not meet such a set."""
        return self.compiled.threat if self.kind == "weak" else self.compiled

    @property
    def meets_weak_points(self) -> bool:
        """Whether the strong points must be found as the sets that meet every weak point."""
        compiled = self.compiled
        return self.kind == "strong" and self.state is None and compiled.monotone and compiled.excluded != FALSE

    def circuit(self, budget: Budget) -> Circuit:
        if self.meets_weak_points:
            return blocking_circuit(self.compiled.threat.circuit, (), budget)
        return self.top.reaching(self.goal, self.values)
