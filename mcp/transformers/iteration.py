"""Derived combinators that run a search again under a wider limit."""

from collections.abc import Callable
from math import inf
from operator import add, mul
from typing import Any, TypeVar

from ..combinator import binary_combinator, curried_combinator
from ..expressions.arguments import require_positive
from ..expressions.terms import Expr, TermLike, term
from ..monad import Named, Search, prune, require_function, require_search
from ..primitives.variables import assign, let
from ..support.written import current_combinator, within
from .ifthenelse import ifthenelse
from .limits import limit
from .portfolio import portfolio
from .restart import restart
from .statistics import depth, discrepancies

A = TypeVar("A")


def or_else(s: Search[A], update: Search[None]) -> Search[A]:
    """`s`; if that was cut, the update, and the cut is passed on to the restart outside."""
    return portfolio([s, update >> prune])


def for_(lo: TermLike, hi: TermLike, body: Callable[[Expr], Search[A]]) -> Search[A]:
    """`body(v)` for `v` from `lo` to `hi`. Stops at the first exhaustive round."""
    last, written, caller = term(hi), ("for_", lo, hi, body), current_combinator()
    require_function(body, "for_")

    def rounds(v: Expr) -> Search[A]:
        each = require_search(within(caller, body, v), "what the body of for_ returns")
        return restart(v <= last, or_else(each, assign(v, v + 1)))

    # Not `@combinator`, which would take the combinators in the body for parts of `for_`.
    return Named(within(caller or written, let, lo, rounds), written)


@curried_combinator
def lds(most: TermLike, s: Search[Any]) -> Search[Any]:
    """Limited discrepancy search: allow 0 discrepancies, then 1, and so on up to `most`."""
    return for_(0, most, lambda n: limit(discrepancies <= n, s))


@curried_combinator
def iterative_restart(
    p: Expr,
    lo: TermLike,
    op: Callable[[Any, Any], TermLike],
    step: TermLike,
    hi: TermLike,
    s: Search[Any],
) -> Search[Any]:
    """`s` while `p <= n`, for `n` from `lo` up to `hi`; each next `n` is `op(n, step)`."""
    require_function(op, "iterative_restart")
    return let(lo, lambda n: restart(n <= hi, or_else(limit(p <= n, s), assign(n, op(n, step)))))


@curried_combinator
def iterative_deepening(s: Search[Any]) -> Search[Any]:
    """`s` down to depth 0, then 1, and so on."""
    return iterative_restart(depth, 0, add, 1, inf, s)


@binary_combinator
def restart_flip(
    p: Expr, lo: TermLike, factor: TermLike, hi: TermLike, a: Search[Any], b: Search[object]
) -> Search[Any]:
    """`a`, `b`, `a`, ... under a limit on `p` that grows by `factor`, from `lo` up to `hi`."""
    require_positive(lo=lo, factor=factor)

    def rounds(turn: Expr) -> Search[Any]:
        either = assign(turn, 1 - turn) >> ifthenelse(turn == 1, a, b)
        return iterative_restart(p, lo, mul, factor, hi, either)

    return let(0, rounds)
