"""The expressions and constraints that Python has no operator for."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, SupportsIndex

from . import operators as ops
from . import ranges
from .arguments import constraints, terms
from .containers import is_array
from .evaluate import interval, program
from .operators import Interval, Operator
from .terms import (
    DOMAIN,
    NONLINEAR,
    Call,
    Constraint,
    Expr,
    Reading,
    Term,
    TermLike,
    Variable,
    connected,
    constraint,
    for_each_item,
    integer,
    term,
)
from .ufuncs import replaces


def _some_terms(things: Iterable[TermLike], owner: str) -> tuple[Term, ...]:
    if found := terms(things, owner, any_order=True):
        return found
    raise ValueError(f"{owner} needs at least one expression")


@replaces("minimum")
def minimum(es: Iterable[TermLike]) -> Expr:
    """The least of the expressions."""
    return Call(ops.MIN, _some_terms(es, "minimum"))


@replaces("maximum")
def maximum(es: Iterable[TermLike]) -> Expr:
    """The greatest of the expressions."""
    return Call(ops.MAX, _some_terms(es, "maximum"))


def element(es: Iterable[TermLike], i: TermLike) -> Expr:
    """`es[i]`, counted from 0. An index out of range makes the enclosing comparison false."""
    return Call(ops.ELEMENT, (term(i), *terms(es, "element")))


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
    return Call(ops.COUNT, (term(value), *terms(es, "count", any_order=True)))


def member(x: TermLike, values: Iterable[SupportsIndex]) -> Expr:
    """`x` is one of the integers. A `range` with step 1 may be of any length."""
    if is_array(x):
        values = values if isinstance(values, range) else list(values)
        return for_each_item(lambda item: member(item, values), x)
    if isinstance(values, range) and values.step == 1:
        return within(x, ranges.merged([(values.start, values.stop - 1)]))
    return within(x, ranges.of_values(integer(v, "each value of member") for v in values))


def within(x: TermLike, allowed: ranges.Ranges) -> Expr:
    def bounds(a: Interval) -> Interval:
        if not all(isinstance(end, int) for end in a):
            return ops.UNKNOWN
        shared = ranges.intersection(allowed, (a,))
        return int(shared == (a,)), int(bool(shared))

    def holds(value: Any) -> bool:
        return value % 1 == 0 and any(lo <= value <= hi for lo, hi in allowed)

    return Call(Operator("member", holds, bounds, is_constraint=True, data=allowed), (term(x),))


class DomainReading(Reading):
    """`lb`, `ub`, `size` or `weight` of a term."""

    __slots__ = ("name", "of")

    def __init__(self, name: str, of: Term) -> None:
        super().__init__(DOMAIN)
        self.name = name
        self.of = of

    def _read(self, node: Any) -> Any:
        def leaf_bounds(leaf: Expr) -> Interval:
            if isinstance(leaf, Variable):
                return node.bounds(leaf)  # type: ignore[no-any-return]
            return (node.read(leaf),) * 2

        e = self.of
        if self.name == "weight":
            lo, hi = leaf_bounds(e)  # type: ignore[arg-type]
            return 1 if lo == hi else max(node.consult().weight(e._index), 1)  # type: ignore[union-attr]
        if self.name != "size" and node.objective.relaxed is not None:
            bound = node.objective.relaxed_bound(node, e, is_upper=self.name == "ub")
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
        return f"{self.name}({self.of!r})"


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
