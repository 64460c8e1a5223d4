"""Domains: immutable, non-empty sets of integers, as `(lo, hi, inside)`.

`inside` says which values between the bounds are left:

- 0, for all of them: an interval costs the same at any width;
- a positive integer, whose bit `k` stands for `lo + k`;
- a tuple of ranges, for a domain with holes that is too wide for a bitset.
"""

from bisect import bisect_left
from operator import itemgetter
from typing import Any

from ...expressions import ranges as sets
from ...expressions.ranges import Ranges

Domain = tuple[int, int, Any]

WIDEST_BITSET = 8192


def of_ranges(ranges: Ranges) -> Domain:
    lo, hi = ranges[0][0], ranges[-1][1]
    if len(ranges) == 1:
        return lo, hi, 0
    if hi - lo >= WIDEST_BITSET:
        return lo, hi, ranges
    return lo, hi, sum(((2 << (end - start)) - 1) << (start - lo) for start, end in ranges)


def ranges(domain: Domain) -> Ranges:
    lo, hi, inside = domain
    if not inside:
        return ((lo, hi),)
    if type(inside) is tuple:
        return inside
    found = []
    while inside:
        run = (~inside & (inside + 1)).bit_length() - 1
        found.append((lo, lo + run - 1))
        inside >>= run
        gap = max((inside & -inside).bit_length() - 1, 0)
        inside >>= gap
        lo += run + gap
    return tuple(found)


def size(domain: Domain) -> int:
    lo, hi, inside = domain
    if not inside:
        return hi - lo + 1
    return sets.count(inside) if type(inside) is tuple else int(inside.bit_count())


def values(domain: Domain) -> list[int]:
    return [value for lo, hi in ranges(domain) for value in range(lo, hi + 1)]


def contains(domain: Domain, value: int) -> bool:
    lo, hi, inside = domain
    if not lo <= value <= hi:
        return False
    if type(inside) is tuple:
        return bool(inside[_reaching(inside, value)][0] <= value)
    return not inside or bool(inside >> (value - lo) & 1)


# Each of these takes a value between the bounds, and leaves at least one value.


def at_least(domain: Domain, value: int) -> Domain:
    lo, hi, inside = domain
    if not inside:
        return value, hi, 0
    if type(inside) is tuple:
        i = _reaching(inside, value)
        return of_ranges(((max(inside[i][0], value), inside[i][1]),) + inside[i + 1 :])  # noqa: RUF005
    inside >>= value - lo
    gap = (inside & -inside).bit_length() - 1
    return value + gap, hi, inside >> gap


def at_most(domain: Domain, value: int) -> Domain:
    lo, _, inside = domain
    if not inside:
        return lo, value, 0
    if type(inside) is tuple:
        i = _reaching(inside, value)
        return of_ranges(inside[:i] + sets.merged([(inside[i][0], value)]))
    inside &= (2 << (value - lo)) - 1
    return lo, lo + inside.bit_length() - 1, inside


def without(domain: Domain, value: int) -> Domain:
    """The very same object, if the value is already gone."""
    lo, hi, inside = domain
    if value == lo:
        return at_least(domain, value + 1)
    if value == hi:
        return at_most(domain, value - 1)
    if type(inside) is int and (inside or hi - lo < WIDEST_BITSET):
        bits, bit = inside or (2 << (hi - lo)) - 1, 1 << (value - lo)
        return (lo, hi, bits ^ bit) if bits & bit else domain
    if not contains(domain, value):
        return domain
    pieces = ranges(domain)
    i = _reaching(pieces, value)
    halves = sets.merged([(pieces[i][0], value - 1), (value + 1, pieces[i][1])])
    return of_ranges(pieces[:i] + halves + pieces[i + 1 :])


def _reaching(pieces: Ranges, value: int) -> int:
    """The place of the first range that ends at `value` or later."""
    return bisect_left(pieces, value, key=itemgetter(1))
