"""Finds the items of a model without parsing it, so that any syntax may stand in them."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .source import error_at

NAME = r"[A-Za-z_][A-Za-z0-9_]*|'[^'\n]+'"

_HIDDEN = r"""%[^\n]*|/\*(?s:.*?)(?:\*/|\Z)|'[^'\n]+'|\""""
_IN_CODE = re.compile(_HIDDEN)
_IN_INTERPOLATION = re.compile(_HIDDEN + r"|[()]")
_REST_OF_STRING = re.compile(r'[^"\\\n]*(?:\\[^(\n][^"\\\n]*)*("|\\\()')
_QUOTED_OPERATOR = re.compile(r"'[-+*/\\^<>=!~.]+'")


def masked(name: str, text: str) -> str:
    r"""The text with spaces for comments, and `?` for what strings hold. Offsets stay the same.

    A string may hold `\(an expression)`, which may hold strings and comments in turn.
    """
    pieces: list[str] = []
    open_brackets: list[int] = []  # one count for each interpolation that we are in
    at = string_start = 0
    while found := (_IN_INTERPOLATION if open_brackets else _IN_CODE).search(text, at):
        token, is_inside = found[0], bool(open_brackets)
        between, at = text[at : found.start()], found.end()
        pieces.append(re.sub(r"\S", "?", between) if is_inside else between)
        if token in "()":
            open_brackets[-1] += 1 if token == "(" else -1
        if token[0] in "%/":
            pieces.append(re.sub(r"[^\n]", " ", token))
        elif token == '"' or (token == ")" and not open_brackets[-1]):
            if token == ")":
                open_brackets.pop()
            elif not is_inside:
                string_start = found.start()
            if not (rest := _REST_OF_STRING.match(text, at)):
                raise error_at(name, text, string_start, "this string is not closed")
            if rest[1] != '"':
                open_brackets.append(1)
            first, last = "?" if is_inside else '"', "?" if open_brackets else '"'
            pieces.append(first + "?" * (len(rest[0]) - 1) + last)
            at = rest.end()
        elif is_inside:
            pieces.append("?" * len(token))
        elif _QUOTED_OPERATOR.fullmatch(token):
            pieces.append(token)
        else:
            pieces.append(re.sub(r"[^\w']", "_", token))
    if open_brackets:
        raise error_at(name, text, string_start, "this string is not closed")
    return "".join(pieces) + text[at:]


def items(mask: str) -> Iterator[tuple[int, int]]:
    """Where each item of a masked text starts and ends."""
    start = 0
    for found in outermost(mask, ";", 0, len(mask)):
        yield from _trimmed(mask, start, found.start())
        start = found.end()
    yield from _trimmed(mask, start, len(mask))


def solve_annotations(mask: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    """Where each annotation of a solve item starts and ends."""
    opened, conditionals = None, 0
    for found in outermost(mask, r"::|\b(?:if|endif|satisfy|minimize|maximize)\b", start, end):
        if found[0] in ("if", "endif"):
            conditionals += 1 if found[0] == "if" else -1
        elif found[0] != "::":
            end = found.start()
            break
        elif not conditionals:
            if opened is not None:
                yield from _trimmed(mask, opened, found.start())
            opened = found.end()
    if opened is not None:
        yield from _trimmed(mask, opened, end)


def outermost(mask: str, pattern: str, start: int, end: int) -> Iterator[re.Match[str]]:
    """The matches that stand outside all brackets."""
    depth = 0
    for found in re.compile(r"[(\[{]|[)\]}]|" + pattern).finditer(mask, start, end):
        if found[0] in ("(", "[", "{"):
            depth += 1
        elif found[0] in (")", "]", "}"):
            depth = max(depth - 1, 0)
        elif not depth:
            yield found


def _trimmed(mask: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    if (part := mask[start:end]).strip():
        yield end - len(part.lstrip()), start + len(part.rstrip())
