"""Searches for the tests on real processes."""

import os
import signal
from itertools import pairwise

from mcp import *

from ..support import queens

QUEENS = {6: 4, 7: 40, 8: 92, 9: 352, 10: 724}  # OEIS A000170


def all_queens(n):
    return queens(n) >> (lambda qs: base_search(qs, "first_fail"))


def endless():
    """More solutions than anyone will read."""
    return int_vars(60, 0, 9) >> base_search


def hopeless():
    """Twenty pigeons in nineteen holes: no solution, and no end."""

    def apart(xs):
        return post(all_of([x != y for i, x in enumerate(xs) for y in xs[:i]])) >> base_search(xs)

    return int_vars(20, 1, 19) >> apart


@do
def golomb(marks):
    ms = yield int_vars(marks, 0, marks * marks)
    yield post(all_of([ms[0] == 0, *(a < b for a, b in pairwise(ms))]))
    yield post(all_different([b - a for i, b in enumerate(ms) for a in ms[:i]]))
    return (yield bab(ms[-1], base_search(ms)))


def killing_once(mark, at):
    """For `map`: the first worker that sees a value for which `at` holds is killed."""
    home = os.getpid()

    def perhaps_die(value):
        if os.getpid() != home and at(value) and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return value

    return perhaps_die
