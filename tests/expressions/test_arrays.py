"""An expression on arrays of variables has the value that NumPy gives on arrays of numbers."""

import itertools
import subprocess
import sys

import numpy as np
import pytest

from mcp import *

from ..support import installed

NUMBERS = np.array([[3, -1, 0], [2, 2, -4]])
WEIGHTS = np.array([[1, 0], [-2, 5], [7, 3]])

# Each takes a matrix and a lone term.
FORMULAS = [
    lambda x, k: x + 1,
    lambda x, k: k - x * x[0],
    lambda x, k: x * k // 2 % [2, 3, 4],
    lambda x, k: abs(-x).T,
    lambda x, k: k * NUMBERS,
    lambda x, k: NUMBERS >= k,
    lambda x, k: WEIGHTS @ x,
    lambda x, k: x @ WEIGHTS <= [[0], [9]],
    lambda x, k: WEIGHTS.dot(x[:, 0]) > 0,
    lambda x, k: np.dot(x, WEIGHTS) != 5,
    lambda x, k: x[0] @ x[1],
    lambda x, k: NUMBERS[::-1] < x,
    lambda x, k: x == k,
    lambda x, k: np.int64(2) == x,
    lambda x, k: x[:, :, None] == np.arange(3),
    lambda x, k: x[NUMBERS > 0] >= 3,
    lambda x, k: (x > 0) & ~(x == 3) | (k < 0),
    lambda x, k: (k > 0) & (x > 0) & (NUMBERS != 3),
    lambda x, k: np.logical_or(np.logical_not(x > 0), x == 3),
    lambda x, k: x.sum(),
    lambda x, k: x.sum(axis=0) == 5,
    lambda x, k: (x > 0).sum(1, keepdims=True),
    lambda x, k: x[:0].sum(axis=0),
    lambda x, k: sum(x),
    lambda x, k: x.cumsum(axis=1) < 3,
    lambda x, k: np.diff(x) > -1,
    lambda x, k: x.max(),
    lambda x, k: x.min(axis=-1),
    lambda x, k: np.max(x, axis=0, keepdims=True, initial=1),
    lambda x, k: x.max(axis=1, where=NUMBERS < 2, initial=-9),
    lambda x, k: np.maximum(x, 0) - np.minimum(x, x[::-1]),
    lambda x, k: np.maximum(x, k) + np.add(x, k),
    lambda x, k: np.where(NUMBERS > 0, x, k) == 2,
    lambda x, k: (np.int8(2) <= k) & (np.int64(3) * k - np.uint8(1) == 5) & np.True_,
    lambda x, k: np.maximum.accumulate(x, axis=1),
    lambda x, k: (x > -2).all(axis=1),
    lambda x, k: np.any(x == 0, axis=(0, 1)),
    lambda x, k: (x[:0] > 0).all(),
    lambda x, k: np.concatenate([x, NUMBERS]) <= 0,
    lambda x, k: np.stack([x[0], x[1]], axis=1) <= 0,
    lambda x, k: np.diag(x) == 2,
    lambda x, k: ~(np.where(NUMBERS > 0, x, 7) == 7),
    lambda x, k: x.flatten().reshape(3, 2) > 0,
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_as_numpy_computes_it(formula):
    @do
    def model():
        x, k = (yield int_vars((2, 3), -5, 5)), (yield int_var(-5, 5))
        e, expected = formula(x, k), formula(NUMBERS, 2)
        assert np.shape(e) == np.shape(expected)
        yield post([e == expected, x == NUMBERS, k == 2])
        return (yield value(e))

    [found] = dfs(model())
    assert np.array_equal(found, formula(NUMBERS, 2))


def test_a_knapsack_against_brute_force(solver):
    sizes, room = np.array([[1, 1, 0, 1], [0, 1, 1, 1]]), np.array([2, 1])
    search = bool_vars((4,)) >> (lambda x: post(sizes @ x <= room) >> base_search(x))
    fitting = [x for x in itertools.product((0, 1), repeat=4) if (sizes @ x <= room).all()]
    assert list(dfs(search, solver=solver)) == fitting


def test_the_latin_squares_of_order_three(solver):
    def squares(grid):
        return post([all_different(line) for line in [*grid, *grid.T]]) >> base_search(grid)

    found = list(dfs(int_vars((3, 3), 1, 3) >> squares, solver=solver))
    assert len({square.tobytes() for square in found}) == 12
    assert found[0].dtype == np.int64 and found[0].tolist() == [[1, 2, 3], [2, 3, 1], [3, 1, 2]]


@pytest.mark.parametrize(
    ("make", "solutions"),
    [
        (all_different, 24),
        (lambda x: all_different([x[0], x[1, 0]]), 24 * 4),
        (lambda x: count(x, 0) == 3, 12),
        (lambda x: maximum(x) == minimum(x), 4),
        (lambda x: n_values(x) == 1, 4),
        (lambda x: any_of(x == 0), 4**4 - 3**4),
        (lambda x: member(x, iter([1, 3])), 16),
        (lambda x: [implies(x[0] > 0, x[1] == 0), not_(x[0] > 1)], 25),
        (lambda x: (row == 0 for row in x), 1),
        (lambda x: [], 4**4),
        (lambda x: [x == 0, [np.array([True, False])]], 0),
    ],
)
def test_what_takes_any_shape(make, solutions):
    search = int_vars((2, 2), 0, 3) >> (lambda x: post(make(x)) >> base_search(x))
    assert len(list(dfs(search))) == solutions


def test_values_come_back_in_shape():
    @do
    def model():
        x = yield int_vars((2, 1, 2), 2**70, 2**70, "x")
        assert x[1, 0, 1].name == "x[1,0,1]"
        return (yield value({"all": [x - 2**70], "row": x[0, 0], "huge": x[0], "none": x[:0]}))

    [found] = dfs(model())
    assert found["all"][0].tolist() == [[[0, 0]], [[0, 0]]] and found["none"].shape == (0, 1, 2)
    assert found["row"] == (2**70, 2**70) and found["huge"].tolist() == [[2**70, 2**70]]


def test_branch_fractional_keeps_the_shape():
    costs = np.array([[4, 1, 3], [2, 0, 5], [3, 2, 2]])

    def assignment(x):
        one_each = post([x.sum(axis=0) == 1, x.sum(axis=1) == 1])
        return one_each >> bab((costs * x).sum(), branch_fractional(x))

    run = dfs(bool_vars((3, 3)) >> assignment, solver=installed("highs"))
    assert run.last().unwrap().tolist() == [[0, 1, 0], [1, 0, 0], [0, 0, 1]] and run.objective == 5


def test_a_plain_array_of_variables_still_gives_tuples():
    search = int_vars(4, 1, 1) >> (lambda xs: value(np.array(xs).reshape(2, 2)))
    assert list(dfs(search)) == [((1, 1), (1, 1))]


def test_a_sum_may_grow_in_place():
    def model(x):
        total = x[0] + 0
        total += x[1]
        total += x[0, 0]
        return post(total == 3) >> base_search(x)

    assert [found.tolist() for found in dfs(bool_vars((2, 2)) >> model)] == [[[1, 1], [1, 1]]]


@pytest.mark.parametrize(
    ("mistake", "error", "message"),
    [
        (lambda x: int_vars((2, -1), 0, 1), ValueError, "number of variables"),
        (lambda x: int_vars((10**4, 10**4), 0, 1), ValueError, "10,000,000"),
        (lambda x: int_vars((2, 1.5), 0, 1), TypeError, "integer"),
        (lambda x: post(x), TypeError, "needs a constraint"),
        (lambda x: post(element(x, 0) == 1), TypeError, r"shape \(2, 2\).*ravel"),
        (lambda x: post(x == np.zeros(3, int)), ValueError, "broadcast"),
        (lambda x: post(np.array(tuple(x[0])) <= 1), TypeError, "with a shape"),
        (lambda x: guard((x == 0).all()), TypeError, "no truth value"),
        (lambda x: x.fill(0), ValueError, "read-only"),
    ],
)
def test_mistakes(mistake, error, message):
    with pytest.raises(error, match=message):
        list(dfs(int_vars((2, 2), 0, 3) >> mistake))


def test_numpy_is_needed_only_for_a_shape():
    program = """
import sys
from mcp import *
assert list(dfs(int_vars(1, 0, 1) >> (lambda xs: post([xs[0] > 0]) >> value(xs)))) == [(1,)]
assert "numpy" not in sys.modules
sys.modules["numpy"] = None
int_vars((2, 2), 0, 1)
"""
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "run `pip install numpy`" in ran.stderr.splitlines()[-1]
