"""Assignments that a state excludes, because `free_search` has yielded them already.

There may be millions. So they are not propagated, but looked up once their variables are fixed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from .native import Decision

K = TypeVar("K")
V = TypeVar("V")
Row = tuple[int, ...]
Bounds = Callable[[int], tuple[Any, Any]]


def extensible(entries: dict[K, V], size: int) -> dict[K, V]:
    """The first `size` entries, as a dictionary to add to.

    Versions share one dictionary, and each knows its size. Only one that was overtaken is copied.
    """
    return entries if len(entries) == size else dict(islice(entries.items(), size))


class _Rows(NamedTuple):
    places: dict[Row, int]
    size: int


class Exclusions:
    """Immutable."""

    __slots__ = ("_groups",)

    def __init__(self, groups: dict[tuple[int, ...], _Rows] | None = None) -> None:
        self._groups = groups or {}

    def __bool__(self) -> bool:
        return bool(self._groups)

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        """Each list of variables that has excluded rows."""
        return iter(self._groups)

    def adding(self, variables: tuple[int, ...], row: Row) -> Exclusions:
        places = extensible(*self._groups.get(variables, ({}, 0)))
        places.setdefault(row, len(places))
        return Exclusions({**self._groups, variables: _Rows(places, len(places))})

    def without(self, variables: tuple[int, ...]) -> Exclusions:
        return Exclusions({xs: rows for xs, rows in self._groups.items() if xs != variables})

    def has(self, variables: tuple[int, ...], row: Row) -> bool:
        places, size = self._groups.get(variables, ({}, 0))
        return places.get(row, size) < size

    def are_violated(self, bounds: Bounds) -> bool:
        """Are some variables fixed to an excluded row?"""
        return any(
            (row := _fixed_row(variables, bounds)) is not None and self.has(variables, row)
            for variables in self._groups
        )

    def rows_within(self, variables: tuple[int, ...], bounds: Bounds) -> list[Row]:
        """The excluded rows that the bounds alone do not rule out."""
        places, size = self._groups.get(variables, ({}, 0))
        ends = [bounds(x) for x in variables] if size else []
        return [
            row
            for row in islice(places, size)
            if all(lo <= value <= hi for value, (lo, hi) in zip(row, ends, strict=True))
        ]


def _fixed_row(variables: Sequence[int], bounds: Bounds) -> Row | None:
    row = []
    for x in variables:
        lo, hi = bounds(x)
        if lo != hi:
            return None
        row.append(lo)
    return tuple(row)


def halving(variables: Sequence[int], rows: Sequence[Row]) -> tuple[Decision, Decision]:
    """Two opposite decisions that divide the rows, of which there are several, most evenly."""
    splits = []
    for x, column in zip(variables, zip(*rows, strict=True), strict=True):
        median = sorted(column)[len(rows) // 2]
        for cut in (median - 1, median):
            splits.append((abs(2 * sum(value <= cut for value in column) - len(rows)), x, cut))
    _, x, cut = min(splits)
    return (x, "<=", cut), (x, ">", cut)
