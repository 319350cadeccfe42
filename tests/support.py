"""Paths, a runner for the command line, and random models."""

import contextlib
import csv
import io
import json
import random
import re
import shutil
import signal
import subprocess
import sys
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import pytest
from hypothesis import strategies

import florian
from florian.cli.app import run
from florian.model.draft import Draft
from florian.model.events import Gate, House, Initial, Op, Prime
from florian.model.prices import Prices

ROOT = Path(__file__).parent.parent
INSTANCES = ROOT / "instances"
DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public models are not in ../shared/data")
needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
COMMAND = [sys.executable, "-m", "florian"]
generators = strategies.integers(0, 2**32).map(random.Random)


def heed_ctrl_c():
    """For `preexec_fn`: tests that run as a background job would pass an ignored SIGINT on to the command."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def instance(name, **options):
    return florian.load(INSTANCES / f"{name}.toml", **options)


def reference(name):
    """The rows of a table of expected values; none where the data is absent."""
    return list(csv.DictReader((DATA / name).read_text().splitlines())) if DATA.is_dir() else []


def aralia(name):
    prices = DATA / f"aralia/prices/{name}.csv"
    return florian.load(DATA / f"aralia/models/{name}.xml", params=prices if prices.exists() else None)


def sets(text):
    """'A,B C' as a set of frozen sets."""
    return {frozenset(word.split(",")) for word in text.split()}


def found(points):
    assert len(set(map(frozenset, points.points))) == len(points.points) == points.count
    return set(map(frozenset, points.points))


def write(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def cli(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = run([*map(str, arguments)])
    return Outcome(status, out.getvalue(), err.getvalue())


_PRICES = [Decimal(text) for text in ("0", "0", "1", "1", "2", "3", "5", "0.1", "0.2", "0.3", "2.5", "1e-9", "40")]
_NEGATING = [Op.NOT, Op.XOR, Op.NAND, Op.NOR, Op.IFF, Op.IMPLY, Op.CARDINALITY]


def random_model(rng, negation=None, loops=None, primes=7, gates=7):
    """Shared events, votes and house events; zero, tied and decimal prices; some uncontrollable primes."""
    negation = rng.random() < 0.35 if negation is None else negation
    loops = rng.random() < 0.2 if loops is None else loops
    draft = Draft()
    for number in range(rng.randint(3, primes)):
        prices = Prices(*(rng.choice(_PRICES) for _ in range(6)))
        chance = rng.choice([0.0, 1.0, 1e-9, 0.5, *(round(rng.random(), 9) for _ in range(8))])
        draft.add(Prime(f"p{number}", f"prime {number}", prices, rng.random() < 0.9, chance))
    below = list(draft.primes)
    if rng.random() < 0.15:
        draft.add(House("h", rng.random() < 0.5))
        below.append("h")
    names = [f"g{number}" for number in range(rng.randint(1, gates))]
    kinds = rng.choice([[Initial.RUNNING], [Initial.STANDBY], list(Initial)])
    unused = []
    for name in names:
        op = rng.choice(_NEGATING if negation and rng.random() < 0.35 else [Op.AND, Op.OR] * 3 + [Op.ATLEAST])
        count = {Op.NOT: 1, Op.IMPLY: 2}.get(op, rng.randint(2, 4))
        wanted = [x for x in unused if name == names[-1] or rng.random() < 0.4]
        pool = below + names * 2 if loops else below
        inputs = tuple(dict.fromkeys([*wanted, *rng.sample(pool, len(pool))]))[:count]
        k = rng.randint(int(op is Op.ATLEAST), len(inputs)) if op in (Op.ATLEAST, Op.CARDINALITY) else 0
        most = rng.randint(k, len(inputs)) if op is Op.CARDINALITY else 0
        draft.add(Gate(name, op, inputs, k, most, initial=rng.choice(kinds) if loops else None))
        unused = [x for x in unused if x not in inputs] + [name]
        below.append(name)
    return draft.finish().with_top(names[-1])


def random_state(rng, model):
    weights = rng.choice([(1, 1, 3), (3, 1, 1), (0, 0, 1), (1, 0, 2)])
    return florian.State.of({name: rng.choices(list(florian.Value), weights)[0] for name in model.primes})


def tangle(primes, pairs):
    """Equations whose weak points are random pairs: hard for diagrams, and as a plan a vertex cover."""
    chosen = random.Random(0).sample([(a, b) for a in range(primes) for b in range(a)], pairs)
    return "T = " + " + ".join(f"x{a} * x{b}" for a, b in chosen)


def scram(path, *options):
    report = subprocess.run(
        ["scram", "--bdd", "--probability", "true", *options, path], capture_output=True, check=False
    )
    assert report.returncode == 0, report.stderr.decode()
    return ElementTree.fromstring(report.stdout)


NOISE = [
    *"\"'()[]{}<>/=;,.+*-#&\\\n\t ²٣",
    "",
    "0",
    "-1",
    "1e999",
    "9" * 5000,
    "nan",
    "not",
    "true",
    "TOP",
    "fdep",
    "\ud800",
]


def damaged(rng, sample):
    pieces = re.findall(r"\w+|\W" if rng.random() < 0.5 else r'"[^"]*"|<[^>]*>|\w+|\W', sample)
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(pieces))
        pieces[place : place + rng.randint(0, 2)] = [rng.choice(rng.choice([NOISE, pieces]))]
    return "".join(pieces)
