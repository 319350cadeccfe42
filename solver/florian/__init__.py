"""Florian: logical risk analysis of fault trees and other Boolean risk models.

The names listed here are the public interface. Everything in the subpackages may change.
"""

from florian.analysis.compare import Comparison, compare
from florian.analysis.cover import Covered, covered
from florian.analysis.indicators import Indicators, indicators
from florian.analysis.levels import Defence, defence
from florian.analysis.overview import StatePage, Summary, check, state_page
from florian.analysis.plan_types import Plan, PlanOptions, Plans
from florian.analysis.planner import Planner, plan
from florian.analysis.points import Points, PointStream, strong_points, weak_points
from florian.analysis.probability import Probability, probability
from florian.analysis.scenarios import Case, Scenarios, iter_scenarios, random_states, scenarios
from florian.analysis.sequences import Sequences, sequences
from florian.engines.task import Status
from florian.formats.load import from_links, from_rows, load, parse
from florian.formats.measures import read_measures
from florian.formats.params import read_params, write_params
from florian.formats.states import read_cases, read_state
from florian.model.errors import FlorianError, InputError, LimitError, VerificationError
from florian.model.limits import Budget
from florian.model.network import Link
from florian.model.prices import Measure
from florian.model.state import State, Value
from florian.model.system import Model
from florian.model.version import __version__
from florian.present.export import report, save

__all__ = [
    "Budget",
    "Case",
    "Comparison",
    "Covered",
    "Defence",
    "FlorianError",
    "Indicators",
    "InputError",
    "LimitError",
    "Link",
    "Measure",
    "Model",
    "Plan",
    "PlanOptions",
    "Planner",
    "Plans",
    "PointStream",
    "Points",
    "Probability",
    "Scenarios",
    "Sequences",
    "State",
    "StatePage",
    "Status",
    "Summary",
    "Value",
    "VerificationError",
    "__version__",
    "check",
    "compare",
    "covered",
    "defence",
    "from_links",
    "from_rows",
    "indicators",
    "iter_scenarios",
    "load",
    "parse",
    "plan",
    "probability",
    "random_states",
    "read_cases",
    "read_measures",
    "read_params",
    "read_state",
    "report",
    "save",
    "scenarios",
    "sequences",
    "state_page",
    "strong_points",
    "weak_points",
    "write_params",
]
