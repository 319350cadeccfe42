"""Florian: logical risk analysis of fault trees and other Boolean risk models.

The names listed here are the public interface. Everything in the subpackages may change. Each name is imported when it
is first used, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from florian.analysis.result import Result
from florian.model.version import __version__

if TYPE_CHECKING:
    from florian.analysis.compare import Comparison as Comparison, compare as compare
    from florian.analysis.overview import (
        StatePage as StatePage,
        Summary as Summary,
        check as check,
        state_page as state_page,
    )
    from florian.analysis.plans.cases import Case as Case
    from florian.analysis.plans.options import PlanOptions as PlanOptions
    from florian.analysis.plans.planner import Planner as Planner, plan as plan
    from florian.analysis.plans.results import Plan as Plan, Plans as Plans
    from florian.analysis.plans.scenarios import (
        Scenarios as Scenarios,
        iter_scenarios as iter_scenarios,
        random_states as random_states,
        scenarios as scenarios,
    )
    from florian.analysis.points.cover import Covered as Covered, covered as covered
    from florian.analysis.points.defence import Defence as Defence, defence as defence
    from florian.analysis.points.indicators import Indicators as Indicators, indicators as indicators
    from florian.analysis.points.results import Points as Points
    from florian.analysis.points.stream import (
        PointStream as PointStream,
        strong_points as strong_points,
        weak_points as weak_points,
    )
    from florian.analysis.risk.probability import Probability as Probability, probability as probability
    from florian.analysis.risk.sequences import Sequences as Sequences, sequences as sequences
    from florian.engines.task import Status as Status
    from florian.formats.load import from_links as from_links, from_rows as from_rows, load as load, parse as parse
    from florian.formats.measures import read_measures as read_measures
    from florian.formats.params import read_params as read_params, write_params as write_params
    from florian.formats.states import read_cases as read_cases, read_state as read_state
    from florian.model.errors import (
        FlorianError as FlorianError,
        InputError as InputError,
        LimitError as LimitError,
        VerificationError as VerificationError,
    )
    from florian.model.limits import Budget as Budget
    from florian.model.network import Link as Link
    from florian.model.prices import Measure as Measure
    from florian.model.state import State as State, Value as Value
    from florian.model.system import Model as Model
    from florian.present.export import save as save
    from florian.present.report import report as report

_PUBLIC = {
    "analysis.compare": "Comparison compare",
    "analysis.points.cover": "Covered covered",
    "analysis.points.indicators": "Indicators indicators",
    "analysis.points.defence": "Defence defence",
    "analysis.overview": "StatePage Summary check state_page",
    "analysis.plans.options": "PlanOptions",
    "analysis.plans.results": "Plan Plans",
    "analysis.plans.planner": "Planner plan",
    "analysis.points.results": "Points",
    "analysis.points.stream": "PointStream strong_points weak_points",
    "analysis.risk.probability": "Probability probability",
    "analysis.plans.cases": "Case",
    "analysis.plans.scenarios": "Scenarios iter_scenarios random_states scenarios",
    "analysis.risk.sequences": "Sequences sequences",
    "engines.task": "Status",
    "formats.load": "from_links from_rows load parse",
    "formats.measures": "read_measures",
    "formats.params": "read_params write_params",
    "formats.states": "read_cases read_state",
    "model.errors": "FlorianError InputError LimitError VerificationError",
    "model.limits": "Budget",
    "model.network": "Link",
    "model.prices": "Measure",
    "model.state": "State Value",
    "model.system": "Model",
    "present.export": "save",
    "present.report": "report",
}
_HOME = {name: module for module, names in _PUBLIC.items() for name in names.split()}
__all__ = ["Result", "__version__", *_HOME]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOME:
            raise AttributeError(f"module 'florian' has no attribute '{name}'")
        return getattr(import_module(f"florian.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)


def _present(result: Result, form: str) -> Any:
    from florian.present.forms import FORMS

    return FORMS[form](result)


Result.present = _present
