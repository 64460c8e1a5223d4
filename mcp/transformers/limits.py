"""Derived combinators that cut a search short."""

from typing import Any

from ..combinator import binary_combinator, curried_combinator
from ..expressions.terms import Constraint, TermLike
from ..monad import Search, fail, prune
from .ifthenelse import ifthenelse
from .portfolio import portfolio
from .statistics import depth, solutions

_NO_SOLUTION_YET = solutions < 1


@curried_combinator
def limit(c: Constraint, s: Search[Any]) -> Search[Any]:
    """`s` while `c` holds; a node where it does not is pruned."""
    return ifthenelse(c, s, prune)


@curried_combinator
def once(s: Search[Any]) -> Search[Any]:
    """The first solution of `s`."""
    return limit(_NO_SOLUTION_YET, s)


@curried_combinator
def exh_once(s: Search[Any]) -> Search[Any]:
    """The first solution of `s`, with your promise that the others do not matter."""
    return ifthenelse(_NO_SOLUTION_YET, s, fail)


@curried_combinator
def dbs(n: TermLike, s: Search[Any]) -> Search[Any]:
    """Depth-bounded search: `s` down to depth `n`."""
    return limit(depth <= n, s)


@binary_combinator
def hotstart(c: Constraint, a: Search[Any], b: Search[Any]) -> Search[Any]:
    """`a` while `c` holds, and then `b`, with what `dom_w_deg` and `impact` have learned."""
    return portfolio([limit(c, a), b])
