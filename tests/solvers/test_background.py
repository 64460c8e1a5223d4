"""A search's thread ends when it is dropped, and dropping runs no code that could lose a Ctrl-C."""

import gc
import signal
import sys
import threading
import time

import pytest

from mcp import *
from mcp.solvers import background, find_solver
from mcp.solvers.background import BackgroundSolve
from mcp.solvers.own_search import Result, Task
from mcp.solvers.waiting import never_stop

from ..support import installed
from .test_free_search import solver_threads, threads_end


class Owner:
    pass


def python_calls_to_drop(holder):
    """The Python functions that run on this thread when the list lets go of its items."""
    calls = []
    sys.setprofile(lambda frame, event, _: event == "call" and calls.append(frame.f_code))
    try:
        holder.clear()
        gc.collect()
    finally:
        sys.setprofile(None)
    return calls


@pytest.fixture(autouse=True)
def no_older_garbage():
    gc.collect()
    callbacks, gc.callbacks[:] = gc.callbacks[:], []  # Hypothesis times each collection
    yield
    gc.callbacks[:] = callbacks


def endless(is_reporting):
    interrupted = threading.Event()

    def solve(report):
        if is_reporting:
            report("first")
        interrupted.wait()
        return "last"

    return BackgroundSolve(solve, interrupted.set)


@pytest.mark.parametrize("first", ["first", None], ids=["waiting", "searching"])
def test_dropping_a_solve_ends_its_thread(first):
    holder = [endless(is_reporting=bool(first))]
    assert holder[0].next(never_stop, pauses=lambda: not first) == first
    assert python_calls_to_drop(holder) == [] and threads_end()


def test_dropping_a_solve_that_has_ended_runs_no_python():
    holder = [BackgroundSolve(lambda report: "last", never_stop)]
    assert holder[0].next(never_stop, pauses=lambda: False) == "last" and threads_end()
    assert python_calls_to_drop(holder) == []


def test_a_solve_that_nobody_comes_back_for_ends(monkeypatch):
    monkeypatch.setattr(background, "_SECONDS_UNATTENDED", 0.01)
    solve = endless(is_reporting=False)
    assert solve.next(never_stop, pauses=lambda: True) is None
    assert threads_end() and solve.is_stopped


def test_a_library_that_is_slow_to_stop_is_not_waited_for():
    released = threading.Event()
    solve = BackgroundSolve(lambda report: released.wait(), interrupt=never_stop)
    solve.next(never_stop, pauses=lambda: True)
    solve.stop()
    assert solve.is_stopped and solver_threads()
    released.set()
    assert threads_end()


def covering(name):
    state = find_solver(installed(name)).root(never_stop)
    xs = tuple(state.add_variable(0, 1, bool) for _ in range(9))
    for i in range(9):
        state.post(Flat("bool_clause", ((xs[i], xs[i - 1]), ())))
    assert state.propagate()
    return state, state._own_search(Task(xs, dict.fromkeys(xs, 1), {}, seed=0))


@pytest.mark.parametrize("name", ["cpsat", "highs", "sat"])
def test_dropping_an_unfinished_search_runs_no_python(name):
    holder = [*covering(name)]
    assert holder[1].advance(holder[0], None, lambda: False).result is Result.FOUND
    assert python_calls_to_drop(holder) == [] and threads_end()


@pytest.mark.parametrize("name", ["cpsat", "highs"])
@pytest.mark.parametrize("is_early", [True, False])
def test_a_search_ends_with_its_owner(name, is_early):
    (state, search), holder = covering(name), [Owner()]
    if is_early:
        search.end_with(holder[0])
    search.advance(state, None, lambda: False)
    if not is_early:
        search.end_with(holder[0])
    assert solver_threads()
    assert python_calls_to_drop(holder) == [] and threads_end()


def test_it_polls_again_after_a_slow_signal_handler():
    """The handler outlasts the wait that it interrupts, as one that closes the run may."""
    interrupted, handled = threading.Event(), []

    def handler(*_):
        time.sleep(0.05)
        handled.append(True)

    def solve(report):
        time.sleep(0.03)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGTERM)
        return interrupted.wait(10)

    def poll():
        if handled:
            raise TimeoutError

    signal.signal(signal.SIGTERM, handler)
    with pytest.raises(TimeoutError):
        BackgroundSolve(solve, interrupted.set).next(poll, lambda: False)
