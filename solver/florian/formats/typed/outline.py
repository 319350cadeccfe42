"""The numbered outline of Bukovics's papers: `2.1(&): INNER EROSION` is a gate, and `2.1.1: piping` a prime."""

import re
from collections import Counter
from typing import NamedTuple

from florian.model.draft import Draft
from florian.model.errors import InputError, Where, listing
from florian.model.events import Gate, Op, Prime

LINE = re.compile(r"(?P<number>[0-9]+(?:\.[0-9]+)*)?\.?\s*(?:\(\s*(?P<kind>[^()]{1,20}?)\s*\))?\s*:\s*(?P<text>.*)")
_KINDS = {"v": Op.OR, "∨": Op.OR, "or": Op.OR, "&": Op.AND, "a": Op.AND, "∧": Op.AND, "and": Op.AND}


class _Entry(NamedTuple):
    kind: str
    text: str
    where: Where
    children: list[str]


def _entries(text: str, where: Where) -> dict[str, _Entry]:
    entries: dict[str, _Entry] = {}
    for line, content in enumerate(text.split("\n"), where.line or 1):
        if not content.strip() or content.lstrip().startswith("#"):
            continue
        here = where.at(line)
        match = LINE.fullmatch(content.strip())
        if not match or not match["text"] or not (match["number"] or match["kind"]):
            raise InputError("expected an outline line, such as '1.2(V): GATE' or '1.2.1: prime'", here)
        number = match["number"] or ""
        if number in entries:
            raise InputError(f"{number or 'the top'} is defined twice; the first is at {entries[number].where}", here)
        if entries:
            parent = number.rpartition(".")[0]
            if not number or parent not in entries:
                raise InputError(f"{number or 'the top'} does not come after its gate, {parent or 'the top'}", here)
            if not entries[parent].kind:
                raise InputError(f"{parent} has inputs but no type; mark it (V) or (&)", entries[parent].where)
            entries[parent].children.append(number)
        entries[number] = _Entry((match["kind"] or "").casefold(), " ".join(match["text"].split()), here, [])
    return entries


def read_outline(text: str, draft: Draft, where: Where) -> None:
    entries = _entries(text, where)
    every = Counter(entry.text for entry in entries.values())
    leaves = Counter(entry.text for entry in entries.values() if not entry.kind)
    names = {n: f"{e.text} ({n or 'top'})" if e.kind and every[e.text] > 1 else e.text for n, e in entries.items()}
    for number, entry in entries.items():
        if not entry.kind:
            if not draft.defines(entry.text):
                draft.add(Prime(entry.text, where=entry.where))
            continue
        inputs = tuple(names[child] for child in entry.children)
        vote = re.fullmatch(r"([0-9]+)\s*/\s*([0-9]+)", entry.kind)
        if vote and int(vote[2]) != len(inputs):
            raise InputError(f"the type is ({entry.kind}) but the gate has {len(inputs)} input(s)", entry.where)
        if not vote and entry.kind not in _KINDS:
            raise InputError(f"({entry.kind}) is not a gate type; write (V), (&) or a vote such as (2/3)", entry.where)
        op, k = (Op.ATLEAST, int(vote[1])) if vote else (_KINDS[entry.kind], 0)
        draft.add(Gate(names[number], op, inputs, k, where=entry.where))
    if shared := [text for text, count in leaves.items() if count > 1]:
        draft.notice(f"leaves with the same text are one prime: {listing(shared)}", Where(where.file))
    if both := [text for text, count in leaves.items() if count < every[text]]:
        draft.notice(f"a leaf with the text of a gate stays a prime of its own: {listing(both)}", Where(where.file))
