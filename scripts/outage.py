"""An outage sequence on any model: primes fail at random, and the best plan is done whenever the top is active."""

import argparse
import random
import sys

import florian


def run(model: florian.Model, steps: int, seed: int, objective: str) -> None:
    planner, generator = florian.Planner(model), random.Random(seed)
    failed: set[str] = set()
    spent = 0
    for step in range(1, steps + 1):
        working = [name for name in planner.primes if name not in failed]
        if not working:
            break
        failed.add(prime := generator.choice(working))
        result = planner.plan(florian.State(active=failed), goal="parry", objective=objective)
        plan = result.plans[objective]
        if not plan.found:
            print(f"{step}. {prime} fails, and no plan exists: {result.reason}")
            break
        print(
            f"{step}. {prime} fails: the top is {result.state}" + f"; mend {', '.join(plan.primes)}" * bool(plan.primes)
        )
        failed -= set(plan.primes)
        spent += getattr(plan, objective)
    print(f"Total {objective}: {spent}. Still out: {len(failed)}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="+")
    parser.add_argument("--params")
    parser.add_argument("--top")
    parser.add_argument("--steps", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--objective", choices=("cost", "time"), default="cost")
    arguments = parser.parse_args()
    try:
        model = florian.load(*arguments.model, params=arguments.params, top=arguments.top)
        run(model, arguments.steps, arguments.seed, arguments.objective)
    except florian.InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
