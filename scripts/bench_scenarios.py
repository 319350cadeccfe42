"""The reusable planner against textbook RC2 on random states of each monotone model in a folder, on one core.

A case is two questions, the least cost and the least time. The planner's total includes compiling the model, and it
also breaks ties. A baseline question is stopped at the limit and counted as that long, which favours the baseline.
"""

import argparse
import os
import statistics
import time
from pathlib import Path

from processes import header, row

import florian
from florian.analysis.comparison.textbook_planner import Baseline


def summary(name: str, ours: list[float], total: float, theirs: list[float], stopped: int) -> None:
    medians = [f"{1000 * statistics.median(times):.1f}" for times in (ours, theirs)]
    tails = [f"{1000 * statistics.quantiles(times, n=100, method='inclusive')[-1]:.0f}" for times in (ours, theirs)]
    row(name, f"{total:.2f}", f"{sum(theirs):.1f}", f"{sum(theirs) / total:.1f}", *medians, *tails, stopped)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=Path)
    parser.add_argument("prices", type=Path, help="the folder with a CSV file for each model")
    parser.add_argument("--states", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=float, default=1.0, help="seconds for each baseline question")
    arguments = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    header("model", "Florian s", "RC2 s", "ratio", "median ms", "RC2", "99th percentile ms", "RC2", "RC2 stopped")
    all_ours, all_theirs, all_total, all_stopped = list[float](), list[float](), 0.0, 0
    for path in sorted(arguments.models.glob("*.xml")):
        if not florian.check(florian.load(path)).monotone:
            continue
        model = florian.load(path, params=arguments.prices / f"{path.stem}.csv")
        states = florian.random_states(model, arguments.states, arguments.seed)
        start = time.perf_counter()
        cases = florian.scenarios(model, states).cases
        total = time.perf_counter() - start
        baseline, theirs, stopped = Baseline(model, "textbook-rc2"), [], 0
        for case in cases:
            start = time.perf_counter()
            plans = {
                kind: baseline.plan(case.state, kind, florian.Budget.of(arguments.limit)) for kind in ("cost", "time")
            }
            theirs.append(time.perf_counter() - start)
            for kind, plan in plans.items():
                stopped += not plan.proved
                if case.plans is None or (plan.proved and getattr(plan, kind) != getattr(case.plans.plans[kind], kind)):
                    raise SystemExit(f"{path.name}, case {case.case}: the least {kind} differs")
        ours = [case.seconds for case in cases]
        summary(path.stem, ours, total, theirs, stopped)
        all_ours, all_theirs = all_ours + ours, all_theirs + theirs
        all_total, all_stopped = all_total + total, all_stopped + stopped
    summary("all", all_ours, all_total, all_theirs, all_stopped)


if __name__ == "__main__":
    main()
