"""What several test files share."""

import itertools
import operator

import pytest

from mcp import *

INTERPRETERS = [dfs, bfs, best_first]


def installed(solver):
    try:
        dfs(fail, solver=solver)
    except ImportError as error:
        pytest.skip(str(error))
    return solver


def bits(build=lambda t: t):
    """`build(t)`, where t labels three 0/1 variables and yields them as text, such as "010"."""

    def text(values):
        return "".join(map(str, values))

    return int_vars(3, 0, 1) >> (lambda xs: build(base_search(xs).map(text)))


EIGHT = [f"{n:03b}" for n in range(8)]


@do
def queens(n):
    qs = yield int_vars(n, 0, n - 1, "q")
    for slope in (-1, 0, 1):
        yield post(all_different([q + slope * i for i, q in enumerate(qs)]))
    return qs


def counts(run):
    return run.stats.nodes, run.stats.failures, run.stats.pruned


def program(model, search):
    """The search for a model term and a search term."""
    return model.build() >> (lambda xs: search.build(xs=xs))


def brute_force(model):
    """The solutions of a model term, by reading its source as plain Python on integers."""

    class Plain:
        def __init__(self, results):
            self.results = results

        def __rshift__(self, other):
            step = other if callable(other) else lambda _: other
            return Plain([new for old in self.results for new in step(old).results])

    return model.build(
        int_vars=lambda n, lo, hi, _: Plain(list(itertools.product(range(lo, hi + 1), repeat=n))),
        post=lambda ok: Plain([None] * operator.truth(ok)),
        pure=lambda v: Plain([v]),
    ).results
