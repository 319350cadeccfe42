"""A flood develops on the dike, one event after another. What is the best thing to do at each moment?"""

from pathlib import Path

import florian

EVENTS = (
    "foreshore erosion",
    "piping",
    "erosion of uncovered inner slope",
    "burst of cover layer",
    "sliding of revetment",
    "erosion of uncovered outer slope",
)


def main() -> None:
    model = florian.load(Path(__file__).parent.parent / "instances" / "dike.toml")
    planner = florian.Planner(model)
    for count, event in enumerate(EVENTS, 1):
        state = florian.State(active=EVENTS[:count])
        result = planner.plan(state)
        print(f"{count}. {event}: the top is {result.state}")
        if result.state is florian.Value.PASSIVE:
            nearest = florian.weak_points(model, state, max_order=1)
            print(f"   {nearest.count} single events would now flood the land")
        for kind, plan in result.plans.items():
            print(f"   to {result.goal} at least {kind}: {', '.join(plan.primes)} (cost {plan.cost}, time {plan.time})")


if __name__ == "__main__":
    main()
