"""Model answers to lesson 10."""

from mcp import *


def tightest(xs):
    return least([(size(x), -ub(x)) for x in xs])


def most_regret(distances, nexts):
    rows = dict(zip(nexts, distances, strict=True))

    def regret(x):
        best, second, *_ = sorted(rows[x][place] for place in x.values())
        return second - best

    return lambda unfixed: max(unfixed, key=regret)
