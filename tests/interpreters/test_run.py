import _thread
import dataclasses
import itertools
import threading

import pytest

from mcp import *

from ..support import INTERPRETERS, bits, queens

# Each round of propagation moves a bound by 1.
SLOW_PROPAGATION = int_vars(2, 0, 10**12) >> (lambda xs: post((xs[0] < xs[1]) & (xs[1] < xs[0])))


def forever():
    return defer(forever)


def test_a_run_does_only_the_work_that_the_next_solution_needs(compiled):
    run = dfs(bits(), compiled=compiled)
    assert (next(run), run.stats.nodes, run.exhaustive) == ("000", 4, False)
    assert list(itertools.islice(run, 7))[-1] == "111" and run.exhaustive
    assert run.stats == Stats(nodes=15, solutions=8, max_depth=3)
    with pytest.raises(dataclasses.FrozenInstanceError):
        run.stats.nodes = 0


def test_a_run_is_not_exhaustive_before_it_starts_or_in_its_last_node():
    run = dfs(tap(lambda _: seen.append(run.exhaustive), pure(1)))
    seen = [run.exhaustive]
    assert list(run) == [1] and seen == [False, False] and run.exhaustive


@pytest.mark.parametrize(
    "search",
    [SLOW_PROPAGATION, forever(), restart(True, prune), bool_vars(99) >> base_search >> fail],
)
def test_the_time_limit_ends_the_run(search, compiled):
    run = dfs(pure("early") | search, time_limit=0.2, compiled=compiled)
    assert (list(run), run.exhaustive) == (["early"], False)
    assert run.stats.seconds >= 0.2 and list(run) == []


def test_ctrl_c_stops_a_long_propagation(compiled):
    run = dfs(tap(lambda _: timer.start(), pure(0)) >> SLOW_PROPAGATION, compiled=compiled)
    timer = threading.Timer(0.05, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        next(run)
    assert (run.exhaustive, run.stats.nodes, list(run)) == (False, 1, [])


@pytest.mark.parametrize("interpret", INTERPRETERS)
def test_a_users_exception_comes_out_unchanged(interpret, compiled):
    error = LookupError("mine")

    def explode(v):
        if v == "111":
            raise error

    run = interpret(bits(tap(explode)), compiled=compiled)
    with pytest.raises(LookupError) as caught:
        list(run)
    assert caught.value is error and (run.exhaustive, run.stats.solutions) == (False, 7)


def test_a_stray_stop_iteration_does_not_pass_for_the_end():
    with pytest.raises(RuntimeError):
        list(dfs(pure(0) >> (lambda _: next(iter([])))))


def test_the_progress_line(capsys, compiled):
    search = queens(6) >> (lambda qs: maximize(qs[0], lds(inf, base_search(qs))))
    run = dfs(search, progress=True, compiled=compiled)
    assert list(run) == list(dfs(search))
    out, err = capsys.readouterr()
    last = err.split("\r")[-1]
    assert not out and f"{run.stats.nodes} nodes, " in last and "nodes/s" in last
    assert f"{run.stats.solutions} solutions, best 4, 100.0% closed" in last


def test_a_users_queue(compiled):
    class FewestDiscrepancies(list, Queue):
        push = list.extend

        def pop(self):
            return super().pop(min(range(len(self)), key=lambda i: self[i].discrepancies))

    run = interpreter(FewestDiscrepancies)(bits(), compiled=compiled)
    assert [v.count("1") for v in run] == [0, 1, 1, 1, 2, 2, 2, 3] and run.exhaustive
