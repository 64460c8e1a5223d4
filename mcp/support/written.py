"""What a search looked like when it was written, for `repr`, error messages and the explorer."""

from __future__ import annotations

import dataclasses
import functools
import re
import reprlib
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, NamedTuple, ParamSpec, TypeAlias, TypeVar

A = TypeVar("A")
P = ParamSpec("P")

Written: TypeAlias = tuple[Any, ...]
"""A name or an operator, followed by its arguments. A search keeps one as `_written`."""


class Option(NamedTuple):
    """An argument that was passed by name."""

    name: str
    value: object


# Which combinator did the user write? `lds` calls `limit`, which calls `ifthenelse`, and some of
# those calls happen only when the search runs.

_outermost: ContextVar[Written | None] = ContextVar("combinator", default=None)


def current_combinator() -> Written | None:
    """The outermost combinator whose definition is being run."""
    return _outermost.get()


def within(combinator: Written | None, function: Callable[..., A], /, *args: Any) -> A:
    """Call `function` as a part of that combinator's definition."""
    token = _outermost.set(combinator)
    try:
        return function(*args)
    finally:
        _outermost.reset(token)


def in_current_combinator(function: Callable[P, A]) -> Callable[P, A]:
    """`function`, which stays a part of the current combinator when it is called later."""
    combinator = _outermost.get()
    return function if combinator is None else functools.partial(within, combinator, function)


def part_of(combinator: Written, function: Callable[P, A]) -> Callable[P, A]:
    """`function` as a part of the current combinator, or of this one if there is none."""
    return functools.partial(within, _outermost.get() or combinator, function)


# Printing

_LONGEST = 240  # characters
_DEEPEST = 16
_MOST_ITEMS = 8
_PRECEDENCE = {"|": 1, ">>": 2, "<<": 2}
_TIGHTEST = 3

_short = reprlib.Repr()
_short.maxstring = _short.maxother = 80


def show(written: Written) -> str:
    """As much of it as fits in a few lines, from the outside in."""
    text = _call(written, 1)
    for depth in range(2, _DEEPEST):
        deeper = _call(written, depth)
        if len(deeper) > _LONGEST:
            break
        text = deeper
        if "..." not in text:
            break
    return text


_masked: ContextVar[object] = ContextVar("masked", default=None)


def spans(written: Written, part: object) -> list[tuple[int, int]]:
    """Where `show(written)` has the name of `part`, which is a call or a transformer in it.

    Two calls may read alike. So this prints again with that one name masked, and compares.
    """
    plain, token = show(written), _masked.set(part)
    try:
        masked = show(written)
    finally:
        _masked.reset(token)
    found = (match.span() for match in re.finditer("\0+", masked))
    return [(start, end) for start, end in found if plain[start:end].isidentifier()]


def _name(name: str, owner: object) -> str:
    return "\0" * len(name) if owner is _masked.get() else name


def _call(written: Written, depth: int, around: int = 0) -> str:
    name, args = written[0], written[1 : _MOST_ITEMS + 2]
    if not isinstance(name, str):  # a transformer, applied to a search
        return f"{_transformer(name, depth)}({_items(args, depth)})"
    if name in _PRECEDENCE:
        text = _chain(written, depth) if depth else "..."
        return f"({text})" if depth and around > _PRECEDENCE[name] else text
    if name.startswith("."):
        return f"{_value(args[0], depth - 1, _TIGHTEST)}{name}({_items(args[1:], depth)})"
    return name if name in ("fail", "prune") else f"{_name(name, written)}({_items(args, depth)})"


def _chain(written: Written, depth: int) -> str:
    """Operators of one precedence, as in `a >> b << c`. Such a chain may be very long."""
    precedence, rest = _PRECEDENCE[written[0]], []
    while True:
        operator, left, right = written
        rest.append((operator, right))
        written = _written_of(left) or ("",)
        if not isinstance(written[0], str) or _PRECEDENCE.get(written[0]) != precedence:
            break
    shown = [_value(left, depth - 1, precedence)]
    for operator, right in rest[: -_MOST_ITEMS - 1 : -1]:
        shown += [operator, _value(right, depth - 1, precedence + 1)]
    return " ".join(shown + [rest[0][0], "..."] * (len(rest) > _MOST_ITEMS))


def _transformer(transformer: object, depth: int) -> str:
    fields = dataclasses.fields(transformer) if dataclasses.is_dataclass(transformer) else ()
    values = [getattr(transformer, field.name, None) for field in fields]
    return f"{_name(type(transformer).__name__, transformer)}({_items(values, depth)})"


def _items(items: list[Any] | tuple[Any, ...], depth: int) -> str:
    if items and depth <= 0:
        return "..."
    shown = [_value(item, depth - 1) for item in items[:_MOST_ITEMS]]
    return ", ".join(shown + ["..."] * (len(items) > _MOST_ITEMS))


def _value(thing: Any, depth: int, around: int = 0) -> str:
    if written := _written_of(thing):
        return _call(written, depth, around) if depth >= 0 else "..."
    if type(thing) is Option:
        return f"{thing.name}={_value(thing.value, depth)}"
    if type(thing) is list:
        return f"[{_items(thing, depth)}]"
    if type(thing) is tuple:
        return f"({_items(thing, depth)}{',' * (len(thing) == 1)})"
    while isinstance(thing, functools.partial) and thing.func is within:
        thing = thing.args[1]
    if callable(thing) and isinstance(name := getattr(thing, "__name__", None), str):
        return name
    return _short.repr(thing)


def _written_of(thing: object) -> Written | None:
    return getattr(thing, "_written", None) if hasattr(type(thing), "_written") else None
