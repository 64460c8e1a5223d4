"""A time limit or Ctrl-C stops Gecode in the middle of its work, and changes nothing else."""

import functools
import gc
import signal
import subprocess
import sys
import threading
import weakref

import pytest

from mcp import *
from mcp.errors import TimeUp
from mcp.expressions.flat import Flat
from mcp.solvers import find_solver

from ..support import counts, installed, queens

WIDE = 2 * 10**9


@pytest.fixture(autouse=True)
def gecode():
    installed("gecode")


def creeping(make, hi=WIDE):
    return int_vars(2, 0, hi) >> (lambda xs: post(make(*xs)) >> base_search(xs))


# Each begins with a conflict that propagation takes many seconds to find.
SLOW = {
    "two propagators": creeping(lambda x, y: (x < y) & (y < x)),
    "one propagator": bool_var()
    >> (lambda b: creeping(lambda x, y: (2 * x - 2 * y + b == 1) & ~b)),
    "below a branch": and_([bool_var(), int_var(0, WIDE), int_var(0, WIDE)])
    >> (lambda xs: post((xs[1] < xs[2]) & (xs[0] == (xs[2] >= xs[1]))) >> base_search(xs)),
}


@pytest.mark.parametrize("name", SLOW)
def test_a_time_limit_ends_a_long_propagation_without_a_proof(name, compiled):
    run = dfs(SLOW[name], solver="gecode", compiled=compiled, time_limit=0.05)
    assert (list(run), run.exhaustive, run.stats.failures) == ([], False, 0)


def test_ctrl_c_ends_a_long_propagation():
    run = dfs(SLOW["two propagators"], solver="gecode")
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
    try:
        with pytest.raises(KeyboardInterrupt):
            next(run)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    assert (run.exhaustive, run.stats.failures) == (False, 0)


def time_up():
    raise TimeUp


def test_another_thread_runs_during_a_long_propagation():
    """The poll is no Python function, since calling one would let the other thread in anyway."""
    asked = {"ended": None}
    state = find_solver("gecode").root(functools.partial(asked.__getitem__, "ended"))
    x, y = (state.add_variable(0, WIDE, int) for _ in range(2))
    for pair in (x, y), (y, x):
        state.post(Flat("int_lin_le", ((1, -1), pair, -1)))
    threading.Timer(0.05, asked.clear).start()
    with pytest.raises(KeyError):
        state.propagate()


DAEMON = """
import threading, time
from mcp import *

class Lingering:
    def __del__(self, sleep=time.sleep):
        sleep(0.1)  # while Python exits

lingering, has_begun = Lingering(), threading.Event()
model = tap(lambda _: has_begun.set(), int_vars(2, 0, 2 * 10**9))
search = model >> (lambda xs: post((xs[0] < xs[1]) & (xs[1] < xs[0])))
threading.Thread(target=dfs(search, solver="gecode").first, daemon=True).start()
has_begun.wait()
time.sleep(0.1)
"""


def test_python_exits_cleanly_while_a_daemon_thread_propagates():
    assert subprocess.run([sys.executable, "-c", DAEMON]).returncode == 0


def test_many_posts_with_no_propagation_between_them_poll():
    state = find_solver("gecode").root(time_up)
    xs = [state.add_variable(0, 9, int) for _ in range(2)]
    with pytest.raises(TimeUp):
        for _ in range(10**6):
            state.post(Flat("int_lin_le", ((1, -1), xs, 0)))


@pytest.mark.parametrize(("hi", "copies"), [(WIDE, 1), (99_000, 1000)])
def test_an_interrupted_state_never_passes_for_a_failed_one(hi, copies):
    is_late = False
    state = find_solver("gecode").root(lambda: is_late and time_up())
    x, y = (state.add_variable(0, hi, int) for _ in range(2))
    for pair in [(x, y), (y, x)] * copies:
        state.post(Flat("int_lin_le", ((1, -1), pair, -1)))
    is_late = True
    with pytest.raises(TimeUp):
        state.propagate()
    for use in (state.propagate, state.copy, lambda: state.commit((x, ">", 0))):
        with pytest.raises(RuntimeError, match="interrupted"):
            use()


def test_watching_a_variable_adds_nothing_to_its_weight():
    state = find_solver("gecode").root(None)
    xs = [state.add_variable(0, hi, int) for hi in (9, WIDE)]
    for k in range(200):
        state.post(Flat("int_lin_ne", ((1, -1), xs, k)))
    assert state.propagate()
    assert [state.weight(x) for x in xs] == [state.copy().weight(x) for x in xs] == [200, 200]


def test_a_time_limit_changes_no_choice():
    search = queens(40) >> (lambda qs: limit(solutions < 5, base_search(qs, "dom_w_deg")))
    plain, timed = (dfs(search, solver="gecode", time_limit=t) for t in (None, 1000))
    assert list(plain) == list(timed) and counts(plain) == counts(timed)


def test_a_run_with_a_time_limit_is_freed():
    run = dfs(queens(8) >> base_search, solver="gecode", time_limit=1000)
    run.first()
    watch = weakref.ref(run._engine)
    del run
    gc.collect()
    assert watch() is None
