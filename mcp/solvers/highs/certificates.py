"""Checks of what HiGHS says, which hold whatever rounding errors it has made.

For any multipliers `y` of the rows, `cost @ x == y @ (A @ x) + (cost - y @ A) @ x`. Taking each
row and each variable at its worse end gives a lower bound on the cost. Poor multipliers make the
bound weak, but never false. With no cost, a bound above 0 proves that there is no solution.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from math import inf

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Multipliers = Mapping[int, Fraction]  # by row; those left out are 0

EPSILON = sys.float_info.epsilon
# A row counts as met within the first, plus the second times the size of its terms.
TOLERANCE, RELATIVE_TOLERANCE = 1e-6, 1e-14
# A variable with an infinite bound must cancel out of a proof, and floats cancel only so far.
CANCELLED = 1e-13
_BOTH_WAYS = np.array([[-1.0], [1.0]])


class Arrays:
    """A linear program as it was posted. The entries of its matrix are in the order of the rows."""

    def __init__(self, poll: Callable[[], None]) -> None:
        self.poll = poll
        self.lower, self.upper = np.zeros(0), np.zeros(0)
        self.row_lower, self.row_upper = np.zeros(0), np.zeros(0)
        self.values: Vector = np.zeros(0)
        self.row_of, self.column_of = np.zeros(0, np.intp), np.zeros(0, np.intp)

    # In floats, with room for their rounding: quick, and nearly always enough

    def row_errors(self, point: Vector) -> tuple[Vector, Vector]:
        """How far the point misses each row, and how much of that may be rounding."""
        terms, rows = self.values * point[self.column_of], len(self.row_lower)
        totals = np.bincount(self.row_of, terms, rows)
        misses = np.maximum(self.row_lower - totals, totals - self.row_upper)
        sizes = np.bincount(self.row_of, abs(terms), rows).astype(np.float64, copy=False)
        return misses, sizes * RELATIVE_TOLERANCE

    def safe_bound(self, cost: Vector, y: Vector) -> float:
        row_ends = np.where(y > 0, self.row_lower, self.row_upper)
        is_open = np.isinf(row_ends)
        y, row_ends[is_open] = np.where(is_open, 0, y), 0
        products, columns = self.values * y[self.row_of], len(cost)
        reduced = cost - np.bincount(self.column_of, products, columns)
        size = abs(cost) + np.bincount(self.column_of, abs(products), columns)
        error = size * EPSILON * (1 + np.bincount(self.column_of, products != 0, columns))
        # The true reduced cost is within `error` of ours, so try both extremes of it.
        slopes = reduced + _BOTH_WAYS * error
        ends = np.where(slopes > 0, self.lower, self.upper)
        ends[np.isinf(ends) & (abs(reduced) + error <= CANCELLED * size)] = 0
        terms = np.concatenate([y * row_ends, np.minimum(*(slopes * ends))])
        bound = terms.sum() - EPSILON * (1 + np.count_nonzero(terms)) * abs(terms).sum()
        return float(bound) if math.isfinite(bound) else -inf

    # In fractions

    def entries(self, row: int) -> Iterator[tuple[int, Fraction]]:
        self.poll()
        span = slice(*np.searchsorted(self.row_of, [row, row + 1]))
        columns, values = self.column_of[span].tolist(), self.values[span].tolist()
        return zip(columns, map(Fraction, values), strict=True)

    def reduced_costs(self, cost: Mapping[int, float], y: Multipliers) -> dict[int, Fraction]:
        reduced = {column: Fraction(c) for column, c in cost.items()}
        for row, multiplier in y.items():
            for column, a in self.entries(row):
                reduced[column] = reduced.get(column, 0) - multiplier * a
        return reduced

    def exact_bound(self, cost: Mapping[int, float], y: Multipliers) -> Fraction | float:
        row_ends = {i: (self.row_lower if m > 0 else self.row_upper)[i] for i, m in y.items()}
        y = {i: m for i, m in y.items() if m and math.isfinite(row_ends[i])}
        bound = sum((m * Fraction(row_ends[i]) for i, m in y.items()), Fraction(0))
        uncancelled = {}
        for column, slope in self.reduced_costs(cost, y).items():
            end = (self.lower if slope > 0 else self.upper)[column]
            if math.isfinite(end):
                bound += slope * Fraction(end)
            elif slope:
                uncancelled[column] = abs(float(slope)) - CANCELLED * abs(cost.get(column, 0))
        for row, multiplier in y.items() if uncancelled else ():
            for column, a in self.entries(row):
                if column in uncancelled:
                    uncancelled[column] -= CANCELLED * abs(float(multiplier * a))
        return bound if all(rest <= 0 for rest in uncancelled.values()) else -inf

    def is_out_of_reach(self, row: int) -> bool:
        """Do the bounds of its variables alone keep this row from being met?"""
        return any(self.exact_bound({}, {row: Fraction(sign)}) > TOLERANCE for sign in (1, -1))
