"""Searches that are large in one way each. Each function takes the size, and checks its answer."""

import functools
import itertools
import operator
from collections.abc import Callable, Generator
from typing import Any

from mcp import (
    Search,
    and_,
    any_of,
    bab,
    base_search,
    bool_vars,
    choose,
    defer,
    dfs,
    do,
    fail,
    int_var,
    int_vars,
    or_,
    portfolio,
    post,
    prune,
    pure,
    stream,
    value,
)


def _only(search: Search[Any]) -> Any:
    return dfs(search).first().unwrap()


def binds_to_the_left(n: int) -> None:
    search: Search[int] = pure(0)
    for _ in range(n):
        search = search >> (lambda v: pure(v + 1))
    assert _only(search) == n


def binds_to_the_right(n: int) -> None:
    assert _only(functools.reduce(lambda s, k: pure(k) >> s, range(n), pure(n))) == n


def choices_to_the_left(n: int) -> None:
    assert list(dfs(functools.reduce(operator.or_, map(pure, range(n))))) == list(range(n))


def choices_to_the_right(n: int) -> None:
    assert len(list(dfs(functools.reduce(lambda s, k: pure(k) | s, range(n), pure(n))))) == n + 1


def posts_in_do(n: int) -> None:
    @do
    def chain() -> Generator[Any, Any, Any]:
        x = yield int_var(0, 1)
        for _ in range(n):
            y = yield int_var(0, 1)
            yield post(x != y)
            x = y
        return (yield base_search([x]))

    assert list(dfs(chain())) == [(0,), (1,)]


def long_sum(n: int) -> None:
    search = bool_vars(n) >> (
        lambda xs: post(sum(xs) == n // 2) >> base_search(xs) >> value(sum(xs))
    )
    assert _only(search) == n // 2


def helpers_in_do(n: int) -> None:
    @do
    def helper(k: int) -> Generator[Any, Any, int]:
        yield post(True)
        return k + 1

    @do
    def caller() -> Generator[Any, Any, int]:
        k = 0
        while k < n:
            k = yield helper(k)
        return k

    assert _only(caller()) == n


def long_objective(n: int) -> None:
    run = dfs(bool_vars(n) >> (lambda xs: bab(sum(xs), base_search(xs))))
    assert [run.objective for _ in run] == [0]


def long_disjunction(n: int) -> None:
    def search(xs: Any) -> Search[Any]:
        return post(functools.reduce(operator.or_, xs)) >> post(any_of(xs)) >> base_search(xs)

    assert sum(_only(bool_vars(n) >> search)) == 1


def deep_expression(n: int) -> None:
    def search(xs: Any) -> Search[Any]:
        nested = functools.reduce(lambda e, _: abs(e), range(n), xs[0] - xs[1])
        return post(nested == 1) >> base_search(xs) >> value(nested)

    assert _only(int_vars(2, 0, 1) >> search) == 1


def deep_labelling(n: int) -> None:
    run = dfs(bool_vars(n) >> base_search)
    assert len(run.first().unwrap()) == run.stats.max_depth == n


def deep_recursion(n: int) -> None:
    def down(k: int) -> Search[int]:
        return (fail | defer(lambda: down(k - 1))).map(lambda v: v + 1) if k else pure(0)

    assert list(dfs(down(n))) == [n]


def deep_model(n: int) -> None:
    @do
    def steps() -> Generator[Any, Any, Any]:
        first = yield int_var(0, 1)
        for _ in range(n):
            y = yield int_var(0, 1)
            yield post(y >= first) >> choose([0, 1])
        return n

    assert _only(steps()) == n


def long_stream(n: int) -> None:
    assert list(itertools.islice(dfs(stream(itertools.count())), n))[-1] == n - 1


def many_phases(n: int) -> None:
    assert len(list(dfs(or_(map(pure, range(n)))))) == n
    assert _only(portfolio([prune] * n + [pure(n)])) == n
    assert len(_only(and_(map(pure, range(n))))) == n


SIZES: list[Callable[[int], None]] = [
    *(binds_to_the_left, binds_to_the_right, choices_to_the_left, choices_to_the_right),
    *(posts_in_do, helpers_in_do, long_sum, long_objective, long_disjunction, deep_expression),
    *(deep_labelling, deep_recursion, deep_model, long_stream, many_phases),
]
