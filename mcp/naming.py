"""The decorator by which a combinator prints, and is known in a run, under its own name."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from .monad import Named, Search, require_function, require_search
from .written import Option, current_combinator, within

A = TypeVar("A")
P = ParamSpec("P")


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

    @functools.wraps(function)
    def build(*args: P.args, **kwargs: P.kwargs) -> Search[A]:
        written = name, *args, *map(Option._make, kwargs.items())
        search = within(current_combinator() or written, lambda: function(*args, **kwargs))
        return Named(require_search(search, f"what {name} returns"), written)

    return build
