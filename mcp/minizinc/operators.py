"""What MiniZinc's operators mean on values that are known only during the search."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass
from math import inf, prod
from typing import Any

from ..expressions.functions import all_of, any_of, element, implies, not_, within
from ..expressions.operators import Interval, Operator
from ..expressions.terms import Call, term
from .builtins import truncated
from .flatzinc import IntSet

Binary = Callable[[Any, Any], Any]


@dataclass(eq=False)
class Optional:
    """A value of a type `var opt`. While it is absent, `value` is 0."""

    is_absent: Any
    value: Any

    def __repr__(self) -> str:
        return "an optional value (write `x default 0` for it)"


@dataclass(eq=False)
class _Range:
    first: Any
    last: Any


def _optional(is_absent: Any, value: Any) -> Any:
    return value if is_absent is False else Optional(is_absent, value)


def _defined_if(is_defined: Any, is_absent: Any, value: Any) -> Any:
    """Where an operand such as `a[y]` is undefined, so is `element`: the comparison is false."""
    return _optional(is_absent, value if is_defined is True else element([value], 1 - is_defined))


BUILDERS: dict[str, Callable[..., Any]] = {"optional": _optional, "defined_if": _defined_if}


def _is_absent(*values: Any) -> Any:
    flags = [x.is_absent for x in values if isinstance(x, Optional)]
    return any_of(flags) if flags else False


def default(x: Any, other: Any) -> Any:
    """`x`, or `other` where `x` is absent."""
    if not isinstance(x, Optional):
        return x
    if isinstance(other, Optional):
        return Optional(all_of([x.is_absent, other.is_absent]), default(x, other.value))
    is_zero = isinstance(other, int) and other == 0
    return x.value if is_zero else x.value + x.is_absent * other


def _weak_comparison(compare: Binary) -> Binary:
    def holds(a: Any, b: Any) -> Any:
        is_absent, result = _is_absent(a, b), compare(default(a, 0), default(b, 0))
        return result if is_absent is False else any_of([is_absent, result])

    return holds


def _absent_if(is_absent: Any, value: Any) -> Any:
    return value if is_absent is False else Optional(is_absent, value * (1 - is_absent))


def _weak(compute: Binary) -> Binary:
    """Absent if either operand is."""
    return lambda a, b: _absent_if(_is_absent(a, b), compute(default(a, 0), default(b, 1)))


def _with_right_identity(compute: Binary, identity: int) -> Binary:
    """Absent if the left operand is."""
    return lambda a, b: _absent_if(_is_absent(a), compute(default(a, 0), default(b, identity)))


def _equal(a: Any, b: Any) -> Any:
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all_of(map(_equal, a, b))
    if any(isinstance(x, IntSet | _Range | tuple) for x in (a, b)):
        raise TypeError("a set that holds a value of the search can only follow `in`")
    if isinstance(a, Optional) or isinstance(b, Optional):
        return all_of([_is_absent(a) == _is_absent(b), default(a, 0) == default(b, 0)])
    return a == b


def _unequal(a: Any, b: Any) -> Any:
    if isinstance(a, tuple | IntSet | _Range) or isinstance(b, tuple | IntSet | _Range):
        return not_(_equal(a, b))
    if isinstance(a, Optional) or isinstance(b, Optional):
        return any_of([_is_absent(a) != _is_absent(b), default(a, 0) != default(b, 0)])
    return a != b


def _member(x: Any, values: Any) -> Any:
    if isinstance(values, IntSet):
        return within(x, values.ranges)
    if isinstance(values, _Range):
        return all_of([values.first <= x, x <= values.last])
    return any_of(_equal(x, value) for value in values)


def _quotient(a: Any, b: Any) -> Any:
    return truncated(a, b)[0]


def _raised(base: Any, exponent: Any) -> Any:
    if exponent < 0 and isinstance(base, int):
        return int(1 / base) ** -exponent  # MiniZinc's `1 div base ^ -exponent`
    return base**exponent


def _power_bounds(base: Interval, exponent: Interval) -> Interval:
    is_known = base[0] == base[1] != 0 and exponent[0] == exponent[1]
    return (_raised(base[0], exponent[0]),) * 2 if is_known else (-inf, inf)


_POWER = Operator("pow", _raised, _power_bounds, is_total=lambda _, exponent: exponent[0] >= 0)
_MOST_FACTORS = 64


def _power(base: Any, exponent: Any) -> Any:
    """A solver takes a product. Any other power needs operands that the node knows."""
    if isinstance(exponent, int) and 0 < exponent <= _MOST_FACTORS:
        return prod([base] * (exponent - 1), start=base)
    return Call(_POWER, (term(base), term(exponent)))


OPERATORS: dict[str, Binary] = {
    "+": lambda a, b: default(a, 0) + default(b, 0),
    "*": lambda a, b: default(a, 1) * default(b, 1),
    "-": _with_right_identity(operator.sub, 0),
    "/": _with_right_identity(operator.truediv, 1),
    "div": _with_right_identity(_quotient, 1),
    "mod": lambda a, b: truncated(a, b)[1],
    "^": _power,
    **{"~+": _weak(operator.add), "~-": _weak(operator.sub), "~*": _weak(operator.mul)},
    **{"~/": _weak(operator.truediv), "~div": _weak(_quotient)},
    **{"<": _weak_comparison(operator.lt), "<=": _weak_comparison(operator.le)},
    **{">": _weak_comparison(operator.gt), ">=": _weak_comparison(operator.ge)},
    **{"~=": _weak_comparison(operator.eq), "~!=": _weak_comparison(operator.ne)},
    **{"=": _equal, "==": _equal, "!=": _unequal, "<->": _equal, "xor": _unequal},
    "/\\": lambda a, b: all_of([a, b]),
    "\\/": lambda a, b: any_of([a, b]),
    "->": implies,
    "<-": lambda a, b: implies(b, a),
    "in": _member,
    "..": _Range,
    "..<": lambda a, b: _Range(a, b - 1),
    "<..": lambda a, b: _Range(a + 1, b),
    "<..<": lambda a, b: _Range(a + 1, b - 1),
    "++": lambda a, b: (*a, *b),
    "default": default,
}
