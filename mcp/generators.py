"""Searches that are written as Python generators: `do` and `stream`.

A generator can be resumed only once, but a search may pass the same point many times. So `do`
replays its generator, and `stream` remembers what it has drawn.
"""

from __future__ import annotations

import functools
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from types import GeneratorType
from typing import Any, Generic, ParamSpec, TypeAlias, TypeVar

from .monad import Bind, Choice, Defer, Pure, Search, fail, require_function, require_search
from .support.discarded import warn_if_discarded
from .support.written import Option, Written, current_combinator, within

A = TypeVar("A")
P = ParamSpec("P")

Body: TypeAlias = "GeneratorType[Search[object], object, A]"


def do(function: Callable[P, Generator[Search[Any], Any, A]]) -> Callable[P, Search[A]]:
    """Write a search as a generator: `x = yield s` binds, and `return v` is `pure(v)`.

    The body is replayed when the search backtracks into it, so it must be deterministic.

    >>> from mcp import choose, dfs
    >>> @do
    ... def pairs(n):
    ...     a = yield choose(range(n))
    ...     b = yield choose(range(a))
    ...     return a, b
    >>> list(dfs(pairs(3)))
    [(1, 0), (2, 0), (2, 1)]
    """
    name = getattr(require_function(function, "do"), "__name__", "the function")

    @functools.wraps(function)
    def describe(*args: P.args, **kwargs: P.kwargs) -> Search[A]:
        warn_if_discarded(name, sys._getframe(1))
        written = name, *args, *map(Option._make, kwargs.items())
        begin = functools.partial(_new_body, describe, args, kwargs)
        return Defer(functools.partial(_first_step, begin, current_combinator()), written)

    return describe


def _new_body(described: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Body[Any]:
    body = described.__wrapped__(*args, **kwargs)
    if not isinstance(body, Generator):
        name = getattr(described.__wrapped__, "__name__", "the function")
        raise TypeError(f"@do needs a generator, but {name} has no yield: drop the @do")
    return body  # type: ignore[return-value]


def _first_step(begin: Callable[[], Body[A]], combinator: Written | None) -> Search[A]:
    return Pause(begin, combinator, None, None, None, begin())(None)


class Resume(Search[A]):
    """A `Bind` whose continuation is also told whether other nodes still use its generator."""

    __slots__ = ("_first", "_then")

    def __init__(self, first: Search[object], then: Pause[A]) -> None:
        self._first, self._then = first, then


class Pause(Generic[A]):
    """A `@do` body, paused at a yield: the continuation of the search that it yielded.

    The first solution to arrive takes the live generator, and each later one replays the body up
    to here. But while other nodes may still call a lambda in that search, the live one stays put:
    running on would change the locals that the lambda sees.
    """

    __slots__ = ("begin", "combinator", "previous", "received", "mark", "live")

    def __init__(
        self,
        begin: Callable[[], Body[A]],
        combinator: Written | None,
        previous: Pause[A] | None,
        received: object,
        mark: object,
        live: Body[A],
    ) -> None:
        self.begin, self.combinator = begin, combinator
        self.previous, self.received, self.mark = previous, received, mark
        self.live: Body[A] | None = live

    def __call__(self, solution: object, is_in_use: bool = False) -> Search[A]:
        if self.live is None or is_in_use:
            body = self.replay()
        else:
            body, self.live = self.live, None
        try:
            if self.combinator is None:
                search = body.send(solution)
            else:
                search = within(self.combinator, body.send, solution)
        except StopIteration as stop:
            return Pure(stop.value)
        if not isinstance(search, Search):
            require_search(search, f"what {_place(body)} yields")
        pause = Pause(self.begin, self.combinator, self, solution, _mark(body, search), body)
        return Bind(search, pause, ("do",)) if search._has_no_callbacks else Resume(search, pause)

    def replay(self) -> Body[A]:
        history = []
        pause = self
        while pause.previous is not None:
            history.append(pause)
            pause = pause.previous
        body = self.begin()
        for pause in reversed(history):
            try:
                same = _mark(body, body.send(pause.received)) == pause.mark
            except StopIteration:
                same = False
            if not same:
                raise RuntimeError(
                    f"{_place(body)} did something else when it was replayed: a @do body must be "
                    "deterministic, so move randomness and side effects out of it"
                )
        return body


def _mark(body: Body[object], search: object) -> object:
    """What a faithful replay must repeat: the place of the yield, and a sample of its search."""
    place = body.gi_frame and body.gi_frame.f_lasti
    if not isinstance(search, (Choice, Pure)):
        return place, type(search)
    leaves = search._children if isinstance(search, Choice) else (search,)
    values = [leaf._value for leaf in leaves[:8] if isinstance(leaf, Pure)]
    plain = [value for value in values if type(value) in (int, str, float) and value == value]
    return place, type(search), len(leaves), plain


def _place(body: Body[object]) -> str:
    line = f" (line {body.gi_frame.f_lineno})" if body.gi_frame else ""
    return f"@do {body.__name__}{line}"


def stream(iterable: Iterable[A]) -> Search[A]:
    """The lazy choice `pure(v0) | (pure(v1) | ...)`. Each item is drawn once and remembered.

    >>> from itertools import count
    >>> from mcp import dfs, guard, pure
    >>> dfs(stream(count()) >> (lambda n: guard(n * n > 50) >> pure(n))).first()
    <Some: 8>
    """
    return RestOfStream(_Source(iter(iterable)), ("stream", iterable)).as_search()


class RestOfStream(Generic[A]):
    """What is left of a stream after some of its items."""

    def __init__(self, source: _Source[A], written: Written) -> None:
        self.source, self.written = source, written
        self.remembered: Search[A] | BaseException | None = None

    def as_search(self) -> Search[A]:
        return Defer(self.draw, self.written)

    def draw(self) -> Search[A]:
        with self.source.lock:
            if isinstance(self.remembered, BaseException):
                # A generator that raised looks finished, which would pass for exhaustive.
                raise RuntimeError("this stream's iterator broke earlier") from self.remembered
            if self.remembered is None:
                try:
                    first = Pure(next(self.source.items))
                    self.remembered = first | RestOfStream(self.source, self.written).as_search()
                except StopIteration:
                    self.remembered = fail
                except BaseException as error:
                    self.remembered = error
                    raise
            return self.remembered


class _Source(Generic[A]):
    """The iterator of a stream, which runs in several threads may share."""

    def __init__(self, items: Iterator[A]) -> None:
        self.items, self.lock = items, threading.RLock()

    def __reduce__(self) -> tuple[object, ...]:
        return _Source, (self.items,)  # a lock cannot be pickled, so a copy gets its own
