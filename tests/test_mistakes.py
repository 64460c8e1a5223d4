"""What a newcomer gets wrong, and what the message tells them."""

import itertools

import numpy as np
import pytest

from mcp import *


def with_xy(make):
    return lambda: list(dfs(int_vars(2, 0, 3, "x") >> (lambda xs: make(*xs))))


def yields(thing):
    @do
    def body(x, y):
        yield thing(x)

    return with_xy(body)


def leaked():
    return dfs(int_var(0, 3, "old")).first().unwrap()


def from_another_branch():
    made = []
    first = int_var(0, 1, "left") >> (lambda x: guard(made.append(x)))
    list(dfs(first | int_var(5, 6) >> (lambda _: base_search(made))))


MISTAKES = [
    (lambda: list(dfs(pure(1) >> (lambda v: v + 1))), TypeError, r"after >> returns.*pure\(v\)"),
    (lambda: list(dfs(pure(1) >> (lambda v: None))), TypeError, "return missing"),
    (lambda: list(dfs(defer(lambda: 3))), TypeError, "defer"),
    (lambda: pure(1) >> 2, TypeError, "right side of >>"),
    (lambda: pure(1) | 2, TypeError, r"right side of \|"),
    (lambda: list(pure(1)), TypeError, r"dfs\(search\)"),
    (lambda: dfs(lambda: fail), TypeError, "call it"),
    (lambda: dfs(x for x in []), TypeError, "@do"),
    (lambda: dfs(fail, "fd"), TypeError, "positional"),
    (lambda: limit(fail, nodes < 3), TypeError, r"`s` in limit\(c, s\)"),
    (lambda: ifthenelse(True, 3), TypeError, "`a` in ifthenelse"),
    (lambda: limit(nodes, fail), TypeError, "write a comparison"),
    (lambda: or_(fail), TypeError, "list of searches"),
    (lambda: let(0, fail), TypeError, "lambda"),
    (lambda: choose(itertools.count()), ValueError, "stream"),
    (lambda: list(dfs(do(lambda: 3)())), TypeError, "no yield"),
    (yields(lambda x: x == 1), TypeError, r"@do body \(line \d+\).*post\(c\)"),
    (yields(lambda x: x), TypeError, r"value\(x\)"),
    (with_xy(lambda x, y: post(1 <= x <= 3)), TypeError, r"\(1 <= x\) & \(x <= 3\)"),
    (with_xy(lambda x, y: post(x == 1 | y == 2)), TypeError, r"\(x == 1\) \| \(y == 2\)"),
    (with_xy(lambda x, y: post(max(x, y) == 1)), TypeError, "maximum"),
    (with_xy(lambda x, y: post(x == 1 and y == 1)), TypeError, "no truth value"),
    (with_xy(lambda x, y: post([1, 2][x] == 1)), TypeError, "element"),
    (with_xy(lambda x, y: post(~(3 == 3))), TypeError, "not_"),
    (with_xy(lambda x, y: post(x)), TypeError, "x != 0"),
    (with_xy(lambda x, y: post([x == 1])), TypeError, "all_of"),
    (with_xy(lambda x, y: post(x == "1")), TypeError, "a number or an expression"),
    (with_xy(lambda x, y: post(x == int_var(0, 1))), TypeError, "bind it first"),
    (with_xy(lambda x, y: post(x <= 2.5)), Unsupported, "float.*round it"),
    (with_xy(lambda x, y: post(0.5 * x == y)), Unsupported, "float.*round it"),
    (with_xy(lambda x, y: post(abs(x - 0.5) <= y)), Unsupported, "float.*round it"),
    (with_xy(lambda x, y: post(x / 2 == y)), Unsupported, "use //"),
    (with_xy(lambda x, y: bab(0.5 * x, base_search([x]))), Unsupported, "float"),
    (with_xy(lambda x, y: post(table([x, y], [(1,)]))), ValueError, "2 columns"),
    (with_xy(lambda x, y: base_search(x)), TypeError, "takes a list"),
    (with_xy(lambda x, y: base_search([x], "frist_fail")), ValueError, "mean 'first_fail'"),
    (with_xy(lambda x, y: base_search([x], val="minimum")), ValueError, "value selection"),
    (with_xy(lambda x, y: base_search([x], lambda xs: 0)), TypeError, "one of the variables"),
    (with_xy(lambda x, y: base_search([x], val=lambda x: x == 0)), TypeError, "children"),
    (with_xy(lambda x, y: value(x + y)), NotFixed, r"x\[0\] has no value"),
    (with_xy(lambda x, y: limit(y > 1, fail)), NotFixed, r"x\[1\].*lb, ub or size"),
    (with_xy(lambda x, y: assign(x, 1)), TypeError, "made by let"),
    (with_xy(lambda x, y: pure(x.lb)), ValueError, r"lb\(x\)"),
    (with_xy(lambda x, y: post(x / 2 % 1 > 0)), Unsupported, "use //"),
    (with_xy(lambda x, y: let(2.5, lambda v: post(x % v == 2))), Unsupported, "float"),
    (with_xy(lambda x, y: let(0.5, lambda v: post(member(x + v, [1])))), Unsupported, "float"),
    (with_xy(lambda x, y: post(x**2 == y)), TypeError, r"x \* x"),
    (with_xy(lambda x, y: post(table([x], [1, 2]))), TypeError, "member"),
    (with_xy(lambda x, y: guard(value(x))), TypeError, "bind it first"),
    (with_xy(lambda x, y: base_search([x], val=max)), TypeError, "quotes"),
    (lambda: alt([fail, fail]), TypeError, r"alt\(\*ss\)"),
    (lambda: restart_flip(nodes, 0, 2, 9, fail, fail), ValueError, "above 0"),
    (lambda: int_var(0, 2.5), TypeError, "must be an integer.*round it"),
    (lambda: int_var(3, 0, 9), TypeError, "int_vars"),
    (lambda: int_vars(10**9, 0, 9), ValueError, "10,000,000"),
    (lambda: dfs(fail, solver="fdd"), ValueError, "mean 'fd'"),
    (lambda: dfs(fail, time_limit=-1), ValueError, "0 or more"),
    (lambda: dfs(fail, compiled="yes"), TypeError, "True, False or None"),
    (lambda: list(dfs(distinct(pure([])))), TypeError, "key="),
    (lambda: geom_restart(fail, start=0), ValueError, "above 0"),
    (lambda: list(dfs(int_var(0, 1) >> post(leaked() == 1))), ValueError, "old.*another run"),
    (lambda: list(dfs(base_search([leaked()]))), ValueError, "another run"),
    (lambda: list(dfs(value(dfs(let(0, pure)).first().unwrap()))), ValueError, "another run"),
    (from_another_branch, ValueError, "left.*another branch"),
]


@pytest.mark.parametrize(("mistake", "error", "advice"), MISTAKES, ids=[m[2] for m in MISTAKES])
def test_the_message_says_what_to_do(mistake, error, advice):
    with pytest.raises(error, match=advice):
        mistake()


def test_numpy_numbers_are_no_mistake():
    two, weights = np.int64(2), np.array([3, 5])

    def model(xs):
        constraints = [
            two * xs[0] + weights[1] >= xs[1] * two,
            two <= weights @ np.array(xs),
            table(xs, np.array([[0, 1], [1, 2], [0, 0]])),
            member(xs[1], np.arange(3)) & (two == 2),
            element(weights, xs[0]) > two,
        ]
        return post(all_of(constraints)) >> lds(two, base_search(np.array(xs)))

    found = set(dfs(int_vars(two, np.int8(0), two) >> model, seed=two))
    assert found == {(0, 1), (1, 2)} and all(type(v) is int for xs in found for v in xs)
