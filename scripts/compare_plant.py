"""Compares Florian with the results that SAPHIRE and FTREX published for two plants.

python scripts/compare_plant.py saphire PWR_FOLDER EXPECTED.csv
python scripts/compare_plant.py ftrex MODEL.ftp RUNS.qnt
python scripts/compare_plant.py mard INDEX.MARD SEQUENCES.SQA
"""

import argparse
import copy
import csv
import json
import math
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

import florian
from florian.analysis.risk import solving
from florian.analysis.risk.branches import Risk, for_points
from florian.engines.diagram import cut_off

SAPHIRE_CUT_OFF = 1e-20


def success_factors(model: florian.Model, files: list[Path]) -> dict[str, float]:
    """For each sequence, the probability that its trees with the process flag I or W succeed."""
    factors, chance = {}, {}
    for file in files:
        content = json.loads(file.read_text())["saphiresolveinput"]
        systems = {system["id"]: system for system in content["sysgatelist"]}
        for sequence in content["sequencelist"]:
            succeeding = [systems[x & 0x1FFFF] for x in sequence["logiclist"] if x >> 31]
            flagged = [system["name"] for system in succeeding if system["gatet"] in ("I", "W")]
            for name in set(flagged) - chance.keys():
                chance[name] = florian.probability(model.with_top(name)).probability or 0.0
            tree = content["header"]["eventtree"]["name"]
            factors[f"{tree}:{sequence['seqid']}"] = math.prod(1 - chance[name] for name in flagged)
    return factors


def count_as_saphire_does(files: list[Path]) -> int:
    """SAPHIRE multiplies a point's value by those probabilities before it applies the cut-off."""
    model, state, budget = florian.load(*files), florian.State(), florian.Budget()
    factors = success_factors(model, files)
    risk = Risk(model, state, 8760, budget, for_points(state), by_sequence=True)
    solving.solve(risk, solving.Wanted(points=True))
    (branch,), count = risk.branches, 0
    for grove in branch.groves:
        assert grove.family
        root_of = dict(zip((branch.outputs[place] for place in grove.places), grove.family.roots, strict=True))
        names = [name for name, literal in branch.terms.items() if literal in root_of]
        family = copy.copy(grove.family)
        family.roots = np.array([root_of[branch.terms[name]] for name in names], np.int32)
        costs = cut_off.cost_of(solving.leaf_values(family, branch.chances.conditions.chances))
        slacks = cut_off.slack(SAPHIRE_CUT_OFF, np.array([branch.weight * factors[name] for name in names]))
        count += sum(sum(tally.by_order.values()) for tally in cut_off.tallies(family, costs, slacks, budget))
    return count


def saphire(folder: Path, published: Path) -> list[list[object]]:
    model = florian.load(folder)
    found = {row.name: row for row in florian.sequences(model, cut_off=SAPHIRE_CUT_OFF).initiators}
    rows: list[list[object]] = [["initiator", "frequency", "count", "with flags", "SAPHIRE", "min-cut", "SAPHIRE"]]
    for row in csv.DictReader(published.read_text().splitlines()):
        own, theirs = found[row["initiator"]], int(row["published_count"])
        flagged = None
        if not math.isclose(own.count or 0, theirs, rel_tol=2e-4):
            flagged = count_as_saphire_does(sorted({Path(x.where.file) for x in model.event_trees[own.name].paths}))
        rows.append([own.name, own.frequency, own.count, flagged, theirs, own.min_cut, row["published_min_cut"]])
    return rows


def ftrex(tree: Path, published: Path) -> list[list[object]]:
    model = florian.load(tree)
    rows: list[list[object]] = [["top", "frequency", "count", "FTREX", "min-cut", "FTREX"]]
    for run in ElementTree.parse(published).iter("Run"):
        top = model.with_top(run.attrib["Gate"])
        points = florian.weak_points(top, cut_off=float(run.attrib["Trunc"]), count=True)
        assert points.weighing and not points.stopped
        count, bound = run.get("NumCutsets", "0"), run.get("SeqProb", "0")
        rows.append([top.top, points.weighing.risk, points.count, count, points.min_cut, bound])
    return rows


def mard(index: Path, published: Path) -> list[list[object]]:
    theirs, tree = {}, ""
    for line in published.read_text("utf-8-sig").splitlines():
        cells = [cell.strip() for cell in line.split(",")]
        if len(cells) == 3:
            tree = cells[1]
        elif len(cells) > 4 and not line.startswith("*"):
            theirs[f"{tree}:{cells[0]}"] = cells[2]
    model, rows = florian.load(index), [["sequence", "frequency", "count", "min-cut", "with flags", "SAPHIRE"]]
    events = [line.split(",") for line in published.with_suffix(".BEI").read_text("utf-8-sig").splitlines()]
    flagged = [cells[0].strip() for cells in events if len(cells) > 10 and cells[10].strip() == "W"]
    works = {f"/{name}": 1 - (florian.probability(model.with_top(name)).probability or 0) for name in flagged}
    for row in florian.sequences(model, cut_off=1e-12).sequences:
        scaled = (row.min_cut or 0) * math.prod(works.get(step, 1) for step in row.path.split())
        rows.append([row.name, row.frequency, row.count, row.min_cut, scaled, theirs[row.name]])
    return rows


def main() -> None:
    comparisons = {"saphire": saphire, "ftrex": ftrex, "mard": mard}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("peer", choices=comparisons)
    parser.add_argument("model", type=Path)
    parser.add_argument("published", type=Path)
    given = parser.parse_args()
    rows = comparisons[given.peer](given.model, given.published)
    csv.writer(sys.stdout).writerows([f"{x:.7g}" if isinstance(x, float) else x for x in row] for row in rows)


if __name__ == "__main__":
    main()
