"""Are two solutions the same, though they are copies from different processes?"""

from collections.abc import Hashable
from contextlib import suppress
from typing import Any

from .packing import pack


def key_of(solution: Any) -> Any:
    """Equal for equal values, also where they have no hash, or compare by identity."""
    return _key(solution, ())


def _key(value: Any, holders: tuple[int, ...]) -> Any:
    if type(value) is int or type(value) is str:
        return value
    if id(value) in holders:  # it holds itself
        return _key, holders.index(id(value))
    holders += (id(value),)
    if isinstance(value, tuple | list):
        return isinstance(value, list), *[_key(item, holders) for item in value]
    if isinstance(value, dict):
        return dict, frozenset(_key(item, holders) for item in value.items())
    if isinstance(value, set | frozenset):
        return frozenset(_key(member, holders) for member in value)
    if isinstance(value, Hashable) and type(value).__eq__ is not object.__eq__:
        with suppress(TypeError):  # a frozen dataclass may hold a list
            hash(value)
            return value
    if hasattr(value, "__dict__") and not callable(value):
        return type(value), _key(vars(value), holders)
    return pack(value, "a solution")
