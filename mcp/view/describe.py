"""Short, printable text for what a run deals in."""

from __future__ import annotations

import dataclasses
import reprlib
from typing import Any

from ..expressions.terms import Variable
from ..monad import Search, fail, prune
from ..observing import ObservedNode, ObservedScope
from ..protocol import Go, Post, Rank, Stop
from ..solvers.interface import State

_LONGEST = 80

_short = reprlib.Repr()
_short.maxtuple = _short.maxlist = 12
_short.maxstring = _short.maxother = _LONGEST


def printable(text: str) -> str:
    """One line of limited length, with no character that a terminal or XML would act on."""
    if len(text) > _LONGEST:
        text = text[: _LONGEST - 3] + "..."
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    )


def value(thing: Any) -> str:
    if type(thing) in (Go, Post, Rank, Stop):
        return f"{type(thing).__name__}({', '.join(map(value, thing))})"
    return printable(_short.repr(thing))


def scope(started: ObservedScope) -> str:
    """The combinator that the user wrote, and the transformer with its shorter fields."""
    t = started.transformer
    names: tuple[Any, ...] = dataclasses.fields(t) if dataclasses.is_dataclass(t) else ()
    fields = [getattr(t, field.name, None) for field in names]
    shown = [value(f) for f in fields if not isinstance(f, Search) or f is fail or f is prune]
    text = type(t).__name__ + (f"({', '.join(shown)})" if shown else "")
    return printable(f"{started.combinator}: {text}" if started.combinator else text)


def records(started: ObservedScope, node: ObservedNode) -> str:
    return ", ".join(f"{printable(name)} = {value(it)}" for name, it in started.records(node))


def domain(state: State, x: Variable) -> str:
    pieces = [state.bounds(x.index)] if x.kind is float else state.ranges(x.index)
    shown = [f"{lo}" if lo == hi else f"{lo}..{hi}" for lo, hi in pieces[:8]]
    return ", ".join(shown + [f"... {pieces[-1][1]}"] * (len(pieces) > 8))
