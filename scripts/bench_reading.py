"""How the time and memory of `florian check` grow with the size of a model, in each format."""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

from processes import FLORIAN, header, measure, row

Gates = list[tuple[str, str, list[str]]]


def tree(primes: int) -> Gates:
    """A tree of gates with four inputs, the top first. A name is its place in the outline."""
    count = (primes - 1) // 3
    names = ["T"]
    gates = []
    for number in range(count):
        inputs = [f"{names[number]}.{n}" for n in range(1, 5)]
        names += inputs
        gates.append((names[number], "and" if names[number].count(".") % 2 else "or", inputs))
    return gates


def lines(ending: str, gates: Gates) -> Iterator[str]:
    kinds = {name: kind for name, kind, _ in gates}
    yield {
        "toml": "florian = 1\n[gates]",
        "xml": "<opsa-mef>",
        "dft": "toplevel T;",
        "ftl": "P, T =",
        "csv": "gate,type,inputs",
        "txt": "(V): T",
    }.get(ending, "")
    for name, kind, inputs in gates:
        sign, spaced = "*" if kind == "and" else "+", " ".join(inputs)
        events = "".join(f'<event name="{x}"/>' for x in inputs)
        yield {
            "eq": f"{name} = {sign.join(inputs)}",
            "toml": f'"{name}" = "{sign.join(inputs)}"',
            "xml": f'<define-gate name="{name}"><{kind}>{events}</{kind}></define-gate>',
            "dft": f"{name} {kind} {spaced};",
            "ftp": f"{name} {sign} {spaced}",
            "ftl": f"{name} {kind} {spaced}",
            "csv": f"{name},{kind},{spaced}",
            "txt": "\n".join(f"{x[2:]}{f'({kinds[x]})' if x in kinds else ''}: {x}" for x in inputs),
        }[ending]
    yield {"xml": "</opsa-mef>", "ftp": "ENDTREE"}.get(ending, "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", type=int, nargs="*", default=[10_000, 100_000], help="numbers of primes")
    parser.add_argument("--write", nargs=2, metavar=("ENDING", "FILE"), help="only write one model of the first size")
    arguments = parser.parse_args()
    if arguments.write:
        Path(arguments.write[1]).write_text("\n".join(lines(arguments.write[0], tree(arguments.sizes[0]))))
        return
    header("format", *(f"{size:,}: {unit}" for size in arguments.sizes for unit in ("s", "MB")))
    with tempfile.TemporaryDirectory() as folder:
        for ending in ("xml", "eq", "toml", "txt", "dft", "ftp", "ftl", "csv"):
            path, cells = Path(folder, f"model.{ending}"), []
            for size in arguments.sizes:
                measure(
                    [FLORIAN[0], __file__, size, "--write", ending, path], 600
                )  # Apart, to keep this process small.
                run = measure([*FLORIAN, "check", path], 600)
                cells += [f"{run.seconds:.2f}", f"{run.megabytes:.0f}"] if run.finished else ["failed", ""]
            row(f".{ending}", *cells)


if __name__ == "__main__":
    main()
