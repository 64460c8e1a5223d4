"""Checksums that agree between processes, by which a replay that goes astray is noticed.

The usual cause is a loop over a set, whose order differs from one process to the next.
"""

from __future__ import annotations

import dataclasses
import enum
import zlib
from collections.abc import Iterable
from typing import Any

from ...expressions.evaluate import postorder
from ...expressions.terms import Call, Expr, Variable
from ...monad import Pure, Search

_DEEPEST = 6


def fingerprint(things: Iterable[object]) -> int:
    checksum = 0
    for thing in things:
        checksum = zlib.crc32(ascii(_plain(thing, _DEEPEST)).encode(), checksum)
    return checksum


def look_of(child: Search[Any]) -> int:
    return fingerprint([child._value] if isinstance(child, Pure) else [])


def _plain(thing: Any, depth: int) -> object:
    """As much of a value as shows no address and no order of hashes."""
    if type(thing) is int:
        return hex(thing)  # `repr` refuses long ones
    if thing is None or type(thing) in (bool, float, str, bytes):
        return thing
    if isinstance(thing, Expr):
        return _expression(thing)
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
