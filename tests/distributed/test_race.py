"""`race`: whole strategies side by side."""

import dataclasses
import os
import threading
import time
import traceback
from collections import Counter, deque
from concurrent.futures import BrokenExecutor

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from mcp import *
from mcp.laws.strategies import labellings, models, nests, objectives

from ..support import brute_force, program
from ..test_semantics import optimise, small_enough
from .pretend import pretending
from .searches import QUEENS, all_queens, hopeless, killing_once

seeds = st.integers(0, 10**6)


def raced(searches, seed):
    with pretending(seed) as workers:
        run = race(searches, executor=workers)
        return list(run), run


@pytest.mark.long
@settings(max_examples=150)
@given(models(), st.lists(nests(), max_size=3), seeds)
def test_it_is_exhaustive_if_one_strategy_is(model, strategies, seed):
    assume(all(small_enough(model, s) and "random" not in s.source for s in strategies))
    searches = [program(model, s) for s in strategies]
    alone = [dfs(s) for s in searches]
    most = Counter()
    for run in alone:
        most |= Counter(run)
    found, run = raced(searches, seed)
    assert run.exhaustive == any(other.exhaustive for other in alone)
    assert run.stats.solutions == len(found)
    if run.exhaustive:
        assert set(found) == set(brute_force(model)) and Counter(found) <= most
    else:
        assert Counter(found) == most


@pytest.mark.long
@settings(max_examples=100)
@given(models(), objectives(), labellings(), labellings(), seeds)
def test_optimisers_only_improve_on_each_other(model, obj, a, b, seed):
    (first, cost), (second, _) = optimise("bab", model, obj, a), optimise("dicho", model, obj, b)
    found, run = raced([first, second], seed)
    costs = list(map(cost, found))
    assert costs == sorted(set(costs), reverse=True) and run.exhaustive
    assert run.objective == min(map(cost, brute_force(model)), default=None)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_winner_ends_the_others(workers, workers_alive):
    run = race([hopeless(), all_queens(8)], workers)
    assert len(set(run)) == run.stats.solutions == QUEENS[8]
    assert run.exhaustive and not workers_alive()


def test_the_time_limit(workers_alive):
    run = race([hopeless(), hopeless()], time_limit=1)
    assert not (list(run) or run.exhaustive or workers_alive())


@pytest.mark.long
def test_a_killed_strategy_starts_again_and_repeats_nothing(tmp_path):
    fatal = killing_once(tmp_path / "killed", at=lambda qs: qs[0] == 7)
    run = race([all_queens(9).map(fatal), hopeless()], 2)
    assert sorted(run) == sorted(dfs(all_queens(9))) and (tmp_path / "killed").exists()


@pytest.mark.long
def test_a_strategy_that_always_crashes_is_given_up(workers_alive):
    def step(n):
        time.sleep(0.15)  # a lap for each
        return os._exit(1) if n == 1 else n

    with pytest.raises(BrokenExecutor, match="lost 6 times"):
        list(race([choose(range(3)).map(step)], 1))
    assert not workers_alive()


@dataclasses.dataclass(frozen=True)
class Route:
    stops: list


class Ring:
    def __init__(self, n):
        self.n, self.next = n, self


class Line(deque):
    pass


KINDS = {
    "frozen, with a list": lambda n: Route([n]),
    "holds itself": Ring,
    "containers": lambda n: {"n": [n, {n}]},
    "no attributes": lambda n: Line([n]),
    "an exception": KeyError,
}


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_equal_solutions_come_once_whatever_they_are(kind):
    cut_short = choose(range(3)).map(kind) | prune
    assert len(raced([cut_short, cut_short], seed=0)[0]) == 3


@pytest.mark.parametrize("other", [maximize, lambda x, s: s])
def test_strategies_with_different_aims_are_refused(other):
    def strategy(aim):
        return (int_vars(2, 0, 3) >> (lambda xs: aim(xs[0], base_search(xs)))) | prune

    with pytest.raises(ValueError, match="same objective"):
        raced([strategy(bab), strategy(other)], seed=0)


def test_an_exception_arrives_with_its_traceback():
    def my_own_function(_):
        return 1 / 0

    with pytest.raises(ZeroDivisionError) as caught:
        list(race([hopeless(), all_queens(6).map(my_own_function)], 2))
    assert "in my_own_function" in "".join(traceback.format_exception(caught.value))


def test_what_cannot_be_pickled_is_refused():
    with pytest.raises(TypeError, match="cannot be pickled"):
        race([pure(threading.Lock())])


def test_a_worker_that_grows_is_not_taken_for_a_leak():
    """Left alone, loky replaces a worker that has grown by 300 MB. It looks once a second."""
    kept = []

    def step(k):
        kept.append(b"x" * 80_000_000 if 0 < k < 6 else b"")
        time.sleep(0.3)
        return os.getpid()

    run = race([stream(range(10)).map(step)])
    pids = list(run)
    assert len(pids) == 10 and len(set(pids)) == 1 and run.exhaustive
