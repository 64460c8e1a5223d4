"""Telling the run what is being optimised."""

from __future__ import annotations

from typing import Any, TypeVar

from ..context import Context, primitive
from ..currying import curried_combinator
from ..expressions.terms import Term, TermLike, term
from ..monad import Search, pure

A = TypeVar("A")


@curried_combinator
def objective(obj: TermLike, s: Search[Any], *, maximize: bool = False) -> Search[Any]:
    """`s`, with `obj` declared as what `run.objective` reports. Changes no result."""
    return declared(-term(obj) if maximize else term(obj), s, is_negated=maximize)


def declared(cost: Term | tuple[Term, ...], s: Search[A], is_negated: bool) -> Search[A]:
    """`cost` is to fall. The user's objective is `cost`, or its negation."""

    def declaration(guides_solver: bool) -> Search[None]:
        def step(node: Context) -> Search[None]:
            node.declare_objective(cost, is_negated=is_negated, guides_solver=guides_solver)
            return pure(None)

        return primitive(step)

    # Again after `s`, so that the outermost optimiser has the last word.
    return declaration(guides_solver=True) >> s << declaration(guides_solver=False)


def costs_at_least(bound: TermLike) -> Search[None]:
    """Tell `run.bound` what has been proved of the solutions that are still to come from here."""

    def step(node: Context) -> Search[None]:
        node.report_bound(bound)
        return pure(None)

    return primitive(step)
