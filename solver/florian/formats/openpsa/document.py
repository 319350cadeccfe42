"""XML as a light tree with exact line numbers. Entities are refused, and nothing outside the file is opened."""

import re
from xml.parsers import expat

from florian.formats.text import clean
from florian.model.errors import InputError, Where
from florian.model.limits import MAX_NESTING

_ENTITY = re.compile(r"<!--.*?-->|<!\[CDATA\[.*?\]\]>|&(?!#|(?:lt|gt|amp|quot|apos);)(\w+);", re.DOTALL)
_DESCRIPTIONS = ("label", "attributes")


class Element:
    """`body` has the children other than the label and the attributes, which are the `descriptions`."""

    __slots__ = ("attributes", "body", "descriptions", "file", "line", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], file: str, line: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.file = file
        self.line = line
        self.body: list[Element] = []
        self.descriptions: tuple[Element, ...] = ()
        self.text = ""

    @property
    def children(self) -> list["Element"]:
        return [*self.descriptions, *self.body]

    @property
    def where(self) -> Where:
        return Where(self.file, self.line)

    @property
    def label(self) -> str:
        for child in self.descriptions:
            if child.tag == "label":
                return " ".join(child.text.split())
        return ""

    def notes(self) -> dict[str, str]:
        """The format's own name-value attributes."""
        lists = [child for child in self.descriptions if child.tag == "attributes"]
        return {note.need("name"): note.attributes.get("value", "") for notes in lists for note in notes.children}

    def need(self, attribute: str) -> str:
        value = self.attributes.get(attribute, "").strip()
        if not value:
            raise InputError(f"<{self.tag}> has no '{attribute}'", self.where)
        return value if value.isascii() else clean(value, self.where)

    def only(self, what: str) -> "Element":
        body = self.body
        if len(body) != 1:
            raise InputError(f"<{self.tag}> needs exactly one {what}, not {len(body)}", self.where)
        return body[0]

    def unsupported(self) -> InputError:
        return InputError(f"<{self.tag}> is not supported here, and ignoring it could change the result", self.where)


def parse_xml(text: str, where: Where, first_line: int = 1) -> Element:
    body = text.lstrip()
    skipped = first_line - 1 + text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate("utf-8")
    file, stack = where.file, [Element("", {}, where.file, 0)]

    def here() -> Where:
        return where.at(parser.CurrentLineNumber + skipped)

    def start(tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2] if ":" in tag else tag
        element = Element(tag, attributes, file, parser.CurrentLineNumber + skipped)
        if tag in _DESCRIPTIONS:
            stack[-1].descriptions += (element,)
            parser.CharacterDataHandler = characters if tag == "label" else None
        else:
            stack[-1].body.append(element)
        stack.append(element)
        if len(stack) > MAX_NESTING:
            raise InputError(f"elements are nested over {MAX_NESTING:,} deep, which is the limit", here())

    def end(_: str) -> None:
        if stack.pop().tag == "label":
            parser.CharacterDataHandler = None

    def characters(data: str) -> None:
        stack[-1].text += data

    def entity(name: str, *_: object) -> None:
        raise InputError(f"the entity '{name}' is declared; entities are never expanded, so write its text out", here())

    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = start, end, entity
    try:
        parser.Parse(body.encode(), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if len(stack) > 1 and cause in ("no element found", "mismatched tag"):
            cause = f"<{stack[-1].tag}> of line {stack[-1].line} is not closed"
        raise InputError(f"the XML is broken: {cause}", where.at(error.lineno + skipped)) from None
    if "<!DOCTYPE" in text:
        _refuse_unknown_entities(text, where)
    return stack.pop().children[0]  # The parser and its handlers form a cycle, which must not keep the tree.


def _refuse_unknown_entities(text: str, where: Where) -> None:
    """With a DTD that it has not read, expat drops an unknown entity in silence."""
    for use in _ENTITY.finditer(text):
        if use[1]:
            raise InputError(f"the entity '{use[1]}' is not defined", where.at(text.count("\n", 0, use.start()) + 1))
