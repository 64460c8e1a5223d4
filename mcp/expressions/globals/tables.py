"""Constraints that list what they allow."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, SupportsIndex

from .. import operators as ops
from ..arguments import terms
from ..builder import Builder
from ..containers import is_array, is_collection, labels_of, listed, require_one_order
from ..functions import all_of
from ..terms import Constraint, Expr, TermLike, integer
from .definition import Forms, Global, Numbers, Operands

Row = tuple[int, ...]


def table(xs: Iterable[TermLike], rows: Iterable[Iterable[SupportsIndex]]) -> Expr:
    """The values of `xs` are one of the rows."""
    args = terms(xs, "table")
    if not is_collection(rows):
        raise TypeError(f"table takes a list of rows, not {reprlib.repr(rows)}")
    require_one_order("table", {"xs": labels_of(xs), "the columns": labels_of(rows)[1:]})
    rows = listed(rows, "table") if is_array(rows) else rows
    return Table(_row(row, len(args)) for row in rows).of(args)


def _row(row: Any, columns: int) -> Row:
    if type(row) not in (tuple, list):
        if not is_collection(row):
            raise TypeError(
                "table takes a list of rows: for the values of one variable, use member"
            )
        row = listed(row, "a row of a table")
    found = tuple([v if type(v) is int else integer(v, "a table's entry") for v in row])
    if len(found) != columns:
        raise ValueError(f"table has {columns} columns, but the row {found} has {len(found)}")
    return found


class Table(Global):
    name = "table"
    connective = ops.OR

    def __init__(self, rows: Iterable[Row]) -> None:
        self.rows = dict.fromkeys(rows)
        self.constants = tuple(self.rows)

    def written(self, *args: Any) -> tuple[Any, ...]:
        return *args, list(self.rows)

    def holds(self, xs: Numbers) -> bool:
        return tuple(xs) in self.rows

    def decompose(self, xs: Operands) -> Iterator[Constraint]:
        is_value = cache(lambda column, value: xs[column] == value)  # rows share their cells
        return (all_of(is_value(*cell) for cell in enumerate(row)) for row in self.rows)

    def post(self, build: Builder, forms: Forms) -> bool:
        if not (build.has_propagator("table_int") and self.rows and forms):
            return False
        build.emit("table_int", build.variables(forms), self.constants)
        return True
