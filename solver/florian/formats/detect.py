"""Tells a file's format from its ending or its content, and shows the nearest one where none fits."""

import re
from pathlib import PurePath

from florian.formats.tables.sheets import text_sheets
from florian.formats.tables.table import find_tables
from florian.model.errors import InputError, Where

BY_ENDING = {
    **dict.fromkeys((".xml", ".mef", ".opsa"), "openpsa"),
    **dict.fromkeys((".dft", ".gal"), "galileo"),
    **dict.fromkeys((".csv", ".tsv"), "table"),
    ".toml": "toml",
    ".ftp": "ftap",
    ".ftl": "ftl",
    ".bei": "bei",
    ".jsinp": "jsinp",
    ".eq": "equations",
}
_SIGNS = (
    ("openpsa", r"\A\s*<"),
    ("jsinp", r'\A\s*\{[^{]{0,500}"saphiresolveinput"'),
    ("toml", r"(?m)^florian\s*=\s*\d"),
    ("galileo", r"(?mi)^[ \t]*toplevel\s+[^=\s][^=\n]*;"),
    ("ftap", r"(?mi)^[ \t]*ENDTREE[ \t]*$"),
    ("bei", r"(?mi)^\*[ \t]*Name[ \t]*,[ \t]*FdT"),
)
_TREE_HEADER = r"[^,=\n]+,\s*[^,=\s]+\s*="
_CAFTA = "a binary CAFTA file; in CAFTA, export the fault tree in the FTAP format (.ftp), and the events as a table"
_SAPHIRE = "a binary SAPHIRE file; in SAPHIRE, extract the project with Load and Extract (MAR-D), and give its files"
_BINARY = dict.fromkeys((".caf", ".rr", ".cut", ".eta", ".raw"), _CAFTA) | dict.fromkeys(
    (".sra", ".dat", ".idx", ".blk", ".dfl"), _SAPHIRE
)
_EXAMPLES = {
    "an indented list": ("no cooling (OR)", "  power fails", "  pumps fail (AND)", "    pump A", "    pump B"),
    "a table of parents": ("event,type,parent", "no cooling,OR,", "power fails,,no cooling", "pumps fail,,no cooling"),
    "a gate table": ("gate,type,inputs", "no cooling,OR,power fails; pumps fail", "pumps fail,AND,pump A; pump B"),
    "equations": ("no cooling = power fails OR pumps fail", "pumps fail = 2 of (pump A, pump B, pump C)"),
}


def refuse_foreign_binary(data: bytes, where: Where) -> None:
    ending = PurePath(where.file).suffix.lower()
    if ending == ".ftc":
        raise InputError("this holds SAPHIRE's cut sets, not a model; give the .FTL and .BEI files", where)
    if re.match(rb"(?s)....Standard (Jet|ACE) DB", data):
        raise InputError(f"this is an Access database, perhaps {_CAFTA}", where)
    if ending in _BINARY and re.search(rb"\0\0|^PK\x03|^\xd0\xcf|[\x01-\x08]", data[:4096]):
        raise InputError(f"this is {_BINARY[ending]}", where)


def detect(text: str, where: Where) -> str:
    for name, sign in _SIGNS:
        if re.search(sign, text):
            return name
    filled = re.search(r"(?m)^[ \t]*([^\s#*].*)", text)
    first = filled[1].strip() if filled else ""
    if re.fullmatch(_TREE_HEADER, first):
        return "ftl"
    if "=" in first.partition("(")[0] and not re.match(r'"?sep=', first) and not first.startswith(("-", "+")):
        return "equations"
    from florian.formats.tables.book import heads_a_model
    from florian.formats.typed import indented, outline

    if (
        (line := outline.LINE.fullmatch(first))
        and (line["kind"] or line["number"])
        and re.search(r"(?m)^\s*[\d.]+\s*(\(.*\))?\s*:", text)
    ):
        return "outline"
    try:
        if find_tables(text_sheets(text[:100_000].rpartition("\n")[0] or text, where), where, heads_a_model):
            return "table"
    except InputError:  # Its quotes are not those of a table.
        pass
    if indented.is_indented(text, where):
        return "indented"
    if "=" in text:
        return "equations"
    raise no_form(text, where)


def no_form(text: str, where: Where) -> InputError:
    head = text[:5000]
    nearest = "an indented list"
    if re.search(r"(?i)\bparent", head):
        nearest = "a table of parents"
    elif head.count("\n") <= len(re.findall(r"[,;]|\S\t", head)) > 0:
        nearest = "a gate table"
    elif not re.search(r"(?m)^(\s+|[-*+•] )\S", head):
        nearest = "equations"
    prices = "; give prices with --params" if re.search(r"(?i)\b(cost|price|probability)", head) else ""
    cause = f"this fits no form of a model{prices}. The nearest form is {nearest}, as in:"
    return InputError(cause, where.at(1), [f"  {line}" for line in _EXAMPLES[nearest]])
