"""Model answers to lesson 6."""

from mcp import *


def doubling(s):
    def rounds(n):
        return restart(True, portfolio([limit(nodes < n, s), assign(n, 2 * n) >> prune]))

    return let(1, rounds)


def best_by_lds(obj, s):
    # Outside, so that the bound outlives the rounds.
    return bab(obj, lds(inf, s))
