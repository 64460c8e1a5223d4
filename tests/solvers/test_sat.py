import itertools
import math

import pytest

from mcp import *

from ..support import installed


@pytest.fixture(autouse=True)
def pysat():
    installed("sat")


def found(n, make):
    return list(dfs(bool_vars(n) >> (lambda bs: make(*bs)), solver="sat"))


def test_what_is_fixed_at_the_root_is_reported():
    assert found(2, lambda a, b: post(a) >> post(implies(a, ~b)) >> value([a, b])) == [(1, 0)]


def test_a_leaf_is_confirmed():
    def search(free, a, b):
        no_way = all_of(implies(free, p | q) for p, q in itertools.product((a, ~a), (b, ~b)))
        return post(no_way) >> once(base_search([free], val="max"))

    assert found(3, search) == [(0,)]  # unit propagation alone sees nothing wrong with 1


@pytest.mark.parametrize("k", range(-1, 8))
def test_cardinalities(k):
    def count_of(make):
        return len(found(7, lambda b, *bs: post(make(b, sum(bs))) >> base_search(bs)))

    exactly = [math.comb(6, n) if n >= 0 else 0 for n in range(-1, 8)]
    assert count_of(lambda _, total: total == k) == exactly[k + 1]
    assert count_of(lambda _, total: total != k) == 64 - exactly[k + 1]
    assert count_of(lambda b, total: b & (b == (total <= k))) == sum(exactly[: k + 2])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda a, b: post(2 * a + 3 * b <= 4), "int_lin_le: it counts"),
        (lambda a, b: post(a * b == b), "int_times"),
        (lambda a, b: int_var(0, 5), "only Boolean variables"),
    ],
)
def test_what_it_cannot_take_is_refused(make, message):
    with pytest.raises(Unsupported, match=message):
        found(2, make)


def test_global_constraints_that_it_does_not_declare_are_decomposed():
    def model(xs):
        c = table(xs, [(0, 1, 1), (1, 0, 0), (1, 1, 0)]) & all_different(xs[:2])
        return post(c & lex_less(xs[:1], xs[1:]) & (count(xs, 1) == 2)) >> base_search(xs)

    assert list(dfs(bool_vars(3) >> model, solver="sat")) == [(0, 1, 1)]
