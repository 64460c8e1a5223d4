"""HiGHS and SAT stop inside work that would otherwise take minutes. Nothing here is timed."""

import itertools
import signal
import threading
from random import Random

import pytest

from mcp import *
from mcp.solvers import find_solver

from ..support import installed


class Stop(BaseException):
    pass


def pigeons(state, holes=14):
    """No solution, and no short proof of that."""
    places = [[state.add_variable(0, 1, bool) for _ in range(holes)] for _ in range(holes + 1)]
    for row in places:
        state.post(Flat("bool_clause", (tuple(row), ())))
    for hole in zip(*places, strict=True):
        for pair in itertools.combinations(hole, 2):
            state.post(Flat("bool_clause", ((), pair)))
    assert state.propagate()
    return lambda: state.values([])


def large_lp(state, n=4000):
    random = Random(1)
    xs = [state.add_variable(0, 1e3, float) for _ in range(n)]
    for _ in xs:
        weights = tuple(random.uniform(-2, 1) for _ in range(10))
        state.post(Flat("float_lin_le", (weights, tuple(random.sample(xs, 10)), -1.0)))
    state.minimize({x: random.random() for x in xs})
    return state.propagate


@pytest.mark.parametrize(("name", "prepare"), [("sat", pigeons), ("highs", large_lp)])
@pytest.mark.parametrize("reason", [Stop, KeyboardInterrupt])
def test_one_long_call_is_stopped(name, prepare, reason):
    before = set(threading.enumerate())

    def poll():
        if set(threading.enumerate()) - before:  # the solver is at work
            if reason is Stop:
                raise Stop
            signal.raise_signal(signal.SIGINT)

    call = prepare(find_solver(installed(name)).root(poll))
    with pytest.raises(reason):
        call()
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()


def test_encoding_one_large_sum_is_stopped():
    polls_left = inf

    def poll():
        nonlocal polls_left
        if (polls_left := polls_left - 1) < 0:
            raise Stop

    state = find_solver(installed("sat")).root(poll)
    xs = tuple(state.add_variable(0, 1, bool) for _ in range(2000))
    polls_left = 100
    with pytest.raises(Stop):
        state.post(Flat("int_lin_le", ((1,) * len(xs), xs, 1000)))


@pytest.mark.parametrize("name", ["sat", "highs"])
def test_posting_many_constraints_is_stopped(name):
    def poll():
        raise Stop

    state = find_solver(installed(name)).root(poll)
    x, y = state.add_variable(0, 1, bool), state.add_variable(0, 1, bool)
    with pytest.raises(Stop):
        for _ in range(100):
            state.post(Flat("bool_clause", ((x, y), ())))
