"""Soil contamination when nature cannot be controlled: what covers the natural primes, and what prevents it?"""

from pathlib import Path

import florian

MAN_MADE = {"1", "10", "21", "23"}


def main() -> None:
    model = florian.load(Path(__file__).parent.parent / "instances" / "soil-26.toml")
    only_people = model.with_uncontrollable(model.primes.keys() - MAN_MADE)
    for title, case in (("the paper's three natural primes", model), ("all but the man-made primes", only_people)):
        print(f"== Uncontrollable: {title}")
        cover = florian.covered(case)
        print(f"{sum(prime.covered for prime in cover.primes)} of {len(cover.primes)} are covered.")
        print(f"{cover.residual} of {cover.weak} weak points have no controllable prime.")
        print(florian.plan(case, goal="prevent"), end="\n\n")


if __name__ == "__main__":
    main()
