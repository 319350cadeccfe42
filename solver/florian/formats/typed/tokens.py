"""The words of equations, among them names with spaces and votes such as `2 of (…)`."""

import re
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from florian.formats.typed.hierarchy import gate_type
from florian.model.errors import InputError, Where
from florian.model.events import Op

BARE = r"\w(?:[\w.'′]|-(?=\w))*"
_TOKEN = re.compile(rf'[^\S\n]*(?:({BARE})|"((?:[^"\\\n]|\\.)*)"|“([^”\n]*)”|#.*|(&&|\|\||\S|\n)|$)')
_SYMBOLS = {"*": "and", "&": "and", "&&": "and", "×": "and", "·": "and", "∧": "and", "+": "or", "|": "or", "||": "or"}
_SYMBOLS |= {"∨": "or", "^": "xor", "!": "not", "~": "not", "¬": "not"}
INFIX = (Op.AND, Op.XOR, Op.OR)
"""From the tightest to the loosest."""
KEYWORDS = {*INFIX, Op.NOT, Op.TRUE, Op.FALSE}
_CODE = re.compile(r"[A-Za-z]{1,2}|[A-Za-z]{0,3}_?\d+")
_GATE_WORDS = {op.value for op in Op} - {"true", "false", "inhibit"}


class Token(NamedTuple):
    kind: str
    """`name`, `quoted`, a keyword, or a punctuation mark."""
    text: str
    line: int


def statements_of(text: str, where: Where) -> Iterator[list[Token]]:
    """A statement ends with its line, unless a bracket is open or the line ends in an operator."""
    tokens: list[Token] = []
    line, depth = where.line or 1, 0
    for match in _TOKEN.finditer(text):
        bare, quoted, curly, mark = match.groups()
        if bare:
            tokens.append(Token(bare.lower() if bare.lower() in KEYWORDS else "name", bare, line))
        elif quoted is not None or curly is not None:
            plain = curly if quoted is None else re.sub(r'\\(["\\n])', lambda m: m[1].replace("n", "\n"), quoted)
            tokens.append(Token("quoted", plain, line))
        elif mark in ("\n", ";"):
            if tokens and (mark == ";" or (depth <= 0 and tokens[-1].kind not in (*INFIX, "not", "="))):
                yield tokens
                tokens, depth = [], 0
            line += mark == "\n"
        elif mark == '"':
            raise InputError("a quote is not closed", where.at(line))
        elif mark:
            depth += (mark == "(") - (mark == ")")
            tokens.append(Token(_SYMBOLS.get(mark, mark), mark, line))
    if tokens:
        yield tokens


def _runs(tokens: list[Token]) -> Iterator[list[Token]]:
    """The tokens, with the words that follow each other on one line together."""
    run: list[Token] = []
    for token in tokens:
        if run and (token.line != run[-1].line or not (_is_word(token) and _is_word(run[-1]))):
            yield run
            run = []
        run.append(token)
    yield run


def _is_word(token: Token) -> bool:
    """An operator in capitals is always one. In small letters it may be a part of a name."""
    return token.kind == "name" or (token.kind in KEYWORDS and token.text.isalpha() and not token.text.isupper())


def _text(run: list[Token]) -> str:
    return " ".join(token.text for token in run)


def has_phrases(tokens: list[Token]) -> bool:
    return any(a.kind == "name" and b.kind in ("name", "not", "/") for a, b in pairwise(tokens))


def left_side(tokens: list[Token]) -> tuple[str, list[Token]] | None:
    """The name that an equation defines, and the tokens after its `=`."""
    place = next((place for place, token in enumerate(tokens) if token.kind == "="), 0)
    if (place == 1 and tokens[0].kind in ("name", "quoted")) or (
        place > 1 and all(t.kind == "name" or (t.kind in KEYWORDS and t.text.isalpha()) for t in tokens[:place])
    ):
        return _text(tokens[:place]), tokens[place + 1 :]
    return None


class Phrases:
    """Joins words into names, for all the equations of a text. What could be read in two ways is refused."""

    def __init__(self, defined: Collection[str], sides: Collection[list[Token]], where: Where) -> None:
        self._defined, self._where = defined, where
        runs = [run for tokens in sides for run in _runs(tokens) if run]
        self._known = {*defined, *(run[0].text for run in runs if len(run) == 1)}
        self._other_operators = any(run[0].kind in INFIX and not _is_word(run[0]) for run in runs)

    def joined(self, tokens: list[Token]) -> list[Token]:
        joined: list[Token] = []
        for run in _runs(_with_votes(tokens)):
            joined += self._names(run) if len(run) > 1 else run
        return joined

    def _names(self, run: list[Token]) -> list[Token]:
        if _text(run) in self._defined:
            return [Token("quoted", _text(run), run[0].line)]
        place = next((place for place, token in enumerate(run) if token.kind in INFIX), None)
        negated = run[0].kind == "not"
        if (run[0].text == "Not" and run[1].text not in self._known) or (place is not None and self._other_operators):
            raise self._unclear(run, "one name, or hold an operator")
        if not has_phrases(run):
            return run
        if place is not None or negated:
            place = place or 0
            parts = (run[:place], [run[place]], run[place + 1 :])
            return [token for part in parts for token in (self._names(part) if len(part) > 1 else part)]
        words = [token.text for token in run]
        if all(_CODE.fullmatch(word) or word in self._known for word in words) or any(
            word.casefold() in _GATE_WORDS - {"not"} for word in words[1:-1]
        ):
            raise self._unclear(run, "one name, or lack an operator")
        if words[0] in self._known and words[-1] in self._known:
            raise self._unclear(run, "one name, or have a misspelt operator")
        return [Token("quoted", _text(run), run[0].line)]

    def _unclear(self, run: list[Token], what: str) -> InputError:
        return InputError(f"'{_text(run)}' may be {what}; put a name in quotes", self._where.at(run[0].line))


def _with_votes(tokens: list[Token]) -> list[Token]:
    """The words before a bracket become one token, if they are a gate type such as `2 of 3` or `any of`."""
    result: list[Token] = []
    for token in tokens:
        for length in range(min(6, len(result)), 0, -1) if token.kind == "(" else ():
            words = result[-length:]
            text = _text(words)
            if (
                all(word.kind in ("name", "/") for word in words)
                and re.search(r"\d.*[o/]|^a(ll|ny) of$", text, re.IGNORECASE)
                and gate_type(text)
            ):
                result[-length:] = [Token("type", text, token.line)]
                break
        result.append(token)
    return result
