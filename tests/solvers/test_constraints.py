import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcp import *
from mcp.laws.constraint_cases import CASES
from mcp.laws.solver_check import check_constraint

from ..support import counts


@pytest.mark.long(but_one_in=5)
@pytest.mark.parametrize("name", CASES)
def test_against_a_predicate(name, solver):
    assert len(check_constraint(solver, name)) == 5  # posted, negated, late, and reified twice


def domain_after(solver, lo, hi, make):
    def read(x):
        return post(make(x)) >> value([lb(x), ub(x), size(x)])

    return dfs(int_var(lo, hi) >> read, solver=solver).first().value_or(None)


@pytest.mark.parametrize(
    ("lo", "hi", "make", "expected"),
    [
        (0, 9, lambda x: x % 3 == 1, (1, 7, 3)),
        (-5, 5, lambda x: x * x != 4, (-5, 5, 9)),
        (0, 9, lambda x: (x == 1) | (x == 8), (1, 8, 2)),
        (0, 9, lambda x: ~member(x, [0, 4]), (1, 9, 8)),
        (0, 9_999, lambda x: x % 2 == 0, (0, 9_998, 5_000)),
        (0, 10**9, lambda x: x != 5 * 10**8, (0, 10**9, 10**9)),
        (0, 10**9, lambda x: (x < 3) | (x > 10**9 - 2), (0, 10**9, 5)),
        (-(10**9), 10**9, lambda x: abs(x) >= 10**9, (-(10**9), 10**9, 2)),
        (0, 10**9, lambda x: member(x, range(7, 10**8)), (7, 10**8 - 1, 10**8 - 7)),
        (0, 9, lambda x: x < inf, (0, 9, 10)),
        (0, 9, lambda x: x > inf, None),
        (0, 9, lambda x: x == lb(x) + 2, (2, 2, 1)),
    ],
)
def test_a_constraint_on_one_variable_removes_all_it_rules_out(solver, lo, hi, make, expected):
    assert domain_after(solver, lo, hi, make) == expected


def test_a_search_variable_may_bound_an_integer_by_a_float(solver):
    def between(x):
        return let(1.5, lambda v: post((x > v) & (2 * x <= v * 5) & (x != v))) >> base_search([x])

    assert list(dfs(int_var(0, 9) >> between, solver=solver)) == [(2,), (3,)]


@pytest.mark.parametrize(
    "views",
    [
        lambda xs: [x + i for i, x in enumerate(xs)],
        lambda xs: [xs[0], -xs[1] + 3, 2 * xs[2], xs[3], 2],
        lambda xs: [b - a for a, b in itertools.combinations(xs, 2)],
    ],
)
def test_all_different_prunes_exactly_as_pairwise(solver, views):
    def search(make):
        return int_vars(4, 0, 4) >> (lambda xs: post(make(views(xs))) >> base_search(xs))

    pairwise = search(lambda es: all_of(a != b for a, b in itertools.combinations(es, 2)))
    runs = [dfs(s, solver=solver) for s in (search(all_different), pairwise)]
    assert list(runs[0]) == list(runs[1]) and counts(runs[0]) == counts(runs[1])


@given(st.lists(st.tuples(st.sampled_from(["!=", "<=", ">="]), st.integers(0, 12)), max_size=8))
@pytest.mark.parametrize("spacing", [1, 10**7])
def test_domains_with_holes_hold_what_a_set_does(spacing, steps):
    expected = [v * spacing for v in range(13)]

    @do
    def narrowed():
        x = yield int_var(0, 12 * spacing)
        yield post(member(x, expected))
        for relation, v in steps:
            yield post({"!=": x.__ne__, "<=": x.__le__, ">=": x.__ge__}[relation](v * spacing))
        return (yield and_([value(size(x)), base_search([x], val="median")]))

    left = [v for v in expected if all(eval(f"{v} {r} {w * spacing}") for r, w in steps)]
    assert sorted(dfs(narrowed())) == [(len(left), (v,)) for v in left]


@pytest.mark.parametrize(
    ("make", "count"),
    [
        (lambda bs: sum(bs) == 1, 150),
        (lambda bs: sum(3 * b for b in bs) <= 5, 151),
        (lambda bs: (sum(bs) <= 1) & (sum(bs) != 0), 150),
        (lambda bs: (sum(bs) <= 1) & any_of(bs[:100]), 100),
        (lambda bs: (sum(bs) <= 1) & (maximum(bs[50:]) == 1), 100),
        (lambda bs: (sum(bs) >= 149) & (minimum(bs[50:]) == 0), 100),
    ],
)
def test_long_constraints(solver, make, count):
    run = dfs(bool_vars(150) >> (lambda bs: post(make(bs)) >> base_search(bs)), solver=solver)
    found = list(run)
    assert len(found) == len(set(found)) == count


def test_variables_and_constraints_of_one_branch_do_not_reach_another(solver):
    @do
    def branches():
        x = yield int_var(0, 3)
        k = yield choose([1, 2, 3])
        y = yield int_var(0, 3 * k)
        yield post(y == k * x)
        return (yield base_search([y, x], val="max"))

    expected = sorted((k * x, x) for k in (1, 2, 3) for x in range(4))
    for interpret in (dfs, bfs):
        assert sorted(interpret(branches(), solver=solver)) == expected


def test_integers_of_any_size():
    big = 10**30
    search = int_var(0, big) >> (lambda x: post(x * x == big) >> base_search([x]))
    assert list(dfs(search)) == [(10**15,)]
