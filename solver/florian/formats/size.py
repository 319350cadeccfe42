"""A quick refusal of a text with more events than the limit, which a reader would take minutes to find out."""

import re

from florian.model.errors import InputError, Where
from florian.model.limits import MAX_EVENTS

_SEPARATORS = str.maketrans(dict.fromkeys('"=+*&|^!~,;:()<>/[]{}', " "))
_FRACTION = re.compile(r"[\d-]*(?:\.[\d.]*(?:[eE]-?\d*)?|[eE]-\d+)")
_CHUNK = 1 << 22
_KEYWORDS = 1000
"""Room for the words of the format itself."""


def refuse_too_many_names(text: str, where: Where) -> None:
    """Count the different words that are no fractions. Each event has one of its own, in every format."""
    if len(text) < 4 * MAX_EVENTS or (text[:100].lstrip().startswith("<") and text.count("name") <= MAX_EVENTS):
        return
    words: set[str] = set()
    start = 0
    while start < len(text):
        end = text.find(" ", start + _CHUNK) + 1 or len(text)
        chunk = text[start:end].translate(_SEPARATORS)
        if "." in chunk or "e-" in chunk or "E-" in chunk:
            words.update(word for word in set(chunk.split()) if not (word[0] <= "9" and _FRACTION.fullmatch(word)))
        else:
            words.update(chunk.split())
        if len(words) > MAX_EVENTS + _KEYWORDS:
            raise InputError(f"the file has more than {MAX_EVENTS:,} different names, which is the limit", where)
        start = end
