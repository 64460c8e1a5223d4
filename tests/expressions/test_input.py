"""Each kind of collection means what a plain list of its items does, or is refused by name."""

import copy
import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from returns.maybe import Nothing, Some

from mcp import *
from mcp.expressions.arguments import Terms

pytestmark = pytest.mark.filterwarnings("ignore:the matrix subclass")


def solved(make, n=3, hi=2, **options):
    search = int_vars(n, 0, hi) >> (lambda xs: post(make(xs)) >> base_search(xs))
    return list(dfs(search, **options))


def first(make, n=(2, 3), hi=9):
    return dfs(int_vars(n, 0, hi, "x") >> make).first().unwrap()


ROWS = {
    "tuple": tuple,
    "generator": lambda row: (item for item in row),
    "array": np.array,
    "unmasked": np.ma.array,
    "series": lambda row: pd.Series(row, index=[f"row {i}" for i in range(len(row))]),
    "values": lambda row: dict(enumerate(row)).values(),
}
NUMBERS = {
    **ROWS,
    "floats": lambda row: np.array(row, float),
    "booleans": lambda row: np.array(row, bool),
    "nullable": lambda row: pd.Series(row, dtype="Int64"),
    "index": pd.Index,
    "lone cells": lambda row: [np.array(item) for item in row],
}
MATRICES = {
    "lists": list,
    "generators": lambda rows: ((item for item in row) for row in rows),
    "array": np.array,
    "matrix": np.matrix,
    "unmasked": np.ma.array,
    "frame": pd.DataFrame,
    "columns": lambda rows: [pd.Series(row) for row in rows],
}
GAPS = {
    "none": [1, None, 0],
    "nan": np.array([1, np.nan, 0]),
    "small nan": [1, np.float32("nan"), 0],
    "masked": np.ma.array([1, 1, 0], mask=[0, 1, 0]),
    "masked item": list(np.ma.array([1, 1, 0], mask=[0, 1, 0])),
    "na": pd.Series([1, None, 0], dtype="Int64"),
}

ON_VARIABLES = [
    all_different,
    circuit,
    lambda xs: maximum(xs) == 1,
    lambda xs: count(xs, 1) == 2,
    lambda xs: n_values(xs) == 2,
    lambda xs: element(xs, 1) == 2,
    lambda xs: table(xs, [(0, 1, 2)]),
    lambda xs: inverse(xs, [1, 2, 0]),
    lambda xs: lex_less(xs, [1, 0, 1]),
    lambda xs: no_overlap(xs, [1, 1, 1]),
    lambda xs: global_cardinality(xs, pd.Series({0: 2, 1: 1})),
    lambda xs: regular(xs, pd.Series({(0, 1): 1, (1, 2): 0}), 0, np.array([1])),
]
ON_NUMBERS = [
    lambda xs, row: table(xs, [row]),
    lambda xs, row: member(xs[0] + xs[1], row),
    lambda xs, row: all_different(xs, except_values=row),
    lambda xs, row: lex_less(xs, row),
    lambda xs, row: no_overlap(xs, row),
    lambda xs, row: no_overlap(xs, [1, 1, 1], present=row),
    lambda xs, row: cumulative(xs, [2, 2, 2], row, np.array(1)),
    lambda xs, row: no_overlap_2d(xs, xs, row, [1, 1, 1]),
    lambda xs, row: bin_packing(xs, row, [1, 1]),
]


@pytest.mark.parametrize("kind", ROWS)
def test_a_row_of_variables(kind):
    for make in ON_VARIABLES:
        assert solved(lambda xs, make=make: make(ROWS[kind](xs))) == solved(make) != []
    assert first(lambda xs: base_search(ROWS[kind](xs), val="max"), 2) == (9, 9)


@pytest.mark.parametrize("kind", NUMBERS)
def test_a_row_of_numbers(kind):
    def row():
        return NUMBERS[kind]([1, 0, 1])

    for make in ON_NUMBERS:
        expected = solved(lambda xs, make=make: make(xs, [1, 0, 1]))
        assert solved(lambda xs, make=make: make(xs, row())) == expected != []
    assert list(dfs(int_vars(3, row(), row()) >> value)) == [(1, 0, 1)]
    assert first(lambda xs: base_search(xs, val=prefer(row())), 3) == (1, 0, 1)
    assert first(lambda xs: warm_start(xs, row(), base_search(xs)), 3) == (1, 0, 1)
    assert first(lambda xs: lns(sum(xs), xs, base_search(xs), initial=row()), 3) == (1, 0, 1)


@pytest.mark.parametrize("kind", MATRICES)
def test_a_matrix(kind):
    matrix, numbers = MATRICES[kind], [[3, 1, 4], [1, 5, 9]]
    assert solved(lambda xs: all_different(matrix([xs[:2], xs[2:]])), n=4, hi=1) == []
    assert solved(lambda xs: table(xs, matrix([[0, 1, 2], [2, 2, 0]]))) == [(0, 1, 2), (2, 2, 0)]
    assert solved(lambda xs: element(matrix(numbers), xs) == 1, n=2) == [(0, 1), (1, 0)]
    assert solved(lambda xs: matrix([[x > 1 for x in xs]])) == [(2, 2, 2)]
    for search in (
        lambda x: warm_start(matrix(x.tolist()), matrix(numbers), base_search(matrix(x.tolist()))),
        lambda x: lns(x.sum(), matrix(x.tolist()), base_search(x), initial=matrix(numbers)),
        lambda x: base_search(x, val=prefer(matrix(numbers))),
        lambda x: post(x == numbers) >> free_search(matrix(x.tolist())),
        lambda x: int_vars((2, 3), matrix(numbers), 9) >> base_search,
    ):
        assert first(search).tolist() == numbers
    with pytest.raises(TypeError, match=r"circuit takes a flat list.*\(2, 3\)"):
        circuit(matrix(numbers))


@pytest.mark.parametrize("kind", GAPS)
def test_a_gap_is_open_in_a_hint_and_refused_elsewhere(kind):
    def highest(xs):
        return base_search(xs, val="max")

    row = GAPS[kind]
    assert first(lambda xs: warm_start(xs, row, highest(xs)), 3) == (1, 9, 0)
    assert first(lambda xs: lns(sum(xs), xs, highest(xs), initial=row), 3) == (1, 9, 0)
    assert first(lambda xs: base_search(xs, val=prefer(row, "max")), 3) == (1, 9, 0)
    others = lambda xs, row: element(row, xs[0]), lambda _, row: least(row)
    for make in (*ON_NUMBERS, *others):
        with pytest.raises(TypeError, match="missing or masked"):
            solved(lambda xs, make=make: make(xs, row))


@pytest.mark.parametrize(
    "combine",
    [
        lambda x, w: x[0] * w,
        lambda x, w: x[0, 0] * w,
        lambda x, w: w * x[0, 0],
        lambda x, w: x >= w,
        lambda x, w: x @ w,
        lambda x, w: x.dot(w),
        lambda x, w: np.concatenate([x[0], w]),
        lambda x, w: implies(x[0] > 0, w > 2),
        lambda x, w: member(w, [5]),
    ],
)
def test_a_mask_is_never_dropped(combine):
    with pytest.raises(TypeError, match="masked cells"):
        first(lambda x: pure(combine(x, np.ma.array([1, 5], mask=[0, 1]))), (2, 2))


def test_numpy_keeps_the_mask_of_an_array_on_the_left():
    weights = np.ma.array([1, 5], mask=[0, 1])
    assert first(lambda x: pure(repr((weights * x).sum())), (2,)) == "1 * x[0] + 0"


@pytest.mark.parametrize(
    ("mistake", "error", "message"),
    [
        (lambda x: x * np.matrix(np.eye(3)), TypeError, "two meanings"),
        (lambda x: x[0, 0] + np.array([1], "m8[ns]"), TypeError, "holds no numbers"),
        (lambda x: (pd.Series(x[0]) == 1) | (pd.Series(x[1]) == 1), ValueError, "zip"),
        (lambda x: no_overlap(pd.Series(x[0]), pd.Series([1, 2, 3])[::-1]), ValueError, "orders"),
        (
            lambda x: table(pd.Series(x[0]), pd.DataFrame({2: [], 1: [], 0: []})),
            ValueError,
            "orders",
        ),
    ],
)
def test_what_would_be_misread_is_refused(mistake, error, message):
    with pytest.raises(error, match=message):
        first(mistake)


def test_a_column_can_be_compared_from_the_left():
    def model(x):
        frame = pd.DataFrame({"start": x[0], "due": [1, 2, 3]})
        return post([x[0] >= frame.due, x[1] > frame.start, x[1, 0] >= frame.start]) >> base_search(
            x
        )

    assert first(model).tolist() == [[1, 2, 3], [3, 3, 4]]


@pytest.mark.parametrize(
    ("values", "error", "message"),
    [
        (lambda x: {0: 7, 1: 8}, TypeError, "`hint` of search has the key 0"),
        (lambda x: {x[0, 0] + 1: 7}, ValueError, r"x\[0,0\] \+ 1, which search was not given"),
        (lambda x: np.zeros((3, 2)), ValueError, r"shape \(3, 2\).*shape \(2, 3\)"),
        (lambda x: [[0, 0], [0, 0, 0, 0]], ValueError, r"rows of lengths \[2, 4\]"),
        (lambda x: [0] * 5, ValueError, "5 values for 6 variables"),
        (lambda x: "012345", TypeError, "must be a list"),
        (lambda x: pd.DataFrame(np.zeros((2, 3)))[::-1], ValueError, "different orders"),
    ],
)
def test_values_that_do_not_match(values, error, message):
    with pytest.raises(error, match=message):
        first(lambda x: Terms(pd.DataFrame(x), "search").matched(values(x), "hint"))


@pytest.mark.parametrize("keyed", [dict, pd.Series])
def test_values_keyed_by_the_variables(keyed):
    def search(xs):
        return lns(sum(xs), xs, base_search(xs), initial=keyed({xs[2]: 7, xs[0]: 8.0}))

    assert first(search, 3) == (8, 0, 7)


@pytest.mark.parametrize("impossible", [10**30, inf, 0.5, -1])
def test_an_initial_value_that_no_variable_can_take(impossible, solver):
    search = int_var(0, 3) >> (lambda x: lns(x, [x], base_search([x]), initial=[impossible]))
    assert list(dfs(search, solver=solver)) == [(0,)]


def test_rows_of_unequal_lengths():
    def search(xs):
        rows = [xs[:2], [xs[2]], xs[3]]
        return warm_start(rows, [[1, 2], [3], 4], base_search(rows))

    assert first(search, 4) == ((1, 2), (3,), 4)


def test_each_row_of_a_generator_is_read_before_the_next():
    assert solved(lambda xs: ((xs[i] < xs[j] for j in range(i + 1, 3)) for i in range(3))) == [
        (0, 1, 2)
    ]


def test_bounds_for_each_variable():
    def ends(xs):
        return value([(lb(x), ub(x)) for x in np.ravel(xs)])

    assert list(dfs(int_vars(3, [0, 1, 2], [5, 6, 7]) >> ends)) == [((0, 5), (1, 6), (2, 7))]
    assert list(dfs(int_vars((2, 2), [[0], [1]], [2, 3]) >> ends)) == [
        ((0, 2), (0, 3), (1, 2), (1, 3))
    ]
    assert list(dfs(int_vars(2, [0, 2], 1))) == list(dfs(int_vars(2, 1, 0)))
    assert dfs(int_vars(3, [0, 1, 1], 2, "x")).first().unwrap()[2].name == "x[2]"


def test_extremes_of_several_arguments():
    found = solved(lambda xs: [maximum(0, xs[0] - 1) == 1, minimum(*xs, 5) == maximum(es=[1])])
    assert found == [(2, 1, 1), (2, 1, 2), (2, 2, 1)]


@pytest.mark.parametrize("negated", [False, True])
@pytest.mark.parametrize("shape", [(2, 3), (2, 1, 2), (3,), (2, 0)])
def test_an_element_of_a_matrix_against_brute_force(shape, negated, solver):
    matrix = np.arange(np.prod(shape)).reshape(shape)

    def holds(place):
        return all(0 <= i < n for i, n in zip(place, shape, strict=True)) and matrix[place] != 1

    def model(place):
        c = element(matrix, place) != 1
        return post(~c if negated else c) >> base_search(place)

    def reading(place):
        return base_search(place) << (value(element(matrix, place) != 1) >> guard)

    places = list(itertools.product(range(-1, 4), repeat=len(shape)))
    found = dfs(int_vars(len(shape), -1, 3) >> model, solver=solver)
    assert list(found) == [place for place in places if holds(place) != negated]
    assert list(dfs(int_vars(len(shape), -1, 3) >> reading)) == list(filter(holds, places))


def test_value_passes_over_what_is_no_expression():
    def search(xs):
        return base_search(xs, val="max") >> value([{"job": "a", "start": xs[0], **others}])

    others = {"note": None, "tags": {"p", "q"}, "raw": b"ab", "class": int}
    assert first(search, 1) == ({"job": "a", "start": 9, **others},)


def test_the_value_of_a_frame_is_a_frame():
    frame = pd.DataFrame({"job": ["a", None], "cost": [0.5, np.nan]}, index=[7, 3])
    found = first(lambda x: post(x == [4, 5]) >> value(frame.assign(start=x)), (2,))
    pd.testing.assert_frame_equal(found, frame.assign(start=[4, 5]))


def test_choose_takes_a_maybe():
    assert choose(Nothing) is fail and list(dfs(choose(Some([1, 2])))) == [[1, 2]]


@pytest.mark.parametrize("copied", [copy.copy, copy.deepcopy])
def test_a_copy_stands_for_the_original(copied):
    def search(x, most):
        data = copied({"start": x[0], "sum": x.sum(), "all": x, "most": most, "count": nodes})
        constraints = [copied(data["start"]) == 2, data["sum"] == data["most"]]
        return post(constraints) >> limit(data["count"] < 9, base_search(data["all"]))

    assert first(lambda x: let(5, lambda most: search(x, most)), (2,)) == (2, 3)


def test_an_expression_can_still_be_pickled():
    assert repr(pickle.loads(pickle.dumps(maximum(1, 2) + 3))) == "maximum([1, 2]) + 3"


@pytest.mark.parametrize(
    "rule",
    [
        lambda df: df.start >= df.due,
        lambda df: df.due <= df.start,
        lambda df: df.start - df.due + 1 > 0,
        lambda df: df[["start"]] >= df[["due"]].to_numpy(),
        lambda df: [df.start != df.due - 1, df.start != 0],
    ],
)
def test_columns_can_be_compared(rule):
    def search(xs):
        return post(rule(pd.DataFrame({"start": xs, "due": [1, 2]}))) >> base_search(xs)

    assert list(dfs(int_vars(2, 0, 2) >> search)) == [(1, 2), (2, 2)]
    assert (pd.Series(["a", None, 2], dtype=object) == "a").tolist() == [True, False, False]
