"""Objectives with decimal weights, on a solver that has only whole numbers.

`0.5 * a + 0.7 * b` becomes the quotient `(5 * a + 7 * b) / 10`. The solver works on the numerator,
and Python's division of two integers gives the float that is nearest to the exact value.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple, TypeGuard

from ..errors import Unsupported
from . import operators as ops
from .evaluate import has_reals, program
from .operators import Interval
from .terms import Call, Expr, Term
from .weights import exact_value

LARGEST = 2**52  # beyond it, two numerators can give the same float


def is_quotient(e: object) -> TypeGuard[Call]:
    return isinstance(e, Call) and e.op is ops.OVER


def quotient_parts(e: Term) -> tuple[Term, int] | None:
    """The numerator and denominator that `cheap_to_bound` made of decimal weights, or None."""
    return (numerator_of(e), denominator_of(e)) if is_quotient(e) else None


def quotient(numerator: Term, denominator: int) -> Call:
    return Call(ops.OVER, (numerator, denominator))


def numerator_of(e: Term) -> Term:
    """Anything but a quotient is its own numerator."""
    return e.args[0] if is_quotient(e) else e


def denominator_of(e: Call) -> int:
    return e.args[1]  # type: ignore[return-value]


def value_for(e: Term, numerator: Any) -> Any:
    """The value of `e` when `numerator_of(e)` has this one."""
    if not is_quotient(e) or abs(numerator) == math.inf:
        return numerator
    return float(Fraction(numerator) / denominator_of(e))


def exactly(e: Term) -> Term:
    """`e` as a quotient if it has floats and all are weights, and otherwise `e` itself.

    One expression always gives the same object, since objectives are told apart by identity.
    """
    if not isinstance(e, Call) or is_quotient(e):
        return e
    steps = program(e)
    if not hasattr(steps, "exact"):
        steps.exact = _as_quotient(e) if has_reals(e) and not steps.readings else e
    return steps.exact


class _Multiple(NamedTuple):
    """`unit * whole`, where `whole` has only whole numbers in it."""

    unit: Fraction
    whole: Any

    def in_units_of(self, unit: Fraction) -> Any:
        factor = int(self.unit / unit)
        return self.whole if factor == 1 else factor * self.whole


def _as_quotient(e: Call) -> Term:
    if any(getattr(leaf, "kind", int) is float for leaf in program(e).leaves):
        return e
    weighted: dict[Expr, _Multiple] = {}  # the parts that have floats in them

    def multiple(part: Term) -> _Multiple:
        if isinstance(part, Expr):
            return weighted.get(part) or _Multiple(Fraction(1), part)
        return _Multiple(exact_value(part), 1)

    for call in program(e).calls:
        floats = [arg for arg in call.args if isinstance(arg, float)]
        if call.op is ops.DIV or not all(map(math.isfinite, floats)):
            return e
        if is_quotient(call):
            weighted[call] = _Multiple(Fraction(1, denominator_of(call)), call.args[0])
        elif floats or any(arg in weighted for arg in call.args if isinstance(arg, Expr)):
            if call.op not in (ops.ADD, ops.SUB, ops.MUL):
                return e
            weighted[call] = _combined(call.op, *map(multiple, call.args))
    denominator = weighted[e].unit.denominator
    return quotient(weighted[e].in_units_of(Fraction(1, denominator)), denominator)


def _combined(op: ops.Operator, a: _Multiple, b: _Multiple) -> _Multiple:
    if op is ops.MUL:
        factors = [each.whole for each in (a, b) if isinstance(each.whole, Expr)]  # others are 1
        return _Multiple(a.unit * b.unit, math.prod(factors[1:], start=factors[0]))
    # The largest unit of which both are whole multiples keeps the numbers small.
    unit = Fraction(
        math.gcd(a.unit.numerator, b.unit.numerator) or 1,
        math.lcm(a.unit.denominator, b.unit.denominator),
    )
    return _Multiple(unit, op.apply(a.in_units_of(unit), b.in_units_of(unit)))


def numerators_equal_to(number: Any, e: Call, bounds: Interval) -> range:
    """Of the numerators within the bounds, those for which the quotient `e` equals the number.

    Even if there are none, it is less before the start of the range, and more from its stop on.
    """
    lo, hi = require_small(e, bounds)
    denominator = denominator_of(e)
    start, end = lo, hi + 1
    while start < end:
        middle = (start + end) // 2
        start, end = (middle + 1, end) if middle / denominator < number else (start, middle)
    return range(start, start + (start <= hi and start / denominator == number))


def require_small(e: Call, bounds: Interval) -> Interval:
    """Given the bounds of the numerator of `e`."""
    if max(map(abs, bounds)) > LARGEST:
        raise too_large(e)
    return bounds


def too_large(e: Call) -> Unsupported:
    return Unsupported(
        f"the weights of the objective have the common denominator {denominator_of(e):,}, and as "
        "whole numbers they make it too large for the solver: round them to fewer digits, as in "
        "round(weight, 3), or narrow the domains"
    )
