"""Searches: immutable, lazy descriptions of trees whose leaves hold solutions.

This file knows no solver and no queue. Building a search runs nothing; an interpreter such as
`dfs` unfolds it, one node at a time.
"""

from __future__ import annotations

import functools
import inspect
import itertools
import reprlib
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, Generic, Never, NoReturn, ParamSpec, TypeVar

from returns.interfaces.container import Container1
from returns.primitives.hkt import SupportsKind1

A_co = TypeVar("A_co", covariant=True)
A = TypeVar("A")
B = TypeVar("B")
P = ParamSpec("P")

MAX_CHILDREN = 5_000_000


class Search(SupportsKind1["Search[Any]", A_co], Container1[A_co]):  # type: ignore[type-var]
    """A tree of solutions. `==` and `hash` go by identity.

    >>> from mcp import dfs
    >>> list(dfs((pure(1) | pure(2)) >> (lambda a: choose([a, -a]))))
    [1, -1, 2, -2]
    """

    __slots__ = ()

    # A sealed search calls none of the user's code, so nothing can change what it means.
    _is_sealed = False

    def bind(self, function: Callable[[A_co], Search[B]]) -> Search[B]:  # type: ignore[override]
        """For each solution `v`, go on with `function(v)`."""
        return Bind(self, require_function(function, "bind"))

    def map(self, function: Callable[[A_co], B]) -> Search[B]:
        """Apply `function` to each solution."""
        require_function(function, "map")
        return Bind(self, lambda solution: Pure(function(solution)))

    def apply(self, container: Search[Callable[[A_co], B]]) -> Search[B]:  # type: ignore[override]
        """For each solution, apply each function that `container` yields."""
        require_search(container, "the argument of apply")
        return Bind(self, lambda solution: container.map(lambda function: function(solution)))

    @classmethod
    def from_value(cls, inner_value: B) -> Search[B]:
        """`pure`, under the name that `returns` gives it."""
        return Pure(inner_value)

    def __rshift__(self, other: Search[B] | Callable[[A_co], Search[B]]) -> Search[B]:
        if isinstance(other, Search):
            return Bind(self, lambda _: other, self._is_sealed and other._is_sealed)
        if not callable(other):
            require_search(other, "the right side of >>")
        return Bind(self, other)

    def __lshift__(self, other: Search[Any]) -> Search[A_co]:
        require_search(other, "the right side of <<")
        is_sealed = self._is_sealed and other._is_sealed
        return Bind(self, lambda solution: other >> Pure(solution), is_sealed)

    def __or__(self, other: Search[B]) -> Search[A_co | B]:
        return Choice((self, require_search(other, "the right side of |")))

    def __iter__(self) -> NoReturn:
        raise TypeError(
            "a search only describes a tree: iterate over dfs(search) to run it, "
            "and in a @do body write `a, b = yield search`, with a plain yield"
        )

    def __getitem__(self, _: object) -> NoReturn:
        raise TypeError("a search has no items: is a yield missing, as in `xs = yield model()`?")

    def __repr__(self) -> str:
        return "fail" if self is fail else "prune" if self is prune else "<Search>"


# The kinds of tree. `protocol.py` adds those that involve a transformer or a solver.


class Pure(Search[A]):
    """A leaf with a solution."""

    __slots__ = ("_value",)
    _is_sealed = True

    def __init__(self, value: A) -> None:
        self._value = value


class Fail(Search[Never]):
    """A leaf with no solution, where none was missed."""

    __slots__ = ()
    _is_sealed = True

    def __reduce__(self) -> str:
        return "fail"


class Prune(Search[Never]):
    """A leaf with no solution, where some may have been cut off."""

    __slots__ = ()
    _is_sealed = True

    def __reduce__(self) -> str:
        return "prune"


class Choice(Search[A]):
    """A node with a child for each search."""

    __slots__ = ("_children", "_is_sealed")

    def __init__(self, children: tuple[Search[A], ...]) -> None:
        self._children = children
        self._is_sealed = all(child._is_sealed for child in children)


class Bind(Search[B]):
    """A tree, with a further tree grown from each of its solutions."""

    __slots__ = ("_first", "_then", "_is_sealed")

    def __init__(
        self, first: Search[A], then: Callable[[A], Search[B]], is_sealed: bool = False
    ) -> None:
        self._first = first
        self._then = then
        self._is_sealed = is_sealed


class Resume(Search[B]):
    """A `Bind` whose continuation is also told whether other nodes may still be in `first`."""

    __slots__ = ("_first", "_then")

    def __init__(self, first: Search[A], then: Callable[[A, bool], Search[B]]) -> None:
        self._first = first
        self._then = then


class Defer(Search[A]):
    """A tree that is built when it is reached."""

    __slots__ = ("_build",)

    def __init__(self, build: Callable[[], Search[A]]) -> None:
        self._build = build


fail: Search[Never] = Fail()
prune: Search[Never] = Prune()


def pure(value: A) -> Search[A]:
    """One solution, `value`."""
    return Pure(value)


def alt(*searches: Search[A]) -> Search[A]:
    """One node with a child for each search; `fail` if there is none."""
    return Choice(require_searches(searches, "alt")) if searches else fail


def choose(values: Iterable[A]) -> Search[A]:
    """One node with a child for each value. The values are read at once; `stream` is lazy."""
    drawn = tuple(itertools.islice(values, MAX_CHILDREN + 1))
    if len(drawn) > MAX_CHILDREN:
        raise ValueError(
            f"choose takes at most {MAX_CHILDREN:,} values: for more, or endless ones, use stream"
        )
    return Choice(tuple(map(Pure, drawn))) if drawn else fail


def guard(ok: object) -> Search[None]:
    """`pure(None)` if the Python value is true, else `fail`."""
    if isinstance(ok, Search):
        raise TypeError("guard takes a Python value, not a search: bind it first, with >> or yield")
    return Pure(None) if ok else fail


def defer(build: Callable[[], Search[A]]) -> Search[A]:
    """The search `build()`, built each time it is reached: for recursion."""
    return Defer(require_function(build, "defer"))


def stream(iterable: Iterable[A]) -> Search[A]:
    """The lazy choice `pure(v0) | (pure(v1) | ...)`. Each item is drawn once and remembered.

    >>> from mcp import dfs
    >>> dfs(stream(itertools.count()) >> (lambda n: guard(n * n > 50) >> pure(n))).first()
    <Some: 8>
    """
    source = _Source(iter(iterable))

    def rest() -> Search[A]:
        remembered: Search[A] | BaseException | None = None

        def draw() -> Search[A]:
            nonlocal remembered
            with source.lock:
                if isinstance(remembered, BaseException):
                    # A generator that raised looks finished, which would pass for exhaustive.
                    raise RuntimeError("this stream's iterator broke earlier") from remembered
                if remembered is None:
                    try:
                        remembered = Pure(next(source.items)) | rest()
                    except StopIteration:
                        remembered = fail
                    except BaseException as error:
                        remembered = error
                        raise
                return remembered

        return Defer(draw)

    return rest()


class _Source:
    """The iterator of a stream, which runs in several threads may share."""

    def __init__(self, items: Iterator[Any]) -> None:
        self.items, self.lock = items, threading.RLock()

    def __reduce__(self) -> tuple[Any, ...]:
        return _Source, (self.items,)  # a copy for a parallel worker gets a lock of its own


Body = Generator[Search[Any], Any, A]


def do(function: Callable[P, Body[A]]) -> Callable[P, Search[A]]:
    """Write a search as a generator: `x = yield s` binds, and `return v` is `pure(v)`.

    The body is replayed when the search backtracks into it, so it must be deterministic.

    >>> from mcp import dfs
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
        def begin() -> Body[A]:
            body = function(*args, **kwargs)
            if not isinstance(body, Generator):
                raise TypeError(f"@do needs a generator, but {name} has no yield: drop the @do")
            return body

        return Defer(lambda: _Pause(begin, None, None, None, begin())(None))

    return describe


class _Pause(Generic[A]):
    """A `@do` body, paused at a yield: the continuation of the search that it yielded.

    A generator can be resumed only once. The first solution to arrive takes the live one, and
    each later one replays the body up to here. But while other nodes may still call a lambda in
    that search, the live one stays put: running on would change the locals that the lambda sees.
    """

    __slots__ = ("begin", "previous", "received", "mark", "live")

    def __init__(
        self,
        begin: Callable[[], Body[A]],
        previous: _Pause[A] | None,
        received: object,
        mark: object,
        live: Body[A],
    ) -> None:
        self.begin = begin
        self.previous = previous
        self.received = received
        self.mark = mark
        self.live: Body[A] | None = live

    def __call__(self, solution: object, is_in_use: bool = False) -> Search[A]:
        if self.live is None or is_in_use:
            body = self.replay()
        else:
            body, self.live = self.live, None
        try:
            search = body.send(solution)
        except StopIteration as stop:
            return Pure(stop.value)
        if not isinstance(search, Search):
            require_search(search, f"what {_place(body)} yields")
        pause = _Pause(self.begin, self, solution, _mark(body, search), body)
        return Bind(search, pause) if search._is_sealed else Resume(search, pause)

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


def _mark(body: Any, search: object) -> object:
    """What a faithful replay must repeat: the place of the yield, and the look of its search."""
    if not isinstance(search, Choice | Pure):
        return body.gi_frame.f_lasti, type(search)
    leaves = search._children if isinstance(search, Choice) else (search,)
    values = [leaf._value for leaf in leaves[:8] if isinstance(leaf, Pure)]
    plain = [value for value in values if type(value) in (int, str, float) and value == value]
    return body.gi_frame.f_lasti, type(search), len(leaves), plain


def _place(body: Any) -> str:
    line = f" (line {body.gi_frame.f_lineno})" if body.gi_frame else ""
    return f"@do {body.__name__}{line}"


def require_search(thing: Search[A], place: str) -> Search[A]:
    """Return `thing`, or say how to make a search of it."""
    if isinstance(thing, Search):
        return thing
    if isinstance(thing, bool) or getattr(thing, "_is_constraint", False):
        advice = "to add a constraint write post(c), and to test a Python value guard(ok)"
    elif inspect.isgenerator(thing):
        advice = "put @do on the generator function"
    elif callable(thing):
        advice = "call it with the arguments that it needs, inside a lambda if they come from >>"
    elif isinstance(thing, list | tuple) and thing and isinstance(thing[0], Search):
        advice = "combine several with alt(*ss), and_(ss) or or_(ss)"
    elif thing is None:
        advice = "is a return missing? To yield no value write pure(None)"
    else:
        advice = "to yield a value write pure(v), and to read a variable value(x)"
    raise TypeError(f"{place} must be a search, not {reprlib.repr(thing)}: {advice}")


def require_searches(things: Iterable[Search[A]], owner: str) -> tuple[Search[A], ...]:
    if isinstance(things, Search):
        raise TypeError(f"{owner} takes a list of searches: write {owner}([a, b])")
    return tuple(require_search(thing, f"each item given to {owner}") for thing in things)


def require_function(thing: A, owner: str) -> A:
    if not callable(thing):
        raise TypeError(f"{owner} takes a function here, not {reprlib.repr(thing)}: use a lambda")
    return thing
