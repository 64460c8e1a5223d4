"""Source files, and errors that point into them."""

from __future__ import annotations

import codecs
from pathlib import Path

MAX_BYTES = 500_000_000
MAX_NESTING = 100  # of brackets and of annotations that call annotations, in a model


class MiniZincError(ValueError):
    """A model, a data file or a FlatZinc file cannot be used. The message says where and why."""


def error_at(name: str, text: str, offset: int, cause: str) -> MiniZincError:
    line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    return MiniZincError(f"{name}:{line}:{column}: {cause}")


def read_text(path: Path) -> str:
    """The text with plain line ends, in whichever encoding it was saved."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise MiniZincError(f"{path}: the file is larger than the limit of {MAX_BYTES:,} bytes")
        data = path.read_bytes()
    except OSError as error:
        raise MiniZincError(f"{path}: {error.strerror}") from None
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise MiniZincError(f"{path}: the file begins as {encoding}, but is damaged") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return text.rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
