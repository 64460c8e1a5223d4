"""Model answers to lesson 5."""

from mcp import *


def numbered(s):
    def counting(n):
        return s >> (lambda v: assign(n, n + 1) >> value(n).map(lambda k: (k, v)))

    return let(0, counting)


def improve_by(step, obj, s):
    return let(inf, lambda best: post(obj <= best - step, s << assign(best, obj)))
