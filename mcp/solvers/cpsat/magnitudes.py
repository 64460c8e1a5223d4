"""How large a model's numbers are, which decides how far CP-SAT's presolve can be trusted.

The presolve of OR-Tools 9.15 adds the coefficients of Booleans in 32 bits (its issue 5293), and
loses solutions when that overflows. It also rewrites integers as weighted Booleans, and global
constraints as sums, so every number counts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import prod
from typing import NamedTuple

from ...expressions.flat import Flat
from .layers import numbers_of

_SAFE = 2**30


class Magnitudes(NamedTuple):
    reach: int = 0  # of the largest number or sum, with its terms added up without their signs
    factor: int = 1  # the most that a sum is multiplied by when it is put in place of a variable

    def including(self, reach: int, factor: int = 1) -> Magnitudes:
        return Magnitudes(max(self.reach, reach), max(self.factor, factor))

    @property
    def are_large(self) -> bool:
        return self.reach > _SAFE

    @property
    def may_grow_large(self) -> bool:
        return self.reach * self.factor > _SAFE


def span(lo: int, hi: int) -> int:
    """The size of a variable's values, or of the step between them if that is larger."""
    return max(hi, -lo, hi - lo)


def of_global(flat: Flat, span_of: Callable[[int], int]) -> Magnitudes:
    """Those of the sums that a constraint other than a linear one may be rewritten as."""

    def spans(xs: Iterable[int]) -> list[int]:
        return [span_of(x) for x in xs]

    name, args = flat
    numbers = set(map(abs, numbers_of(flat)))
    reach, factor = max(numbers, default=0), len(numbers)  # each value may get a Boolean
    if name == "int_times":
        reach = prod(spans(args[:2]))
    elif name.startswith("cumulative"):
        sizes, demands = (each if name == "cumulative" else spans(each) for each in args[1:3])
        reach, factor = max(sum(sizes), sum(demands)), max(demands, default=1)
    elif name.startswith("disjunctive"):
        reach, factor = sum(args[1] if name == "disjunctive" else spans(args[1])), 1
    elif name == "no_overlap_2d":
        widths, heights = spans(args[2]), spans(args[3])
        reach, factor = max(sum(widths), sum(heights)), max(widths + heights, default=1)
    return Magnitudes(reach, factor)
