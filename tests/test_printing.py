"""A search prints as it was written, and a scope knows which combinator the user wrote."""

from dataclasses import dataclass

import pytest

from mcp import *


def double(n):
    return pure(2 * n)


@do
def pairs(n, start=0):
    return (yield choose(range(start, n)))


@dataclass(frozen=True)
class Watch(Transformer):
    every: int


@pytest.mark.parametrize(
    "text",
    [
        "pure(1) | fail",
        "pure(1) | pure(2) | prune",
        "pure(1) | (pure(2) | prune)",
        "(pure(1) | pure('a')) >> double << pure((1,))",
        "pure(1) >> (pure(2) >> double) | fail",
        "(pure(1) | fail).map(double)",
        "alt(pure(1), fail, choose([1, 2]))",
        "once(stream(range(0, 5)))",
        "limit(nodes < 5, defer(pairs))",
        "pairs(3, start=1)",
        "or_([portfolio([fail, prune]), and_([])])",
        "geom_restart(pure(None), start=5)",
        "for_(0, 3, double)",
        "let(0, double)",
        "int_vars(3, 0, 1, 'x') >> base_search",
        "post(True, tap(print, value(depth)))",
        "Watch(2)(distinct(pure(1)))",
    ],
)
def test_a_search_prints_as_it_was_written(text):
    assert repr(eval(text)) == text


def test_with_variables():
    def written(x):
        return pure(repr(bab(x, lds(2, post(x > 1) >> base_search([x], val="max")))))

    assert list(dfs(int_var(0, 3, "x") >> written)) == [
        "bab(x, lds(2, post(x > 1) >> base_search([x], val='max')))"
    ]


@pytest.mark.parametrize(
    "grow",
    [
        lambda s: s | fail,
        lambda s: fail | s,
        lambda s: s >> s,
        once,
        lambda s: alt(*[s] * 20),
        pure,
    ],
)
def test_a_long_or_deep_search_is_shortened(grow):
    s = pure(1)
    for _ in range(5000):
        s = grow(s)
    assert "..." in repr(s) and len(repr(s)) <= 240


class Names(Observer):
    def __init__(self):
        self.seen = set()

    def started(self, node, scope):
        self.seen.add((scope.combinator, type(scope.transformer).__name__))


def scopes_of(s):
    list(dfs(s, observer=(names := Names())))
    return names.seen


BITS = int_vars(2, 0, 1) >> base_search


def test_a_scope_knows_the_combinator_that_the_user_wrote():
    assert scopes_of(lds(1, once(BITS))) == {
        *(("lds", name) for name in ("Restart", "Portfolio", "IfThenElse")),
        ("once", "IfThenElse"),
    }
    assert scopes_of(for_(0, 1, lambda n: dbs(n, Watch(1)(BITS)))) == {
        *(("for_", "Restart"), ("for_", "Portfolio"), ("dbs", "IfThenElse"), (None, "Watch")),
    }


def test_a_users_combinator_gets_the_same_from_one_decorator():
    @combinator
    @do
    def shallow(s, *, most):
        n = yield pure(most)
        return (yield pure(None) >> (lambda _: dbs(n, s)))

    assert repr(shallow(once(fail), most=2)) == "shallow(once(fail), most=2)"
    assert {name for name, _ in scopes_of(shallow(once(BITS), most=2))} == {"shallow", "once"}


@pytest.mark.parametrize("compiled", [False, True])
def test_an_error_names_the_combinator(compiled):
    with pytest.raises(NotFixed, match="in lds, x has no value yet"):
        list(dfs(int_var(0, 3, "x") >> (lambda x: lds(x, BITS)), compiled=compiled))
