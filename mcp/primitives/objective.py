"""Telling the run what is being optimised."""

from __future__ import annotations

from typing import Any, TypeVar

from ..combinator import curried_combinator
from ..context import Context, primitive
from ..expressions.terms import Term, TermLike, term
from ..monad import Search, pure
from .notes import AT_OBJECTIVE

A = TypeVar("A")


@curried_combinator
def objective(obj: TermLike, s: Search[Any], *, maximize: bool = False) -> Search[Any]:
    """`s`, with `obj` declared as what `run.objective` reports. Changes no result."""
    return declared(-term(obj) if maximize else term(obj), s, is_negated=maximize)


def declared(cost: Term | tuple[Term, ...], s: Search[A], is_negated: bool) -> Search[A]:
    """`cost` is to fall. The user's objective is `cost`, or its negation."""

    def opening(node: Context) -> Search[A]:
        around = node.branch_notes.get(AT_OBJECTIVE) if node.cost is None else None
        node.declare_objective(cost, is_negated=is_negated)
        return around(cost, is_negated, s) if around and not isinstance(cost, tuple) else s

    def closing(node: Context) -> Search[None]:
        node.declare_objective(cost, is_negated=is_negated, guides_solver=False)
        return pure(None)

    # Again after `s`, so that the outermost optimiser has the last word.
    return primitive(opening) << primitive(closing)


def costs_at_least(bound: TermLike) -> Search[None]:
    """Tell `run.bound` what has been proved of the solutions that are still to come from here."""

    def step(node: Context) -> Search[None]:
        node.report_bound(bound)
        return pure(None)

    return primitive(step)
