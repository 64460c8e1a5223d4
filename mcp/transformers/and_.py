"""Searches in turn, down one branch."""

from collections.abc import Iterable
from typing import TypeVar

from ..combinator import combinator
from ..expressions.containers import ordered
from ..monad import Search, pure, require_searches
from ..support.linked import Linked, items

A = TypeVar("A")


@combinator
def and_(ss: Iterable[Search[A]]) -> Search[tuple[A, ...]]:
    """Each search in turn; yields a tuple of their values."""
    searches = require_searches(ordered(ss, "and_"), "and_")

    def rest(position: int, found: Linked[A]) -> Search[tuple[A, ...]]:
        if position == len(searches):
            return pure(tuple(items(found))[::-1])
        return searches[position] >> (lambda solution: rest(position + 1, (solution, found)))

    return rest(0, None)
