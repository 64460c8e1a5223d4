"""Model answers to lesson 3."""

from itertools import combinations, pairwise

from mcp import *


@do
def ruler(n, longest):
    marks = yield int_vars(n, 0, longest, "m")
    yield post(all_of([marks[0] == 0, *(a < b for a, b in pairwise(marks))]))
    yield post(all_different([b - a for a, b in combinations(marks, 2)]))
    return marks


@do
def one_way(n, longest):
    marks = yield ruler(n, longest)
    yield post(marks[1] - marks[0] < marks[-1] - marks[-2])
    return marks


@do
def change(amount, coins):
    counts = yield int_vars(len(coins), 0, amount)
    yield post(sum(n * coin for n, coin in zip(counts, coins, strict=True)) == amount)
    return counts
