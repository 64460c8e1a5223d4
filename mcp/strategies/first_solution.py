"""The ways in which `lns` gets its first solution from values that it is given."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..context import Context, primitive
from ..expressions.contents import reads
from ..expressions.functions import lb, ub
from ..expressions.terms import Expr, Term, Variable
from ..monad import Search, defer, fail, pure
from ..transformers.limits import exh_once

Pairs = Sequence[tuple[Term, Any]]

SHARES_LEFT_OUT = (0, 0, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7)
"""Of a plan that no longer fits, in one attempt after the other to find a solution near it."""


def with_values(pairs: Pairs) -> Search[None]:
    """Post that each term has its value."""

    def step(node: Context) -> Search[None]:
        for count, (e, v) in enumerate(pairs):
            if not _is_possible(node, e, v):
                return fail  # the solver might refuse such a value
            if not count % 1000:
                node.poll()
        node.post_values(tuple(e for e, _ in pairs), [v for _, v in pairs])
        node.consult()
        return pure(None)

    return primitive(step)


def _is_possible(node: Context, e: Term, v: Any) -> bool:
    if isinstance(v, Expr):
        return True
    lo, hi = (e.lb, e.ub) if isinstance(e, Variable) else node.eval((lb(e), ub(e)))
    return bool(lo <= v <= hi and (v % 1 == 0 or "reals" in reads(e)))


def near(pairs: Pairs, attempt: int, node: Context) -> Search[None]:
    """Post as many of the values as propagation allows. A later attempt leaves more out.

    Propagation may miss a clash, so each attempt after the first takes them in another order.
    """
    count = round(len(pairs) * (1 - SHARES_LEFT_OUT[attempt]))
    return _those_that_fit(node.random.sample(pairs, count) if attempt else pairs)


def _those_that_fit(pairs: Pairs) -> Search[None]:
    """All at once if they fit, and else half by half. A few clashes cost a few propagations."""
    half = len(pairs) // 2
    by_halves = defer(lambda: _those_that_fit(pairs[:half]) >> _those_that_fit(pairs[half:]))
    return exh_once(with_values(pairs) | (by_halves if half else pure(None)))
