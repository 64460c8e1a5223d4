"""Global constraints on larger random instances than the harness has."""

import itertools
from functools import partial
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcp import *
from mcp.laws.constraint_cases import Library, Plain
from mcp.solvers.fd.state import FdState

domains = st.lists(st.sets(st.integers(0, 4), min_size=1), min_size=5, max_size=5)
amounts = st.lists(st.integers(0, 3), min_size=10, max_size=10)

GLOBALS = {
    "no_overlap": lambda m, xs, ns: m.no_overlap(xs, [min(n, 2) for n in ns[:5]]),
    "cumulative": lambda m, xs, ns: m.cumulative(xs[:4], ns[:4], ns[4:8], xs[4] + 1),
    "circuit": lambda m, xs, ns: m.circuit(xs),
    "inverse": lambda m, xs, ns: m.inverse(xs[:3], xs[2:]),
    "lex_less": lambda m, xs, ns: m.lex_less([xs[n] for n in ns[:3]], [xs[n + 1] for n in ns[3:6]]),
    "count": lambda m, xs, ns: m.count(xs[:4], ns[0]) == xs[4],
    "bounds": lambda m, xs, ns: m.all_different(
        [x + n for x, n in zip(xs, ns, strict=False)], "bounds"
    ),
    "domain": lambda m, xs, ns: m.all_different(
        [x + n for x, n in zip(xs, ns, strict=False)], "domain"
    ),
}


def within(sets, then):
    def model(xs):
        return post(all_of(map(member, xs, sets))) >> then(list(xs))

    return int_vars(len(sets), 0, 9) >> model


@pytest.mark.long(but_one_in=5)
@pytest.mark.parametrize("name", GLOBALS)
@settings(max_examples=60)
@given(domains | st.just([range(5)] * 5), amounts)
def test_against_brute_force(solver, name, sets, ns):
    search = within(
        sets, lambda xs: post(GLOBALS[name](Library, xs, ns)) >> base_search(xs, val="median")
    )
    expected = [
        xs for xs in itertools.product(*map(sorted, sets)) if GLOBALS[name](Plain, list(xs), ns)
    ]
    assert sorted(dfs(search, solver=solver)) == expected


@given(domains, st.sampled_from(["bounds", "domain"]))
def test_all_different_is_as_strong_as_it_says(solver, sets, strength):
    if strength == "bounds":
        sets = [range(min(values), max(values) + 1) for values in sets]

    def read(xs):
        return post(all_different(xs, strength)) >> value([(lb(x), ub(x), size(x)) for x in xs])

    used = [
        set(c)
        for c in zip(*(xs for xs in itertools.product(*sets) if len(set(xs)) == 5), strict=True)
    ]
    kept = 2 if strength == "bounds" else 3
    found = dfs(within(sets, read), solver=solver).first().value_or(())
    assert [ends[:kept] for ends in found] == [(min(c), max(c), len(c))[:kept] for c in used]


@pytest.mark.parametrize(
    "overloaded",
    [
        lambda xs: no_overlap(xs, [2, 2, 2]),
        lambda xs: cumulative(xs, [4, 4, 4], [2, 2, 2], 5),
        lambda xs: (xs[0] == 1) & (xs[1] == 0) & circuit([*xs, 2]),
        lambda xs: no_overlap(xs, [2, 2, xs[0] + 2]),
        lambda xs: cumulative(xs, [4, 4, 4], [2, 2, xs[0] + 2], 5),
        lambda xs: no_overlap_2d(xs, [x % 2 for x in xs], [4, 4, 4], [2, 2, 2]),
        lambda xs: bin_packing([x % 2 for x in xs], [3, 3, 3], [xs[0] + 1, xs[1] + 1]),
        lambda xs: global_cardinality(xs, {0: range(2, 4), 1: range(2, 4)}),
        lambda xs: global_cardinality(xs, {0: 0, 1: 0, 2: range(2), 3: range(2)}),
        lambda xs: n_values([xs[0], xs[1] + 4, xs[2] + 8]) <= 2,
        lambda xs: n_values([x // 2 for x in xs]) == 3,
    ],
)
def test_they_propagate_before_all_is_fixed(solver, overloaded):
    assert list(dfs(int_vars(3, 0, 3) >> (lambda xs: post(overloaded(xs))), solver=solver)) == []


def test_bad_arguments():
    with pytest.raises(ValueError, match="2 starts, 1 durations"):
        no_overlap([1, 2], [1])
    with pytest.raises(ValueError, match="negative demands"):
        cumulative([1], [1], [-1], 3)
    with pytest.raises(ValueError, match="mean 'bounds'"):
        all_different([], "bound")


def narrowed(solver, domains, make):
    """The bounds that posting leaves."""

    def read(xs):
        return post(make(*xs)) >> value([(lb(x), ub(x)) for x in xs])

    return list(dfs(and_([int_var(*ends) for ends in domains]) >> read, solver=solver))


@pytest.mark.parametrize(
    ("before", "make", "after"),
    [
        # A task that fits nowhere is absent, and its start is left alone.
        (
            [(1, 2), (0, 1)],
            lambda s, p: no_overlap([0, s], [5, 2], [True, p == 1]),
            [(1, 2), (0, 0)],
        ),
        (
            [(1, 9), (0, 1)],
            lambda s, p: no_overlap([0, s], [5, 2], [True, p == 1]),
            [(1, 9), (0, 1)],
        ),
        ([(0, 9), (2, 4)], lambda s, d: no_overlap([0, s], [d, 3]), [(2, 9), (2, 4)]),
        ([(1, 3), (0, 4)], lambda s, d: no_overlap([0, s], [9, d]), [(1, 3), (0, 0)]),
        (
            [(0, 3), (0, 3), (0, 3), (0, 1)],
            lambda a, b, c, p: no_overlap([a, b, c], [2, 2, 2], [True, True, p == 1]),
            [(0, 3), (0, 3), (0, 3), (0, 0)],
        ),
        (
            [(1, 2), (0, 1)],
            lambda s, p: cumulative([0, s], [5, 2], [2, 2], 3, [True, p == 1]),
            [(1, 2), (0, 0)],
        ),
        ([(1, 9), (0, 5)], lambda r, c: cumulative([0, 1], [5, 2], [2, r], c), [(1, 3), (3, 5)]),
        (
            [(0, 9), (0, 1)],
            lambda x, y: no_overlap_2d([0, x], [0, y], [4, 2], [3, 2]),
            [(4, 9), (0, 1)],
        ),
        (
            [(-5, 5), (0, 9), (0, 4)],
            lambda b, full, low: bin_packing([b, 1], [3, 2], [full, low]),
            [(0, 0), (3, 3), (2, 2)],
        ),
        (
            [(0, 9), (0, 9), (1, 1)],
            lambda *xs: regular(xs, {(0, 3): 1, (0, 4): 0, (1, 5): 2, (2, 1): 0}, 0, [0]),
            [(3, 3), (5, 5), (1, 1)],
        ),
        (
            [(0, 5), (0, 5), (6, 9)],
            lambda *xs: global_cardinality(xs, {5: 2}),
            [(5, 5), (5, 5), (6, 9)],
        ),
        ([(2, 2), (4, 4), (0, 9)], lambda *xs: n_values(xs) == 2, [(2, 2), (4, 4), (2, 4)]),
        (
            [(3, 3), (0, 3), (0, 0)],
            lambda *xs: all_different(xs, except_values=[0, 1]),
            [(3, 3), (0, 2), (0, 0)],
        ),
        (
            [(1, 2), (1, 2), (0, 2)],
            lambda *xs: all_different(xs, "domain", except_values=[0]),
            [(1, 2), (1, 2), (0, 0)],
        ),
    ],
)
def test_what_posting_prunes(solver, before, make, after):
    assert narrowed(solver, before, make) == [tuple(after)]


@pytest.mark.parametrize(
    "make",
    [
        lambda xs: regular(xs, {(0, 0): 1, (1, 10**9): 0}, 0, [0]),
        lambda xs: global_cardinality(xs, {0: 2, 10**9: range(2, 10**30), 10**30: 0}),
        lambda xs: n_values(xs) == 2,
        lambda xs: all_different(xs, "domain", except_values=range(-(10**30), 5)),
        lambda xs: bin_packing([1, 0, 1], [10**9 - 1, 0, 1], xs[:2]),
    ],
)
def test_wide_domains_cost_no_more(solver, make):
    def model(xs):
        return post(make(list(xs))) >> base_search(xs)

    found = dfs(int_vars(4, 0, 10**9) >> model, solver=solver).first().unwrap()
    assert list(dfs(post(make(list(found))))) == [None]


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: no_overlap([1, 2], [1, 1], [True]), ValueError, "1 conditions in present"),
        (lambda: no_overlap([1], [1], present=True), TypeError, "present is a list"),
        (lambda: no_overlap([1], [1], present=[2]), TypeError, "present needs a constraint"),
        (lambda: cumulative([1], [1], [1], 1, {"a": True}), TypeError, r"\.values\(\)"),
        (lambda: no_overlap_2d([0], [0], [1], []), ValueError, "1 widths, 0 heights"),
        (lambda: no_overlap_2d([0], [0], [1], [-1]), ValueError, "negative heights"),
        (lambda: bin_packing([0], [1, 2], [3]), ValueError, "1 bins, 2 sizes"),
        (lambda: bin_packing([0], [-1], [3]), ValueError, "negative sizes"),
        (lambda: bin_packing([0], [1], 3), TypeError, "a load for each bin"),
        (lambda: global_cardinality([0], [1]), TypeError, "{value: count}"),
        (lambda: global_cardinality([0], {0: (1, 2)}), TypeError, r"range\(lo, hi \+ 1\)"),
        (lambda: global_cardinality([0], {"a": 1}), TypeError, "key .* must be an integer"),
        (lambda: regular([0], [(0, 0, 1)], 0, [1]), TypeError, "as a dictionary"),
        (lambda: regular([0], {0: {0: 1}}, 0, [1]), TypeError, r"is \(state, value\), not 0"),
        (lambda: regular([0], {(0, "a"): 1}, 0, [1]), TypeError, "value of a transition"),
        (lambda: regular([0], {(0, 0): [1, 2]}, 0, [1]), TypeError, "one fixed value"),
        (lambda: regular([0], {(0, 0): "end"}, 0, "end"), TypeError, r"write \['end'\]"),
        (lambda: all_different([0], except_values=0), TypeError, r"such as \[0\]"),
        (lambda: all_different([0], except_values=[0.5]), TypeError, "must be an integer"),
        (lambda: all_different([0], [0]), ValueError, "except_values="),
        (lambda: n_values(3), TypeError, "takes a list"),
    ],
)
def test_each_mistake_is_named(make, error, message):
    with pytest.raises(error, match=message):
        make()


@pytest.mark.parametrize(
    "make",
    [
        lambda x: no_overlap([x, 0], [1.5, 1], [x > 0, True]),
        lambda x: no_overlap_2d([x, 0], [0, 0], [1, 0.5], [1, 1]),
        lambda x: bin_packing([x], [0.5], [x, x]),
        lambda x: n_values([x, 0.5]) == 1,
    ],
)
def test_a_float_is_refused(solver, make):
    with pytest.raises(Unsupported, match="float"):
        dfs(int_vars(2, 0, 3) >> (lambda xs: post(make(xs[0] + xs[1]))), solver=solver).first()


def test_an_automaton_with_many_states(solver):
    ones = {(total, bit): total + bit for total in range(20_000) for bit in (0, 1)}

    def model(xs):
        return post(regular(xs, ones, 0, [2, 20_000])) >> base_search(xs)

    expected = [xs for xs in itertools.product((0, 1), repeat=5) if sum(xs) == 2]
    assert list(dfs(bool_vars(5) >> model, solver=solver)) == expected


@pytest.mark.parametrize(
    "make",
    [
        lambda xs, bs: no_overlap(xs, [x - 2 for x in xs[::-1]], [~b for b in bs]),
        lambda xs, bs: cumulative(xs, xs[::-1], xs[1:] + xs[:1], xs[0], bs),
        lambda xs, bs: no_overlap_2d(xs, xs[::-1], bs, xs),
        lambda xs, bs: bin_packing(xs, range(len(xs)), xs[::-1]),
        lambda xs, bs: all_different(xs, except_values=[0]),
        lambda xs, bs: n_values(xs) <= 7,
    ],
)
def test_they_flatten_to_a_few_constraints_for_each_item(make):
    posted = []

    def model(xs, bs):
        return post(make(xs, bs))

    search = int_vars(60, 0, 99) >> (lambda xs: bool_vars(60) >> partial(model, xs))
    with mock.patch.object(FdState, "post", lambda _, flat: posted.append(flat)):
        dfs(search).first()
    assert 0 < len(posted) < 20 * 60


def test_arguments_may_be_arrays_and_search_variables(solver):
    np = pytest.importorskip("numpy")

    @do
    def model():
        grid = np.array((yield int_vars(6, 0, 2)), dtype=object).reshape(2, 3)
        starts, bins = grid
        yield post(
            no_overlap(starts, np.array([2, 1, 1]), present=np.array([b == 0 for b in bins]))
        )
        yield post(cumulative(starts, [1] * 3, [1] * 3, 1, present=np.array([0, 1, 1])))
        yield post(bin_packing(bins, np.array([1, 2, 3]), np.array([3, 3])))
        yield post(global_cardinality(grid, {np.int64(2): range(1, 9)}) & (n_values(grid) == 3))
        yield let(False, lambda late: post(no_overlap(starts[:2], [9, 9], [True, late])))
        return (yield base_search([*starts, *bins]))

    expected = [
        (*starts, *bins)
        for starts in itertools.product(range(3), repeat=3)
        for bins in [(0, 0, 1), (1, 1, 0)]
        if starts[1] != starts[2] and 2 in starts
        if Plain.no_overlap(list(starts), [2, 1, 1], [place == 0 for place in bins])
    ]
    assert list(dfs(model(), solver=solver)) == expected
