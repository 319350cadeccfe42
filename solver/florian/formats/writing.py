"""The one writer of files. A file is replaced only by a whole one."""

import codecs
import os
import shutil
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from florian.formats.text import PathLike
from florian.model.errors import InputError, Where

_OWNED_ENDINGS = frozenset(
    [
        ".csv",
        ".tsv",
        ".xlsx",
        ".xls",
        ".ods",
        ".json",
        ".html",
        ".htm",
        ".xml",
        ".toml",
        ".svg",
        ".png",
        ".jpg",
        ".pdf",
        ".doc",
        ".docx",
        ".zip",
    ]
)
"""Endings that promise a format. Any other, or none, may hold anything."""


def check_ending(path: PathLike, allowed: Collection[str], what: str) -> None:
    ending = Path(path).suffix.lower()
    if ending in _OWNED_ENDINGS and ending not in allowed:
        raise InputError(f"{what} cannot be written as {ending}; use {', '.join(allowed)}", Where(os.fspath(path)))


def _is_stream(path: PathLike) -> bool:
    """A pipe or a device is written to, never replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


@contextmanager
def _scratch_beside(path: PathLike) -> Iterator[tuple[Path, Path]]:
    where, target = Where(os.fspath(path)), Path(os.path.realpath(path))
    scratch = target.with_name(f".{target.name[:100]}.{os.getpid()}.part")
    try:
        if target.is_dir():
            raise InputError("cannot write the file: it is a folder", where)
        scratch.touch()
        try:
            yield scratch, target
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        held = isinstance(error, PermissionError) and os.path.exists(target)
        hint = "; if it is open in Excel or another program, close it there" if held else ""
        raise InputError(f"cannot write the file: {error.strerror or error}{hint}", where) from None


def check_writable(path: PathLike) -> None:
    """Fail now where writing would fail after a long analysis."""
    if not _is_stream(path):
        with _scratch_beside(path) as (_, target):
            if sys.platform == "win32" and target.exists():  # There a file that a program holds cannot be replaced.
                target.open("r+b").close()


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch file that takes the place of `path` only when the block ends well."""
    if _is_stream(path):
        yield Path(path)
        return
    with _scratch_beside(path) as (scratch, target):
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)


@contextmanager
def writing(path: PathLike) -> Iterator[TextIO]:
    with replacing(path) as scratch, open(scratch, "w", encoding="utf-8", newline="") as file:
        yield file


@contextmanager
def writing_csv(path: PathLike) -> Iterator[TextIO]:
    """Excel sees UTF-8 only after a byte-order mark. A file in plain ASCII gets none, which spares other programs."""
    with replacing(path) as scratch:
        with open(scratch, "w", encoding="utf-8", newline="") as file:
            yield file
        if scratch.is_file():
            _mark_unless_ascii(scratch)


def _mark_unless_ascii(path: Path) -> None:
    with path.open("r+b") as file:
        if all(block.isascii() for block in iter(lambda: file.read(1 << 20), b"")):
            return
        file.seek(0)
        pending = codecs.BOM_UTF8
        while pending:  # Each block moves back by the length of the mark.
            place = file.tell()
            pending += file.read(1 << 20)
            file.seek(place)
            file.write(pending[: 1 << 20])
            pending = pending[1 << 20 :]


def write_text(path: PathLike, text: str) -> None:
    with writing(path) as file:
        file.write(text)
