import itertools

import pytest

from mcp import *
from mcp.laws.constraint_cases import CASES, Library, Plain


def values_of(*es):
    return dfs(value(es)).first().unwrap()


def test_arithmetic_is_pythons():
    assert values_of((depth - 7) // 2, (depth - 7) % 3, (depth + 1) / 4, abs(depth - 2.5)) == (
        -4,
        2,
        0.25,
        2.5,
    )


def test_an_undefined_value_falsifies_its_comparison_or_raises():
    assert values_of(1 // depth == 0, 1 // depth != 0, ~(element([1], depth - 1) > 0)) == (
        False,
        False,
        True,
    )
    with pytest.raises(ZeroDivisionError):
        values_of(1 // depth + 1)


def test_labelling_an_undefined_expression_fails():
    assert list(dfs(int_var(-1, 1) >> (lambda x: base_search([x, 2 // x])))) == [(-1, -2), (1, 2)]


@pytest.mark.parametrize("name", CASES)
def test_bounds_hold_every_value(name):
    for lo, hi in [(-2, 2), (1, 2), (-2, -1), (0, 0)]:
        truths = {CASES[name](Plain, *xs) for xs in itertools.product(range(lo, hi + 1), repeat=3)}

        def read(xs):
            c = CASES[name](Library, *xs)
            return value([lb(c), ub(c)])

        least, greatest = dfs(int_vars(3, lo, hi) >> read).first().unwrap()
        assert least <= min(truths) and max(truths) <= greatest


@pytest.mark.parametrize("name", CASES)
def test_values_are_the_predicates(name):
    search = int_vars(3, -2, 2) >> (lambda xs: base_search(xs) >> value(CASES[name](Library, *xs)))
    assert list(dfs(search)) == [
        CASES[name](Plain, *xs) for xs in itertools.product(range(-2, 3), repeat=3)
    ]


def test_domains_of_expressions():
    def read(xs):
        x, y = xs
        return post(x != 2) >> value([lb(x - 2 * y), ub(x * y), size(3 * x + 1), size(7)])

    assert list(dfs(int_vars(2, 1, 4) >> read)) == [(-7, 16, 3, 1)]


def test_repr_reads_like_the_source():
    x, y = dfs(int_vars(2, 0, 1, "x")).first().unwrap()
    assert repr((x + 1 < abs(y)) & (nodes <= 3)) == "(x[0] + 1 < abs(x[1])) & (nodes <= 3)"
    assert len(repr(sum([x] * 100_000))) < 200


def test_the_latest_labelling_of_an_expression_gives_its_value():
    def twice(xs):
        e = xs[0] + xs[1]
        return ifthenelse(depth < 1, base_search([e]), pure(None)) >> base_search([e]) >> value(e)

    assert list(dfs(int_vars(2, 0, 3) >> twice)) == list(range(7))


def test_an_objective_may_hold_a_search_variable():
    def search(xs):
        return let(2, lambda w: bab(w * xs[0] + w * xs[1], post(sum(xs) >= 3)))

    run = dfs(int_vars(2, 0, 3) >> search)
    assert [run.objective for _ in run] == [6]
