"""Derived combinators that look for better and better solutions."""

from collections.abc import Callable
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple, TypeVar

from ..combinator import binary_combinator, curried_combinator
from ..errors import Unsupported
from ..expressions.contents import reads
from ..expressions.decimals import quotient_parts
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


class _Cost(NamedTuple):
    """An objective, in the forms that an optimiser needs."""

    bounded: Term  # to post bounds on
    value: Term  # to read at a solution
    label: Search[Any]  # gives it a value


def _optimiser(obj: TermLike, search: Callable[[_Cost], Search[Any]]) -> Search[Any]:
    label = base_search([obj])

    def with_cost(bounded: Term) -> Search[Any]:
        if quotient_parts(bounded):  # `obj` has decimal weights, and only this form of it is exact
            return search(_Cost(bounded, bounded, base_search([bounded])))
        return search(_Cost(bounded, term(obj), label))

    return objective(obj, cheap_to_bound(obj) >> with_cost)


@curried_combinator
def bab(obj: TermLike, s: Search[Any]) -> Search[Any]:
    """Branch and bound: each solution of `s` has a lower `obj` than the one before."""

    def falling(cost: _Cost) -> Search[Any]:
        labelled = s << cost.label
        return let(
            inf, lambda best: post(best > cost.bounded, labelled << assign(best, cost.value))
        )

    return _optimiser(obj, falling)


minimize = bab


@curried_combinator
def maximize(obj: TermLike, s: Search[Any]) -> Search[Any]:
    """Branch and bound: each solution of `s` has a higher `obj` than the one before."""
    cost = -term(obj)
    return declared(cost, bab(cost, s), is_negated=True)


@curried_combinator
def restart_bab(obj: TermLike, s: Search[Any]) -> Search[Any]:
    """Branch and bound that starts again from the root after each solution."""

    def falling(cost: _Cost, best: Expr) -> Search[Any]:
        first = once(s << cost.label)
        return restart(True, post(best > cost.bounded) >> first << assign(best, cost.value))

    return _optimiser(obj, lambda cost: let(inf, lambda best: falling(cost, best)))


@binary_combinator
def probe(c: Constraint, obj: TermLike, a: Search[Any], b: Search[Any]) -> Search[Any]:
    """Try `a` and `b` while `c` holds, then run the one that saw the lower `obj`."""

    def trials(cost: _Cost, best_a: Expr, best_b: Expr) -> Search[Any]:
        def trial(s: Search[A], best: Expr) -> Search[A]:
            return limit(c, s << cost.label << assign(best, minimum([best, cost.value])))

        winner = ifthenelse(best_a <= best_b, a << cost.label, b << cost.label)
        return portfolio([trial(a, best_a), trial(b, best_b), winner])

    def both(cost: _Cost) -> Search[Any]:
        return let(inf, lambda best_a: let(inf, lambda best_b: trials(cost, best_a, best_b)))

    return _optimiser(obj, both)


@curried_combinator
def dicho(obj: TermLike, lo: TermLike, hi: TermLike, s: Search[Any]) -> Search[Any]:
    """Minimise `obj` within `lo..hi` by searching the lower half of what is left."""
    lo, hi = _finite(lo, lb(obj)), _finite(hi, ub(obj))

    def begin(cost: _Cost) -> Search[Any]:
        if parts := quotient_parts(cost.bounded):
            return halving_numerator(*parts, cost.label)
        if "reals" in reads(cost.value):
            raise Unsupported("dicho halves whole numbers: for a real objective use bab")
        return _halving(cost, lo, hi, s, costs_at_least)

    def halving_numerator(whole: Term, denominator: int, label: Search[Any]) -> Search[Any]:
        def report(least: Term) -> Search[None]:
            return costs_at_least(least / denominator)

        def rounded_up(end: float) -> int:
            nearest = round(Fraction(end) * denominator)
            return nearest + (nearest / denominator < end)

        def between(found: tuple[Any, ...]) -> Search[Any]:
            start, end, least, most, low, high = found
            # `lb(obj)` is summed in floats and may lie just above the optimum, so it is not used.
            low = low if start <= least else rounded_up(min(start, most + 1))
            high = high if end >= most else -rounded_up(-max(end, least - 1))
            return _halving(_Cost(whole, whole, label), low, high, s, report)

        return value([lo, hi, lb(obj), ub(obj), lb(whole), ub(whole)]) >> between

    return _optimiser(obj, begin)


def _halving(
    cost: _Cost, lo: TermLike, hi: TermLike, s: Search[Any], report: Callable[[Term], Search[None]]
) -> Search[Any]:
    """`dicho` on a whole number. It tells `report` how low that can still get."""
    first = once(s << cost.label)

    def halving(low: Expr, high: Expr, doubted: Expr) -> Search[Any]:
        def lower_half(middle: Expr) -> Search[Any]:
            within = post((low <= cost.bounded) & (middle >= cost.bounded)) >> value(low) >> report
            attempt = within >> first << assign(high, cost.value - 1)
            empty_handed = high >= middle
            # The second search of the portfolio runs only if the half was cut, not refuted.
            doubt = ifthenelse(empty_handed, assign(doubted, minimum([doubted, low])) >> fail, fail)
            discard = ifthenelse(empty_handed, assign(low, middle + 1), guard(True))
            return or_([portfolio([attempt, doubt]), discard >> prune])

        rounds = restart(low <= high, let((low + high + 1) // 2, lower_half))
        verdict = ifthenelse(doubted < inf, prune, fail)
        return report(minimum([low, doubted])) >> portfolio([rounds, verdict])

    return let(lo, lambda low: let(hi, lambda high: let(inf, lambda d: halving(low, high, d))))


def _finite(end: TermLike, otherwise: Expr) -> TermLike:
    return otherwise if isinstance(end, float) and abs(end) == inf else end
