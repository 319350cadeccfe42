"""SAPHIRE's MAR-D files: fault tree logic (.FTL) and basic event data (.BEI)."""

import math
import re
from collections.abc import Iterator

from florian.formats.numbers import fraction, real, whole
from florian.model.draft import Draft
from florian.model.errors import InputError, Where, listing
from florian.model.events import Gate, House, Op, Prime
from florian.model.stochastic.expressions import Expression, Formula, error_factor_spread

_CONSTANTS = {"<TRUE>": True, "<FALSE>": False}
_TYPES = {"AND": Op.AND, "OR": Op.OR, "NAND": Op.NAND, "NOR": Op.NOR, "INH": Op.INHIBIT}
_PER_YEAR = {"": 1, "Y": 1, "M": 12, "W": 365 / 7, "D": 365, "H": 8760}
TREE_HEADER = re.compile(r"[^,=\n]+,\s*([^,=\s]+)\s*=")


def _rows(text: str, where: Where) -> list[tuple[str, list[str], Where]]:
    """Each gate's tree and words, with continued lines joined."""
    rows: list[tuple[str, list[str], Where]] = []
    tree = ""
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split("|")[0].split()
        if not words or line.startswith("*"):
            continue
        if words[0].upper() in ("^EOS", "^EOF"):
            tree = ""
        elif header := TREE_HEADER.fullmatch(line.strip()):
            tree = header[1]
        elif not tree:
            raise InputError("expected the start of a tree, as in 'PROJECT, TREE ='", where.at(number))
        elif rows and rows[-1][0] == tree and "CONT" in (word.upper() for word in words[:2]):
            rows[-1][1].extend(words[1 if words[0].upper() == "CONT" else 2 :])
        else:
            rows.append((tree, words, where.at(number)))
    return rows


def read_logic(text: str, draft: Draft, where: Where) -> None:
    """Gate names hold across trees. A gate may be written again in another tree if it is the same there."""
    seen: dict[str, tuple[str, set[str], Where]] = {}
    transfers: dict[str, Where] = {}
    for _, (name, *rest), here in _rows(text, where):
        kind, inputs = rest[0].upper() if rest else "", rest[1:]
        vote = re.fullmatch(r"(\d+)/(\d+)", kind)
        if kind == "TRAN":
            transfers.setdefault(name, here)
            continue
        if kind not in _TYPES and not vote:
            raise InputError(f"'{kind}' is not a gate type; write AND, OR, NAND, NOR, TRAN or a vote such as 2/3", here)
        if vote and whole(vote[2], "n", here) != len(inputs):
            raise InputError(f"gate '{name}' is {kind} but has {len(inputs)} input(s)", here)
        if name in seen:
            if seen[name][:2] != (kind, set(inputs)):
                raise InputError(f"gate '{name}' is defined twice, differently; the first is at {seen[name][2]}", here)
            continue
        seen[name] = (kind, set(inputs), here)
        for used in (x.removeprefix("/") for x in inputs):
            if used in _CONSTANTS and used not in draft.houses:
                draft.add(House(used, _CONSTANTS[used], where=here))
            elif used == "<PASS>":
                raise InputError("the special event <PASS> is not supported", here)
        signed = tuple(draft.bracket(name, Op.NOT, (x[1:],), here) if x.startswith("/") else x for x in inputs)
        op, k = (Op.ATLEAST, whole(vote[1], "k", here)) if vote else (_TYPES[kind], 0)
        draft.add(Gate(name, op, signed, k, where=here))
    if absent := [name for name in transfers if name not in draft.gates]:
        draft.notice(f"transfers to trees that the file lacks are taken as primes: {listing(absent)}", where)


def _value(row: dict[str, str], where: Where) -> float | None:
    """SAPHIRE's own result. A file written for import may lack it, and then the two plainest types are worked out."""
    if row["calc. prob"] or (row["fdt"] == "1" and row.get("prob")):
        return real(row["calc. prob"] or row["prob"], "the probability", where)
    if row["fdt"] == "3" and row.get("lambda") and row.get("mission"):
        exposure = real(row["lambda"], "lambda", where) * real(row["mission"], "the mission time", where)
        return -math.expm1(-exposure) if exposure >= 0 else exposure
    return None


def event_rows(text: str, where: Where) -> Iterator[tuple[dict[str, str], Where]]:
    columns: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        cells, here = [cell.strip() for cell in line.split(",")], where.at(number)
        if line.startswith("*") and cells[0].strip("* ").lower() == "name":
            columns = ["name", *(cell.lower() for cell in cells[1:])]
        if line.startswith(("*", "^EO")) or line.rstrip().endswith("=") or not line.strip():
            continue
        if "calc. prob" not in columns or "fdt" not in columns:
            raise InputError("expected the header '* Name, FdT, ...' with a 'Calc. Prob' column above this line", here)
        row = dict(zip(columns, cells, strict=False))
        if "calc. prob" not in row:
            raise InputError("the row ends before its 'Calc. Prob' column", here)
        if row.get("analysis type", "").upper() in ("", "RANDOM"):
            yield row, here


def _switch_gate(name: str, kind: str, draft: Draft, where: Where) -> None:
    if kind in ("T", "F"):
        draft.gates[name] = draft.gates[name]._replace(op=Op.TRUE if kind == "T" else Op.FALSE, inputs=(), k=0)
        draft.notice(f"the gate '{name}' is set {'true' if kind == 'T' else 'false'}", where)


def frequency_of(row: dict[str, str], where: Where) -> float | None:
    """An initiator's value, per year."""
    value, unit = _value(row, where), row.get("freq", "").upper()
    if unit not in _PER_YEAR or (value or 0) < 0:
        raise InputError(f"'{row['name']}' has a negative frequency, or one in the unknown unit '{unit}'", where)
    return None if value is None else value * _PER_YEAR[unit]


def spread_of(row: dict[str, str], draft: Draft, where: Where) -> Expression | None:
    """The event's distribution, scaled to a mean of 1. Events of one correlation class share their draws."""
    kind, mean = row.get("udt", "").upper(), _value(row, where) or 0.0
    size = real(row.get("udvalue") or "0", "the uncertainty value", where)
    spread: Expression
    if not kind or size <= 0 or mean <= 0:
        return None
    if kind == "L" and size >= 1:
        spread = error_factor_spread(size, where)
    elif kind == "G":
        spread = Formula("gamma-deviate", (size, 1 / size))
    elif kind == "B" and mean < 1:
        spread = Formula("div", (Formula("beta-deviate", (mean * size / (1 - mean), size)), mean))
    else:
        draft.notice(f"distributions of the type '{kind}' are not sampled", where.at(0))
        return None
    if not row.get("udc"):
        return spread
    draft.parameters.setdefault(name := f"class {row['udc']}", spread)
    return Formula("parameter", name=name)


def _prime(row: dict[str, str], value: float, where: Where) -> Prime:
    name = row["name"]
    if row.get("init", "").upper() == "I" or (value > 1 and row["fdt"].upper() == "N"):
        probability = None if value > 1 else fraction(value, name, where)
        return Prime(name, probability=probability, where=where, frequency=frequency_of(row, where))
    return Prime(name, probability=fraction(value, name, where), where=where)


def read_events(text: str, draft: Draft, where: Where) -> None:
    """Give the events that the logic uses SAPHIRE's calculated probability. Types T and F are house events."""
    used = {name for gate in draft.gates.values() for name in gate.inputs}
    used.update(name for tree in draft.event_trees.values() for path in tree.paths for name in path.when + path.unless)
    if not used:
        raise InputError("a .BEI file holds only event data; give it together with its .FTL file", where)
    flagged = []
    for row, here in event_rows(text, where):
        name, kind = row["name"], row["fdt"].upper()
        if name not in used or name in _CONSTANTS:
            continue
        if row.get("pf") and kind not in ("T", "F"):
            flagged.append(name)
        if name in draft.gates:
            _switch_gate(name, kind, draft, here)
        elif kind == "I":
            raise InputError(f"'{name}' has the calculation type I (ignore), which is not supported", here)
        elif kind in ("T", "F"):
            draft.add(House(name, kind == "T", where=here))
        elif (value := _value(row, here)) is not None:
            draft.add(_prime(row, value, here)._replace(spread=spread_of(row, draft, here)))
    if flagged:
        draft.notice(f"process flags are not applied: {listing(flagged, 4)}", where)
