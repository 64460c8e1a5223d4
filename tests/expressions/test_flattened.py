"""A branch flattens a subexpression once, and takes nothing from another branch."""

import itertools
from collections import Counter

import pytest

from mcp import *
from mcp.expressions.flattened import Flattened
from mcp.solvers.fd.state import FdState

from ..support import INTERPRETERS, installed


@pytest.fixture
def posted(monkeypatch):
    """How often the built-in solver has been given each kind of flat constraint."""
    counts, real = Counter(), FdState.post

    def counting(state, flat):
        counts[flat.name] += 1
        real(state, flat)

    monkeypatch.setattr(FdState, "post", counting)
    return counts


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda x, y: x * y, "int_times"),
        (lambda x, y: element([3, 1, 4, 1], x), "array_int_element"),
        (lambda x, y: maximum([x, abs(y - 2)]), "int_abs"),
        (lambda x, y: n_values([x, y]), "n_values"),
        (lambda x, y: x + 1 != y, "int_lin_ne_reif"),
        (lambda x, y: member(x + y, [1, 3]), "set_in_reif"),
        (lambda x, y: table([x, y], [(1, 2)]) | (x * y == 4), "int_times"),
    ],
)
def test_once_across_posts_and_branchings(posted, make, name):
    @do
    def model():
        x, y, z = yield int_vars(3, 0, 3)
        yield post((make(x, y) + z <= 9) | (z == 0))
        yield post(make(x, y) + z >= 1)
        k = yield choose([2, 3, 4])
        yield post(make(x, y) + z != k)
        return (yield base_search([make(x, y)]))

    assert list(dfs(model())) and posted[name] == 1


@pytest.mark.parametrize("interpret", INTERPRETERS)
def test_each_branch_has_its_own(solver, interpret):
    def search(xs):
        x, y, z = xs
        first = post(x * y <= z) >> post(abs(x - y) != z)
        second = post(abs(x - y) <= z) >> post(x * y != z)
        return (first | second) >> (post(x * y + z >= 2) | pure(None)) >> base_search(xs)

    points = list(itertools.product(range(-1, 3), repeat=3))
    expected = [(x, y, z) for x, y, z in points if x * y <= z != abs(x - y)]
    expected += [(x, y, z) for x, y, z in points if abs(x - y) <= z != x * y]
    expected += [(x, y, z) for x, y, z in expected if x * y + z >= 2]
    assert sorted(interpret(int_vars(3, -1, 2) >> search, solver=solver)) == sorted(expected)


def test_what_may_be_undefined_is_not_taken_for_defined(solver):
    def search(xs):
        x, y = xs
        return post((6 // x > y) | (y == 0)) >> (pure(0) | post(6 // x != y)) >> base_search(xs)

    points = list(itertools.product(range(3), repeat=2))
    either = [(x, y) for x, y in points if y == 0 or (x and 6 // x > y)]
    expected = either + [(x, y) for x, y in either if x]
    assert list(dfs(int_vars(2, 0, 2) >> search, solver=solver)) == expected


def test_a_replayed_body_makes_the_same_variables():
    @do
    def model():
        x, y = yield int_vars(2, 0, 3)
        area = x * y
        yield post(area >= 1)
        yield choose(range(3))  # each child but the first builds `area` anew
        yield post(area <= x + y)
        return (yield int_var(0, 1)).index

    assert len(set(dfs(model()))) == 1


def test_a_product_is_linear_once_its_factors_are_fixed():
    def search(xs):
        a, x, y, z = xs
        first = base_search([a]) >> post(a * x + y + z <= 5)
        return first >> base_search([x]) >> post(a * x * y + z == 3) >> base_search(xs)

    points = itertools.product(range(3), repeat=4)
    expected = [(a, x, y, z) for a, x, y, z in points if a * x + y + z <= 5 and a * x * y + z == 3]
    assert list(dfs(int_vars(4, 0, 2) >> search, solver=installed("highs"))) == expected


def test_a_float_is_not_taken_for_the_integer_that_it_equals():
    def search(xs):
        x, y = xs
        return post(maximum([x, 2]) >= y) >> post(maximum([x, 2.0]) >= y)

    with pytest.raises(Unsupported, match="float"):
        dfs(int_vars(2, 0, 3) >> search).first()


def test_a_deep_branch_has_few_layers():
    known = None
    for depth in range(1000):
        known = Flattened(known)
        known[depth] = -depth
    assert [known.find(depth) for depth in range(1001)] == [*range(0, -1000, -1), None]
    layers = 0
    while known is not None:
        known, layers = known.earlier, layers + 1
    assert layers <= 12
