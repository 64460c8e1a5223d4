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
    (with_xy(lambda x, y: post(not_([x == 1]))), TypeError, "all_of"),
    (with_xy(lambda x, y: post(x == "1")), TypeError, "a number or an expression"),
    (with_xy(lambda x, y: post(x == int_var(0, 1))), TypeError, "bind it first"),
    (with_xy(lambda x, y: post(x <= 2.5)), Unsupported, "float.*round it"),
    (with_xy(lambda x, y: post(0.5 * x == y)), Unsupported, "float.*round it"),
    (with_xy(lambda x, y: post(abs(x - 0.5) <= y)), Unsupported, "float.*round it"),
    (with_xy(lambda x, y: post(x / 2 == y)), Unsupported, "use //"),
    (with_xy(lambda x, y: bab(abs(0.5 * x), base_search([x]))), Unsupported, "float"),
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
    (with_xy(lambda x, y: post(all_different({0: x, 1: y}))), TypeError, r"all_diff.*\.values\(\)"),
    (with_xy(lambda x, y: base_search({(0, 1): x})), TypeError, r"base_search.*\.values\(\)"),
    (with_xy(lambda x, y: no_overlap([x, y], {0: 3, 1: 3})), TypeError, r"no_overlap.*\.values"),
    (with_xy(lambda x, y: element({0: x, 1: y}, x)), TypeError, r"element.*\.values\(\)"),
    (with_xy(lambda x, y: maximum({0: x, 1: y})), TypeError, r"maximum.*\.values\(\)"),
    (with_xy(lambda x, y: all_of({True: x == y})), TypeError, r"all_of.*\.values\(\)"),
    (with_xy(lambda x, y: table([x, y], [{0: 2, 1: 2}])), TypeError, r"row.*\.values\(\)"),
    (with_xy(lambda x, y: table({x, y}, [(0, 1)])), TypeError, "to table, and a set"),
    (with_xy(lambda x, y: table([x, y], [{1, 0}])), TypeError, "row of a table, and a set"),
    (with_xy(lambda x, y: element({x, y}, 0)), TypeError, "to element, and a set"),
    (with_xy(lambda x, y: circuit(frozenset([x, y]))), TypeError, "to circuit, and a set"),
    (with_xy(lambda x, y: cumulative([x, y], [1, 1], {2, 1}, 2)), TypeError, "cumulative, and a"),
    (with_xy(lambda x, y: lex_less([x, y], {x, y})), TypeError, "to lex_less, and a set"),
    (with_xy(lambda x, y: base_search({x, y})), TypeError, "to base_search, and a set"),
    (with_xy(lambda x, y: value([{x, y}])), TypeError, "to value, and a set"),
    (lambda: and_({pure(1), pure(2)}), TypeError, "to and_, and a set"),
    (with_xy(lambda x, y: all_different(x, y)), TypeError, r"write all_different\(\[x, y\]\)"),
    (with_xy(lambda x, y: (x > 0).implies(y > 0)), AttributeError, r"implies\(a, b\)"),
    (with_xy(lambda x, y: (x + 1).lb), AttributeError, r"x\[0\] \+ 1 has no .lb.*lb\(e\)"),
    (with_xy(lambda x, y: np.eye(4)[x, y]), TypeError, r"element\(matrix, \(i, j\)\)"),
    (with_xy(lambda x, y: np.arange(4)[[0, y + 1]]), TypeError, r"x\[1\] \+ 1 is an.*element"),
    (with_xy(lambda x, y: int_vars((4, 4), 0, 1) >> (lambda a: a[0, y])), TypeError, "element"),
    (with_xy(lambda x, y: element([[1, 2], [3, 4]], x)), TypeError, "an index for each axis"),
    (with_xy(lambda x, y: element([1, 2], (x, y))), ValueError, r"axis of the shape \(2,\)"),
    (with_xy(lambda x, y: element([[1], [2, 3]], (x, y))), ValueError, "rows of one length"),
    (with_xy(lambda x, y: maximum([x, y], 0)), TypeError, "numpy.maximum"),
    (with_xy(lambda x, y: minimum(x)), TypeError, "takes a list"),
    (with_xy(lambda x, y: value([int_var(0, 1)])), TypeError, "bind it first"),
    (with_xy(lambda x, y: prefer({x: 1})), TypeError, r"entries.get\(x\)"),
    (lambda: value("x"), TypeError, "a number or an expression"),
    (lambda: int_vars(3, [0, 1], 5), ValueError, r"`lo` of int_vars has the shape \(2,\)"),
    (lambda: int_vars((2, 3), 0, np.ones((3, 2))), ValueError, r"`hi`.*\(3, 2\).*\(2, 3\)"),
    (lambda: int_vars(2, 0, [1, np.nan]), TypeError, "upper bound.*missing"),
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


def test_sets_and_dictionaries_where_they_have_one_meaning():
    def model(x, y):
        apart = all_different({x, y}) & (maximum({x, y}) == 1) & (count({x, y}, 0) == 1)
        listed = table({x: "a", y: "b"}, {(1, 0), (1, 1)})
        shown = value({"x": x, "both": {0: [x, y]}, "keys": {y: "b"}})
        return post(all_of({apart, listed})) >> base_search({x: "a", y: "b"}) >> shown

    assert with_xy(model)() == [{"x": 1, "both": {0: (1, 0)}, "keys": (0,)}]


@pytest.mark.parametrize("rest", [(), (pure(0),)], ids=["once", "at each node"])
def test_a_refusal_names_the_constraint_and_its_line(rest):
    def model(x, y):
        return post((x != y) & (0.5 * x <= y + lb(y)), *rest)

    with pytest.raises(Unsupported) as refusal:
        with_xy(model)()
    line = model.__code__.co_firstlineno + 1
    assert f"is 0.5 * x[0] <= x[1] + 0, posted at {__file__}, line {line}" in str(refusal.value)


@pytest.mark.parametrize(
    "give",
    [
        lambda e, s: bab(e, s),
        lambda e, s: maximize(e)(s),
        lambda e, s: restart_bab(obj=e, s=s),
        lambda e, s: probe(nodes < 3, e, s, s),
        lambda e, s: lns(e, [], s),
        lambda e, s: lexicographic([0, e], s),
        lambda e, s: base_search([e]),
        lambda e, s: free_search([[e]]),
    ],
)
def test_a_refusal_names_what_was_given_to_a_search_and_its_line(give, solver):
    def model(x):
        return give(element(np.array([3.0, 4.0]), x), base_search([x]))

    with pytest.raises(Unsupported) as refusal:
        list(dfs(int_var(0, 1, "x") >> model, solver=solver))
    _, last = str(refusal.value).splitlines()
    assert last.startswith("The expression is element([3.0, 4.0], x), given to ")
    assert last.endswith(f" at {__file__}, line {give.__code__.co_firstlineno}")


@pytest.mark.parametrize("compiled", [False, True])
def test_a_condition_that_cannot_be_read_is_named_with_its_line(compiled):
    def model(x):
        return limit(x + 1 > nodes, base_search([x]))

    line = model.__code__.co_firstlineno + 1
    with pytest.raises(NotFixed, match=rf"is x \+ 1 > nodes, given to limit at .*, line {line}"):
        list(dfs(int_var(0, 1, "x") >> model, compiled=compiled))
