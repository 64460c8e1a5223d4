"""The ways to keep what a neighbourhood has not set free."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Collection
from random import Random
from typing import Any, NamedTuple, TypeAlias

from ..context import Context, primitive
from ..expressions.arguments import Terms
from ..expressions.terms import Term
from ..monad import Search, pure

Values: TypeAlias = tuple[Any, ...]


class Keeper(NamedTuple):
    kept: Callable[[Values, Values, Collection[int], Random], Any]
    """From the values of `xs`, those of `further`, and the free places: constraints or a search."""
    further: tuple[Term, ...] = ()


def their_values(node: Context, xs: Terms) -> Keeper:
    def kept(values: Values, _: Values, free: Collection[int], random: Random) -> Any:
        chosen = list(values)
        for place in free:
            chosen[place] = None

        def step(node: Context) -> Search[None]:
            node.post_values(xs.items, chosen)
            return pure(None)

        return primitive(step)

    return Keeper(kept)


def their_paths(node: Context, xs: Terms) -> Keeper:
    """`xs` are the successors of a circuit. A free place loses its link in, and its link out."""
    count, by_values = len(xs.items), their_values(node, xs)

    def kept(successors: Values, further: Values, free: Collection[int], random: Random) -> Any:
        if set(successors) != set(range(count)):
            raise ValueError(
                'keep="paths" needs the successors of a circuit or a subcircuit, in which each '
                f"place from 0 to {count - 1} comes once, not {reprlib.repr(successors)}"
            )
        freed = set(free)
        predecessors = {place for place, following in enumerate(successors) if following in freed}
        return by_values.kept(successors, further, freed | predecessors, random)

    return Keeper(kept)


def by_the_users_function(xs: Terms, f: Callable[[Any, set[int]], Any]) -> Keeper:
    return Keeper(lambda values, _, free, random: f(xs.shaped(values), set(free)))
