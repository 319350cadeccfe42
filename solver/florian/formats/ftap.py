"""FTAP files as CAFTA writes them: gates, then ENDTREE, the tops to PROCESS, and the values to IMPORT."""

import re
from itertools import pairwise

from florian.formats.numbers import fraction, real, whole
from florian.model.draft import Draft
from florian.model.errors import InputError, Where, listing
from florian.model.events import Gate, House, Op, Prime

_RUN_OPTIONS = {"LIMIT", "MAXSIZE", "PRIME", "ALLGATE", "MODSIZE", "NOPRINT", "PUNCH", "STATUS", "GATEWISE", "MSPRINT"}
_NOT_APPLIED = {
    "LIMIT": "probability cut-off",
    "MAXSIZE": "limit on the order",
    "PRIME": "request for prime implicants",
}
_NO_VALUE = -1
_SECTIONS = {"PROCESS", "IMPORT", "TRUE", "FALSE"}


def _is_gate_line(words: list[str]) -> bool:
    return len(words) > 1 and (words[1] in ("+", "*") or (words[1].isascii() and words[1].isdigit()))


def _read_gates(lines: list[tuple[str, Where]], draft: Draft) -> None:
    """A long gate runs on over further lines, which hold only inputs. A title may stand before the first gate."""
    gates: list[tuple[list[str], Where]] = []
    for place, (line, where) in enumerate(lines):
        words = line.split()
        if _is_gate_line(words):
            if gates and line[0].isspace() and not lines[0][0][0].isspace() and words[1].isdigit():
                raise InputError("cannot tell whether this line is a vote or more inputs of the gate above", where)
            gates.append((words, where))
        elif gates and len(words) > 1 and not any(map(str.isalnum, words[1])):
            raise InputError(f"'{words[1]}' is not a gate type; write +, * or the k of a vote", where)
        elif gates:
            gates[-1][0].extend(words)
        elif place:
            raise InputError("expected a gate: its name, then +, * or the k of a vote, then its inputs", where)
    for (name, kind, *inputs), where in gates:
        op = {"+": Op.OR, "*": Op.AND}.get(kind, Op.ATLEAST)
        if not all(any(map(str.isalnum, x)) for x in inputs):
            raise InputError(f"an operator stands among the inputs of '{name}'", where)
        signed = tuple(draft.bracket(name, Op.NOT, (x[1:],), where) if x.startswith("-") else x for x in inputs)
        draft.add(Gate(name, op, signed, whole(kind, "k", where) if op is Op.ATLEAST else 0, where=where))


def _starts_a_tree(words: list[str]) -> bool:
    return (
        len(words) > 2
        and _is_gate_line(words)
        and words[0].upper() not in _SECTIONS | _RUN_OPTIONS
        and not re.fullmatch(r"[\d.Ee+-]+", words[0])
    )


def _read_instructions(
    lines: list[tuple[str, Where]], listed: dict[str, list[tuple[list[str], Where]]], draft: Draft
) -> None:
    section = ""
    for line, here in lines:
        words = line.split()
        if words[0].upper() in _SECTIONS | _RUN_OPTIONS:
            section = words.pop(0).upper()
        elif section not in ("PROCESS", "IMPORT") and not (section in _SECTIONS and line[0].isspace()):
            raise InputError(f"the instruction '{words[0]}' is not supported", here)
        if section in _NOT_APPLIED:
            draft.notice(f"the file's {_NOT_APPLIED[section]} ({section}) is not applied", here)
        if section in _SECTIONS and words:
            listed[section].append((words, here))


def read_ftap(text: str, draft: Draft, where: Where) -> None:
    numbered = ((line, where.at(number)) for number, line in enumerate(text.split("\n"), 1))
    spelling: dict[str, str] = {}

    def as_first_written(word: re.Match[str]) -> str:
        """Case does not tell names apart in this format."""
        return spelling.setdefault(word[0].upper(), word[0])

    filled = ((line, here) for line, here in numbered if line.strip() and not line.lstrip().startswith("*"))
    lines = [(re.sub(r"[^\s-]\S*", as_first_written, line), here) for line, here in filled]
    ends = [place for place, (line, _) in enumerate(lines) if line.strip().upper() == "ENDTREE"]
    if not ends:
        raise InputError("there is no ENDTREE line; is the file cut short?", lines[-1][1] if lines else where)
    _read_gates(lines[: ends[0]], draft)
    listed: dict[str, list[tuple[list[str], Where]]] = {section: [] for section in _SECTIONS}
    for start, end in pairwise([*ends, len(lines)]):
        block = lines[start + 1 : end]
        gates = next((n for n, (line, _) in enumerate(block) if _starts_a_tree(line.split())), len(block))
        _read_instructions(block[:gates], listed, draft)
        if gates < len(block) and end == len(lines):
            raise InputError("these gates have no ENDTREE line after them; is the file cut short?", block[gates][1])
        _read_gates(block[gates:], draft)
    for section in ("TRUE", "FALSE"):
        for words, here in listed[section]:
            for name in words:
                draft.gates.pop(name, None)
                draft.add(House(name, section == "TRUE", where=here))
    _read_values(listed["IMPORT"], draft, where)
    tops = [(name, here) for words, here in listed["PROCESS"] for name in words]
    if len(tops) == 1:
        draft.set_top(*tops[0])
    else:
        draft.listed_tops += [name for name, _ in tops if name in draft.gates]


def _read_values(lines: list[tuple[list[str], Where]], draft: Draft, where: Where) -> None:
    """An initiator is marked I, or has a name that starts with %."""
    for words, here in lines:
        if len(words) < 2 or [word.upper() for word in words[2:]] not in ([], ["I"]):
            raise InputError("expected a value, a name and perhaps I for an initiator", here)
        value, name = real(words[0], "the value", here), words[1]
        if name not in draft.gates and name not in draft.houses:
            initiator = len(words) > 2 or name.startswith("%")
            unknown = value == _NO_VALUE or (initiator and value > 1)
            probability = None if unknown else fraction(value, name, here)
            prime = Prime(name, controllable=not initiator, probability=probability, where=here, initiator=initiator)
            draft.add(prime._replace(frequency=value) if initiator and value != _NO_VALUE else prime)
    if on_gates := [words[1] for words, _ in lines if words[1] in draft.gates]:
        draft.notice(
            f"a gate's probability comes from its inputs, so the values of {listing(on_gates, 4)} are not used", where
        )
    for gate in list(draft.gates.values()):
        for name in gate.inputs:
            if name.startswith("%") and gate.where.file == where.file and not draft.defines(name):
                draft.add(Prime(name, controllable=False, where=gate.where, initiator=True))
    if initiators := [name for name, prime in draft.primes.items() if prime.initiator]:
        draft.notice(f"an initiator is uncontrollable unless it is given a price: {listing(initiators)}", where)
