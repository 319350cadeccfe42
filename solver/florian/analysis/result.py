"""What every answer has in common."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from florian.circuit.compiled import Compiled
from florian.circuit.core import TRUE, Circuit
from florian.formats.text import PathLike
from florian.model.errors import InputError, LimitError, listing, suggestion
from florian.model.limits import Budget
from florian.model.state import State, Value
from florian.model.system import Model

if TYPE_CHECKING:
    from pandas import DataFrame

NOT_MONOTONE = "the model is not monotone: a prime that becomes passive may make the top active"
_CONSTANT_SECONDS = 2.0


@dataclass(frozen=True, kw_only=True)
class Result:
    """An answer. `str` gives it as the terminal shows it, and Jupyter shows it as tables."""

    model: Model = field(repr=False, compare=False)
    notices: tuple[str, ...] = ()
    stopped: str | None = None
    """Which time or size limit cut the answer short; None if none did."""

    # These methods are the one place where an analysis looks down at the layer that presents it.

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        from florian.present.writers.objects import as_dict

        return as_dict(self)

    def to_frame(self) -> "DataFrame":
        """What `--format csv` prints, as a pandas DataFrame. Its `attrs` have `stopped` and `notices`."""
        from florian.present.writers.objects import as_frame

        return as_frame(self)

    def save(self, path: PathLike) -> None:
        """Write the answer as .xlsx, .csv, .json or .txt."""
        from florian.present.writers.objects import save_result

        save_result(self, path)

    def __str__(self) -> str:
        from florian.present.writers.objects import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from florian.present.writers.objects import as_html

        return as_html(self)


def one_of(value: str, choices: Iterable[str], what: str) -> str:
    choices = list(choices)
    if value not in choices:
        raise InputError(f"{what} '{value}' is not one of {', '.join(choices)}{suggestion(str(value), choices)}")
    return value


def at_least(value: int | None, least: int, what: str) -> None:
    if value is not None and value < least:
        raise InputError(f"{what} must be at least {least}, not {value}")


def check_cut_off(cut_off: float | None) -> None:
    if cut_off is not None and not 0 <= cut_off < math.inf:
        raise InputError(f"the cut-off must be a number from 0 up, not {cut_off}")


def constant_value(compiled: Compiled, budget: Budget) -> bool | None:
    """True if the top is active in every state, False if in none; None if neither is so, or is proved in a moment."""
    circuit = compiled.circuit
    if circuit.constant or circuit.monotone:
        return circuit.root == TRUE if circuit.constant else None
    from florian.engines.sat.cnf import satisfy

    at_rest = circuit.holds(())
    other = Circuit(circuit.gates, -circuit.root if at_rest else circuit.root)
    try:
        return at_rest if satisfy(other, budget.within(_CONSTANT_SECONDS)) is None else None
    except LimitError:
        return None


def logic_notices(model: Model, compiled: Compiled, budget: Budget) -> tuple[str, ...]:
    """What a reader of any answer should know about the top and its logic."""
    notices = [model.top_remark] if model.top_remark else []
    constant = constant_value(compiled, budget)
    if constant is not None:
        notices.append(f"the top is {'always' if constant else 'never'} active, whichever primes happen")
    if not compiled.monotone:
        notices.append(NOT_MONOTONE)
    return tuple(notices)


def exclusion_notices(model: Model, state: State | None) -> tuple[str, ...]:
    """The exclusive groups that a state overrules."""
    if state is None:
        return ()
    broken = [x.name for x in model.exclusions.values() if state.values_of(x.primes).count(Value.ACTIVE) >= x.k]
    cause = "the state has primes active that exclude each other, so these groups do not apply"
    notices = [f"{cause}: {listing(broken)}"] if broken else []
    if state.values_of(model.initiating_primes).count(Value.ACTIVE) > 1:
        notices.append("several initiators are active at once; a probability is given that they are, and no other is")
    return tuple(notices)
