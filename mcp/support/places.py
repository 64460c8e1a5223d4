"""Where in a user's program something was written, for error messages."""

from __future__ import annotations

import os
from collections.abc import Iterable
from types import FrameType
from typing import Any, NamedTuple

_LIBRARY = os.path.dirname(os.path.dirname(__file__)) + os.sep
# What stands between a combinator and its caller.
_WRAPPERS = "toolz.functoolz", "mcp.combinator", "mcp.support.written"


class Given(NamedTuple):
    """The call that an expression was passed to."""

    file: str
    line: int
    owner: str


def is_in_library(file: str) -> bool:
    return file.startswith(_LIBRARY)


def note_given(things: Iterable[Any], owner: str, caller: FrameType | None) -> None:
    """If the caller is a user, let each expression among the things remember the call."""
    while caller is not None and caller.f_globals.get("__name__") in _WRAPPERS:
        caller = caller.f_back
    if caller is None or is_in_library(caller.f_code.co_filename):
        return
    given = Given(caller.f_code.co_filename, caller.f_lineno, owner)
    for thing in things:
        is_list = type(thing) in (list, tuple) or hasattr(thing, "_is_of_expressions")
        for item in getattr(thing, "flat", thing) if is_list else (thing,):
            is_call = hasattr(type(item), "_place")
            if is_call and type(getattr(item, "_place", None)) is not tuple:  # as a post's is
                item._place = given
