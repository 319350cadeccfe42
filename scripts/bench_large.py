"""One plan on each large tree, with every prime active, against a plain script on HiGHS, as whole processes."""

import argparse
import sys
from pathlib import Path

from processes import FLORIAN, header, measure, row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "models", type=Path, nargs="+", help="Open-PSA files, each with a CSV file of its name beside it"
    )
    parser.add_argument("--limit", type=float, default=30)
    given = parser.parse_args()
    header("tree", "least cost", "Florian s", "MB", "HiGHS s", "MB", "ratio")
    for path in given.models:
        prices = path.with_suffix(".csv")
        own = measure(
            [*FLORIAN, "plan", path, "--params", prices, "--all-active", "--objective", "cost", "--format", "csv"], 600
        )
        peer = measure([sys.executable, Path(__file__).with_name("peers.py"), "script", path, prices], given.limit)
        cost, over = own.head.splitlines()[1].split(",")[2], "" if peer.finished else "over "
        if peer.finished and peer.head.split()[-1] != cost:
            raise SystemExit(f"{path.name}: HiGHS has another optimum")
        theirs = (f"{over}{peer.seconds:.1f}", f"{peer.megabytes:.0f}", f"{over}{peer.seconds / own.seconds:.1f}")
        row(path.stem, cost, f"{own.seconds:.1f}", f"{own.megabytes:.0f}", *theirs)


if __name__ == "__main__":
    main()
