"""Short, printable text for what a run deals in."""

from __future__ import annotations

import dataclasses
import reprlib
from typing import Any

from ..expressions.evaluate import program
from ..expressions.terms import Variable
from ..monad import Fail, Prune, Search
from ..protocol import REPLIES, SearchVariable, Transformer, expressions_of
from ..scopes import Scope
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
    if type(thing) in REPLIES:
        return f"{type(thing).__name__}({', '.join(map(value, thing))})"
    return printable(_short.repr(thing))


def transformer(t: Transformer) -> str:
    """Its class and its fields, but for the searches among them, which have no text."""
    if not dataclasses.is_dataclass(t):
        return printable(type(t).__name__)
    fields = [getattr(t, field.name, None) for field in dataclasses.fields(t)]
    shown = [value(f) for f in fields if not isinstance(f, Search) or isinstance(f, Fail | Prune)]
    return printable(type(t).__name__ + (f"({', '.join(shown)})" if shown else ""))


def records(scope: Scope, local_records: dict[Any, Any]) -> str:
    """The records of a scope and of its statistics, and the search variables that it reads."""
    owner = scope.owner
    found = [] if owner.record is None else [f"record = {value(owner.record)}"]
    found += [
        f"{value(name)} record = {value(gauge.record)}" for name, gauge in owner.gauges.items()
    ]
    for part in (owner, *owner.gauges.values()):
        local = local_records.get(part.slot, part.transformer.root_local)
        if local is not None:
            found.append(f"local = {value(local)}")
    for e in expressions_of(owner.transformer.real).values():
        variables = [r for r in program(e).readings if isinstance(r, SearchVariable)]
        found += [f"{value(v)} = {value(v._value)}" for v in variables]
    return ", ".join(found)


def domain(state: State, x: Variable) -> str:
    pieces = [state.bounds(x._index)] if x._is_real else state.ranges(x._index)
    shown = [f"{lo}" if lo == hi else f"{lo}..{hi}" for lo, hi in pieces[:8]]
    return ", ".join(shown + [f"... {pieces[-1][1]}"] * (len(pieces) > 8))
