"""Constraints that give many variables their values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from .functions import all_of
from .globals.definition import Global, Numbers, Operands
from .operators import Interval
from .terms import Constraint, Expr, Term, Variable


class _Assignment(Global):
    """A solver that has its own search takes it whole, and its negation too: see `shortcuts.py`."""

    name = "assignment"

    def __init__(self, variables: tuple[int, ...], row: tuple[int, ...]) -> None:
        self.row, self.constants = row, (variables, row)

    def written(self, *args: Any) -> tuple[Any, ...]:
        return *args, list(self.row)

    def holds(self, xs: Numbers) -> bool:
        return tuple(xs) == self.row

    def decompose(self, xs: Operands) -> Iterator[Constraint]:
        return (x == value for x, value in zip(xs, self.row, strict=True))

    def post(self, *_: object) -> bool:
        return False


def assignment(xs: Sequence[Variable], indices: tuple[int, ...], row: tuple[int, ...]) -> Expr:
    """The variables, which have those indices, have the values of the row."""

    def bounds(*domains: Interval) -> Interval:
        pairs = list(zip(domains, row, strict=True))
        is_possible = all(lo <= value <= hi for (lo, hi), value in pairs)
        return int(is_possible and all(lo == hi for lo, hi in domains)), int(is_possible)

    plain: Any = _Assignment(indices, row).of(tuple(xs))
    plain.op = replace(plain.op, bounds=bounds)
    return plain  # type: ignore[no-any-return]


def equalities(xs: Sequence[Term], values: Sequence[float | None]) -> Constraint:
    """Each term has its value, unless that is None."""
    return all_of([x == value for x, value in zip(xs, values, strict=True) if value is not None])
