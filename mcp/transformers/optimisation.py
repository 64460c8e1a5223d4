"""Derived combinators that look for better and better solutions."""

from math import inf
from typing import Any, TypeVar

from ..combinator import binary_combinator, curried_combinator
from ..errors import Unsupported
from ..expressions.contents import reads
from ..expressions.functions import lb, minimum, ub
from ..expressions.terms import Constraint, Expr, Term, TermLike, term
from ..monad import Search, fail, guard, prune
from ..primitives.base_search import base_search
from ..primitives.model import value
from ..primitives.variables import assign, let
from .ifthenelse import ifthenelse
from .limits import limit, once
from .objective import cheap_to_bound, costs_at_least, declared, objective
from .or_ import or_
from .portfolio import portfolio
from .post import post
from .restart import restart

A = TypeVar("A")


@curried_combinator
def bab(obj: TermLike, s: Search[Any]) -> Search[Any]:
    """Branch and bound: each solution of `s` has a lower `obj` than the one before."""
    labelled = s << base_search([obj])

    def falling(cost: Term) -> Search[Any]:
        return let(inf, lambda best: post(best > cost, labelled << assign(best, obj)))

    return objective(obj, cheap_to_bound(obj) >> falling)


minimize = bab


@curried_combinator
def maximize(obj: TermLike, s: Search[Any]) -> Search[Any]:
    """Branch and bound: each solution of `s` has a higher `obj` than the one before."""
    cost = -term(obj)
    return declared(cost, bab(cost, s), is_negated=True)


@curried_combinator
def restart_bab(obj: TermLike, s: Search[Any]) -> Search[Any]:
    """Branch and bound that starts again from the root after each solution."""
    first = once(s << base_search([obj]))

    def falling(cost: Term) -> Search[Any]:
        return let(inf, lambda best: restart(True, post(best > cost) >> first << assign(best, obj)))

    return objective(obj, cheap_to_bound(obj) >> falling)


@binary_combinator
def probe(c: Constraint, obj: TermLike, a: Search[Any], b: Search[Any]) -> Search[Any]:
    """Try `a` and `b` while `c` holds, then run the one that saw the lower `obj`."""
    a, b = a << base_search([obj]), b << base_search([obj])

    def trial(s: Search[A], best: Expr) -> Search[A]:
        return limit(c, s << assign(best, minimum([best, obj])))

    def trials(best_a: Expr, best_b: Expr) -> Search[Any]:
        return portfolio([trial(a, best_a), trial(b, best_b), ifthenelse(best_a <= best_b, a, b)])

    both = let(inf, lambda best_a: let(inf, lambda best_b: trials(best_a, best_b)))
    return objective(obj, cheap_to_bound(obj) >> both)


@curried_combinator
def dicho(obj: TermLike, lo: TermLike, hi: TermLike, s: Search[Any]) -> Search[Any]:
    """Minimise `obj` within `lo..hi` by searching the lower half of what is left."""
    labelled = s << base_search([obj])

    def halving(cost: Term, low: Expr, high: Expr, doubted: Expr) -> Search[Any]:
        def lower_half(middle: Expr) -> Search[Any]:
            within = post((low <= cost) & (middle >= cost)) >> value(low) >> costs_at_least
            attempt = within >> once(labelled) << assign(high, term(obj) - 1)
            empty_handed = high >= middle
            # The second search of the portfolio runs only if the half was cut, not refuted.
            doubt = ifthenelse(empty_handed, assign(doubted, minimum([doubted, low])) >> fail, fail)
            discard = ifthenelse(empty_handed, assign(low, middle + 1), guard(True))
            return or_([portfolio([attempt, doubt]), discard >> prune])

        rounds = restart(low <= high, let((low + high + 1) // 2, lower_half))
        verdict = ifthenelse(doubted < inf, prune, fail)
        return costs_at_least(minimum([low, doubted])) >> portfolio([rounds, verdict])

    def bounded(cost: Term) -> Search[Any]:
        return let(lo, lambda a: let(hi, lambda b: let(inf, lambda d: halving(cost, a, b, d))))

    if "reals" in reads(term(obj)):
        raise Unsupported("dicho halves whole numbers: for a real objective use bab")
    lo, hi = _finite(lo, lb(obj)), _finite(hi, ub(obj))
    return objective(obj, cheap_to_bound(obj) >> bounded)


def _finite(end: TermLike, otherwise: Expr) -> TermLike:
    return otherwise if isinstance(end, float) and abs(end) == inf else end
