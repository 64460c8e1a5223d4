"""The expressions and constraints that Python has no operator for."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, SupportsIndex, cast

from . import operators as ops
from . import ranges
from .arguments import constraints, integer_set, terms
from .containers import cells, is_array, is_collection, is_ragged
from .evaluate import interval, program
from .operators import Interval, Operator
from .printing import show
from .terms import (
    DOMAIN,
    NONLINEAR,
    Call,
    Constraint,
    Expr,
    Reader,
    Reading,
    Term,
    TermLike,
    Variable,
    connected,
    constraint,
    for_each_item,
    term,
    whole,
)
from .ufuncs import replaces


def _some_terms(first: Any, others: tuple[TermLike, ...], owner: str) -> tuple[Term, ...]:
    if others and any(map(is_collection, (first, *others))):
        raise TypeError(
            f"{owner} takes one list, or several expressions: for each item, use numpy.{owner}"
        )
    if found := terms((first, *others) if others else first, owner, any_order=True):
        return found
    raise ValueError(f"{owner} needs at least one expression")


@replaces("minimum")
def minimum(es: Iterable[TermLike] | TermLike, *others: TermLike) -> Expr:
    """The least of a list of expressions, or of two or more arguments."""
    return Call(ops.MIN, _some_terms(es, others, "minimum"))


@replaces("maximum")
def maximum(es: Iterable[TermLike] | TermLike, *others: TermLike) -> Expr:
    """The greatest of a list of expressions, or of two or more arguments."""
    return Call(ops.MAX, _some_terms(es, others, "maximum"))


def element(es: Iterable[Any], i: TermLike | tuple[TermLike, ...]) -> Expr:
    """`es[i]`, counted from 0. For a matrix, `i` is a tuple with an index for each axis.

    An index out of range makes the enclosing comparison false.
    """
    if not isinstance(i, tuple):
        return Call(ops.ELEMENT, (whole(term(i, "element")), *terms(es, "element")))
    matrix, indices = cells(es, "element"), tuple(map(whole, terms(i, "element")))
    if is_ragged(matrix):
        raise ValueError("element needs rows of one length: fill up the shorter ones")
    if len(indices) != len(matrix.shape):
        raise ValueError(
            f"element needs an index for each axis of the shape {matrix.shape}, not {indices}"
        )
    position = Call(ops.position_in(matrix.shape), indices)
    return Call(ops.ELEMENT, (position, *terms(matrix.items, "element")))


@replaces("invert", "logical_not")
def not_(c: Constraint) -> Expr:
    """`~c`, which also works on a plain bool."""
    if not isinstance(c, Expr) and is_array(c):
        return for_each_item(not_, c)
    return Call(ops.NOT, (constraint(c, "not_"),))


@replaces("logical_and")
def all_of(cs: Iterable[Constraint]) -> Expr:
    """Every one of the constraints holds."""
    return Call(ops.AND, constraints(cs, "all_of"))


@replaces("logical_or")
def any_of(cs: Iterable[Constraint]) -> Expr:
    """At least one of the constraints holds."""
    return Call(ops.OR, constraints(cs, "any_of"))


def implies(a: Constraint, b: Constraint) -> Expr:
    """If `a` holds, so does `b`."""
    if isinstance(a, Expr) and isinstance(b, Expr) and a._is_constraint and b._is_constraint:
        return connected(ops.OR, (connected(ops.NOT, (a,), a._flags), b), a._flags | b._flags)
    if is_array(a) or is_array(b):
        return for_each_item(implies, a, b)
    return Call(ops.OR, (not_(constraint(a, "implies")), constraint(b, "implies")))


def count(es: Iterable[TermLike], value: TermLike) -> Expr:
    """How many of the expressions equal `value`."""
    return Call(ops.COUNT, (whole(term(value, "count")), *terms(es, "count", any_order=True)))


def member(x: TermLike, values: Iterable[SupportsIndex]) -> Expr:
    """`x` is one of the integers. A `range` with step 1 may be of any length."""
    allowed = integer_set(values, "member", "values")
    if is_array(x):
        return for_each_item(lambda item: within(item, allowed), x)
    return within(x, allowed)


def within(x: TermLike, allowed: ranges.Ranges) -> Expr:
    def bounds(a: Interval) -> Interval:
        if not all(isinstance(end, int) for end in a):
            return ops.UNKNOWN
        shared = ranges.intersection(allowed, (a,))
        return int(shared == (a,)), int(bool(shared))

    def holds(value: Any) -> bool:
        return value % 1 == 0 and any(lo <= value <= hi for lo, hi in allowed)

    return Call(
        Operator("member", holds, bounds, is_constraint=True, data=allowed), (term(x, "member"),)
    )


class DomainReading(Reading):
    """`lb`, `ub`, `size` or `weight` of a term."""

    __slots__ = ("name", "of")

    def __init__(self, name: str, of: Term) -> None:
        super().__init__(DOMAIN)
        self.name = name
        self.of = of

    def _read(self, node: Reader) -> Any:
        def leaf_bounds(leaf: Expr) -> Interval:
            if isinstance(leaf, Variable):
                return node.bounds(leaf)
            return (node.read(cast(Reading, leaf)),) * 2

        e = self.of
        if self.name == "weight":
            lo, hi = leaf_bounds(e)  # type: ignore[arg-type]
            return 1 if lo == hi else max(node.weight(e), 1)  # type: ignore[arg-type]
        if self.name != "size":
            bound = node.relaxed_bound(e, is_upper=self.name == "ub")
            if bound is not None:
                return bound
        lo, hi = leaf_bounds(e) if isinstance(e, Variable) else interval(e, leaf_bounds)
        if self.name != "size":
            return lo if self.name == "lb" else hi
        if lo != hi and isinstance(e, Expr) and not e._flags & NONLINEAR:
            variables = [leaf for leaf in program(e).leaves if isinstance(leaf, Variable)]
            if len(variables) == 1:
                return node.size(variables[0])
        return hi - lo + 1

    def __repr__(self) -> str:
        return show(self)


def lb(x: TermLike) -> Expr:
    """The present lower bound of a variable or an expression."""
    return DomainReading("lb", term(x))


def ub(x: TermLike) -> Expr:
    """The present upper bound of a variable or an expression."""
    return DomainReading("ub", term(x))


def size(x: TermLike) -> Expr:
    """How many values a variable has left. For other expressions, the width of the bounds."""
    return DomainReading("size", term(x))


def weight(x: Variable) -> Expr:
    """How many constraints and failures a variable has been part of, as `dom_w_deg` counts them.

    It is at least 1, and it is 1 for a variable that is fixed.
    """
    if not isinstance(x, Variable):
        raise TypeError(f"weight takes one variable, not {x!r}: add up the weights of several")
    return DomainReading("weight", x)
