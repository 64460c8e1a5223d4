"""Searches: immutable, lazy descriptions of trees whose leaves hold solutions.

This file knows no solver and no queue. Building a search runs nothing; an interpreter such as
`dfs` unfolds it, one node at a time.
"""

from __future__ import annotations

import itertools
import reprlib
import sys
from collections.abc import Callable, Iterable
from typing import Any, Never, NoReturn, TypeVar

from returns.interfaces.container import Container1
from returns.maybe import Maybe, Nothing
from returns.primitives.hkt import SupportsKind1

from .errors import not_a_search
from .support.discarded import warn_if_discarded
from .support.pickling import as_call
from .support.written import Written, in_current_combinator, show

A_co = TypeVar("A_co", covariant=True)
A = TypeVar("A")
B = TypeVar("B")

MAX_CHILDREN = 5_000_000


class Search(SupportsKind1["Search[Any]", A_co], Container1[A_co]):  # type: ignore[type-var]
    """A tree of solutions. `==` and `hash` go by identity.

    >>> from mcp import dfs
    >>> list(dfs((pure(1) | pure(2)) >> (lambda a: choose([a, -a]))))
    [1, -1, 2, -2]
    """

    __slots__ = ()

    _written: Written = ("search",)  # what `repr` shows
    _has_no_callbacks = False  # True if running it calls none of the user's functions

    def bind(self, function: Callable[[A_co], Search[B]]) -> Search[B]:  # type: ignore[override]
        """For each solution `v`, go on with `function(v)`."""
        return self >> require_function(function, "bind")

    def map(self, function: Callable[[A_co], B]) -> Search[B]:
        """Apply `function` to each solution."""
        require_function(function, "map")
        return Bind(self, lambda solution: Pure(function(solution)), (".map", self, function))

    def apply(self, container: Search[Callable[[A_co], B]]) -> Search[B]:  # type: ignore[override]
        """For each solution, apply each function that `container` yields."""
        require_search(container, "the argument of apply")
        return Bind(self, lambda v: container.map(lambda f: f(v)), (".apply", self, container))

    @classmethod
    def from_value(cls, inner_value: B) -> Search[B]:
        """`pure`, under the name that `returns` gives it."""
        return Pure(inner_value)

    def __rshift__(self, other: Search[B] | Callable[[A_co], Search[B]]) -> Search[B]:
        if isinstance(other, Search):
            has_no_callbacks = self._has_no_callbacks and other._has_no_callbacks
            return Bind(self, lambda _: other, (">>", self, other), has_no_callbacks)
        if not callable(other):
            require_search(other, "the right side of >>")
        return Bind(self, in_current_combinator(other), (">>", self, other))

    def __lshift__(self, other: Search[Any]) -> Search[A_co]:
        require_search(other, "the right side of <<")
        has_no_callbacks = self._has_no_callbacks and other._has_no_callbacks
        return Bind(self, lambda v: other >> Pure(v), ("<<", self, other), has_no_callbacks)

    def __or__(self, other: Search[B]) -> Search[A_co | B]:
        return Choice((self, require_search(other, "the right side of |")), ("|", self, other))

    def __iter__(self) -> NoReturn:
        raise TypeError(
            "a search only describes a tree: iterate over dfs(search) to run it, "
            "and in a @do body write `a, b = yield search`, with a plain yield"
        )

    def __getitem__(self, _: object) -> NoReturn:
        raise TypeError("a search has no items: is a yield missing, as in `xs = yield model()`?")

    def __repr__(self) -> str:
        return show(self._written)


# The kinds of tree. `protocol.py` and `context.py` add those with a transformer or a solver.


class Pure(Search[A]):
    """A leaf with a solution."""

    __slots__ = ("_value",)
    _has_no_callbacks = True

    def __init__(self, value: A) -> None:
        self._value = value

    @property
    def _written(self) -> Written:  # type: ignore[override]
        return "pure", self._value


class Fail(Search[Never]):
    """A leaf with no solution, where none was missed."""

    __slots__ = ()
    _written, _has_no_callbacks = ("fail",), True

    def __reduce__(self) -> str:
        return "fail"


class Prune(Search[Never]):
    """A leaf with no solution, where some may have been cut off."""

    __slots__ = ()
    _written, _has_no_callbacks = ("prune",), True

    def __reduce__(self) -> str:
        return "prune"


class Choice(Search[A]):
    """A node with a child for each search."""

    __slots__ = ("_children", "_written", "_has_no_callbacks")

    def __init__(self, children: tuple[Search[A], ...], written: Written) -> None:
        self._children, self._written = children, written
        self._has_no_callbacks = all(child._has_no_callbacks for child in children)


class Bind(Search[B]):
    """A tree, with a further tree grown from each of its solutions."""

    __slots__ = ("_first", "_then", "_written", "_has_no_callbacks")

    def __init__(
        self,
        first: Search[A],
        then: Callable[[A], Search[B]],
        written: Written,
        has_no_callbacks: bool = False,
    ) -> None:
        self._first, self._then = first, then
        self._written, self._has_no_callbacks = written, has_no_callbacks

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return as_call(self._written)


class Defer(Search[A]):
    """A tree that is built when it is reached."""

    __slots__ = ("_build", "_written")

    def __init__(self, build: Callable[[], Search[A]], written: Written) -> None:
        self._build, self._written = build, written


class Named(Search[A]):
    """The same tree as `body`, which prints as the call of a combinator."""

    __slots__ = ("_body", "_written", "_has_no_callbacks", "_function")

    def __init__(
        self, body: Search[A], written: Written, function: Callable[..., Search[A]] | None = None
    ) -> None:
        self._body: Search[A] = body._body if isinstance(body, Named) else body
        self._written, self._has_no_callbacks = written, body._has_no_callbacks
        self._function = function

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return as_call(self._written, self._function)


fail: Search[Never] = Fail()
prune: Search[Never] = Prune()


def pure(value: A) -> Search[A]:
    """One solution, `value`."""
    return Pure(value)


def alt(*searches: Search[A]) -> Search[A]:
    """One node with a child for each search; `fail` if there is none."""
    return Choice(require_searches(searches, "alt"), ("alt", *searches)) if searches else fail


def choose(values: Iterable[A] | Maybe[A]) -> Search[A]:
    """One node with a child for each value. The values are read at once; `stream` is lazy."""
    drawn = list(itertools.islice(() if values is Nothing else values, MAX_CHILDREN + 1))
    if len(drawn) > MAX_CHILDREN:
        raise ValueError(
            f"choose takes at most {MAX_CHILDREN:,} values: for more, or endless ones, use stream"
        )
    return Choice(tuple(map(Pure, drawn)), ("choose", drawn)) if drawn else fail


def guard(ok: object) -> Search[None]:
    """`pure(None)` if the Python value is true, else `fail`."""
    if isinstance(ok, Search):
        raise TypeError("guard takes a Python value, not a search: bind it first, with >> or yield")
    if ok:
        return Pure(None)
    warn_if_discarded("guard", sys._getframe(1))
    return fail


def defer(build: Callable[[], Search[A]]) -> Search[A]:
    """The search `build()`, built each time it is reached: for recursion."""
    return Defer(in_current_combinator(require_function(build, "defer")), ("defer", build))


def require_search(thing: Search[A], place: str) -> Search[A]:
    """Return `thing`, or say how to make a search of it."""
    if isinstance(thing, Search):
        return thing
    raise not_a_search(thing, place)


def require_searches(things: Iterable[Search[A]], owner: str) -> tuple[Search[A], ...]:
    if isinstance(things, Search):
        raise TypeError(f"{owner} takes a list of searches: write {owner}([a, b])")
    return tuple(require_search(thing, f"each item given to {owner}") for thing in things)


def require_function(thing: A, owner: str) -> A:
    if not callable(thing):
        raise TypeError(f"{owner} takes a function here, not {reprlib.repr(thing)}: use a lambda")
    return thing
