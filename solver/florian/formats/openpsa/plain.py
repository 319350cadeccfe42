"""A short cut for the bulk of a large file: gates of one operator, and primes with one number.

Building an element for each tag takes most of the time and memory of reading. So runs of such definitions are read
with patterns, and one empty element holds each run's place for the XML parser. Whatever a pattern does not match
exactly stays in the XML, and a run can still be parsed as XML, so this module never has an error to report.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from florian.formats.openpsa.document import Element, parse_xml
from florian.model.errors import Where
from florian.model.events import Op

MARK = "florian-run"
"""The attribute of the element that stands for a run."""

_SPACE = r"[ \t\n]*+"
_NAME = r"[!#-%'-;=?-~]++"
"""Visible ASCII without the quote, the ampersand and the angle brackets."""
_NUMBER = r"[0-9]++(?:\.[0-9]++)?(?:[eE]-[0-9]{1,3})?"
_DEFINITION = re.compile(
    rf"""<(?:
        define-(gate|basic-event)\ name="({_NAME})">{_SPACE}
        (?:<label>([^<>&]*+)</label>{_SPACE})?
        (?:
            <float\ value="({_NUMBER})"\ ?/>{_SPACE}</define-basic-event>
        |
            <(and|or|atleast)(?:\ min="([0-9]{{1,9}})")?>{_SPACE}
            ((?:<(?:gate|basic-event|event|house-event)\ name="{_NAME}"\ ?/>{_SPACE})++)
            </\5>{_SPACE}</define-gate>
        ){_SPACE}
    |
        !--.*?(?:-->|\Z) | !\[CDATA\[.*?(?:\]\]>|\Z) | \?.*?(?:\?>|\Z)
    )""",
    re.VERBOSE | re.DOTALL,
)
_OPERATORS = {"and": Op.AND, "or": Op.OR, "atleast": Op.ATLEAST}

PlainGate = tuple[str, str, Where, Op, int, list[str]]
"""The name, the label, the place, the operator, its k, and the inputs as they are written."""
PlainPrime = tuple[str, str, Where, float]
"""The name, the label, the place and the probability."""


class Run(NamedTuple):
    """Definitions that follow one another, and their text."""

    gates: list[PlainGate]
    primes: list[PlainPrime]
    text: str
    where: Where

    @property
    def names(self) -> list[str]:
        return [gate[0] for gate in self.gates] + [prime[0] for prime in self.primes]

    def elements(self) -> list[Element]:
        return parse_xml(f"<run>{self.text}</run>", self.where, self.where.line).body


def set_runs_aside(text: str, where: Where) -> tuple[str, dict[str, Run]]:
    """The text with an element in the place of each run, on the same lines, and the runs by their marks."""
    if MARK in text or "<!ATTLIST" in text or "<!ENTITY" in text:  # A DTD can give attributes a default.
        return text, {}
    runs: dict[str, Run] = {}
    parts, done = [], 0
    for start, run in _runs(text, where.file):
        mark = str(len(runs))
        runs[mark] = run
        tag = run.text[1 : run.text.index(" ")]
        parts += [text[done:start], f'<{tag} {MARK}="{mark}"/>', "\n" * run.text.count("\n")]
        done = start + len(run.text)
    return "".join([*parts, text[done:]]), runs


def _runs(text: str, file: str) -> Iterator[tuple[int, Run]]:
    """Each run with its offset."""
    gates: list[PlainGate] = []
    primes: list[PlainPrime] = []
    start = end = counted = 0
    line, first = 1, Where(file)
    for match in _DEFINITION.finditer(text):
        kind, name, label, number, operator, k, inputs = match.groups()
        if kind != ("gate" if operator else "basic-event") or (operator == "atleast") != bool(k):
            continue  # A comment, or a mistake.
        if number and not 0 < (probability := float(number)) < 1:
            continue  # It may have been rounded, or be a frequency.
        offset = match.start()
        line += text.count("\n", counted, offset)
        counted, where = offset, Where(file, line)
        if offset != end or not end:
            if end:
                yield start, Run(gates, primes, text[start:end], first)
            gates, primes, start, first = [], [], offset, where
        end = match.end()
        label = " ".join(label.split()) if label else ""
        if operator:
            gates.append((name, label, where, _OPERATORS[operator], int(k or 0), inputs.split('"')[1::2]))
        else:
            primes.append((name, label, where, probability))
    if end:
        yield start, Run(gates, primes, text[start:end], first)
