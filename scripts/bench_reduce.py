"""`florian reduce` against the two habits, and against outer approximation on HiGHS, as whole processes.

python scripts/bench_reduce.py cases MODELS CASES   The cheapest way to each target of CASES/expected.csv.
python scripts/bench_reduce.py every MODELS         A generated measure on every prime, and a fifth of their cost to
spend. python scripts/bench_reduce.py plant FOLDER         The same for a plant's 100 most important primes.
"""

import argparse
import csv
import json
import random
import sys
import tempfile
from pathlib import Path

import numpy as np
from processes import FLORIAN, header, measure, row

import florian


def outer_approximation(model: florian.Model, target: float) -> float:
    """HiGHS proposes the cheapest plan, and a tangent to the risk's logarithm cuts it off until one reaches the target.

    It gets Florian's own diagrams and derivatives, so only the search differs.
    """
    from ortools.math_opt.python import mathopt

    from florian.analysis.reduction.encoding import Encoding
    from florian.analysis.reduction.exposure import Exposure
    from florian.analysis.reduction.offers import Shop
    from florian.analysis.risk.solving import Wanted
    from florian.engines.reduction.cuts import Cuts

    shop = Shop(model, florian.State(), "parry")
    encoding = Encoding(Exposure(shop, 8760, florian.Budget(), Wanted(diagrams=True)), shop.offers, set(), ["cost"])
    market, program = encoding.market, mathopt.Model()
    bought = [program.add_binary_variable() for _ in range(market.count)]
    program.minimize(mathopt.fast_sum(price * x for price, x in zip(market.prices[0].tolist(), bought, strict=True)))
    choice = np.zeros((market.count, 1), bool)
    cuts = Cuts(encoding.polynomial(0.0), market, choice, ~choice)
    found = [cuts.first()]
    while encoding.risk(choice[:, 0]) > target:
        for cut in (*found, cuts.tangent(choice * 1.0, target)):
            gains = (cut.gains[:, 0] / target).tolist()
            gained = mathopt.fast_sum(gain * x for gain, x in zip(gains, bought, strict=True))
            program.add_linear_constraint(gained >= float(cut.constant[0]) / target - 1)
        result = mathopt.solve(
            program, mathopt.SolverType.HIGHS, params=mathopt.SolveParameters(relative_gap_tolerance=0)
        )
        choice, found = np.array(result.variable_values(bought))[:, None] > 0.5, []
    return float(market.prices[0] @ choice[:, 0])


def cases(models: Path, folder: Path, limit: float) -> None:
    header("model", "measures", "least cost", "by importance", "by greed", "Florian s", "HiGHS s", "ratio")
    for case in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        name = case["model"]
        files = [
            models / f"{name}.xml",
            folder / f"{name}-probabilities.csv",
            folder / f"{name}-{case['measures']}.csv",
        ]
        if files[0].exists():
            options = ["--params", files[1], "--measures", files[2], "--target", case["target"], "--format", "json"]
            own = measure([*FLORIAN, "reduce", files[0], *options], limit)
            peer = measure([sys.executable, __file__, "peer", *files, "--target", case["target"]], limit)
            costs = [(json.loads(own.head)[key] or {}).get("cost") for key in ("plan", "by_importance", "by_greed")]
            assert not peer.finished or f"least {float(costs[0])}" in peer.head.splitlines()
            over = "" if peer.finished else "over "
            row(
                name,
                case["measures"],
                *costs,
                f"{own.seconds:.1f}",
                f"{over}{peer.seconds:.1f}",
                f"{over}{peer.seconds / own.seconds:.1f}",
            )


def gap(source: Path, chances: dict[str, float], primes: list[str], limit: float) -> None:
    draw = random.Random(2)
    measures = [(f"M{n}", name, draw.randint(1, 99), draw.choice([0.1, 0.2, 0.5])) for n, name in enumerate(primes)]
    with tempfile.TemporaryDirectory() as folder:
        tables = {
            "measures": [("name", "primes", "cost", "factor"), *measures],
            "params": [("name", "probability"), *chances.items()],
        }
        options: list[object] = [
            "--budget",
            sum(x[2] for x in measures) // 5,
            "--tolerance",
            0.009,
            "--time-limit",
            limit,
        ]
        for option, rows in tables.items():
            if len(rows) > 1:
                with Path(folder, f"{option}.csv").open("w", newline="") as file:
                    csv.writer(file).writerows(rows)
                options += [f"--{option}", file.name]
        run = measure([*FLORIAN, "reduce", source, *options, "--format", "json"], 2 * limit)
    answer = json.loads(run.head)
    plan = answer["plan"]
    risks = (f"{x:.3g}" for x in (answer["before"], plan["risk"]))
    row(source.stem, len(primes), *risks, f"{100 * (1 - plan['bound'] / plan['risk']):.1f} %", f"{run.seconds:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=("cases", "every", "plant", "peer"))
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--limit", type=float, default=60)
    parser.add_argument("--only", nargs="+")
    parser.add_argument("--target", type=float)
    given = parser.parse_args()
    first, *rest = given.paths
    if given.what == "peer":
        print("least", outer_approximation(florian.load(first, params=rest[0], measures=rest[1]), given.target))
        return
    if given.what == "cases":
        cases(first, rest[0], given.limit)
        return
    header("model", "measures", "before", "after", "gap", "seconds")
    if given.what == "plant":
        rows = florian.probability(florian.load(first), importance=True).importance or ()
        gap(first, {}, [x.name for x in sorted(rows, key=lambda x: -(x.criticality or 0))[:100]], given.limit)
    for path in sorted(first.glob("*.xml")):
        primes, draw = list(florian.load(path).primes), random.Random(1)
        if 100 <= len(primes) <= 500 and path.stem in (given.only or [path.stem]):
            gap(path, {name: 10 ** draw.uniform(-3.5, -1.5) for name in primes}, primes, given.limit)


if __name__ == "__main__":
    main()
