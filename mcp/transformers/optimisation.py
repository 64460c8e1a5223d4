"""Derived combinators that look for better and better solutions."""

from collections.abc import Iterable
from math import inf
from typing import Any, TypeVar

from ..currying import binary_combinator, combinator
from ..errors import Unsupported
from ..expressions.arguments import terms
from ..expressions.evaluate import has_reals
from ..expressions.functions import all_of, lb, minimum, ub
from ..expressions.terms import Constraint, Expr, Term, TermLike, term
from ..monad import Search, fail, guard, prune
from ..protocol import Context, primitive
from .base_search import base_search
from .ifthenelse import ifthenelse
from .limits import limit, once
from .objective import declared, objective
from .or_ import or_
from .portfolio import portfolio
from .post import named, post
from .restart import restart
from .statistics import failures
from .variables import assign, let

A = TypeVar("A")


@combinator
def bab(obj: TermLike, s: Search[Any]) -> Search[Any]:
    """Branch and bound: each solution of `s` has a lower `obj` than the one before."""
    labelled = s << base_search([obj])

    def falling(cost: Term) -> Search[Any]:
        return let(inf, lambda best: post(best > cost, labelled << assign(best, obj)))

    return objective(obj, named(obj) >> falling)


minimize = bab


@combinator
def maximize(obj: TermLike, s: Search[Any]) -> Search[Any]:
    """Branch and bound: each solution of `s` has a higher `obj` than the one before."""
    cost = -term(obj)
    return declared(cost, bab(cost, s), is_negated=True)


@combinator
def restart_bab(obj: TermLike, s: Search[Any]) -> Search[Any]:
    """Branch and bound that starts again from the root after each solution."""
    first = once(s << base_search([obj]))
    return objective(
        obj, let(inf, lambda best: restart(True, post(best > obj) >> first << assign(best, obj)))
    )


@binary_combinator
def probe(c: Constraint, obj: TermLike, a: Search[Any], b: Search[Any]) -> Search[Any]:
    """Try `a` and `b` while `c` holds, then run the one that saw the lower `obj`."""
    a, b = a << base_search([obj]), b << base_search([obj])

    def trial(s: Search[A], best: Expr) -> Search[A]:
        return limit(c, s << assign(best, minimum([best, obj])))

    def trials(best_a: Expr, best_b: Expr) -> Search[Any]:
        return portfolio([trial(a, best_a), trial(b, best_b), ifthenelse(best_a <= best_b, a, b)])

    return objective(obj, let(inf, lambda best_a: let(inf, lambda best_b: trials(best_a, best_b))))


@combinator
def dicho(obj: TermLike, lo: TermLike, hi: TermLike, s: Search[Any]) -> Search[Any]:
    """Minimise `obj` within `lo..hi` by searching the lower half of what is left."""
    labelled = s << base_search([obj])

    def halving(low: Expr, high: Expr, unproved: Expr) -> Search[Any]:
        def lower_half(middle: Expr) -> Search[Any]:
            within = post((low <= obj) & (middle >= obj))
            attempt = within >> once(labelled) << assign(high, term(obj) - 1)
            empty_handed = high >= middle
            # The second search of the portfolio runs only if the half was cut, not refuted.
            doubt = assign(unproved, unproved | empty_handed) >> fail
            discard = ifthenelse(empty_handed, assign(low, middle + 1), guard(True))
            return or_([portfolio([attempt, doubt]), discard >> prune])

        rounds = restart(low <= high, let((low + high + 1) // 2, lower_half))
        return portfolio([rounds, ifthenelse(unproved, prune, fail)])

    if has_reals(term(obj)):
        raise Unsupported("dicho halves whole numbers: for a real objective use bab")
    lo, hi = _finite(lo, lb(obj)), _finite(hi, ub(obj))
    return objective(
        obj, let(lo, lambda low: let(hi, lambda high: let(False, lambda u: halving(low, high, u))))
    )


def _finite(end: TermLike, otherwise: Expr) -> TermLike:
    return otherwise if isinstance(end, float) and abs(end) == inf else end


@combinator
def lns(
    obj: TermLike, xs: Iterable[TermLike], s: Search[Any], *, keep: float = 0.7, budget: int = 100
) -> Search[Any]:
    """Large neighbourhood search. It runs until an outer limit stops it, or it has a proof.

    Each round fixes each of `xs` to its value in the best solution, with probability `keep`, and
    searches the rest for `budget` failures. Until there is a solution the budget doubles.
    """
    if not 0 <= keep <= 1 or not budget > 0:
        raise ValueError(f"lns needs 0 <= keep <= 1 and budget > 0, not {keep} and {budget}")
    es = terms(xs, "lns", any_order=True)
    labelled = s << base_search([obj])

    def rounds(best: Expr, incumbent: Expr, patience: Expr) -> Search[Any]:
        remember = assign(best, obj) >> assign(incumbent, [(lb(e), ub(e)) for e in es])
        improve = labelled << remember

        def neighbourhood(node: Context) -> Search[Any]:
            node.consult()  # if the bound alone fails here, that is the proof
            if node.eval(best) == inf:
                longer = assign(patience, patience * 2) >> prune
                return portfolio([limit(failures < patience, improve), longer])
            ends = zip(es, node.eval(incumbent), strict=True)
            kept = [e == lo for e, (lo, hi) in ends if lo == hi and node.random.random() < keep]
            rest = limit(failures < budget, improve)
            return or_([post(all_of(kept)) >> rest, prune]) if kept else rest

        return post(best > obj, restart(True, primitive(neighbourhood)))

    return objective(
        obj, let(inf, lambda best: let((), lambda i: let(budget, lambda p: rounds(best, i, p))))
    )
