"""Warns of a search that a `@do` body builds and then throws away, for want of a `yield`."""

import inspect
import warnings
from opcode import opmap
from types import FrameType

_CACHE, _POP_TOP = opmap.get("CACHE"), opmap.get("POP_TOP")


def warn_if_discarded(name: str, caller: FrameType) -> None:
    """`caller` is in the middle of a call of `name`. Its next instruction shows what follows."""
    code = caller.f_code
    if not code.co_flags & inspect.CO_GENERATOR:
        return
    instructions, at = code.co_code, caller.f_lasti + 2
    while instructions[at] == _CACHE:
        at += 2
    if instructions[at] == _POP_TOP:
        advice = "so this line does nothing: put yield before it"
        warnings.warn(f"{name}(...) only describes a search, {advice}", stacklevel=3)
