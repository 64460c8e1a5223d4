"""Reads the examples' input files, however an editor has saved them."""

import codecs
import csv
import re
import sys
from decimal import Decimal
from itertools import dropwhile
from pathlib import Path
from typing import NamedTuple

MAX_BYTES = 1_000_000
MAX_DIGITS = 9

# A spreadsheet's errors start with # too, and skipping one would lose a row.
_COMMENT = re.compile(r"#(?!DIV/0!|N/A\b|NAME\?|NULL!|NUM!|REF!|VALUE!).*|^```.*")
# A first line such as `sep=;` tells a spreadsheet what stands between the cells.
_SEPARATOR = re.compile(r"""(?m)\s*"?(?i:sep) ?= ?(\\t|[^\w\n"])[";,\t |]*$""")


class BadFile(Exception):
    """The message names the file, the line and the cause."""


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


def is_number(word: str) -> bool:
    return bool(re.fullmatch(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]{1,3})?", word))


class Line(NamedTuple):
    place: str
    cells: list[str]  # in a table, some may be empty
    separator: str = " "

    @property
    def words(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def error(self, cause: str) -> BadFile:
        return BadFile(f"{self.place}: {cause}")

    def numbers(self) -> list[int]:
        """Whole numbers, though they may be written as `2.0` or `2.000e+00`."""
        numbers = []
        has_plain_numbers = any(word.isdigit() for word in self.words)
        for word in self.words:
            number = Decimal(word.replace(",", ".") if is_number(word) else -1)
            if not 0 <= number < 10**MAX_DIGITS or number != int(number):
                wanted = f"a whole number from 0, of at most {MAX_DIGITS} digits"
                raise self.error(f"expected {wanted}, but found {word[:30]!r}")
            if has_plain_numbers and re.fullmatch(r"[1-9][0-9]{0,2}[.,]000", word):
                raise self.error(
                    f"{word!r} could mean {number:.0f} or {number:.0f}000: write which"
                )
            numbers.append(int(number))
        return numbers


def read_lines(path: Path) -> list[Line]:
    """The lines that are not blank, in cells. `#` starts a comment."""
    separator, whole = _without_separator_line(_decoded(path, MAX_BYTES))
    texts = [_COMMENT.sub("", text) for text in whole.split("\n")]
    lines = [_line(f"{path}, line {n}", text, separator) for n, text in enumerate(texts, 1)]
    if not any(is_number(word) for line in lines for word in line.cells):
        raise BadFile(f"{path}, line 1: the file holds no numbers")
    return [line for line in lines if line.words]


def without_title(lines: list[Line]) -> list[Line]:
    """From the first line that begins with a number. If none does, all the lines."""
    return list(dropwhile(lambda line: not line.words[0][0].isdigit(), lines)) or lines


def refuse_gaps(lines: list[Line]) -> None:
    """Where rows differ in length, an empty cell would shift the numbers after it unnoticed."""
    rows = [line for line in lines if not line.separator.isspace()]  # tabs may only line things up
    used = {column for row in rows for column, cell in enumerate(row.cells) if cell}
    for row in rows:
        filled = [bool(cell) for column, cell in enumerate(row.cells) if column in used]
        if filled != sorted(filled, reverse=True):
            raise row.error("a cell is empty: write 0 if that is meant")


def read_text(path: Path, max_bytes: int) -> str:
    """For a layout of words and spaces. If a separator is declared, spaces take its place."""
    separator, whole = _without_separator_line(_decoded(path, max_bytes))
    if separator is None:
        return whole
    return "\n".join(" ".join(_split(text, separator)) for text in whole.split("\n"))


def _without_separator_line(whole: str) -> tuple[str | None, str]:
    """The declared separator, if any, and the text, whose lines keep their numbers."""
    if declared := _SEPARATOR.match(whole):
        rest = "\n" * declared[0].count("\n") + whole[declared.end() :]
        return declared[1].replace("\\t", "\t"), rest
    return None, whole


def _line(place: str, text: str, separator: str | None) -> Line:
    """Splits a line as a spreadsheet saves it, or else at spaces."""
    if separator is None or separator not in text:
        separator = _likely_separator(text)
    if separator == " ":
        return Line(place, [word.strip('"') for word in text.split()])
    return Line(place, [cell.strip() for cell in _split(text, separator)], separator)


def _likely_separator(text: str) -> str:
    # Beside semicolons or tabs, a comma is a decimal point.
    separator = next((each for each in ";\t," if each in text), " ")
    if separator == "\t" and re.search(r",\s|\S +\S", text):  # the tabs only line things up
        return "," if "," in text else " "
    return separator


def _split(text: str, separator: str) -> list[str]:
    if '"' not in text or len(text) > csv.field_size_limit():
        return text.split(separator)
    return next(csv.reader([text], delimiter=separator, skipinitialspace=True))


def _decoded(path: Path, max_bytes: int) -> str:
    """The text, with plain line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise BadFile(f"{path}: {error.strerror}") from None
    if len(data) > max_bytes:
        raise BadFile(f"{path}: the file is larger than the limit of {max_bytes:,} bytes")
    if data.startswith((b"\x1f\x8b", b"PK\x03\x04")):
        raise BadFile(f"{path}: this is an archive or a workbook: unpack it, or save it as text")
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
    except UnicodeDecodeError:  # an older code page: Latin-1 keeps different names different
        text = data.decode("latin-1" if encoding == "utf-8-sig" else encoding, errors="replace")
    # DOS ends a file in ^Z, and a word processor has its own minus sign.
    text = text.rstrip("\x1a").replace("\ufeff", "").replace("\N{MINUS SIGN}", "-")
    text = re.sub(r"\x1b\[[0-9;]*m", "", text)  # the colours of text that a terminal showed
    return re.sub(r"\r\n?", "\n", text)
