"""Sets of integers, as sorted tuples of disjoint `(lo, hi)` ranges with gaps between them."""

from collections.abc import Iterable

Ranges = tuple[tuple[int, int], ...]

_AT_EACH_END = 5  # values, which is more than is printed


def merged(ranges: Iterable[tuple[int, int]]) -> Ranges:
    """The union of any ranges."""
    result: list[tuple[int, int]] = []
    for lo, hi in sorted(ranges):
        if result and lo <= result[-1][1] + 1:
            result[-1] = (result[-1][0], max(hi, result[-1][1]))
        elif lo <= hi:
            result.append((lo, hi))
    return tuple(result)


def of_values(values: Iterable[int]) -> Ranges:
    return merged((value, value) for value in values)


def intersection(a: Ranges, b: Ranges) -> Ranges:
    result = []
    i = j = 0
    while i < len(a) and j < len(b):
        lo, hi = max(a[i][0], b[j][0]), min(a[i][1], b[j][1])
        if lo <= hi:
            result.append((lo, hi))
        if a[i][1] < b[j][1]:
            i += 1
        else:
            j += 1
    return tuple(result)


def complement(ranges: Ranges, lo: int, hi: int) -> Ranges:
    """What `lo..hi` holds beside `ranges`."""
    starts = [lo, *(end + 1 for _, end in ranges)]
    ends = [*(start - 1 for start, _ in ranges), hi]
    gaps = ((max(start, lo), min(end, hi)) for start, end in zip(starts, ends, strict=True))
    return tuple((start, end) for start, end in gaps if start <= end)


def count(ranges: Iterable[tuple[int, int]]) -> int:
    return sum(hi - lo + 1 for lo, hi in ranges)


def written(ranges: Ranges) -> range | list[int]:
    """For printing: a `range`, or a list of the values. A long one lacks those in the middle."""
    if count(ranges) <= 2 * _AT_EACH_END:
        return [value for lo, hi in ranges for value in range(lo, hi + 1)]
    if len(ranges) == 1:
        return range(ranges[0][0], ranges[0][1] + 1)
    size = count(ranges)
    return [nth(ranges, at) for at in (*range(_AT_EACH_END), *range(size - _AT_EACH_END, size))]


def nth(ranges: Iterable[tuple[int, int]], position: int) -> int:
    """The value at `position`, counted from 0."""
    for lo, hi in ranges:
        if position <= hi - lo:
            return lo + position
        position -= hi - lo + 1
    raise IndexError(position)
