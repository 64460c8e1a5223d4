"""Are two solutions the same, though they are copies from different processes?"""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from types import FunctionType
from typing import Any

from ..replay.packing import pack


def key_of(solution: Any) -> Any:
    """Equal for equal values, also where they have no hash, or compare by identity."""
    try:
        return _key(solution, ())
    except RecursionError:
        return pack(solution, "a solution")


def _key(value: Any, holders: tuple[int, ...]) -> Any:
    if value is None or type(value) is int or type(value) is str:
        return value
    if id(value) in holders:  # it holds itself
        return _key, holders.index(id(value))
    holders += (id(value),)
    if isinstance(value, tuple | list) and not _has_attributes(value):
        return isinstance(value, list), *[_key(item, holders) for item in value]
    if isinstance(value, dict) and not _has_attributes(value):
        return dict, frozenset(_key(item, holders) for item in value.items())
    if isinstance(value, set | frozenset):
        return frozenset(_key(member, holders) for member in value)
    if isinstance(value, Hashable) and type(value).__eq__ is not object.__eq__:
        with suppress(TypeError):  # a frozen dataclass may hold a list
            hash(value)
            return value
    if not isinstance(value, type | FunctionType):
        with suppress(TypeError):  # not all that cloudpickle takes has a recipe
            recipe = value.__reduce_ex__(4)
            parts = [list(part) if isinstance(part, Iterator) else part for part in recipe]
            return type(value), _key(parts, holders)
    return pack(value, "a solution")


def _has_attributes(value: object) -> bool:
    return bool(getattr(value, "__dict__", None))
