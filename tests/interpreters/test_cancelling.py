"""`close` ends a run from anywhere, and no search can outlast a time limit. Nothing is timed."""

import signal
import threading
from random import Random

import pytest

from mcp import *

from ..support import installed, queens


@do
def market_split(count, search):
    """Linear and Boolean, for every solver. It has no solution, and no short proof of that."""
    random = Random(count)
    xs = yield bool_vars(count)
    for _ in range(6):
        weights = [random.randrange(100) for _ in xs]
        yield post(sum(w * x for w, x in zip(weights, xs, strict=True)) == sum(weights) // 2)
    return (yield search(xs))


def hard(solver, search):
    if solver != "sat":
        return market_split(60, search)
    places = bool_vars((15, 14))
    rules = lambda p: [any_of(row) for row in p] + [column.sum() <= 1 for column in p.T]  # noqa: E731
    return places >> (lambda p: post(rules(p)) >> search(p))


def closed_by_a_thread(run):
    closer = threading.Timer(0.2, run.close)
    closer.start()
    found = list(run)
    closer.join()
    return found, run.exhaustive


def endless(_=None):
    return pure(0) >> endless


@pytest.mark.parametrize("search", [base_search, free_search])
@pytest.mark.parametrize("name", ["fd", "gecode", "cpsat", "highs", "sat"])
def test_another_thread_ends_it_on_every_solver(name, search):
    assert closed_by_a_thread(dfs(hard(name, search), solver=installed(name))) == ([], False)


@pytest.mark.parametrize("start", [parallel, lambda s, **options: race([s, s], **options)])
def test_another_thread_ends_the_workers(start):
    pytest.importorskip("loky")
    assert closed_by_a_thread(start(hard("fd", base_search), workers=2)) == ([], False)


def test_another_thread_ends_one_long_propagation(solver):
    creeping = int_vars(2, 0, 10**9) >> (lambda xs: post([xs[0] < xs[1], xs[1] < xs[0]]))
    found, _ = closed_by_a_thread(dfs(creeping | defer(endless), solver=solver))
    assert found == []


def test_a_signal_handler_ends_it(solver):
    run = dfs(hard(solver, base_search), solver=solver)
    signal.signal(signal.SIGTERM, lambda *_: run.close())
    threading.Timer(0.1, signal.raise_signal, [signal.SIGTERM]).start()
    assert (list(run), run.exhaustive) == ([], False)


def test_a_callback_ends_it_and_its_solution_is_not_lost(solver, compiled):
    seen = []

    def enough(solution):
        seen.append(solution)
        if len(seen) == 3:
            run.close()

    run = dfs(
        queens(8) >> (lambda qs: tap(enough, base_search(qs))), solver=solver, compiled=compiled
    )
    assert list(run) == seen and len(seen) == 3 and not run.exhaustive
    assert "finished" in repr(run)


def test_the_bound_of_a_cancelled_run_is_true(solver):
    def search(qs):
        return maximize(qs[0], tap(lambda _: run.close(), base_search(qs)))

    run = dfs(queens(8) >> search, solver=solver)
    assert [qs[0] for qs in run] == [0] and run.bound == 7


def test_a_search_cannot_read_its_own_run():
    run = dfs(tap(lambda _: next(run), choose([1, 2])))
    with pytest.raises(ValueError, match="inside itself"):
        next(run)


class Forever(Transformer):
    def start(self, node):
        return Go(None, self(fail))


@do
def endless_body():
    while True:
        yield pure(0)


@pytest.mark.parametrize("search", [endless(), Forever()(fail), endless_body()])
def test_a_loop_within_one_node_is_stopped(search):
    run = dfs(search, time_limit=0.05)
    assert (list(run), run.exhaustive) == ([], False)
    assert closed_by_a_thread(dfs(search)) == ([], False)


def test_a_trace_of_a_loop_within_one_node_is_cut():
    assert not trace(endless()).exhaustive
