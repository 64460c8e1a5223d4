"""Inputs that several checks use. A verdict quotes the functions that its search calls."""

# A student must be able to paste these into a lesson, which imports only `combinations`.
# ruff: noqa: B905, RUF007

from itertools import combinations

from mcp import *

LISTS = [[], [0], [1], [0, 0], [0, 1], [1, 0], [2, 0, 1], [3, 3, 1, 1], [5, 4, 2, 3, 1, 0, 4]]
COINS = [[1], [2], [2, 1], [3, 5], [4, 3, 1], [1, 3, 4], [5, 2, 6]]


def golomb_rulers(n, longest):
    """By brute force, in rising order."""
    candidates = [(0, *rest) for rest in combinations(range(1, longest + 1), n - 1)]
    distances = {r: [b - a for a, b in combinations(r, 2)] for r in candidates}
    return [r for r in candidates if len(set(distances[r])) == len(distances[r])]


@do
def ruler(n, longest):
    marks = yield int_vars(n, 0, longest, "m")
    yield post(all_of([marks[0] == 0, *(a < b for a, b in zip(marks, marks[1:]))]))
    yield post(all_different([b - a for a, b in combinations(marks, 2)]))
    return marks


def each_of(values, x):
    return choose(values) >> (lambda v: post(x == v) >> pure(v))


def twice(s):
    return s | s
