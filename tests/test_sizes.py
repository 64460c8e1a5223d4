"""Large inputs. Growth is counted in function calls; the benchmarks measure it in seconds."""

import gc
import itertools
import sys

import pytest
from sizes import SIZES

from mcp import *


@pytest.mark.long
@pytest.mark.parametrize("case", SIZES)
def test_100_000_is_no_problem(case):
    case(100_000)


def calls(case, n):
    counter = itertools.count()
    sys.setprofile(lambda *_: next(counter))
    try:
        case(n)
    finally:
        sys.setprofile(None)
    return next(counter)


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("case", SIZES)
def test_work_grows_linearly(case):
    assert calls(case, 3000) < 6.5 * calls(case, 600)


def test_a_shared_subexpression_is_visited_once():
    def doubled(xs):
        e = xs[0] - xs[1]
        for _ in range(200):
            e = e + e
        return post(e > 0) >> base_search(xs) >> value(e)

    assert list(dfs(int_vars(2, 0, 1) >> doubled)) == [2**200]


@pytest.mark.parametrize(
    "search",
    [
        int_vars(9, 0, 9) >> base_search,
        int_var(0, 10**9) >> (lambda x: base_search([x])),
        int_var(0, 10**9) >> (lambda x: base_search([x], lambda xs: xs[0], "split")),
        int_vars(9, 0, 9)
        >> (lambda xs: base_search(xs) << exh_once(base_search([sum(xs)]) | fail)),
        int_vars(2, 0, 1) >> (lambda xs: restart(True, once(base_search(xs)))),
    ],
)
def test_dfs_holds_memory_flat(search, compiled):
    assert growth_in_blocks(dfs(search, compiled=compiled)) < 1000


def growth_in_blocks(run):
    def blocks_after(solutions):
        next(itertools.islice(run, solutions, None))
        gc.collect()
        return sys.getallocatedblocks()

    early = blocks_after(500)
    return blocks_after(5000) - early


def test_a_run_lets_go_of_what_a_stream_has_yielded(compiled):
    run = dfs(pure(0) | defer(lambda: stream(itertools.count())), compiled=compiled)
    assert growth_in_blocks(run) < 1000
    run = dfs(stream(itertools.count()), compiled=compiled)
    assert growth_in_blocks(run) < 1000
