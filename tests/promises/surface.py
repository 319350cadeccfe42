"""What a program or a stored file may rely on, as plain data.

Run as a script from a release's checkout, it records that release: `python tests/promises/surface.py FOLDER`.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import sys
from pathlib import Path

import florian
from florian.cli.app import COMMANDS, run

INSTANCES = Path(__file__).resolve().parents[2] / "instances"
QUESTIONS = [
    "check generator-loop.toml",
    "state dike.toml --state storm",
    "weak dike.toml --by cost",
    "weak expansion.toml --solver expand --trace",
    "strong dike.toml --count",
    "plan two-trains.toml --all-active --pessimal --pareto --alternatives 2",
    "plan two-trains.toml --uncontrollable A,HB",
    "scenarios bridge.toml --random 2",
    "indicators bridge.toml",
    "defence dike.toml",
    "covered soil-26.toml",
    "probability two-trains.toml --importance --approximations",
    "sequences fire.toml",
    "sequences fire.toml --cut-off 1e-12",
    "weak data-centre.toml --cut-off 1e-4",
    "probability data-centre.toml --importance --group generators=generator-*",
    "probability data-centre.toml --gates",
    "probability two-trains.toml --time-step 4380",
    "probability two-trains.toml --samples 10",
    "reduce data-centre.toml --budget 100",
    "reduce data-centre.toml --target 50% --pareto",
    "profile data-centre.toml --active generator-A --allowance 1e-3",
]


def printed(arguments):
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()), contextlib.chdir(INSTANCES):
        run(arguments.split())
    return out.getvalue()


def parameters(function):
    """Those that may be given by position keep their place. Each keeps its name and its default."""
    found = []
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is not parameter.VAR_KEYWORD:
            position = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{place}:"
            found.append(f"{position}{parameter.name}")
            if isinstance(parameter.default, str | int | float | None):
                found.append(f"{parameter.name}={parameter.default!r}")
    return found


def python_names():
    found = {}
    for name in florian.__all__:
        value = getattr(florian, name)
        found[name] = parameters(value) if inspect.isfunction(value) else []
        if inspect.isclass(value):
            fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
            found[name] = sorted({*fields, *(member for member in dir(value) if member[0] != "_")} - {"present"})
            if hasattr(value, "_fields"):
                found[name].append(f"unpacks as {' '.join(value._fields)}")
            for member, function in inspect.getmembers(value, inspect.isroutine):
                if member != "present" and (member[0] != "_" or member == "__init__") and hasattr(function, "__code__"):
                    found[f"{name}.{member}"] = parameters(function)
    return found


def key_paths(data, path=""):
    if isinstance(data, list):
        return {found for item in data for found in key_paths(item, path)}
    if isinstance(data, dict):
        return {found for key, item in data.items() for found in (path + key, *key_paths(item, f"{path}{key}."))}
    return set()


def surface():
    return {
        "python": python_names(),
        "flags": {
            name: sorted(set(re.findall(r"(?<= )--?[a-z][a-z-]*", printed(f"{name} --help")))) for name in COMMANDS
        },
        "json": {ask: sorted(key_paths(json.loads(printed(f"{ask} --format json")))) for ask in QUESTIONS},
        "csv": {ask: printed(f"{ask} --format csv").splitlines()[0].split(",") for ask in QUESTIONS},
    }


def contents(model):
    """What a stored model holds."""
    primes = {
        name: [prime.label, [str(price) for price in prime.prices], prime.controllable, prime.kind]
        for name, prime in model.primes.items()
    }
    known = [name for name, prime in model.primes.items() if prime.probability is not None]
    return {
        "weak points": sorted(map(sorted, florian.weak_points(model).points)),
        "primes": primes,
        "probabilities": {name: f"{p:.12g}" for name, p in zip(known, model.probabilities(known), strict=True)},
        "states": {name: repr(state) for name, state in model.states.items()},
        "measures": {name: [*m.primes, str(m.cost), str(m.time)] for name, m in model.measures.items()},
        "sequences": [sequence.name for sequence in model.sequences],
        "units": list(model.units),
        "frequencies": {name: repr(p.frequency) for name, p in model.primes.items() if p.frequency is not None},
        "spreads": [name for name, prime in model.primes.items() if prime.spread is not None],
        "factors": {name: x.factor for name, x in (*model.primes.items(), *model.measures.items()) if x.factor},
        "groups": {name: measure.group for name, measure in model.measures.items() if measure.group},
        "exclusions": [[x.k, *x.primes] for x in model.exclusions.values()],
        "phases": {name: [phase.fraction, dict(phase.houses)] for name, phase in model.phases.items()},
        "consequences": {name: list(sequences) for name, sequences in model.consequences.items()},
        "replacements": [[x.k, *x.hypothesis, *x.source, x.target] for x in model.replacements.values()],
        "initiators": {x.name: [x.tree, dict(x.sets), list(dict(x.values))] for x in model.initiators},
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    record = surface() | {"files": {path.name: contents(florian.load(path)) for path in sorted(folder.glob("stored*"))}}
    parts = [
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(item)}" for key, item in items.items())
        + "\n }"
        for part, items in record.items()
    ]
    (folder / "surface.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")
