"""Static fault trees in the Galileo format."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from florian.formats.numbers import fraction, real, whole
from florian.model.draft import Draft
from florian.model.errors import InputError, Where, listing
from florian.model.events import CONJUNCTIONS, Gate, Initial, Op, Prime
from florian.model.stochastic.expressions import MISSION_TIME, Expression, Formula
from florian.model.system import Model

_TOKEN = re.compile(r'//.*|#.*|/\*(?s:.*?)(?:\*/|\Z)|"([^"\n]*)"|((?:[^\s;"=/]|/(?![/*]))+|[;="\n])')
_DYNAMIC = re.compile(
    r"pand|por|seq|[wch]sp|spare|pdep|mutex|.*insp\d*|rdep|smu|\w+[-_](incl|excl|in|ex)|p(and|or)[<≤]"
)
_VOTE = re.compile(r"vot(\d+)|(\d+)of(\d+)")
_ATTRIBUTES = ("prob", "lambda", "repair", "dorm", "cov", "res", "repl", "phases")


class _Word(NamedTuple):
    text: str
    quoted: bool


def _statements(text: str, where: Where) -> Iterator[tuple[list[_Word], Where]]:
    words: list[_Word] = []
    line = start = 1
    for match in _TOKEN.finditer(text):
        quoted, bare = match.groups()
        if bare == '"' or (match[0].startswith("/*") and not match[0].endswith("*/")):
            raise InputError(f"a {'quote' if bare else 'comment'} is not closed", where.at(line))
        if bare == ";" and words:
            yield words, where.at(start)
            words = []
        elif quoted is not None or bare not in (None, ";", "\n"):
            start = start if words else line
            words.append(_Word(bare or quoted, bare is None))
        line += match[0].count("\n")
    if words:
        raise InputError("the last statement does not end in a semicolon; is the file cut short?", where.at(start))


def _probability(name: str, words: list[str], parameters: set[str], draft: Draft, where: Where) -> Expression | None:
    if len(words) % 3 or set(words[1::3]) - {"="} or len(set(words[::3])) < len(words) // 3:
        raise InputError(f"expected attributes such as prob=0.1 after '{name}'; is a semicolon missing?", where)
    values: dict[str, float] = {}
    for key, text in zip((word.lower() for word in words[::3]), words[2::3], strict=True):
        if key not in _ATTRIBUTES:
            raise InputError(f"the attribute '{key}' of '{name}' is not supported", where)
        if parameters.intersection(re.findall(r"[^\W\d]\w*", text)):
            draft.notice(f"'{name}' has no probability, since its {key} is a parameter with no value", where)
            return None
        values[key] = real(text, key, where)
        if values[key] < 0:
            raise InputError(f"the {key} of '{name}' is negative", where)
    for key, meaning in (("cov", "imperfect coverage"), ("repl", "replication")):
        if values.get(key, 1) != 1:
            raise InputError(f"{meaning} ({key}={values[key]:g}) of '{name}' is not supported", where)
    if values.get("res"):
        draft.notice("a failure has no effect with the probability res, as in DFTCalc; Storm ignores it", where.at(0))
    return _law(name, values, where)


def _law(name: str, values: dict[str, float], where: Where) -> Expression | None:
    """A failure has no effect with the probability `res`, as in DFTCalc."""
    if values.get("res", 0) > 1:
        raise InputError(f"the res of '{name}' is {values['res']:g}, outside 0 to 1", where)
    effective, phases = 1 - values.get("res", 0.0), values.get("phases", 1.0)
    on_demand = fraction(values.get("prob", 0.0), name, where) * effective
    if phases != 1:
        if values.keys() & {"prob", "repair"} or effective < 1 or "lambda" not in values or phases not in range(2, 101):
            raise InputError(f"the phases of '{name}' must be 1 to 100, with lambda and no prob, res or repair", where)
        return Formula("erlang", (values["lambda"], phases, MISSION_TIME), where=where)
    if "lambda" not in values and not values.get("repair"):
        return on_demand if "prob" in values else None
    values["lambda"] = values.get("lambda", 0.0) * effective
    if on_demand or values.get("repair"):
        rates = (values.get("lambda", 0.0), values.get("repair", 0.0))
        return Formula("GLM", (on_demand, *rates, MISSION_TIME), where=where)
    return Formula("exponential", (values["lambda"], MISSION_TIME), where=where)


def _gate(name: str, kind: str, words: list[_Word], where: Where) -> Gate:
    if _DYNAMIC.fullmatch(kind):
        hint = "; write 'and' in its place for a conservative result" if kind.startswith("pand") else ""
        raise InputError(f"'{name}' is a dynamic gate ({kind}), which a static analysis cannot honour{hint}", where)
    for word in words:
        if not word.quoted and (word.text.lower() in ("=", "and", "or", "fdep") or _VOTE.fullmatch(word.text)):
            raise InputError(f"'{word.text}' stands among the inputs of '{name}'; is a semicolon missing?", where)
    inputs = tuple(word.text for word in words)
    if vote := _VOTE.fullmatch(kind):
        if vote[3] and whole(vote[3], "n", where) != len(inputs):
            raise InputError(f"gate '{name}' is {kind} but has {len(inputs)} input(s)", where)
        return Gate(name, Op.ATLEAST, inputs, whole(vote[1] or vote[2], "k", where), where=where)
    if kind not in ("and", "or", "fdep"):
        raise InputError(f"'{kind}' is not a gate type; write and, or, a vote such as 2of3, or fdep", where)
    return Gate(name, Op.AND if kind == "and" else Op.OR, inputs, where=where)


def read_galileo(text: str, draft: Draft, where: Where) -> None:
    gates: list[Gate] = []
    dependencies: dict[str, Gate] = {}
    parameters: set[str] = set()
    top: tuple[str, Where] | None = None
    for (first, *rest), here in _statements(text, where):
        texts = [word.text for word in rest]
        keyword = "" if first.quoted else first.text.lower()
        if keyword in ("toplevel", "param"):
            if len(rest) != 1 or (keyword == "toplevel" and top):
                raise InputError(f"expected one '{keyword} NAME;'; is a semicolon missing?", here)
            if keyword == "param":
                parameters.add(texts[0])
            else:
                top = (texts[0], here)
        elif not rest or (texts[1:2] == ["="] and not _DYNAMIC.fullmatch(texts[0].lower())):
            draft.add(
                Prime(first.text, probability=_probability(first.text, texts, parameters, draft, here), where=here)
            )
        elif texts[0].lower() == "fdep":
            if len(rest) < 3 or first.text in dependencies:
                raise InputError(f"fdep '{first.text}' needs a name of its own, a trigger and a dependent event", here)
            dependencies[first.text] = _gate(first.text, "fdep", rest[1:], here)
        else:
            gates.append(_gate(first.text, texts[0].lower(), rest[1:], here))
    defined = {gate.name for gate in gates} | dependencies.keys()
    used = {x for gate in (*gates, *dependencies.values()) for x in gate.inputs}
    if undefined := sorted(name for name in used - defined if not draft.defines(name)):
        draft.notice(f"used but not defined, so taken as primes: {listing(undefined)}", where)
    renamed = _add_gates(gates, dependencies, draft)
    if top:
        draft.set_top(renamed.get(top[0], top[0]), top[1])


def _add_gates(gates: list[Gate], dependencies: dict[str, Gate], draft: Draft) -> dict[str, str]:
    """An event that depends on triggers is replaced, wherever it is used, by the OR of itself and them."""
    triggers: dict[str, list[Gate]] = {}
    for dependency in dependencies.values():
        for dependent in dependency.inputs[1:]:
            triggers.setdefault(dependent, []).append(dependency)
    renamed = {name: f"{name} or its trigger" for name in triggers}
    for gate in gates:  # An fdep among a gate's inputs only ties it into the tree; it has no output.
        draft.add(gate._replace(inputs=tuple(renamed.get(x, x) for x in gate.inputs if x not in dependencies)))
    for name, causes in triggers.items():
        inputs = (name, *(renamed.get(cause.inputs[0], cause.inputs[0]) for cause in causes))
        draft.add(Gate(renamed[name], Op.OR, inputs, initial=Initial.RUNNING, where=causes[0].where))
    return renamed


def galileo_attributes(probability: Expression | None) -> str | None:
    """A probability as Galileo's attributes; None if it has no such form."""
    if not isinstance(probability, Formula):
        return "" if probability is None else f" prob={probability!r}"
    keys = {"exponential": ("lambda",), "erlang": ("lambda", "phases"), "GLM": ("prob", "lambda", "repair")}.get(
        probability.operator
    )
    *values, time = probability.arguments or (0.0,)
    if keys and isinstance(time, Formula) and time.operator == MISSION_TIME.operator:
        pairs = {key: value for key, value in zip(keys, values, strict=True) if isinstance(value, float)}
        if len(pairs) == len(keys):
            kept = (f" {key}={value!r}".removesuffix(".0") for key, value in pairs.items() if value or key == "lambda")
            return "".join(kept) + " dorm=1"
    return None


def beyond_storm(model: Model) -> list[str]:
    """The events whose lines Storm's parser refuses: it needs one law, with no repair, and names without spaces."""
    refused = []
    for name in model.under([model.top]):
        law = galileo_attributes(model.primes[name].probability) if name in model.primes else "gate"
        if not law or "repair=" in law or ("prob=" in law and "lambda=" in law) or re.search(r"[\s;=]", name):
            refused.append(name)
    return refused


def galileo_text(model: Model) -> str:
    def quoted(name: str) -> str:
        if '"' in name or "\n" in name:
            raise InputError(f"Galileo cannot hold the name '{name}'", model.where)
        return f'"{name}"'

    lines = [f"toplevel {quoted(model.top)};"]
    for name in reversed(model.under([model.top])):
        gate = model.gates.get(name)
        if name in model.primes:
            lines.append(f"{quoted(name)}{galileo_attributes(model.primes[name].probability) or ''};")
        elif gate and gate.op in (*CONJUNCTIONS, Op.OR, Op.ATLEAST):
            kind = gate.symbol.replace("/", "of") if gate.op is Op.ATLEAST else "or" if gate.op is Op.OR else "and"
            lines.append(f"{quoted(name)} {kind} {' '.join(map(quoted, gate.inputs))};")
        else:
            what = f"{gate.symbol} gate" if gate else "house event"
            raise InputError(f"Galileo cannot hold the {what} '{name}'", (gate or model.houses[name]).where)
    return "\n".join(lines) + "\n"
