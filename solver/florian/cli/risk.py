"""The commands about lowering a risk."""

from dataclasses import dataclass
from typing import Annotated

import florian
from florian.cli import status
from florian.cli.options import MissionTime, ModelOptions, RunOptions, Sampling, StateOptions, Watching, Workers, names
from florian.cli.parser import Option
from florian.cli.session import answer, refuse_overwriting, session
from florian.model.errors import InputError
from florian.model.stochastic.expressions import DEFAULT_MISSION_TIME


@dataclass
class ReducedModel(ModelOptions):
    """`--target` is the risk here, so a network's has another flag."""

    target: Annotated[
        str | None, Option("In a table of links: the node that must be supplied.", "NODE", "model", ("--target-node",))
    ] = None


def reduce(
    source: ReducedModel,
    given: StateOptions,
    how: RunOptions,
    workers: Workers,
    sampling: Sampling,
    budget: Annotated[str | None, Option("The plan may cost at most this, such as 500 or 5k€.", "COST", "plan")] = None,
    deadline: Annotated[str | None, Option("It may take at most this time, such as 8 or 2h.", "TIME", "plan")] = None,
    level: Annotated[
        str | None,
        Option("Reach this risk, or this share of today's, such as 1e-5 or 10%%.", "RISK", "plan", ("--target",)),
    ] = None,
    pareto: Annotated[bool, Option("Also give the front of price against risk.", group="plan")] = False,
    objective: Annotated[
        str | None, Option("The price to minimise for a target or a front.", "cost|time", "plan")
    ] = None,
    require: Annotated[
        list[str] | None, Option("Measures or primes that the plan must contain.", "A,B", "plan")
    ] = None,
    forbid: Annotated[list[str] | None, Option("Measures or primes that it must not contain.", "A,B", "plan")] = None,
    action: Annotated[str, Option("Which price a repair pays.", "parry|renovation", "plan")] = "parry",
    tolerance: Annotated[float, Option("The relative gap at which a plan is optimal.", "SHARE", "plan")] = 1e-6,
    mission_time: MissionTime = DEFAULT_MISSION_TIME,
) -> int:
    """Find the measures that give the least risk for a budget, or the cheapest that reach a target."""
    with session(source, given, how) as run:
        known = {*run.model.nameable, *run.model.measures}
        result = florian.reduce(
            run.model,
            run.state,
            budget=budget,
            deadline=deadline,
            target=level,
            pareto=pareto,
            objective=objective,
            require=names(require, known),
            forbid=names(forbid, known),
            action=action,
            tolerance=tolerance,
            mission_time=mission_time,
            samples=sampling.samples,
            seed=sampling.seed,
            jobs=workers.jobs,
            scheduler=workers.scheduler,
            time_limit=run.budget,
        )
        return answer(run, how, result, status.NO_PLAN if result.infeasible else status.ANSWERED)


def profile(
    source: ModelOptions,
    given: StateOptions,
    how: RunOptions,
    watching: Watching,
    allowance: Annotated[
        float | None, Option("Say how long the state may last before it adds this risk.", "RISK")
    ] = None,
    mission_time: MissionTime = DEFAULT_MISSION_TIME,
) -> int:
    """Give the risk of a maintenance schedule over time, and how long a state may last."""
    if watching.schedule is None and allowance is None:
        raise InputError("give --schedule FILE, or --allowance RISK, or both")
    with session(source, given, how) as run:
        if how.output and watching.schedule:
            refuse_overwriting(how.output, [watching.schedule])
        outages = watching.outages(run.model, source.encoding, run.notices)
        result = florian.profile(
            run.model,
            outages,
            run.state,
            allowance=allowance,
            bands=watching.ratios,
            mission_time=mission_time,
            time_limit=run.budget,
        )
        return answer(run, how, result)
