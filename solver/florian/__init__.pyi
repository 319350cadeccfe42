"""The public interface."""

from .analysis.comparison.runs import Comparison as Comparison, Run as Run, compare as compare
from .analysis.monitoring.profile import Overlap as Overlap, Period as Period, Profile as Profile, profile as profile
from .analysis.overview import (
    Flip as Flip,
    StatePage as StatePage,
    Summary as Summary,
    check as check,
    state_page as state_page,
)
from .analysis.plans.cases import Case as Case
from .analysis.plans.options import PlanOptions as PlanOptions
from .analysis.plans.planner import Planner as Planner, plan as plan
from .analysis.plans.results import Job as Job, Plan as Plan, Plans as Plans
from .analysis.plans.scenarios import (
    Scenarios as Scenarios,
    iter_scenarios as iter_scenarios,
    random_states as random_states,
    scenarios as scenarios,
)
from .analysis.points.cover import Cover as Cover, Coverage as Coverage, Covered as Covered, covered as covered
from .analysis.points.defence import Defence as Defence, DefenceSet as DefenceSet, defence as defence
from .analysis.points.implicants import prime_implicants as prime_implicants
from .analysis.points.indicators import Indicator as Indicator, Indicators as Indicators, indicators as indicators
from .analysis.points.results import Points as Points, Weighed as Weighed, Weighing as Weighing
from .analysis.points.stream import (
    PointStream as PointStream,
    strong_points as strong_points,
    weak_points as weak_points,
)
from .analysis.points.trace import Step as Step
from .analysis.reduction.reduce import reduce as reduce
from .analysis.reduction.results import (
    Contributor as Contributor,
    Purchase as Purchase,
    Reduction as Reduction,
    RiskPlan as RiskPlan,
)
from .analysis.report import Report as Report
from .analysis.result import Result as Result
from .analysis.risk.importance import GroupImportance as GroupImportance, Importance as Importance
from .analysis.risk.probability import (
    InitiatorShare as InitiatorShare,
    Probability as Probability,
    probability as probability,
)
from .analysis.risk.sequences import (
    SequenceChance as SequenceChance,
    Sequences as Sequences,
    Subtotal as Subtotal,
    sequences as sequences,
)
from .analysis.risk.spreads import (
    Bin as Bin,
    Course as Course,
    Moment as Moment,
    PhaseChance as PhaseChance,
    Uncertainty as Uncertainty,
)
from .analysis.risk.tops import TopChance as TopChance, Tops as Tops, top_probabilities as top_probabilities
from .circuit.loops import Loop as Loop
from .engines.optimise.task import Status as Status
from .formats.load import from_links as from_links, from_rows as from_rows, load as load, parse as parse
from .formats.tables.groups import read_groups as read_groups
from .formats.tables.measures import read_measures as read_measures
from .formats.tables.params import read_params as read_params
from .formats.tables.schedule import Outage as Outage, read_schedule as read_schedule
from .formats.tables.states import read_cases as read_cases, read_state as read_state
from .formats.tables.template import write_params as write_params
from .model.errors import (
    FlorianError as FlorianError,
    InputError as InputError,
    LimitError as LimitError,
    VerificationError as VerificationError,
    Where as Where,
)
from .model.events import (
    Exclusion as Exclusion,
    Gate as Gate,
    House as House,
    Initial as Initial,
    Op as Op,
    Prime as Prime,
)
from .model.limits import Budget as Budget
from .model.network import Link as Link
from .model.prices import Measure as Measure, Prices as Prices
from .model.state import State as State, Value as Value
from .model.system import Model as Model
from .model.units import Units as Units
from .model.version import __version__ as __version__
from .present.writers.export import save as save
from .present.writers.report import report as report
