"""A replay may meet another solver, or another order of a set. It must not go wrong unnoticed."""

import os
import warnings
from collections import Counter
from itertools import product

import pytest

from mcp import *

from ..support import installed
from .pretend import pretending

AFTER_A_LABELLING = {
    "a choice": lambda bs: pure(0) | pure(1),
    "a labelling": base_search,
    "a scope": lambda bs: limit(depth < 99, base_search(bs)),
    "phases": lambda bs: or_([base_search(bs), pure(0) | pure(1)]),
}


@pytest.mark.long(but_one_in=5)
@pytest.mark.parametrize("name", AFTER_A_LABELLING)
@pytest.mark.parametrize("free", [1, 3])
def test_a_solver_that_learns_may_end_a_labelling_sooner_in_one_process(name, free):
    @do
    def search():
        *first, b, c, d = yield bool_vars(free + 3)
        for i, j in product((0, 1), repeat=2):  # b is 1, but only a conflict shows it
            yield post(any_of([b == 1, c == i, d == j]))
        lesson = limit(nodes < 99, base_search([b])) >> fail  # for the calling process alone
        return (yield or_([lesson, base_search([*first, b])])), (yield after([c, d]))

    after, solver = AFTER_A_LABELLING[name], installed("sat")
    for seed in range(20):
        with pretending(seed) as workers:
            run = parallel(search(), executor=workers, solver=solver)
            assert Counter(run) == Counter(dfs(search(), solver=solver)) and run.exhaustive


def test_a_replay_shares_the_subexpressions_that_the_first_visit_did():
    """A decision reaches a worker as a copy, and a body is built anew for some of its children."""

    @do
    def search():
        x, y = yield int_vars(2, 0, 3)
        area = x * y
        yield post(area <= 6)
        yield branch([area <= x + y, area > x + y], pure(None))
        k = yield choose(range(3))
        yield post(area + x != k)
        z = yield int_var(0, 2)
        return k, (yield base_search([z, x, y]))

    for seed in range(10):
        with pretending(seed) as workers:
            run = parallel(search(), executor=workers)
            assert Counter(run) == Counter(dfs(search())) and run.exhaustive


def fickle_set():
    """Builds a set of three words, whose order is reversed in every other process."""
    home = os.getpid()

    class Word(str):
        def __hash__(self):
            return len(self) if os.getpid() == home else 4 - len(self)

    return lambda: set(map(Word, ["a", "bb", "ccc"]))


def digits(n):
    return int_vars(n, 0, 2) >> base_search


def test_alternatives_that_were_made_from_a_set():
    words = fickle_set()

    def labelled(word):
        search = digits(3).map(lambda ds: (word, ds))
        return tap(len, search) if word == "ccc" else search  # which the calling process replays

    search = defer(lambda: alt(*[labelled(str(word)) for word in words()]))
    with pytest.warns(RuntimeWarning, match="one core.*sort a set"):
        assert sorted(parallel(search, 2)) == sorted(dfs(search))


@pytest.mark.parametrize("choice", [choose(range(3)), digits(1).map(sum)])
@pytest.mark.parametrize("loop", [iter, lambda words: (w for w in words)])
def test_a_body_that_branches_in_a_loop_over_a_set(choice, loop):
    words = fickle_set()

    @do
    def search():
        chosen = {}
        for word in loop(words()):
            chosen[len(word)] = yield choice
        return chosen[1], chosen[2], chosen[3]

    with pytest.warns(RuntimeWarning, match="one core.*sort a set"):
        assert sorted(parallel(search(), 2)) == list(product(range(3), repeat=3))


def test_a_set_of_numbers_has_one_order():
    @do
    def search():
        chosen = []
        for n in {2, 3, 4}:
            chosen += [(yield choose(range(n))), (yield digits(1))]
        return chosen

    with warnings.catch_warnings(action="error"):
        assert sorted(parallel(search(), 2)) == sorted(dfs(search()))


def test_a_stream_from_a_set():
    words = fickle_set()
    search = defer(lambda: stream(map(str, words()))) >> (lambda w: digits(2).map(lambda d: (w, d)))
    with pytest.warns(RuntimeWarning, match="one core.*sort a set"):
        assert sorted(parallel(search, 2)) == sorted(dfs(search))


def counted(values):
    calls = 0

    def build():
        nonlocal calls
        calls += 1
        return choose(values)

    return defer(build)


@do
def lists(n):
    rest = yield pure([]) | (lists(n - 1) if n else fail)
    rest.append(n)
    return rest


STATE_THAT_DOES_NOT_MATTER = {
    "streams of numbers": lambda: stream([0, 1]) | stream([7, 8]),
    "streams of words": lambda: stream("ab") | stream("ac"),
    "counters": lambda: counted([0, 1]) | counted([7, 8]),
    "a list that grows": lambda: lists(4).map(tuple),
}


@pytest.mark.parametrize("name", STATE_THAT_DOES_NOT_MATTER)
def test_a_search_that_changes_as_it_runs_is_still_the_same(name):
    def search():
        reused = STATE_THAT_DOES_NOT_MATTER[name]()
        return choose(range(3)) >> (lambda a: reused.map(lambda b: (a, b)))

    for seed in range(40):
        with pretending(seed) as workers:
            assert Counter(parallel(search(), executor=workers)) == Counter(dfs(search()))
