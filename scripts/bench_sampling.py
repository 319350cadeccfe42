"""Sampling against SCRAM, as whole processes, on Open-PSA trees whose primes are made lognormal."""

import argparse
import json
import re
import tempfile
from pathlib import Path

from processes import FLORIAN, header, measure, row

LOGNORMAL = r'<lognormal-deviate>\g<0><float value="3"/><float value="0.95"/></lognormal-deviate>'


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=Path, nargs="+")
    parser.add_argument("--samples", type=int, default=100_000)
    parser.add_argument("--limit", type=float, default=120)
    given = parser.parse_args()
    header("model", "mean", "SCRAM's", "Florian s", "SCRAM s", "ratio")
    for path in given.models:
        with tempfile.TemporaryDirectory() as folder:
            model = Path(folder, path.name)
            model.write_text(re.sub(r"<float [^>]*/>", LOGNORMAL, path.read_text()))
            own = measure([*FLORIAN, "probability", model, "--samples", given.samples, "--format", "json"], given.limit)
            peer = measure(
                ["scram", "--uncertainty", "true", "--num-trials", given.samples, "-l", 1, model], given.limit
            )
        theirs, over = re.search(r'<mean value="(.*?)"', peer.head), "" if peer.finished else "over "
        means = (f"{json.loads(own.head)['uncertainty']['mean']:.4g}", f"{float(theirs[1]):.4g}" if theirs else "")
        row(
            path.stem,
            *means,
            f"{own.seconds:.1f}",
            f"{over}{peer.seconds:.1f}",
            f"{over}{peer.seconds / own.seconds:.1f}",
        )


if __name__ == "__main__":
    main()
