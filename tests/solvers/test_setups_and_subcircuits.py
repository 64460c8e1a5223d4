"""Setup times and tours of some places. The harness has their small cases."""

import itertools
from math import inf
from random import Random
from unittest import mock

import numpy as np
import pytest

from mcp import *
from mcp.laws.constraint_cases import Plain
from mcp.solvers.fd.state import FdState

from ..support import installed

SOLVERS = ["fd", "gecode", "cpsat"]
TOURS = [xs for xs in itertools.permutations(range(5)) if Plain.subcircuit(list(xs))]


def tours(label):
    return int_vars(5, -1, 5) >> (lambda xs: post(subcircuit(xs)) >> label(xs))


@pytest.mark.parametrize("name", SOLVERS)
def test_all_tours_of_some_of_five_places(name):
    assert len(TOURS) == 1 + 10 + 10 * 2 + 5 * 6 + 24
    assert sorted(dfs(tours(free_search), solver=installed(name))) == TOURS


def test_a_solver_without_the_propagator_gets_it_decomposed():
    with mock.patch.object(FdState, "global_constraints", ()):
        assert list(dfs(tours(base_search), solver="fd")) == TOURS


@pytest.mark.parametrize(
    ("known", "place", "left"),
    [
        (lambda xs: xs[0] == 1, 1, [0, 2, 3, 4]),
        (lambda xs: (xs[0] == 1) & (xs[4] != 4), 1, [2, 3, 4]),
        (lambda xs: (xs[0] == 1) & (xs[1] == 2) & (xs[3] == 4), 2, [3]),
        (lambda xs: (xs[0] == 1) & (xs[1] == 0), 3, [3]),
    ],
)
def test_a_cycle_closes_only_if_all_other_places_can_be_left_out(solver, known, place, left):
    def search(xs):
        read = primitive(lambda node: pure(list(xs[place].values())))
        return post(subcircuit(xs)) >> post(known(xs)) >> read

    assert list(dfs(int_vars(5, 0, 4) >> search, solver=solver)) == [left]


def shortest_makespan(durations, setups):
    def makespan(order):
        ends = {}
        for j in order:
            ends[j] = max((end + setups[i][j] for i, end in ends.items()), default=0) + durations[j]
        return max(ends.values())

    return min(map(makespan, itertools.permutations(range(len(durations)))))


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize("unit", [1, 10**7])
def test_the_best_order_with_setups(name, unit):
    @do
    def schedule(durations, setups):
        steps = yield int_vars(4, 0, 60)
        starts = [unit * step for step in steps]
        yield post(no_overlap(starts, durations, setups=np.array(setups)))
        end = maximum([s + d for s, d in zip(starts, durations, strict=True)])
        return (yield bab(end, free_search(steps)))

    random = Random(unit)
    for _ in range(3):
        durations = [unit * random.randint(1, 5) for _ in range(4)]
        setups = [[unit * random.choice([1, 2, 3, 14]) for _ in range(4)] for _ in range(4)]
        run = dfs(schedule(durations, setups), solver=installed(name))
        run.last()
        assert (run.objective, run.exhaustive) == (shortest_makespan(durations, setups), True)


def test_the_least_setups_count_before_any_order_is_known(solver):
    setups = [[0, 2, 3], [2, 0, 3], [3, 2, 0]]
    search = int_vars(3, 0, 5) >> (lambda xs: post(no_overlap(xs, [1, 1, 1], setups=setups)))
    assert list(dfs(search, solver=solver)) == []


def test_how_they_show_in_the_model():
    def search(xs):
        cs = [no_overlap(xs, [1, 2], setups=[[inf, 3.0], [4, None]]), subcircuit([1, 0])]
        return post(cs) >> primitive(lambda node: pure((xs, node.constraints())))

    [(xs, found)] = dfs(int_vars(2, 0, 9, "x") >> search)
    tasks, tour = sorted(found, key=lambda c: c.name)
    assert (tasks.name, tour.name) == ("no_overlap", "subcircuit")
    assert tasks.arguments == (list(xs), [1, 2], None, [[0, 3], [4, 0]])
    assert (
        repr(tasks.expression) == "no_overlap([x[0], x[1]], [1, 2], None, setups=[[0, 3], [4, 0]])"
    )
    assert repr(tour.expression) == "subcircuit([1, 0])"


@pytest.mark.parametrize(
    ("setups", "error", "words"),
    [
        (3, TypeError, "setups is a matrix"),
        ([1, 2], ValueError, "for each of the 2 tasks"),
        ([[0, 1], [1]], ValueError, "for each of the 2 tasks"),
        ([[0, 1, 2], [1, 0, 2]], ValueError, "for each of the 2 tasks"),
        ([[0, -1], [1, 0]], ValueError, r"setups\[0\]\[1\] of no_overlap must not be negative"),
        ([[0, 1], [1.5, 0]], TypeError, r"setups\[1\]\[0\] of no_overlap must be an integer"),
        ([[0, minimum([1])], [1, 0]], TypeError, "must be a number, not the expression"),
    ],
)
def test_bad_setups(setups, error, words):
    with pytest.raises(error, match=words):
        no_overlap([0, 5], [1, 1], setups=setups)


def test_a_frame_of_setups_must_have_the_order_of_the_tasks():
    pandas = pytest.importorskip("pandas")
    setups = pandas.DataFrame([[0, 1], [2, 0]], index=["a", "b"], columns=["a", "b"])
    with pytest.raises(ValueError, match="different orders"):
        no_overlap(pandas.Series({"b": 0, "a": 5}), [1, 1], setups=setups)
    with pytest.raises(ValueError, match="different orders"):
        no_overlap([0, 5], [1, 1], setups=setups[["b", "a"]])
