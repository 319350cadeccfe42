"""Equations as users type them: one `NAME = expression` a line."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from florian.formats.numbers import whole
from florian.formats.typed.hierarchy import GateType, gate_type
from florian.formats.typed.tokens import BARE, INFIX, KEYWORDS, Phrases, Token, has_phrases, left_side, statements_of
from florian.model.draft import Draft
from florian.model.errors import InputError, Where, suggestion
from florian.model.events import Gate, House, Initial, Op
from florian.model.limits import MAX_NESTING
from florian.model.system import Model
from florian.model.walks import post_order

_FUNCTIONS = {op.value: op for op in Op if op not in (Op.NOT, Op.TRUE, Op.FALSE)}
_DECLARATIONS = ("top", "label", *Initial)


class _Term(NamedTuple):
    """A formula that has no name yet."""

    op: Op
    inputs: tuple[str, ...] = ()
    k: int = 0
    most: int = 0


@dataclass
class _Bracket:
    """An open bracket: its finished arguments, and for each infix operator the operands that wait for their last."""

    line: int
    function: Op | None = None
    arguments: list[str] = field(default_factory=list)
    waiting: dict[Op, list[str]] = field(default_factory=lambda: {op: [] for op in INFIX})
    negations: int = 0
    type: GateType | None = None
    """Of a vote in words."""


class _Parser:
    """Parses one right-hand side with a stack of its own, so that nesting does not depend on Python's."""

    def __init__(self, owner: str, draft: Draft, where: Where) -> None:
        self._owner = owner
        self._draft = draft
        self._where = where

    def parse(self, tokens: list[Token]) -> _Term | str:
        stack = [_Bracket(self._where.line)]
        value: _Term | str | None = None
        place = 0
        while place < len(tokens):
            token, bracket = tokens[place], stack[-1]
            place += 1
            following = tokens[place].kind if place < len(tokens) else ""
            if value is None:
                calls = following == "(" and token.kind in ("name", "type", *INFIX)
                value = self._operand(token, calls, stack)
                if calls:
                    place += 1
            elif token.kind in INFIX:
                op = Op(token.kind)
                bracket.waiting[op].append(self._name(self._reduce(bracket, value, INFIX.index(op))))
                value = None
            elif token.kind == "," and bracket.function:
                bracket.arguments.append(self._name(self._reduce(bracket, value)))
                value = None
            elif token.kind == ")" and len(stack) > 1:
                value = self._close(stack.pop(), value)
            elif len(stack) > 1 and token.line > bracket.line and "=" in (token.kind, following):
                break
            else:
                hint = "" if token.kind in (")", ",", "=") else "; if it is a part of a name, put that in quotes"
                raise InputError(f"expected an operator, found '{token.text}'{hint}", self._where.at(token.line))
        if len(stack) > 1:
            raise InputError("a bracket is not closed", self._where.at(stack[-1].line))
        if value is None:
            raise InputError(f"the equation of '{self._owner}' ends too early", self._where)
        return self._reduce(stack[0], value)

    def _operand(self, token: Token, calls: bool, stack: list[_Bracket]) -> _Term | str | None:
        """The operand that a token is, or None if it only opens one."""
        where = self._where.at(token.line)
        if token.kind == "not":
            stack[-1].negations += 1
        elif token.kind == "(":
            stack.append(_Bracket(token.line))
        elif (
            calls
            and token.text.lower() not in _FUNCTIONS
            and not token.text.isdigit()
            and (found := gate_type(token.text))
        ):
            stack.append(_Bracket(token.line, found.op, type=found))
        elif calls:
            if token.text.lower() not in _FUNCTIONS:
                hint = suggestion(token.text, _FUNCTIONS) or "; is an operator missing before the bracket?"
                raise InputError(f"'{token.text}' is not a function{hint}", where)
            stack.append(_Bracket(token.line, _FUNCTIONS[token.text.lower()]))
        elif token.kind in ("name", "quoted", "true", "false") and token.text:
            return token.text if token.kind in ("name", "quoted") else _Term(Op(token.kind))
        else:
            raise InputError(f"expected a name or a bracket, found '{token.text}'", where)
        if len(stack) > MAX_NESTING:
            raise InputError(f"brackets are nested over {MAX_NESTING:,} deep, which is the limit", where)
        return None

    def _reduce(self, bracket: _Bracket, value: _Term | str, tighter: int = len(INFIX)) -> _Term | str:
        for _ in range(bracket.negations):
            value = _Term(Op.NOT, (self._name(value),))
        bracket.negations = 0
        for op in INFIX[:tighter]:
            if bracket.waiting[op]:
                value = _Term(op, (*bracket.waiting[op], self._name(value)))
                bracket.waiting[op] = []
        return value

    def _close(self, bracket: _Bracket, value: _Term | str) -> _Term | str:
        value = self._reduce(bracket, value)
        if bracket.function is None:
            return value
        arguments = [*bracket.arguments, self._name(value)]
        if bracket.type:
            return _Term(*bracket.type.gate(self._owner, arguments, self._where.at(bracket.line))[1:5])
        numbers = {Op.ATLEAST: 1, Op.CARDINALITY: 2}.get(bracket.function, 0)
        bounds = [whole(text, "the count", self._where.at(bracket.line)) for text in arguments[:numbers]]
        return _Term(bracket.function, tuple(arguments[numbers:]), *bounds)

    def _name(self, value: _Term | str) -> str:
        if isinstance(value, str):
            return value
        return self._draft.bracket(self._owner, value.op, value.inputs, self._where, value.k, value.most)


def _define(name: str, tokens: list[Token], draft: Draft, where: Where, houses: bool) -> None:
    term = _Parser(name, draft, where).parse(tokens)
    if term in ("0", "1") and tokens[0].kind == "name" and houses:
        draft.notice(f"'{term}' is read as a prime's name; for a constant write true or false", where)
    if isinstance(term, str):
        term = _Term(Op.OR, (term,))
    if houses and term.op in (Op.TRUE, Op.FALSE):
        draft.add(House(name, term.op is Op.TRUE, where=where))
    else:
        draft.add(Gate(name, *term, where=where))


def read_formula(name: str, text: str, draft: Draft, where: Where) -> None:
    """Define one gate from a right-hand side."""
    tokens = [token for statement in statements_of(text, where) for token in statement]
    if has_phrases(tokens):
        tokens = Phrases(draft.gates, [tokens], where).joined(tokens)
    _define(name, tokens, draft, where, houses=False)


def read_equations(text: str, draft: Draft, where: Where) -> None:
    statements: list[list[Token]] = []
    for tokens in statements_of(text, where):
        if tokens[0].kind in INFIX and statements:  # A line that starts with an operator carries on.
            statements[-1] += tokens
        else:
            statements.append(tokens)
    equations = [left_side(tokens) for tokens in statements]
    sides = [equation[1] for equation in equations if equation]
    defined = {equation[0] for equation in equations if equation}
    spaced = any(map(has_phrases, sides)) or any(
        equation and len(equation[1]) < len(tokens) - 2 for equation, tokens in zip(equations, statements, strict=True)
    )
    phrases = Phrases(defined, sides, where) if spaced else None
    for (first, *rest), equation in zip(statements, equations, strict=True):
        here = where.at(first.line)
        if equation:
            name, tokens = equation
            _define(name, phrases.joined(tokens) if phrases else tokens, draft, here, houses=True)
        elif first.kind == "name" and first.text.lower() in _DECLARATIONS:
            whole_name = " ".join(token.text for token in rest if token.kind != ":")
            named = [Token("quoted", whole_name, first.line)] if whole_name in defined else rest
            _declare(first.text.lower(), named, draft, here)
        else:
            hint = "; put a name that has signs or is a keyword in quotes" if any(t.kind == "=" for t in rest) else ""
            raise InputError(f"expected an equation, NAME = expression{hint}", here)


def _declare(word: str, tokens: list[Token], draft: Draft, where: Where) -> None:
    names = [token.text for token in tokens if token.kind in ("name", "quoted")]
    usage = {"top": "top NAME", "label": 'label NAME "text"'}.get(word, f"{word} NAME, NAME")
    wanted = {"top": 1, "label": 2}.get(word, len(names) or 1)
    if len(names) != wanted or any(token.kind not in ("name", "quoted", ",", ":") for token in tokens):
        raise InputError(f"expected: {usage}", where)
    if word == "top":
        draft.set_top(names[0], where)
    elif word == "label":
        draft.labels[names[0]] = (names[1], where)
    else:
        for name in names:
            draft.set_initial(name, Initial(word), where)


def quote(name: str) -> str:
    if re.fullmatch(BARE, name) and name.lower() not in KEYWORDS:
        return name
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def formula_text(gate: Gate, gates: Mapping[str, Gate]) -> str:
    """A gate's right-hand side, with its brackets written out."""

    def brackets(name: str) -> list[str]:
        return [x for x in gates[name].inputs if x in gates and gates[x].inner]

    written: dict[str, str] = {}
    for name in post_order([gate.name], brackets):
        part = gates[name]
        inputs = [written[x] if x in written else quote(x) for x in part.inputs]
        if part.op in INFIX and len(inputs) > 1:
            text = {Op.AND: " * ", Op.OR: " + ", Op.XOR: " xor "}[part.op].join(inputs)
            written[name] = text if part is gate else f"({text})"
        elif part.op in (Op.TRUE, Op.FALSE, Op.NOT):
            written[name] = " ".join([part.op, *inputs])
        else:
            bounds = {Op.ATLEAST: [part.k], Op.CARDINALITY: [part.k, part.most]}.get(part.op, [])
            written[name] = f"{part.op}({', '.join([*map(str, bounds), *inputs])})"
    return written[gate.name]


def equations_text(model: Model) -> str:
    gates = [gate for gate in model.gates.values() if not gate.inner]
    lines = [f"top {quote(model.chosen_top)}"] if model.chosen_top else []
    lines += [f"{quote(gate.name)} = {formula_text(gate, model.gates)}" for gate in gates]
    lines += [f"{quote(house.name)} = {str(house.value).lower()}" for house in model.houses.values()]
    lines += [f"{gate.initial} {quote(gate.name)}" for gate in gates if gate.initial and gate.inputs]
    used = dict.fromkeys([*(gate.name for gate in gates), *model.houses, *model.under(model.gates)])
    lines += [f"label {quote(name)} {quote(model.label(name))}" for name in used if model.label(name)]
    return "\n".join(lines) + "\n"
