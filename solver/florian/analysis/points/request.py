"""Step 1: the points that are asked for, as the minimal true sets of a circuit."""

from dataclasses import dataclass
from functools import cached_property

from florian.circuit.compiled import Compiled
from florian.circuit.core import Circuit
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

    def circuit(self) -> Circuit:
        return self.compiled.reaching(self.goal, self.values)
