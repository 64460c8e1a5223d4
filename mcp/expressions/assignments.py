"""The constraint by which `free_search` tells one solution from the rest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .globals.definition import Global, Numbers, Terms
from .terms import Constraint, Expr, Variable


class _Assignment(Global):
    """A solver that has its own search takes it whole, and its negation too: see `shortcuts.py`."""

    name = "assignment"

    def __init__(self, variables: tuple[int, ...], row: tuple[int, ...]) -> None:
        self.row, self.constants = row, (variables, row)

    def holds(self, xs: Numbers) -> bool:
        return tuple(xs) == self.row

    def decompose(self, xs: Terms) -> Iterator[Constraint]:
        return (x == value for x, value in zip(xs, self.row, strict=True))

    def post(self, *_: object) -> bool:
        return False


def assignment(xs: Sequence[Variable], indices: tuple[int, ...], row: tuple[int, ...]) -> Expr:
    """The variables, which have those indices, have the values of the row."""
    return _Assignment(indices, row).of(tuple(xs))
