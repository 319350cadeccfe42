"""A generator that needs its own electricity to start: the same loop is weaker on standby than running."""

from pathlib import Path

import florian


def main() -> None:
    model = florian.load(Path(__file__).parent.parent / "instances" / "generator-loop.toml")
    state = florian.State(active=["a12", "a21"])
    for condition in ("running", "standby"):
        case = model.with_initial({"S1": condition})
        print(f"== {condition}, after the manual start and the internal source have failed")
        print(florian.weak_points(case), florian.plan(case, state), sep="\n\n", end="\n\n")


if __name__ == "__main__":
    main()
