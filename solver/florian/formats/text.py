"""The one reader of text files: encodings, line ends and size."""

import codecs
import os
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field

from florian.model.errors import InputError, Where
from florian.model.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)["']""")
_CODE_PAGES = ("cp1250", "cp1252", "iso8859-2", "cp852", "cp850", "cp1251", "cp1253", "cp1254", "cp1257", "mac-roman")
_ALPHABETS = (
    ("cp1250", "áéíóöőúüű"),
    ("cp1252", "äöüßåæøé"),
    ("cp1252", "àâçéèêëîïôùûüœ"),
    ("cp1252", "áàâãçéêíóôõúüñìòù"),
    ("cp1250", "áäčďéěíĺľňóôřŕšťúůýž"),
    ("cp1250", "ąćęłńóśźż"),
    ("cp1252", "àáâãäåæçèéêëìíîïñòóôõöøùúûüÿœß"),
)
_ENOUGH_TO_GUESS = 100
_PUNCTUATION = set("\xa0–—‘’“”„…€°±µ§«»×·¿¡©®™")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ASCII_CONTROLS = _CONTROL.findall(bytes(range(128)).decode())
"""Looking for each of these in turn is ten times quicker than the pattern."""


@dataclass
class Reading:
    """What the readers of one load share: the encoding that the user gave, and the notices so far."""

    encoding: str | None = None
    notices: list[str] = field(default_factory=list)


def read_bytes(path: PathLike) -> bytes:
    where = Where(os.fspath(path))
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size  # A pipe has none.
            data = b"" if size > MAX_FILE_BYTES else file.read(size or MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', error)}", where) from None
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than {MAX_FILE_BYTES // 10**6} MB, which is the limit", where)
    return data


def decode(data: bytes, where: Where, reading: Reading, known: Collection[str] = ()) -> str:
    """Text with plain line ends and composed accents. The `known` names help to tell legacy code pages apart."""
    encoding = _marked(data) or reading.encoding or _declared(data, where, reading)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"'{encoding}' is not a known encoding", where) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding:
            raise InputError(
                f"this is not valid {encoding}; name the right one with --encoding", where.at(line)
            ) from None
        encoding = _legacy(data, known, where.at(line))
        reading.notices.append(f"{where}: not UTF-8, so read as {encoding}; if letters look wrong, give --encoding")
        text = data.decode(encoding)
    return clean(text, where)


def clean(text: str, where: Where) -> str:
    text = text.replace("\ufeff", "").removesuffix("\x1a").replace("\f", " ").replace("\xa0", " ")
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text)
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError("this is not a text file: it holds a null character", where.at(line))
    if text.isascii() and not any(map(text.__contains__, _ASCII_CONTROLS)):
        return text
    text = _CONTROL.sub("\ufffd", text)  # Databases leave these in their notes. No output format can hold them.
    return unicodedata.normalize("NFC", text)


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _declared(data: bytes, where: Where, reading: Reading) -> str | None:
    """An XML file's own word, unless the bytes show that it was saved again as UTF-8.

    They show it for a code page of single bytes. Chinese or Japanese text may be valid UTF-8 by chance.
    """
    declaration = _DECLARED.match(data)
    encoding = declaration[1].decode().lower() if declaration else "utf"
    if encoding.startswith(("utf", "us-ascii")):
        return None
    try:
        data.decode("utf-8")
    except UnicodeError:
        return encoding
    if data.isascii() and not encoding.startswith("iso-2022"):
        return None
    kept = re.match(r"gb|big5|euc|shift|sjis|ks|iso-2022|(cp|ms|windows-)9(3[26]|49|50)", encoding) is not None
    try:
        data.decode(encoding)
    except (UnicodeError, LookupError):
        kept = False
    chosen = f"{encoding}, as it declares" if kept else f"UTF-8, though it declares {encoding}"
    reading.notices.append(f"{where}: read as {chosen}; if letters look wrong, give --encoding")
    return encoding if kept else None


def _legacy(data: bytes, known: Collection[str], where: Where) -> str:
    """The code page under which the text has most of the known names, or else only the letters of one language."""
    texts = {}
    for page in _CODE_PAGES:
        try:
            texts[page] = data.decode(page)
        except UnicodeError:
            continue
    if re.search(rb"[\xc3\xc5][\x80-\xbf]", data) and len(data.decode("utf-8", "ignore").encode()) > len(data) - 4:
        raise InputError("the file is UTF-8 but for a few bytes, the first on this line; mend them", where)
    accented = [name for name in known if not name.isascii()][:200]
    matches = {page: sum(name in text for name in accented) for page, text in texts.items()}
    best = [page for page in texts if matches[page] == max(matches.values())]
    latin = not re.search(rb"[\xc0-\xff]{4}", data)  # Latin scripts have few accented letters in a row.
    for page, alphabet in _ALPHABETS if latin else ():
        if page in best and {c.lower() for c in set(texts[page]) if not c.isascii()} <= _PUNCTUATION.union(alphabet):
            return page
    if matches[best[0]]:
        return best[0]
    from charset_normalizer import from_bytes

    guess = from_bytes(data).best() if len(re.findall(rb"[\x80-\xff]", data[:100_000])) >= _ENOUGH_TO_GUESS else None
    if guess is None:
        raise InputError(
            "this is not UTF-8, and its encoding cannot be told; name it with --encoding, as cp1251", where
        )
    return guess.encoding
