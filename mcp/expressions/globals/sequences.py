"""Constraints on a list as a whole: tours, inverses and order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from ..arguments import terms
from ..builder import Builder
from ..functions import all_of, any_of, element, implies, maximum
from ..terms import Constraint, Expr, TermLike
from .definition import Forms, Global, Numbers, Operands, equally_long, is_within, post_lists
from .different import all_different


def circuit(successors: Iterable[TermLike]) -> Expr:
    """Going from each place `i`, counted from 0, to `successors[i]` is one tour of all places."""
    return Circuit().of(terms(successors, "circuit"))


class Circuit(Global):
    name = "circuit"

    def holds(self, successors: Numbers) -> bool:
        unvisited, place = dict(enumerate(successors)), 0
        while place in unvisited:
            place = unvisited.pop(place)
        return not unvisited and place == 0

    def decompose(self, successors: Operands) -> Iterator[Constraint]:
        place: Any = 0
        for steps in range(1, len(successors) + 1):
            place = element(successors, place)
            yield place == 0 if steps == len(successors) else place != 0

    def post(self, build: Builder, successors: Forms) -> bool:
        return post_lists(build, "circuit", successors)


def subcircuit(successors: Iterable[TermLike]) -> Expr:
    """A place that is its own successor is left out, and all the others form one tour.

    The tour may be empty.
    """
    return Subcircuit().of(terms(successors, "subcircuit"))


class Subcircuit(Global):
    name = "subcircuit"

    def holds(self, successors: Numbers) -> bool:
        unvisited = {place: after for place, after in enumerate(successors) if after != place}
        place = first = min(unvisited, default=0)
        while place in unvisited:
            place = unvisited.pop(place)
        return not unvisited and place == first

    def decompose(self, successors: Operands) -> Iterator[Constraint]:
        if not successors:
            return
        yield from (is_within(after, ((0, len(successors) - 1),)) for after in successors)
        yield all_different(successors)
        # So they form cycles. The one through the last place in the tour must not close too soon.
        is_in_tour = [after != place for place, after in enumerate(successors)]
        length = sum(is_in_tour)
        reached = last = maximum([place * is_in for place, is_in in enumerate(is_in_tour)])
        for steps in range(1, len(successors) - 1):
            reached = element(successors, reached)
            yield implies(length > steps, reached != last)

    def post(self, build: Builder, successors: Forms) -> bool:
        return post_lists(build, "subcircuit", successors)


def inverse(xs: Iterable[TermLike], ys: Iterable[TermLike]) -> Expr:
    """`xs` and `ys` are permutations of 0, 1, ..., with `xs[i] == j` just when `ys[j] == i`."""
    return Inverse().of(*equally_long("inverse", xs=xs, ys=ys))


class Inverse(Global):
    name = "inverse"

    def holds(self, xs: Numbers, ys: Numbers) -> bool:
        y_at = dict(enumerate(ys))
        return all(y_at.get(x) == i for i, x in enumerate(xs))

    def decompose(self, xs: Operands, ys: Operands) -> Iterator[Constraint]:
        return (element(ys, x) == i for i, x in enumerate(xs))

    def post(self, build: Builder, xs: Forms, ys: Forms) -> bool:
        return post_lists(build, "inverse", xs, ys)


def lex_less(xs: Iterable[TermLike], ys: Iterable[TermLike]) -> Expr:
    """`xs` comes before `ys`, as Python orders tuples."""
    return LexLess().of(terms(xs, "lex_less"), terms(ys, "lex_less"))


class LexLess(Global):
    name = "lex_less"

    def holds(self, xs: Numbers, ys: Numbers) -> bool:
        return tuple(xs) < tuple(ys)

    def decompose(self, xs: Operands, ys: Operands) -> Iterator[Constraint]:
        less: Constraint = len(xs) < len(ys)
        for x, y in reversed(list(zip(xs, ys, strict=False))):
            less = any_of([x < y, all_of([x == y, less])])
        yield less

    def post(self, build: Builder, xs: Forms, ys: Forms) -> bool:
        return post_lists(build, "lex_less_int", xs, ys)
