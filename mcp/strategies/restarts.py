"""Restarts after so many failures."""

from typing import Any

from ..combinator import curried_combinator
from ..expressions.terms import Expr, term
from ..monad import Search, prune
from ..primitives.model import value
from ..primitives.variables import assign, let
from ..transformers.limits import limit
from ..transformers.portfolio import portfolio
from ..transformers.restart import restart
from ..transformers.statistics import failures
from .nogoods import restart_with_nogoods


@curried_combinator
def geom_restart(
    s: Search[Any], *, start: float = 100, factor: float = 1.5, nogoods: bool = False
) -> Search[Any]:
    """Restart `s` after `start` failures, and after `factor` times as many each time."""
    _require_positive(start=start, factor=factor)
    return let(start, lambda m: _rounds(limit(failures < m, s), assign(m, m * factor), nogoods))


@curried_combinator
def luby_restart(s: Search[Any], *, scale: float = 100, nogoods: bool = False) -> Search[Any]:
    """Restart `s` after `scale` times 1, 1, 2, 1, 1, 2, 4, ... failures."""
    _require_positive(scale=scale)

    def rounds(i: Expr, m: Expr) -> Search[Any]:
        advance = assign(i, i + 1) >> value(i) >> (lambda n: assign(m, scale * _luby(n)))
        return _rounds(limit(failures < m, s), advance, nogoods)

    return let(1, lambda i: let(scale, lambda m: rounds(i, m)))


def _require_positive(**options: float) -> None:
    for name, given in options.items():
        if not isinstance(number := term(given), Expr) and number <= 0:
            raise ValueError(f"{name} must be above 0, not {number}: no round would get anywhere")


def _rounds(limited: Search[Any], advance: Search[None], nogoods: bool) -> Search[Any]:
    if nogoods:
        return restart_with_nogoods(limited, advance)
    return restart(True, portfolio([limited, advance >> prune]))


def _luby(i: int) -> int:
    """Term `i`, from 1. Up to each term 2**k - 1, the sequence repeats itself and doubles."""
    while i & (i + 1):
        i -= (1 << (i.bit_length() - 1)) - 1
    return (i + 1) // 2
