"""Trying given values first."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from ..combinator import curried_combinator
from ..context import Context, branch, primitive
from ..expressions.arguments import Terms
from ..expressions.evaluate import has_reals
from ..expressions.functions import all_of, lb, ub
from ..expressions.terms import Expr, Term, Variable
from ..monad import Search, fail, guard, pure
from ..primitives.model import value
from ..primitives.notes import AT_OPTIMISER, noted
from ..primitives.variables import assign, let
from ..transformers.ifthenelse import ifthenelse
from ..transformers.post import post
from ..transformers.statistics import depth
from .rounds import afresh

HINTED = "warm_start"
"""The key of the branch note that maps each hinted variable to its value."""

Hint = Sequence[tuple[Term, int]]
Optimise = Callable[[Search[Any]], Search[Any]]

# What the first phase meets first.
_NOTHING_YET, _SOLUTION, _OPTIMISER = range(3)


@curried_combinator
def warm_start(xs: Iterable[Any], values: Iterable[Any], s: Search[Any]) -> Search[Any]:
    """The solutions of `s`, each once, those where `xs` have these values first.

    `None` leaves a variable open.

    >>> from mcp import base_search, dfs, int_vars
    >>> list(dfs(int_vars(2, 0, 1) >> (lambda xs: warm_start(xs, [1, None], base_search(xs)))))
    [(1, 0), (1, 1), (0, 0), (0, 1)]
    """
    return _hinted(_pairs(xs, values), s)


def _hinted(pairs: Sequence[tuple[Term, Any]], s: Search[Any]) -> Search[Any]:
    def step(node: Context) -> Search[Any]:
        node.consult()
        # Real variables take the values of the relaxation, and not those of a hint.
        wanted = [(e, v) for e, v in pairs if not has_reals(e)]
        hint = [(e, int(v)) for e, v in wanted if _is_within_bounds(node, e, v)]
        values = {x: v for x, v in hint if isinstance(x, Variable)}
        guided = noted(HINTED, {**(node.branch_notes.get(HINTED) or {}), **values}, s)
        if not hint or len(hint) < len(wanted):
            return guided
        level, outer = node.depth, node.branch_notes.get(AT_OPTIMISER)
        return let(_NOTHING_YET, lambda met: _two_phases(hint, guided, met, level, outer))

    return primitive(step)


def _two_phases(hint: Hint, s: Search[Any], met: Expr, level: int, outer: Any) -> Search[Any]:
    """`s` with the hinted values, and then with any others.

    An optimiser would forget its best solution between the two. So if `s` begins with one, the
    first phase is given up, and the hint goes to the search inside the optimiser.
    """

    def usual(node: Context, inner: Search[Any], optimise: Optimise) -> Any:
        return outer(node, inner, optimise) if outer else noted(AT_OPTIMISER, None, optimise(inner))

    def give_up(node: Context, inner: Search[Any], optimise: Optimise) -> Any:
        if node.depth == level and node.eval(met) != _SOLUTION:
            return assign(met, _OPTIMISER) >> fail
        return usual(node, inner, optimise)

    def move_inside(node: Context, inner: Search[Any], optimise: Optimise) -> Any:
        return usual(node, _hinted(hint, inner) if node.depth == level else inner, optimise)

    def at_solution(what: int) -> Search[None]:
        return assign(met, _SOLUTION) if what == _NOTHING_YET else guard(what == _SOLUTION)

    def if_optimiser(then: Search[Any], otherwise: Search[Any]) -> Search[Any]:
        return value(met) >> (lambda what: then if what == _OPTIMISER else otherwise)

    hinted, watched = post(all_of(e == v for e, v in hint)), noted(AT_OPTIMISER, give_up, s)
    others = primitive(lambda node: _with_other_values(hint, s, node))
    # The hint may have fixed what `s` would first branch on, so look again without it.
    look_again = assign(met, _NOTHING_YET) >> ifthenelse(depth < 1, watched >> fail, fail)
    anew = if_optimiser(noted(AT_OPTIMISER, move_inside, s), afresh(hinted >> s, others))
    first = hinted >> watched << (value(met) >> at_solution)
    return afresh(first, if_optimiser(afresh(look_again, anew), others))


def _with_other_values(hint: Hint, s: Search[Any], node: Context) -> Search[Any]:
    if node.consult().has_relaxation:  # which takes no disjunction
        return s << primitive(partial(_differ, hint))
    return post(~all_of(e == v for e, v in hint)) >> s


def _differ(hint: Hint, node: Context) -> Search[None]:
    """Rule out the hinted values, with a child for each way in which they can first differ."""
    if not all(_is_within_bounds(node, e, v) for e, v in hint):
        return pure(None)
    free = [(e, v) for e, v in hint if node.eval(lb(e)) != node.eval(ub(e))]
    same = [e == v for e, v in free]
    ways = [all_of([*same[:i], c]) for i, (e, v) in enumerate(free) for c in (e < v, e > v)]
    return branch(ways, pure(None))


def _is_within_bounds(node: Context, e: Term, v: Any) -> bool:
    lo, hi = (e.lb, e.ub) if isinstance(e, Variable) else node.eval((lb(e), ub(e)))
    return bool(lo <= v <= hi and v % 1 == 0)


def _pairs(xs: Any, values: Any) -> list[tuple[Term, Any]]:
    """Each term that has a value, with that value."""
    given = Terms(xs, "warm_start")
    numbers = given.matched(values, "values")
    if wrong := [v for v in numbers if isinstance(v, Expr)]:
        raise TypeError(f"the values of warm_start are numbers or None, not {wrong[0]!r}")
    return [(e, v) for e, v in zip(given.items, numbers, strict=True) if v is not None]
