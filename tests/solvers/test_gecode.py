import contextlib
import subprocess
import sys
from random import Random

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from mcp import *
from mcp.laws import models, searches
from mcp.solvers import find_solver
from mcp.solvers.fd.posting import PROPAGATORS

from ..support import counts, installed, program, queens
from ..test_semantics import small_enough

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


@pytest.mark.long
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
                result.pick(state, 0)
            state = result if method == "copy" else state
    assert state.copy().propagate() == state.propagate()


# A letter for each argument: a list of indices, Booleans, numbers, triples or ranges; or an index.
SHAPES = {
    "disjunctive_optional": "IIB",
    "cumulative_optional": "IIIBi",
    "no_overlap_2d": "IIIIB",
    "bin_packing": "INI",
    "global_cardinality": "INI",
    "regular": "ITN",
    "n_values": "Ii",
    "all_different_except": "IR",
    "all_different_except_domain": "IR",
}


@pytest.mark.parametrize("name", SHAPES)
def test_no_arguments_of_the_right_shape_crash_the_process(name):
    domains = [(0, 1), (1, 1), (1, 3), (2, 9), (-2, 3), (1, LIMIT), (-LIMIT, LIMIT), (LIMIT, LIMIT)]
    random = Random(0)

    def index():
        return random.randrange(random.choice([4, 4, 4, len(domains)]))

    def number():
        return random.choice([-1, LIMIT, -LIMIT]) if random.random() < 0.1 else random.randrange(4)

    items = {
        "I": index,
        "B": lambda: random.randrange(2),
        "N": number,
        "T": lambda: (number(), number(), number()),
        "R": lambda: sorted([number(), number()]),
    }
    for _ in range(400):
        state = find_solver("gecode").root(None)
        for i, ends in enumerate(domains):
            state.add_variable(*ends, bool if i < 2 else int)
        n = random.randrange(4)
        lengths = [n + (random.random() < 0.05) for _ in SHAPES[name]]
        args = [
            index() if kind == "i" else [items[kind]() for _ in range(length)]
            for kind, length in zip(SHAPES[name], lengths, strict=True)
        ]
        with contextlib.suppress(Unsupported, ValueError):
            state.post((name, args))
        assert state.copy().propagate() == state.propagate()


MEMORY = """
import itertools
from mcp import *
run = dfs(int_vars(9, 0, 9) >> (lambda xs: post(sum(xs) != 7) >> base_search(xs)), solver="gecode")
for solutions in (50_000, 1_000_000):
    next(itertools.islice(run, solutions, None))
    print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0], run.stats.nodes)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_spaces_are_freed():
    printed = subprocess.run([sys.executable, "-c", MEMORY], capture_output=True, check=True).stdout
    early, _, late, nodes = map(int, printed.split())
    assert nodes > 2_000_000 and late < 1.05 * early


def trail_of(search, compiled):
    """All that can be seen of a run, after each solution and at its end."""
    run = dfs(search, solver="gecode", compiled=compiled)
    return [(v, run.stats, run.exhaustive, run.objective) for v in run], run.stats, run.exhaustive


@settings(max_examples=300)
@given(models(), searches())
def test_native_subtrees_do_not_show_on_random_searches(model, search):
    assume(small_enough(model, search))
    assert trail_of(program(model, search), True) == trail_of(program(model, search), False)


@pytest.mark.parametrize(
    "around",
    [
        lambda qs, s: s,
        lambda qs, s: or_([s, s.map(min)]),
        lambda qs, s: s >> value([depth, discrepancies, nodes, failures]),
        lambda qs, s: maximize(qs[0] - qs[3], s),
        lambda qs, s: restart_bab(qs[4], s),
        lambda qs, s: base_search(qs[:2]) >> exh_once(s),
        lambda qs, s: limit(discrepancies < 6, s),
        lambda qs, s: let(0, lambda n: limit(n < 9, s << assign(n, n + 1))),
    ],
)
def test_native_subtrees_do_not_show_on_queens(around):
    search = queens(8) >> (lambda qs: around(qs, base_search(qs, "dom_w_deg", "split")))
    assert trail_of(search, True) == trail_of(search, False)


def test_a_native_subtree_search_heeds_the_time_limit_and_reports_progress(capsys):
    pigeons = int_vars(30, 0, 28) >> (lambda xs: post(all_different(xs)) >> base_search(xs))
    run = dfs(pigeons, solver="gecode", time_limit=0.2)
    assert (list(run), run.exhaustive) == ([], False) and "search_subtree(" in run.code
    dfs(queens(9) >> base_search, solver="gecode", compiled=True, progress=True).last()
    assert "352 solutions, 100.0% closed" in capsys.readouterr().err
