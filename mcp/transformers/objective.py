"""Telling the run what is being optimised."""

from __future__ import annotations

from typing import Any, TypeVar

from ..combinator import curried_combinator
from ..context import Context, primitive
from ..expressions.terms import Term, TermLike, term
from ..monad import Search, pure

A = TypeVar("A")


@curried_combinator
def objective(
    obj: TermLike | tuple[TermLike, ...],
    s: Search[Any],
    *,
    maximize: bool = False,
    accepts_worse: bool = False,
) -> Search[Any]:
    """`s`, with `obj` declared as what `run.objective` reports. It changes no result of `s`.

    This makes `s` an optimiser, to `warm_start` and `race`. A tuple is ordered as Python orders
    tuples. With `accepts_worse`, a race does not make `s` beat the other strategies.
    """
    if isinstance(obj, tuple):
        if maximize:
            raise ValueError("a tuple of objectives is minimised: negate those that are to rise")
        return declared(tuple(map(term, obj)), s, False, accepts_worse)
    return declared(-term(obj) if maximize else term(obj), s, maximize, accepts_worse)


def declared(
    cost: Term | tuple[Term, ...], s: Search[A], is_negated: bool, accepts_worse: bool = False
) -> Search[A]:
    """A lower `cost` is better. The user's objective is `cost`, or its negation."""

    def opening(node: Context) -> Search[A]:
        node.declare_objective(cost, is_negated=is_negated, accepts_worse=accepts_worse)
        return s

    def closing(node: Context) -> Search[None]:
        node.declare_objective(cost, is_negated=is_negated, guides_solver=False)
        return pure(None)

    # Again after `s`, so that the outermost optimiser has the last word.
    return primitive(opening) << primitive(closing)


def cheap_to_bound(cost: TermLike) -> Search[Term]:
    """Yields a term equal to `cost`, on which a bound is cheap to post again and again."""
    checked = term(cost)
    return primitive(lambda node: pure(node.cheap_to_bound(checked)))


def costs_at_least(bound: TermLike) -> Search[None]:
    """Tell `run.bound` what has been proved of the solutions that are still to come from here."""

    def step(node: Context) -> Search[None]:
        node.report_bound(bound)
        return pure(None)

    return primitive(step)
