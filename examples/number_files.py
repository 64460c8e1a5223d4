"""Reads the examples' input files, however an editor has saved them."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

MAX_BYTES = 1_000_000
MAX_DIGITS = 9


class BadFile(Exception):
    """The message names the file, the line and the cause."""


class Line(NamedTuple):
    place: str
    numbers: list[int]

    def error(self, cause: str) -> BadFile:
        return BadFile(f"{self.place}: {cause}")


def read_lines(path: Path) -> list[Line]:
    """The lines that hold numbers. `#` starts a comment."""
    lines = []
    for count, text in enumerate(read_text(path).split("\n"), 1):
        line = Line(f"{path}, line {count}", [])
        for word in text.partition("#")[0].split():
            if not re.fullmatch(rf"\+?[0-9]{{1,{MAX_DIGITS}}}", word):
                wanted = f"a whole number from 0, of at most {MAX_DIGITS} digits"
                raise line.error(f"expected {wanted}, but found {word[:20]!r}")
            line.numbers.append(int(word))
        if line.numbers:
            lines.append(line)
    if not lines:
        raise BadFile(f"{path}, line 1: the file holds no numbers")
    return lines


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    """The text, with plain line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise BadFile(f"{path}: {error.strerror}") from None
    if len(data) > max_bytes:
        raise BadFile(f"{path}: the file is larger than the limit of {max_bytes:,} bytes")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    # Only comments can hold letters, so their code page does not matter. DOS ends a file in ^Z.
    return re.sub(r"\r\n?", "\n", data.decode(encoding, errors="replace").rstrip("\x1a"))
