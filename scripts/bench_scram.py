"""Florian against SCRAM on a folder of Open-PSA models, as whole processes, one after the other.

SCRAM is stopped as soon as its report gives the count, so it is not charged for writing the list.
"""

import argparse
import json
import re
import tempfile
from pathlib import Path

from processes import FLORIAN, Measured, header, measure, row

SCRAM = ["scram", "--bdd", "--limit-order", "1000"]


def cells(run: Measured, limit: float) -> tuple[str, str]:
    seconds = f"{run.seconds:.2f}" if run.finished else f"over {limit:g}" if run.seconds > 0.9 * limit else "no answer"
    return seconds, f"{run.megabytes:.0f}"


def count(models: list[Path], limit: float) -> None:
    header("model", "weak points", "Florian s", "MB", "SCRAM s", "MB", "ratio")
    slow: list[tuple[float, float]] = []
    for model in models:
        ours = measure([*FLORIAN, "weak", model, "--count", "--format", "json", "--time-limit", limit], limit + 10)
        theirs = measure([*SCRAM, model], limit, enough=b"<sum-of-products")
        points = json.loads(ours.head)["count"] if ours.finished else None
        both = ours.finished and theirs.finished
        if both and (stated := re.search(r' products="(\d+)"', theirs.head)) and int(stated[1]) != points:
            raise SystemExit(f"{model.name}: Florian counts {points} weak points, and SCRAM {stated[1]}")
        slow += [(ours.seconds, theirs.seconds)] * (both and theirs.seconds >= 1)
        ratio = f"{theirs.seconds / ours.seconds:.1f}" if both else ""
        row(model.stem, "" if points is None else f"{points:,}", *cells(ours, limit), *cells(theirs, limit), ratio)
    if slow:
        florian, scram = map(sum, zip(*slow, strict=True))
        print(f"\nOn the {len(slow)} models where SCRAM needs a second or more and finishes: ", end="")
        print(f"Florian {florian:.1f} s, SCRAM {scram:.1f} s, ratio {scram / florian:.1f}.")


def write(models: list[Path], limit: float) -> None:
    header("model", "format", "Florian s", "MB", "SCRAM s", "MB", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        for model in models:
            theirs = measure([*SCRAM, model, "-o", Path(folder, "report.xml")], limit)
            for format in ("table", "csv", "json"):
                ours = measure([*FLORIAN, "weak", model, "--format", format, "-o", Path(folder, "points")], limit)
                row(
                    model.stem,
                    format,
                    *cells(ours, limit),
                    *cells(theirs, limit),
                    f"{theirs.seconds / ours.seconds:.1f}",
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default=["*"], nargs="+", help="patterns for the models' names")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run")
    parser.add_argument("--write", action="store_true", help="write every weak point to a file instead of counting")
    arguments = parser.parse_args()
    (write if arguments.write else count)(
        sorted(x for name in arguments.only for x in arguments.folder.glob(f"{name}.xml")), arguments.limit
    )


if __name__ == "__main__":
    main()
