"""A constraint on one variable, solved outright: the set of values that satisfy it."""

from collections.abc import Mapping

from ..support.polling import Poll
from .evaluate import evaluate, interval
from .ranges import Ranges, merged
from .terms import Expr

# Enough to try every value of a domain of 10,000, and to bisect a far wider one.
MAX_STEPS = 15_000
_TRY_EACH_BELOW = 16


def satisfying(
    c: Expr, truth: bool, lo: int, hi: int, fixed: Mapping[Expr, int], poll: Poll
) -> Ranges | None:
    """The values in `lo..hi` of the one leaf not in `fixed` for which `c` is `truth`.

    None if finding them takes more than `MAX_STEPS`.
    """
    found = []
    open_ranges = [(lo, hi)]
    steps = 0
    while open_ranges:
        if poll is not None:
            poll()
        lo, hi = open_ranges.pop()
        if hi - lo < _TRY_EACH_BELOW:
            found += [(v, v) for v in range(lo, hi + 1) if _holds(c, v, fixed) == truth]
            steps += hi - lo + 1
        else:
            least, greatest = _bounds(c, lo, hi, fixed)
            if least != greatest:
                middle = (lo + hi) // 2
                open_ranges += [(middle + 1, hi), (lo, middle)]
            elif least == truth:
                found.append((lo, hi))
            steps += 1
        if steps > MAX_STEPS:
            return None
    return merged(found)


def _holds(c: Expr, value: int, fixed: Mapping[Expr, int]) -> bool:
    return bool(evaluate(c, lambda leaf: fixed.get(leaf, value)))


def _bounds(c: Expr, lo: int, hi: int, fixed: Mapping[Expr, int]) -> tuple[int, int]:
    return interval(c, lambda leaf: (fixed[leaf],) * 2 if leaf in fixed else (lo, hi))
