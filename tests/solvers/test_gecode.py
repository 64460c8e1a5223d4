import contextlib
import subprocess
import sys

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from mcp import *
from mcp.solvers import find_solver
from mcp.solvers.fd.posting import PROPAGATORS

from ..support import counts, installed, queens

LIMIT = 2**31 - 2


@pytest.fixture(autouse=True)
def gecode():
    installed("gecode")


@pytest.mark.parametrize("var", ["input_order", "first_fail"])
def test_queens_has_the_same_tree_as_on_the_built_in_solver(var, compiled):
    search = queens(9) >> (lambda qs: base_search(qs, var))
    ours, theirs = dfs(search), dfs(search, solver="gecode", compiled=compiled)
    assert list(ours) == list(theirs) and counts(ours) == counts(theirs)


@pytest.mark.parametrize(
    "make",
    [
        lambda x, y: int_var(0, LIMIT + 1),
        lambda x, y: int_var(-(10**30), 0),
        lambda x, y: post(x + y == 2**32 + 1),
        lambda x, y: post(x * y == y + 6),
        lambda x, y: post(2**32 * x + y <= 5),
        lambda x, y: post(all_different([x + LIMIT, y])),
        lambda x, y: post(table([x, y], [(1, 2**32 + 1)])),
        lambda x, y: post(no_overlap([x, y], [LIMIT // 2, LIMIT // 2])),
    ],
)
def test_an_integer_beyond_its_range_is_refused(make):
    with pytest.raises(Unsupported, match="beyond Gecode's range"):
        list(dfs(int_vars(2, 0, 10**6) >> (lambda xs: make(*xs)), solver="gecode"))


def test_the_ends_of_its_range_work():
    def ends(x):
        return post((x < 1 - LIMIT) | (x > LIMIT - 1)) >> base_search([x], val="reverse_split")

    assert list(dfs(int_var(-LIMIT, LIMIT) >> ends, solver="gecode")) == [(LIMIT,), (-LIMIT,)]


def test_an_objective_may_be_wider_than_its_range_while_its_value_is_not():
    search = int_vars(2, 1, 10**6) >> (lambda xs: bab(10**4 * xs[0] + xs[1], base_search(xs)))
    assert list(dfs(search, solver="gecode")) == [(1, 1)]


numbers = st.integers(-1, 4) | st.sampled_from([LIMIT, -LIMIT, LIMIT // 2, 2**31, 2**70])
lists = st.lists(st.integers(0, 3), max_size=4) | st.lists(numbers, max_size=3)
arguments = st.lists(
    st.one_of(lists, numbers, st.lists(lists, max_size=3), st.sampled_from([None, 0.5, "x"])),
    max_size=4,
)
calls = st.one_of(
    st.tuples(
        st.just("post"), st.tuples(st.tuples(st.sampled_from(sorted(PROPAGATORS)), arguments))
    ),
    st.tuples(
        st.just("commit"),
        st.tuples(st.tuples(numbers, st.sampled_from(["==", "!=", ">", "?"]), numbers)),
    ),
    st.tuples(
        st.just("add_variable"), st.tuples(numbers, numbers, st.sampled_from([int, bool, float]))
    ),
    st.tuples(st.sampled_from(["bounds", "ranges", "size", "weight"]), st.tuples(numbers)),
    st.tuples(st.sampled_from(["copy", "propagate"]), st.just(())),
    st.tuples(st.just("picker"), st.tuples(lists, st.just("dom_w_deg"), st.just("median"))),
)


@settings(max_examples=1500)
@example([("post", (("table_int", [[0, 3], 3, []]),))])
@given(st.lists(calls, min_size=4, max_size=12))
def test_no_call_crashes_the_process(sequence):
    state = find_solver("gecode").root(None)
    for lo, hi, kind in [(0, 1, bool), (0, 3, int), (-2, 9, int), (-LIMIT, LIMIT, int)]:
        state.add_variable(lo, hi, kind)
    for method, args in sequence:
        with contextlib.suppress(TypeError, ValueError, IndexError):
            result = getattr(state, method)(*args)
            if method == "picker":
                result(state, 0)
            state = result if method == "copy" else state
    assert state.copy().propagate() == state.propagate()


MEMORY = """
import itertools, resource
from mcp import *
run = dfs(int_vars(9, 0, 9) >> (lambda xs: post(sum(xs) != 7) >> base_search(xs)), solver="gecode")
for solutions in (50_000, 1_000_000):
    next(itertools.islice(run, solutions, None))
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, run.stats.nodes)
"""


def test_spaces_are_freed():
    printed = subprocess.run([sys.executable, "-c", MEMORY], capture_output=True, check=True).stdout
    early, _, late, nodes = map(int, printed.split())
    assert nodes > 2_000_000 and late < 1.05 * early
