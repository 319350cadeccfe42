"""`florian scenarios` against other solvers on random states of each monotone model in a folder, as whole processes.

A case is two questions, the least cost and the least time. Florian also breaks ties. A question to RC2 or HiGHS is
stopped at the limit, and a whole run at a hundred times that, which favours the peers. `uwrmaxsat` needs the package
hermax.
"""

import argparse
import csv
import statistics
import sys
import tempfile
from pathlib import Path

from processes import FLORIAN, header, measure, row

import florian

PEERS = [sys.executable, Path(__file__).with_name("peers.py")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=Path)
    parser.add_argument("prices", type=Path, help="the folder with a CSV file for each model")
    parser.add_argument("--states", type=int, default=200)
    parser.add_argument("--limit", type=float, default=0.3, help="seconds for each question to a peer")
    parser.add_argument("--peers", nargs="+", default=["textbook-rc2", "highs", "uwrmaxsat"])
    parser.add_argument("--every", type=int, default=1, help="take only every so many models")
    given = parser.parse_args()
    header("model", "Florian s", *(f"{peer} s" for peer in given.peers))
    times = []
    for path in [x for x in sorted(given.models.glob("*.xml")) if florian.check(florian.load(x)).monotone][
        :: given.every
    ]:
        prices = given.prices / f"{path.stem}.csv"
        with tempfile.TemporaryDirectory() as folder:
            table = Path(folder, "cases.csv")
            runs = [
                measure(
                    [
                        *FLORIAN,
                        "scenarios",
                        path,
                        "--params",
                        prices,
                        "--random",
                        given.states,
                        "--seed",
                        1,
                        "-o",
                        table,
                    ],
                    600,
                )
            ]
            least = [(x["cost"], x["time"]) for x in csv.DictReader(table.read_text("utf-8-sig").splitlines())]
        for peer in given.peers:
            runs.append(measure([*PEERS, "states", peer, path, prices, given.states, given.limit], 100 * given.limit))
            theirs = [line.split()[1:] for line in runs[-1].head.splitlines() if line.startswith("least")]
            if not runs[-1].finished and runs[-1].seconds < 100 * given.limit:
                raise SystemExit(f"{path.name}: {peer} failed")
            if any(b not in (a, "?") for pair in zip(least, theirs, strict=False) for a, b in zip(*pair, strict=False)):
                raise SystemExit(f"{path.name}: {peer} has another optimum")
        times.append([run.seconds for run in runs])
        row(path.stem, *(f"{'' if run.finished else 'over '}{run.seconds:.2f}" for run in runs))
    totals = [sum(column) for column in zip(*times, strict=True)]
    row("all", *(f"{total:.1f}" for total in totals))
    row("ratio in total", "", *(f"{total / totals[0]:.1f}" for total in totals[1:]))
    row("median ratio", "", *(f"{statistics.median(x[n] / x[0] for x in times):.1f}" for n in range(1, len(totals))))


if __name__ == "__main__":
    main()
