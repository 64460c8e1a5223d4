"""The search as the user wrote it, with the combinators around a node marked.

A function hides what it returns until it is called. So a search is shown as a few lines: the
first is the one that was traced, and each further one was hidden in a line before it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

from ..monad import Search
from ..observing import ObservedNode, ObservedScope
from . import describe

Line: TypeAlias = tuple[tuple[str, str], ...]
"""Pieces of text, each with its mark: "", "around" or "active"."""

Source: TypeAlias = "Search[Any] | ObservedScope"  # whose `repr` is a line
Span: TypeAlias = tuple[int, int]

_MOST_LINES = 3


class Expression:
    def __init__(self) -> None:
        self._texts: dict[Source, str] = {}
        self._places: dict[ObservedScope, tuple[Source, list[Span]]] = {}
        self._lines: dict[object, Line] = {}

    def lines(
        self, node: ObservedNode, around: Sequence[ObservedScope], active: ObservedScope | None
    ) -> tuple[Line, ...]:
        """`around` has the outermost scope of each combinator, from the outside in."""
        marks: dict[Source, dict[Span, str]] = {search: {} for search in node.searches}
        for scope in around:
            if scope not in self._places:
                self._places[scope] = self._find(scope, node)
            source, spans = self._places[scope]
            mark = "active" if scope is active else "around"
            marks.setdefault(source, {}).update(dict.fromkeys(spans, mark))
        first, *rest = marks
        rest = [s for s in rest if marks[s] or not self._repeats(s, first)]
        return tuple(self._line(self._text(s), marks[s]) for s in [first, *rest[1 - _MOST_LINES :]])

    def _find(self, scope: ObservedScope, node: ObservedNode) -> tuple[Source, list[Span]]:
        outer = self._places.get(scope.parent.outermost) if scope.parent else None
        name = scope.combinator or type(scope.transformer).__name__
        for source in [*(outer[:1] if outer else ()), *reversed(node.searches)]:
            if name in self._text(source) and (spans := scope.spans_in(source)):
                return source, spans
        return scope, [(0, len(name))]

    def _repeats(self, returned: Source, first: Source) -> bool:
        """`model >> base_search` needs no line to say that it calls `base_search`."""
        return self._text(first).endswith(" >> " + self._text(returned).partition("(")[0])

    def _text(self, source: Source) -> str:
        if source not in self._texts:
            self._texts[source] = repr(source)
        return self._texts[source]

    def _line(self, text: str, marks: dict[Span, str]) -> Line:
        key = text, *marks.items()
        if key not in self._lines:
            pieces, done = [], 0
            for (start, end), mark in sorted(marks.items()):
                pieces += [(text[done:start], ""), (text[start:end], mark)]
                done = end
            pieces.append((text[done:], ""))
            self._lines[key] = tuple((describe.code(p, len(text)), m) for p, m in pieces if p)
        return self._lines[key]
