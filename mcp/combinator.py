# mypy: disable-error-code="overload-overlap"
"""What makes a function a combinator: it prints under its own name, and it may be curried."""

from __future__ import annotations

import functools
import inspect
import sys
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, TypeVarTuple, overload

from toolz import curry

from .monad import Named, Search, require_function, require_search
from .support.places import note_given
from .support.written import Option, current_combinator, within

A = TypeVar("A")
B = TypeVar("B")
P = ParamSpec("P")
Leading = TypeVarTuple("Leading")


def combinator(function: Callable[P, Search[A]]) -> Callable[P, Search[A]]:
    """Name a function that builds a search. `repr`, errors and the explorer then use that name.

    >>> from mcp import limit, pure, solutions
    >>> @combinator
    ... def twice(s):
    ...     return limit(solutions < 2, s)
    >>> twice(pure(1))
    twice(pure(1))
    """
    name = getattr(require_function(function, "combinator"), "__name__", "combinator")
    is_ours = getattr(function, "__module__", "").startswith("mcp.")
    is_self_contained = getattr(function, "__closure__", True) is None

    @functools.wraps(function)
    def build(*args: P.args, **kwargs: P.kwargs) -> Search[A]:
        outer = current_combinator()
        if outer is None:  # the user's own call
            args = tuple(map(_read_now, args)) if is_ours else args  # type: ignore[assignment]
            note_given((*args, *kwargs.values()), name, sys._getframe(1))
        written = name, *args, *map(Option._make, kwargs.items())
        search = within(outer or written, lambda: function(*args, **kwargs))
        named = Named(require_search(search, f"what {name} returns"), written, build)
        if is_self_contained and not (kwargs or (args and isinstance(args[-1], Search))):
            named._has_no_callbacks |= all(map(_is_plain_data, args))
        return named

    return build


def _read_now(argument: object) -> object:
    """A search prints and pickles as its call, so the lists in that must not change later."""
    if type(argument) is list:
        return argument[:]
    is_lazy = hasattr(argument, "__next__")
    return [_read_now(item) for item in argument] if is_lazy else argument  # type: ignore[attr-defined]


def _is_plain_data(argument: Any) -> bool:
    """Numbers and expressions, or a list or an array of them, hide no function of the user's."""
    items = argument if type(argument) in (list, tuple) else getattr(argument, "flat", [argument])
    return all(kind is int or hasattr(kind, "_is_constraint") for kind in {*map(type, items)})


# Currying, for the functions whose last argument is a search, with types that follow it.


class _Curried(curry):  # type: ignore[misc]
    """Refuses a wrong argument as soon as it is given, even if more are still to come."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        function = self.func
        given = self.args + args
        for position, name, place in function._search_parameters:
            if position < len(given):
                require_search(given[position], place)
            elif name in kwargs:
                require_search(kwargs[name], place)
        return super().__call__(*args, **kwargs)


def curried(function: Any, searches: slice = slice(-1, None)) -> Any:
    """Curry `function`. Those of its positional arguments, by default the last, are searches."""
    parameters = inspect.signature(function).parameters.values()
    names = [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]
    signature = f"{function.__name__}({', '.join(names)})"
    described = [(i, name, f"`{name}` in {signature}") for i, name in enumerate(names)]
    function._search_parameters = described[searches]
    return _Curried(function)


class Combinator(Protocol[*Leading]):
    """Some arguments and then a search, whose solutions it keeps."""

    @overload
    def __call__(self, *args: *tuple[*Leading, Search[A]], **options: Any) -> Search[A]: ...
    @overload
    def __call__(self, *args: *Leading, **options: Any) -> Combinator[()]: ...


class BinaryCombinator(Protocol[*Leading]):
    """Some arguments and then two searches, whose solutions it keeps."""

    @overload
    def __call__(self, *args: *tuple[*Leading, Search[A], Search[B]]) -> Search[A | B]: ...
    @overload
    def __call__(
        self, *args: *tuple[*Leading, Search[A]]
    ) -> Callable[[Search[B]], Search[A | B]]: ...
    @overload
    def __call__(self, *args: *Leading) -> BinaryCombinator[()]: ...


# The first three let keyword-only options follow the search.
@overload
def curried_combinator(
    function: Callable[Concatenate[Search[Any], ...], Search[Any]],
) -> Combinator[()]: ...
@overload
def curried_combinator(
    function: Callable[Concatenate[A, Search[Any], ...], Search[Any]],
) -> Combinator[A]: ...
@overload
def curried_combinator(
    function: Callable[Concatenate[A, B, Search[Any], ...], Search[Any]],
) -> Combinator[A, B]: ...
@overload
def curried_combinator(
    function: Callable[[*Leading, Search[Any]], Search[Any]],
) -> Combinator[*Leading]: ...
def curried_combinator(function: Any) -> Any:
    return curried(combinator(function))


def binary_combinator(
    function: Callable[[*Leading, Search[Any], Search[Any]], Search[Any]],
) -> BinaryCombinator[*Leading]:
    return curried(combinator(function), slice(-2, None))  # type: ignore[no-any-return]
