"""An expression prints as Python source for itself."""

import random
from functools import reduce

import pytest

from mcp import *
from mcp.expressions.evaluate import evaluate

x = dfs(int_vars(20, 0, 3, "x")).first().unwrap()
a, b, c = (dfs(bool_var(name)).first().unwrap() for name in "abc")


@pytest.mark.parametrize(
    "text",
    [
        "3 * x[0] + 2 * x[1] + x[2] + x[3] + x[4] + x[5] <= 4",
        "x[0] - (x[1] - x[2]) * -x[3] - (x[4] + 1)",
        "-(x[0] * x[1]) // (x[2] % 3)",
        "a == (x[0] < 1)",
        "(a | b) == 0",
        "(a | b) & ~c | ~(x[0] + 1 == 2)",
        "implies(a & b, x[0] > 1)",
        "not_(True) | ~a",
        "size(x[0]) * lb(x[0] + x[1]) < nodes",
        "abs(x[0] - 1) + maximum([0, x[1]])",
        "member(x[0], [1, 3, 4])",
        "member(x[0], range(0, 1000000000000))",
        "table([x[0], x[1]], [(0, 1), (2, 3)])",
        "element([3, x[1], 5], x[0])",
        "element([[1, 2], [3, 4]], (x[0], x[1] - 1))",
        "count([x[0], x[1]], 2)",
        "n_values([x[0], x[1]])",
        "all_different([x[0], x[1]])",
        "all_different([x[0], x[1]], 'domain', except_values=[0])",
        "global_cardinality([x[0], x[1]], {2: range(0, 2), 1: x[2]})",
        "regular([x[0]], {('even', 1): 'odd', ('odd', 1): 'even'}, 'even', ['odd'])",
        "cumulative([x[0], x[1]], [1, 2], [3, 4], 5, [a, True])",
    ],
)
def test_it_prints_as_it_was_written(text):
    assert repr(eval(text)) == text


@pytest.mark.parametrize(
    ("e", "text"),
    [
        (sum(x[:2]) + sum(x[2:4]), "x[0] + x[1] + x[2] + x[3]"),
        (sum(x) - 1 <= 4, "x[0] + x[1] + x[2] + x[3] + ... + x[19] - 1 <= 4"),
        (all_of([a, all_of([b, c])]), "a & b & c"),
        (any_of([]) | all_of([a]), "False | a"),
        (circuit(x), "circuit([x[0], x[1], x[2], x[3], ..., x[18], x[19]])"),
        (member(x[0], range(0, 99, 2)), "member(x[0], [0, 2, 4, 6, ..., 96, 98])"),
    ],
    ids=str,
)
def test_it_is_flat_and_shortened_in_the_middle(e, text):
    assert repr(e) == text


@pytest.mark.parametrize(
    "grow", [lambda e: e + 1, lambda e: 1 - e, lambda e: e + e, lambda e: lb(e) * ub(e), abs]
)
def test_any_size_prints_briefly(grow):
    assert len(repr(reduce(lambda e, _: grow(e), range(5000), x[0]))) <= 200


def test_the_printed_source_has_the_same_value():
    draw = random.Random(0)

    def number(depth):
        if depth == 0:
            return draw.choice(["x[0]", "x[1]", "(0 - x[2])", "(x[3] * -2)", "a"])
        form = draw.choice(["({} + {})", "({} - {})", "({} * {})", "({} // 3 - {} % 2)", "-{}", ""])
        return form.format(number(depth - 1), number(depth - 1)) or truth(depth)

    def truth(depth):
        if depth < 2 or draw.random() < 0.4:
            return f"({number(depth - 1)} {draw.choice(['<', '==', '>='])} {number(depth - 1)})"
        form = draw.choice(["({} & {})", "({} | {})", "(~{} | {})", "~{}"])
        return form.format(truth(depth - 1), truth(depth - 1))

    values = {x[0]: 2, x[1]: 7, x[2]: 5, x[3]: 3, a: 1}
    expressions = [eval(number(3)) for _ in range(500)]
    whole = [e for e in expressions if "..." not in repr(e)]
    assert len(whole) > 300
    for e in whole:
        assert evaluate(eval(repr(e)), values.get) == evaluate(e, values.get)
