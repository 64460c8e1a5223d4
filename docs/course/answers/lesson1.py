"""Model answers to lesson 1."""

from itertools import combinations

from mcp import *


def keep(test, s):
    return s >> (lambda v: guard(test(v)) >> pure(v))


def is_golomb(marks):
    distances = [b - a for a, b in combinations(marks, 2)]
    return len(set(distances)) == len(distances)


@do
def rulers(n, longest):
    marks = (0,)
    for _ in range(n - 1):
        mark = yield choose(range(marks[-1] + 1, longest + 1))
        marks = (*marks, mark)
        yield guard(is_golomb(marks))
    return marks
