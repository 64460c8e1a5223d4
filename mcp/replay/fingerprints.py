"""Checksums that agree between processes, by which a replay that goes another way is noticed.

The usual cause is a loop over a set, whose order differs from one process to the next.
"""

from __future__ import annotations

import dataclasses
import enum
import functools
import gc
import itertools
import zlib
from collections.abc import Callable, Iterable, Iterator
from types import CellType, FunctionType, GeneratorType
from typing import Any

from ..expressions.evaluate import postorder
from ..expressions.terms import Call, Expr, Variable
from ..generators import Pause
from ..monad import Choice, Pure, Search

_DEEPEST = 6
_MOST_LOOKED_AT = 100  # objects
_SET_ITERATOR: type = type(iter(set()))


def fingerprint(things: Iterable[object]) -> int:
    checksum = 0
    for thing in things:
        checksum = zlib.crc32(ascii(_plain(thing, _DEEPEST)).encode(), checksum)
    return checksum


def look_of(child: Search[Any]) -> int:
    """Tells a child from its siblings: by its value, or by the words that it was made of."""
    if isinstance(child, Pure):
        return fingerprint([child._value])
    return fingerprint(thing for thing in _near(child, _ingredients) if isinstance(thing, str))


def sets_looped_over(continuation: object) -> list[list[Any]]:
    """The members, in order, of each set that a paused `@do` body is in the middle of."""
    if not isinstance(continuation, Pause):
        return []
    iterators = [it for it in _near(continuation.live, _iterators) if type(it) is _SET_ITERATOR]
    return [list(members) for it in iterators for members in gc.get_referents(it)]


def _near(start: object, parts_of: Callable[[Any], Iterable[Any]]) -> list[Any]:
    things = [start]
    for thing in things:
        things += itertools.islice(parts_of(thing), _MOST_LOOKED_AT - len(things))
    return things


def _ingredients(thing: object) -> Iterable[Any]:
    if isinstance(thing, FunctionType):
        return thing.__defaults__, thing.__closure__
    if isinstance(thing, CellType):  # a search in a closure may be a memo, as in `stream`
        return [part for part in gc.get_referents(thing) if not isinstance(part, Search)]
    return gc.get_referents(thing) if isinstance(thing, Search | tuple | functools.partial) else ()


def _iterators(thing: object) -> Iterable[Any]:
    if not isinstance(thing, GeneratorType | enumerate | map | filter):
        return ()
    return [part for part in gc.get_referents(thing) if isinstance(part, Iterator)]


def _plain(thing: Any, depth: int) -> object:
    """As much of a value as shows no address and no order of hashes."""
    if type(thing) is int:
        return hex(thing)  # `repr` refuses long ones
    if thing is None or type(thing) in (bool, float, bytes):
        return thing
    if isinstance(thing, str):
        return str.__str__(thing)
    if isinstance(thing, Expr):
        return _expression(thing)
    if isinstance(thing, Choice):  # if all are values, each path names the one that it took
        values = [child for child in thing._children if isinstance(child, Pure)]
        lasting = (child for child in values if _is_immutable(child._value, _DEEPEST))
        return "choice", len(values) < len(thing._children) and sorted(map(look_of, lasting))
    if isinstance(thing, enum.Enum):
        return thing.name
    if depth == 0:
        return None
    if isinstance(thing, set | frozenset | dict):
        members = thing.items() if isinstance(thing, dict) else thing
        return sorted(ascii(_plain(member, depth - 1)) for member in members)
    if isinstance(thing, tuple | list):
        return [item if type(item) is bool else _plain(item, depth - 1) for item in thing]
    if dataclasses.is_dataclass(thing):
        fields = [getattr(thing, field.name, None) for field in dataclasses.fields(thing)]
    else:
        fields = list(getattr(thing, "__dict__", {}).values())
    return type(thing).__name__, _plain(fields, depth - 1)


def _is_immutable(value: object, depth: int) -> bool:
    if isinstance(value, tuple | frozenset):
        return depth > 0 and all(_is_immutable(item, depth - 1) for item in value)
    return isinstance(value, str | bytes | int | float | enum.Enum)


def _expression(whole: Expr) -> object:
    places: dict[Expr, int] = {}
    parts: list[object] = []
    for e in postorder([whole]):
        places[e] = len(parts)
        if isinstance(e, Call):
            args = [[places[arg]] if isinstance(arg, Expr) else _plain(arg, 0) for arg in e.args]
            parts.append((e.op.name, args, e.op.data if isinstance(e.op.data, tuple) else None))
        else:
            parts.append(e._index if isinstance(e, Variable) else None)
    return parts
