"""A tree as an indented list, in plain text or Markdown, with each gate's type before or after its name."""

import re
from collections.abc import Iterator

from florian.formats.typed.hierarchy import GateType, Node, add_nodes, gate_type, prime_kind
from florian.model.draft import Draft
from florian.model.errors import InputError, Where
from florian.model.events import Op

_LINE = re.compile(
    r"((?:[ \t│├└─┬]|[|+`\\]-{2,}|\|(?=\s))*)(?:([-*+•◦▪–])\s+|(\d+(?:\.\d+)+\.?|\d+[.)])\s+(?!of\b|out\b))?(.*)"
)
_TYPE = r"(?:at ?least |vote? ?)?\d+ ?(?:/|of|oo|-of-|out of|-out-of-) ?\d+|at least \d+(?: of)?"
_TYPE += r"|(?:AND|OR|XOR|NAND|NOR|INHIBIT|PAND)(?:[ -](?i:gate))?"
_NOTES = ("notes", "remarks", "comments", "references", "sources", "assumptions")
_AFTER = [
    re.compile(form)
    for form in (r"(.*?)\s*[(\[<{]([^()\[\]<>{}]+)[)\]>}]:?", r"(.*\S)(?:\s*[:=,\t]|\s[-–—])\s*([^:=,\t]+?):?")
]
_BEFORE = [
    re.compile(form) for form in (r"[(\[<{]([^()\[\]<>{}]+)[)\]>}]:?\s*(.*)", r"([^:\t]+?)(?:\s*[:\t]|\s[-–—])\s*(.*)")
]
_DECORATION = re.compile(
    r"\*\*|__|`(?!-)|[*_](?=\()|(?<=\))[*_]|(?<=\S)\s+(?:#|//)\s.*"
    r"|\s*[(\[](?i:shared|repeated|again|transfer|(?:see |same as |as )(?:above|below)|shared event|repeat)[)\]]"
)
_BARE_AFTER, _BARE_BEFORE = re.compile(rf"(.*\S)\s+({_TYPE}):?"), re.compile(rf"({_TYPE}|and|or)\s+(.*)")


def _marked(text: str) -> GateType | None:
    """In running text, a lone number is no vote, and `true` no gate."""
    found = gate_type(text)
    return None if found is None or text.strip().isdigit() or found.op in (Op.TRUE, Op.FALSE) else found


def split_type(text: str, where: Where, opened: bool) -> tuple[str, GateType | None, str | None]:
    """A line's name, its gate type, and its kind if it is marked as a prime.

    Only an event that is `opened`, with inputs under it, has its type as a bare word: a prime may be called `2 of 3
    pumps fail`.
    """
    if alone := _marked(text.strip("()[]<>{}: ")):
        return "", alone, None
    readings = [(match[1], match[2]) for form in _AFTER if (match := form.fullmatch(text))]
    readings += [(match[2], match[1]) for form in _BEFORE if (match := form.fullmatch(text))]
    marked = [(name.strip(), found) for name, word in readings if (found := _marked(word))]
    after, before = _BARE_AFTER.fullmatch(text), _BARE_BEFORE.fullmatch(text)
    bare = [(match[n].strip(), _marked(match[3 - n])) for match, n in ((before, 2), (after, 1)) if match]
    plain = [
        (name, found)
        for name, found in bare
        if found and found.op is not Op.ATLEAST and text.split()[0] not in ("and", "or")
    ]
    if len({found for _, found in (*marked, *plain)}) > 1 or (opened and not marked and not plain and len(bare) > 1):
        raise InputError(f"'{text}' has two gate types", where)
    if chosen := marked or plain or (bare if opened else []):
        return chosen[0][0], chosen[0][1], None
    kinds = [
        (name.strip(), kind) for name, word in readings if word.casefold() != "primary" and (kind := prime_kind(word))
    ]
    return (kinds[0][0], None, kinds[0][1]) if kinds else (text.removesuffix(":"), None, None)


def _entries(text: str, where: Where) -> Iterator[tuple[str, str, bool, Where]]:
    """Each line's indentation, its words, and whether it is an item of a list."""
    under_heading, begun, in_notes = "", False, False
    for number, line in enumerate(text.split("\n"), where.line or 1):
        match = _LINE.fullmatch(_DECORATION.sub("", line).rstrip())
        if match is None or not match[4].strip("-=*_ ") or line.lstrip().startswith(("```", "//", "<!--")):
            continue
        indent, words, here = re.sub(r"[^\t]", " ", match[1]), match[4].strip(), where.at(number)
        if heading := re.fullmatch(r"(#+)\s*(.*)", words) if not match[2] else None:
            if not indent and split_type(heading[2], here, opened=False)[1]:
                under_heading, in_notes = "#" * len(heading[1]) + " ", False
                yield under_heading[:-1], heading[2], True, here
            elif not indent and len(heading[1]) > 1:
                in_notes = begun and heading[2].casefold().strip(": ") in _NOTES
            continue
        if in_notes:
            continue
        begun = True
        if match[3] and not indent:
            indent = " " * match[3].strip(".)").count(".")
        yield (
            under_heading + indent + (" " if match[2] and not under_heading else ""),
            words,
            bool(match[2] or match[3]),
            here,
        )


def is_indented(text: str, where: Where) -> bool:
    """Whether a text is meant as such a list, however faulty."""
    try:
        entries = list(_entries(text[:20_000], where))
        typed = (split_type(words, where, opened=True)[1] for _, words, _, _ in entries)
        return len({indent for indent, *_ in entries}) > 1 and "=" not in entries[0][1].partition("(")[0] and any(typed)
    except InputError:
        return True


def read_indented(text: str, draft: Draft, where: Where) -> None:
    nodes: list[Node] = []
    roots: list[tuple[Node, bool]] = []
    path: list[tuple[str, Node]] = []
    for indent, words, listed, here in _entries(text, where):
        node, closed = Node(words, here), None
        while path and not (indent.startswith(path[-1][0]) and indent != path[-1][0]):
            closed = path.pop()[0]
        if closed is not None and closed != indent and "#" not in closed + indent and (path or listed):
            raise InputError("the indentation matches no line above; are tabs and spaces mixed?", here)
        if path:
            path[-1][1].inputs.append(node)
        else:
            roots.append((node, listed))
        path.append((indent, node))
        nodes.append(node)
    for node in nodes:
        node.name, node.type, node.kind = split_type(node.name, node.where, bool(node.inputs))
        node.name = " ".join(node.name.split())
    add_nodes(_without_prose(nodes, roots, draft), draft)
    names = {node.name for node in nodes}
    for node in nodes:
        if not node.inputs and re.search(
            r"[a-z].* (AND|OR) | (AND|OR) .*[a-z]|^\w (AND|OR) \w$|^\d+ of( \d+)? ?\(.*,", node.name
        ):
            raise InputError(
                f"'{node.name}' looks like a formula; give it a gate with a line for each input", node.where
            )
        if node.name[:4].casefold() == "not " and (node.name[4:] in names or (node.inputs and not node.type)):
            raise InputError(f"'{node.name}' may be a name or a negation; write a gate as 'name (NOT)'", node.where)


def _without_prose(nodes: list[Node], roots: list[tuple[Node, bool]], draft: Draft) -> list[Node]:
    """A title or a paragraph stands at the margin, is no gate, and has at most one tree under it."""
    prose = set()
    for root, listed in roots:
        title = len(root.inputs) == 1 and root.inputs[0].name and root.inputs[0].inputs
        if root.type is None and (title or not root.inputs):
            if listed or (not root.inputs and root is not nodes[0] and not root.name.endswith(".")):
                if title:
                    continue
                raise InputError(f"'{root.name}' stands under no gate; is its indentation lost?", root.where)
            draft.notice(f"the line '{root.name[:40]}' is taken for a remark", root.where)
            prose.add(id(root))
    return [node for node in nodes if id(node) not in prose]
