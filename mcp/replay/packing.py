"""Pickling for other processes, lambdas and all."""

from __future__ import annotations

import functools
import gc
import io
import pickle
import types
from typing import Any

from ..context import SearchVariable
from ..expressions.terms import Expr, Variable
from ..generators import RestOfStream
from ..monad import Search
from ..protocol import Transformer
from .optional import optional

cloudpickle = optional("cloudpickle")


class Unsendable(TypeError):
    """Something cannot go to another process."""


class _Packer(cloudpickle.Pickler):  # type: ignore[misc, name-defined]
    def reducer_override(self, thing: object) -> Any:
        if isinstance(thing, Variable | SearchVariable):
            raise TypeError(f"it holds the variable {thing!r}, which belongs to one process")
        if isinstance(thing, Search):  # as it is: to call its combinators again might differ
            return object.__reduce_ex__(thing, pickle.HIGHEST_PROTOCOL)
        return super().reducer_override(thing)


class _DecisionPacker(_Packer):
    """For a node that has the same variables as the one here."""

    def reducer_override(self, thing: object) -> Any:
        if isinstance(thing, Variable):
            return Variable, (thing.index, thing.name, None, thing.kind)
        return super().reducer_override(thing)


def pack(thing: object, what: str, *, is_decision: bool = False) -> bytes:
    packer = _DecisionPacker if is_decision else _Packer
    try:
        try:
            return _dump(packer, thing)
        except (RecursionError, pickle.PicklingError):
            return _dump(packer, _Deep(thing))
    except Exception as error:
        raise Unsendable(f"{what} cannot be pickled: {error}") from error


def unpack(packed: bytes, what: str) -> Any:
    try:
        return pickle.loads(packed)
    except Exception as error:
        raise Unsendable(f"{what} cannot be unpickled: {error!r}") from error


def _dump(packer: type[_Packer], thing: object) -> bytes:
    out = io.BytesIO()
    packer(out).dump(thing)
    return out.getvalue()


class _Deep:
    """Pickle recurses, so a long chain of `>>`, `|` or `+` is written from the inside out."""

    def __init__(self, whole: object) -> None:
        self.whole = whole

    def __reduce__(self) -> tuple[Any, ...]:
        order, seen = [], set()
        stack: list[tuple[object, bool]] = [(self.whole, False)]
        while stack:
            thing, is_finished = stack.pop()
            if is_finished:
                order.append(thing)
            elif id(thing) not in seen:
                seen.add(id(thing))
                if isinstance(thing, Search | Expr):
                    stack.append((thing, True))
                stack += [(part, False) for part in _parts(thing)]
        return _last, ([*order, self.whole],)


def _parts(thing: object) -> Any:
    if isinstance(thing, types.FunctionType):
        return thing.__closure__ or ()
    if isinstance(thing, Search | Expr | Transformer | types.CellType | tuple | list | dict):
        return gc.get_referents(thing)
    if isinstance(thing, functools.partial | types.MethodType | RestOfStream):
        return gc.get_referents(thing)
    return ()


def _last(things: list[Any]) -> Any:
    return things[-1]
