"""Short, printable text for what a run deals in."""

from __future__ import annotations

import dataclasses
import re
import reprlib
from collections.abc import Mapping
from typing import Any

from ..expressions.terms import Variable
from ..monad import Search, fail, prune
from ..observing import ObservedConstraint, ObservedNode, ObservedScope
from ..protocol import Go, Post, Rank, Stop
from ..solvers.interface import State

LONGEST = 80

_LIBRARY = __name__.partition(".")[0] + "."
_ITEMS_OF_ONE_ARRAY = re.compile(r"\b(\w+)\[\d+\](?:, \1\[\d+\]){3,}(?=[])]|, \.\.\.)")

_short = reprlib.Repr()
_short.maxtuple = _short.maxlist = 12
_short.maxstring = _short.maxother = LONGEST


def printable(text: str, longest: int = LONGEST) -> str:
    """One line of limited length, with no character that a terminal or XML would act on."""
    if len(text) > longest:
        text = text[: longest - 3] + "..."
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    )


def code(text: str, longest: int = LONGEST) -> str:
    """The same, with `q[0], q[1], q[2], q[3]` as `q[0], ..., q[3]`."""

    def shortened(match: re.Match[str]) -> str:
        items = match[0].split(", ")
        numbers = [int(item[len(match[1]) + 1 : -1]) for item in items]
        if numbers != list(range(numbers[0], numbers[0] + len(items))):
            return match[0]
        is_cut_short = match.string[match.end()] == ","
        return ", ".join(items[:2] if is_cut_short else [items[0], "...", items[-1]])

    return printable(_ITEMS_OF_ONE_ARRAY.sub(shortened, text), longest)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def value(thing: Any) -> str:
    if type(thing) in (Go, Post, Rank, Stop):
        return f"{type(thing).__name__}({', '.join(map(value, thing))})"
    return printable(_short.repr(thing))


def values(named: Mapping[str, Any]) -> str:
    return ", ".join(f"{printable(name)} = {value(it)}" for name, it in named.items())


def constraint(c: ObservedConstraint) -> str:
    text = repr(c)
    if c.scope and _negates(c.scope) and (bound := re.fullmatch(r"(\S+) > -(.+)", text)):
        limit = bound[1][1:] if bound[1][0] == "-" else "-" * (bound[1] != "0") + bound[1]
        is_bracketed_sum = re.fullmatch(r"\([^<>=&|]*\)", bound[2])
        text = f"{bound[2][1:-1] if is_bracketed_sum else bound[2]} > {limit}"
    return code(text, 2 * LONGEST)


def search_variables(scope: ObservedScope) -> dict[str, Any]:
    found = scope.search_variables()
    return {name: 0 - it for name, it in found.items()} if _negates(scope) else found


def _negates(scope: ObservedScope) -> bool:
    """`maximize` minimises the negation, which the user never wrote."""
    return scope.combinator == "maximize" and type(scope.transformer).__name__ == "PostEach"


def combinator(scope: ObservedScope) -> str:
    """The name that the user wrote."""
    return printable(scope.combinator or type(scope.transformer).__name__)


def is_built_in(scope: ObservedScope) -> bool:
    return type(scope.transformer).__module__.startswith(_LIBRARY)


def transformer(scope: ObservedScope) -> str:
    """With its shorter fields, and after the combinator of which it is a part."""
    t = scope.transformer
    names: tuple[Any, ...] = dataclasses.fields(t) if dataclasses.is_dataclass(t) else ()
    fields = [getattr(t, field.name, None) for field in names]
    shown = [value(f) for f in fields if not isinstance(f, Search) or f is fail or f is prune]
    text = type(t).__name__ + (f"({', '.join(shown)})" if shown else "")
    return printable(f"{scope.combinator}: {text}" if scope.combinator else text)


def records(scope: ObservedScope, node: ObservedNode) -> str:
    return ", ".join(f"{printable(name)} = {value(it)}" for name, it in scope.records(node))


def domain(state: State, x: Variable) -> str:
    pieces = [state.bounds(x.index)] if x.kind is float else state.ranges(x.index)
    shown = [f"{lo}" if lo == hi else f"{lo}..{hi}" for lo, hi in pieces[:8]]
    return ", ".join(shown + [f"... {pieces[-1][1]}"] * (len(pieces) > 8))
