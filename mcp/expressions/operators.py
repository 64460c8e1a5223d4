"""What each operator computes: on numbers, and on intervals of numbers."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

Number = int | float
Interval = tuple[Any, Any]

UNKNOWN: Interval = (0, 1)


@dataclass(frozen=True, eq=False)
class Operator:
    """Two operators with the same `name`, `data` and `sizes` must mean the same."""

    name: str
    apply: Callable[..., Any]
    """The value. Raises ZeroDivisionError or IndexError where there is none."""
    bounds: Callable[..., Interval] = lambda *_: UNKNOWN
    """An interval that holds every value, given one for each argument."""
    is_constraint: bool = False
    is_total: Callable[..., bool] | None = None
    """For an operator that can be undefined: is it defined all over these intervals?"""
    data: Any = None
    """The constant part of a global constraint, such as the rows of a table. It is hashable."""
    sizes: tuple[int | None, ...] = ()
    """If the arguments were written as lists: the length of each, or None for a lone term."""

    def grouped(self, args: Sequence[Any]) -> list[Any]:
        """The arguments, in the lists in which they were written."""
        rest = iter(args)
        return [next(rest) if size is None else list(islice(rest, size)) for size in self.sizes]

    def written(self, args: Sequence[Any]) -> Sequence[Any]:
        """All that its function was called with, for printing."""
        return self.grouped(args) if self.sizes else args

    def __reduce_ex__(self, protocol: Any) -> Any:
        """Those below are compared by identity, so they are pickled by name."""
        names = [name for name, operator in globals().items() if operator is self]
        return names[0] if names else super().__reduce_ex__(protocol)


def _hull(values: list[Any]) -> Interval:
    return min(values), max(values)


def _times(a: Interval, b: Interval) -> Interval:
    return _hull([x * y if x and y else 0 for x in a for y in b])  # 0 * inf is 0 here


def _divisors(b: Interval) -> list[Any]:
    """The divisors at which a quotient is extreme."""
    return [y for y in (*b, -1, 1) if y and b[0] <= y <= b[1]] or [1]


def _modulo(a: Interval, b: Interval) -> Interval:
    if b[0] == b[1] != 0 and a[0] // b[0] == a[1] // b[0]:
        return a[0] % b[0], a[1] % b[0]
    step = all(isinstance(end, int) for end in (*a, *b))
    return min(0, b[0] + step), max(0, b[1] - step)


def _element(index: int, *items: Any) -> Any:
    if not 0 <= index < len(items):
        raise IndexError(f"element has no index {index}: there are {len(items)} items, from 0")
    return items[index]


def _element_bounds(index: Interval, *items: Interval) -> Interval:
    reachable = items[max(index[0], 0) : max(index[1] + 1, 0)]
    return _hull([end for item in reachable for end in item] or [0])


def position_in(shape: tuple[int, ...]) -> Operator:
    """Where the item with some indices comes in an array of that shape, counted row by row."""

    def position(*indices: int) -> int:
        found = 0
        for index, size in zip(indices, shape, strict=True):
            if not 0 <= index < size:
                raise IndexError(f"element has no index {indices}: the shape is {shape}")
            found = found * size + index
        return found

    def bounds(*indices: Interval) -> Interval:
        lo = hi = 0
        for (least, most), size in zip(indices, shape, strict=True):
            lo, hi = lo * size + max(least, 0), hi * size + min(most, size - 1)
        return lo, max(lo, hi)

    def is_total(*indices: Interval) -> bool:
        return all(lo >= 0 and hi < size for (lo, hi), size in zip(indices, shape, strict=True))

    return Operator("position", position, bounds, is_total=is_total, data=shape)


def _equal(a: Interval, b: Interval) -> Interval:
    return int(a[0] == a[1] == b[0] == b[1]), int(a[0] <= b[1] and b[0] <= a[1])


def _negated(a: Interval) -> Interval:
    return 1 - a[1], 1 - a[0]


def _least(*xs: Interval) -> Interval:
    return min(lo for lo, _ in xs), min(hi for _, hi in xs)


def _greatest(*xs: Interval) -> Interval:
    return max(lo for lo, _ in xs), max(hi for _, hi in xs)


def _nonzero(_: Interval, b: Interval) -> bool:
    return not b[0] <= 0 <= b[1]


ADD = Operator("+", operator.add, lambda a, b: (a[0] + b[0], a[1] + b[1]))
SUB = Operator("-", operator.sub, lambda a, b: (a[0] - b[1], a[1] - b[0]))
MUL = Operator("*", operator.mul, _times)
DIV = Operator(
    "/",
    operator.truediv,
    lambda a, b: _hull([x / y for x in a for y in _divisors(b)]),
    is_total=_nonzero,
)
OVER = Operator("/", operator.truediv, DIV.bounds, data="a whole number over a positive constant")
"""Only `decimals.py` makes it. Unlike the user's own division, a solver can bound it."""
FLOORDIV = Operator(
    "//",
    operator.floordiv,
    lambda a, b: _hull([x // y for x in a for y in _divisors(b)]),
    is_total=_nonzero,
)
MOD = Operator("%", operator.mod, _modulo, is_total=_nonzero)
ABS = Operator("abs", abs, lambda a: (max(a[0], -a[1], 0), max(-a[0], a[1])))
MIN = Operator("minimum", lambda *xs: min(xs), _least)
MAX = Operator("maximum", lambda *xs: max(xs), _greatest)
ELEMENT = Operator(
    "element",
    _element,
    _element_bounds,
    is_total=lambda index, *items: bool(index[0] >= 0 and index[1] < len(items)),
)
COUNT = Operator("count", lambda value, *xs: xs.count(value), lambda _, *xs: (0, len(xs)))

EQ = Operator("==", operator.eq, _equal, True)
NE = Operator("!=", operator.ne, lambda a, b: _negated(_equal(a, b)), True)
LE = Operator("<=", operator.le, lambda a, b: (int(a[1] <= b[0]), int(a[0] <= b[1])), True)
LT = Operator("<", operator.lt, lambda a, b: (int(a[1] < b[0]), int(a[0] < b[1])), True)
GE = Operator(">=", operator.ge, lambda a, b: LE.bounds(b, a), True)
GT = Operator(">", operator.gt, lambda a, b: LT.bounds(b, a), True)
COMPARISONS = frozenset({EQ, NE, LE, LT, GE, GT})

AND = Operator("&", lambda *cs: all(cs), lambda *cs: _least((1, 1), *cs), True)
OR = Operator("|", lambda *cs: any(cs), lambda *cs: _greatest((0, 0), *cs), True)
NOT = Operator("not_", operator.not_, _negated, True)
