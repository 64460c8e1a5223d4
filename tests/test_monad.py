import builtins
import itertools
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from returns.iterables import Fold
from returns.maybe import Nothing, Some
from returns.pipeline import flow
from returns.pointfree import bind, map_
from toolz import pipe

import mcp
from mcp import *

from .support import INTERPRETERS, bits, counts, queens


def test_operators():
    assert list(dfs(choose([1, 2]) >> pure("t"))) == ["t", "t"]
    assert list(dfs(choose([1, 2]) << choose("ab"))) == [1, 1, 2, 2]
    assert list(dfs(choose([1, 2]).map(str) | guard(0) | guard(1))) == ["1", "2", None]


def test_empty_choices():
    for search, exhaustive in [
        (alt(), True),
        (choose([]), True),
        (or_([]), True),
        (portfolio([]), False),
    ]:
        run = dfs(search)
        assert (list(run), run.exhaustive, run.stats.nodes) == ([], exhaustive, 1)
    assert list(dfs(and_([]))) == [()]


def test_building_runs_nothing():
    def explode(*_):
        raise AssertionError

    @do
    def body():
        yield explode()

    search = lds(2, defer(explode) >> explode | body() | stream(map(explode, [1])))
    assert search == search and search != pure(1) and len({search, search}) == 1
    assert dfs(search).stats == Stats()


def test_it_is_a_returns_container():
    search = flow(choose([1, 2]), map_(lambda v: v * 10), bind(lambda v: choose([v, -v])))
    assert list(dfs(search)) == [10, -10, 20, -20]
    collected = Fold.collect([choose([1, 2]), choose("ab")], Search.from_value(()))
    assert list(dfs(collected)) == list(itertools.product([1, 2], "ab"))


def test_combinators_and_interpreters_are_curried():
    def search(x):
        return pipe(base_search([x], val="max"), limit(nodes < 500), lds(9), bab(x))

    assert pipe(int_var(0, 3) >> search, dfs(solver="fd")).last() == Some((0,))
    assert list(dfs(ifthenelse(False)(pure(1))(pure(2)))) == [2]
    assert list(dfs(distinct(key=abs)(choose([1, -1, 2])))) == [1, 2]
    assert dfs(fail).first() == dfs(fail).last() == Nothing
    assert dfs(pure(None)).last() == Some(None)


def test_the_public_names_shadow_no_builtin():
    assert not set(mcp.__all__) & set(dir(builtins))


def test_a_stream_draws_each_item_once_and_only_when_needed():
    drawn = []
    search = stream(drawn.append(n) or n for n in itertools.count())
    for interpret in INTERPRETERS:
        assert list(itertools.islice(interpret(search), 3)) == [0, 1, 2]
    assert drawn == [0, 1, 2]


def test_a_stream_is_a_comb_that_ends_in_fail():
    run = dfs(stream("abc"))
    assert (list(run), counts(run), run.stats.max_depth) == (["a", "b", "c"], (7, 1, 0), 3)


def test_a_broken_stream_never_passes_for_finished():
    search = stream(1 // n for n in (1, 0))
    with pytest.raises(ZeroDivisionError):
        list(dfs(search))
    with pytest.raises(RuntimeError, match="broke earlier"):
        list(dfs(search))


def test_an_endless_tree_gives_its_first_solutions():
    def words(prefix):
        return pure(prefix) | choose("ab") >> (lambda letter: words(prefix + letter))

    assert list(itertools.islice(bfs(words("")), 4)) == ["", "a", "b", "aa"]
    assert list(itertools.islice(dfs(words("")), 3)) == ["", "a", "aa"]


@pytest.mark.parametrize("interpret", INTERPRETERS)
def test_do_replays_only_when_it_must(interpret):
    starts = []

    @do
    def pairs():
        starts.append(1)
        a = yield choose([1, 2])
        yield pure(None)
        return a, (yield choose("xy"))

    assert sorted(interpret(pairs())) == list(itertools.product([1, 2], "xy"))
    assert len(starts) == 4  # once for each leaf


@pytest.mark.parametrize("how", ["other values", "another place", "an early return"])
def test_a_replay_that_diverges_is_an_error(how):
    calls = itertools.count()

    @do
    def unsteady():
        call = next(calls)
        if how == "other values":
            yield choose([call, -1])
        elif not call:
            yield choose([0, 1])
        elif how == "another place":
            yield alt(pure(0), pure(1))

    with pytest.raises(RuntimeError, match=r"unsteady.*deterministic"):
        list(dfs(unsteady()))


def test_one_search_runs_in_several_threads_at_once():
    numbers = stream(random.Random(1).random() for _ in range(20))
    search = queens(6) >> (lambda qs: and_([lds(inf, base_search(qs, "dom_w_deg")), numbers]))
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda c: list(dfs(search, compiled=c)), [True, False] * 4))
    assert len(results[0]) >= 80 and all(result == results[0] for result in results)


def test_pure_prune_and_new_variables_never_look_at_the_state():
    assert counts_of(int_var(1, 0) >> prune) == (1, 0, 1)
    assert counts_of(post(False, prune)) == (1, 0, 1)
    assert counts_of(int_var(1, 0)) == (1, 1, 0)
    assert counts_of(int_var(1, 0) >> bits(once)) == (1, 1, 0)


def counts_of(search):
    run = dfs(search)
    run.last()
    return counts(run)


@pytest.mark.parametrize("interpret", INTERPRETERS)
@pytest.mark.parametrize("either", [alt, lambda *ss: or_(ss)])
def test_a_lambda_sees_the_locals_as_they_were_at_its_yield(interpret, either):
    @do
    def totals():
        total = 0
        for _ in range(2):
            total = yield either(pure(1), pure(10)).map(lambda v: total + v)  # noqa: B023
        return total

    @do
    def unused(used):
        v = yield either(*map(pure, "abc"))
        return (yield guard(v not in used) >> pure(v))

    @do
    def orders():
        used = []
        for _ in range(3):
            used.append((yield unused(used)))
        return tuple(used)

    assert sorted(interpret(totals())) == [2, 11, 11, 20]
    assert sorted(interpret(orders())) == list(itertools.permutations("abc"))


@do
def two_of(values):
    return (yield choose(values)), (yield stream(values))


@combinator
def twice(s):
    return limit(solutions < 2, s)


@pytest.mark.parametrize(
    "search",
    [
        pure(1) >> pure(2) << pure(3) | fail | prune,
        choose([-1, 2]).map(abs) >> pure,
        two_of([1, 2]),
        twice(stream(range(9))),
        guard(True),
        int_vars(2, 0, 1, "x") >> base_search,
        bool_vars((2, 1)) >> free_search >> pure(1),
        int_var(0, 0) >> value,
        and_(choose("ab") for _ in "xy") << post(True),
        lds(1, portfolio([once(choose("abc")), or_([pure("d")])])),
        luby_restart(distinct(choose([1, 1, 2]), key=abs), scale=3, nogoods=True),
        bab(3, post(nodes >= 0, priority(depth, tap(repr, choose("ab"))))),
        for_(0, 2, value) | let(4, value) | ifthenelse(depth < 1, choose("ab"), pure("c")),
        warm_start([], [], lns(1, [], pure(1))) << visit_once(1),
    ],
    ids=repr,
)
def test_a_search_with_no_lambda_of_the_users_can_be_pickled(search):
    copy = pickle.loads(pickle.dumps(search))
    ours, theirs = dfs(search), dfs(copy)
    assert list(ours) == list(theirs) and ours.stats == theirs.stats and repr(copy) == repr(search)


def test_a_pickled_search_does_not_follow_its_list():
    search = or_(searches := [pure(1)])
    searches.append(pure(2))
    assert list(dfs(pickle.loads(pickle.dumps(search)))) == [1]
