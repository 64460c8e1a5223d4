"""`run.bound` is never false, and rises as a proof goes on."""

import itertools
import time
from unittest import mock

import pytest

from mcp import *

from ..support import installed
from .small_problems import SOLVERS, dot, problems

OPTIMISERS = {
    "bab": lambda obj, xs, s: bab(obj, s),
    "maximize": lambda obj, xs, s: maximize(-obj, s),
    "ranked": lambda obj, xs, s: bab(obj, priority(lb(obj), s)),
    "objective": lambda obj, xs, s: objective(obj, s),
    "restart_bab": lambda obj, xs, s: limit(nodes < 200, restart_bab(obj, s)),
    "dicho": lambda obj, xs, s: limit(nodes < 300, dicho(obj, -inf, inf, s)),
    "taken": lambda obj, xs, s: objective(
        obj, limit(nodes < 300, ifthenelse(depth < 2, dicho(obj, -40, 40, s), s))
    ),
    "lns": lambda obj, xs, s: limit(nodes < 80, lns(obj, xs, s, budget=2)),
    "nested": lambda obj, xs, s: bab(obj, objective(xs[0], s)),
    "two branches": lambda obj, xs, s: (
        (post(xs[0] > 0) >> bab(obj, s)) | (post(xs[0] <= 0) >> bab(obj, s))
    ),
    "two phases": lambda obj, xs, s: or_(
        [post(xs[0] > 0) >> bab(obj, s), post(xs[0] <= 0) >> bab(obj, s)]
    ),
}


@pytest.mark.long(but_one_in=2)
@pytest.mark.parametrize("solver", SOLVERS)
def test_no_bound_is_false(solver):
    telling = 0
    for problem in problems(solver, 300):
        row, name = problem.row(), problem.choice(OPTIMISERS)
        inner, outer, label = problem.cut(), problem.cut(), problem.labelling()

        def search(xs):
            return outer(OPTIMISERS[name](dot(row, xs), xs, inner(label(xs))))  # noqa: B023

        least = min((dot(row, xs) for xs in problem.solutions), default=inf)
        sign = -1 if name == "maximize" else 1
        with problem.interpreter() as interpret:
            run = interpret(problem.program(search))
            bounds = [run.bound, *(run.bound for _ in run), run.bound]
        proved = [sign * bound for bound in bounds if bound is not None]
        assert proved == sorted(proved) and all(bound <= least for bound in proved)
        if run.exhaustive:
            assert run.bound == (sign * least if problem.solutions else None)
        telling += bool(proved) and not run.exhaustive
    assert telling > 8


@do
def packing(optimise, count=6):
    """Different values that cost more the earlier they stand."""
    xs = yield int_vars(count, 0, count)
    total = yield int_var(0, 1000)
    yield post(all_different(xs) & (total == sum((count - i) * x for i, x in enumerate(xs))))
    return (yield optimise(total, xs))


LEAST = 35  # 6 * 0 + 5 * 1 + 4 * 2 + 3 * 3 + 2 * 4 + 1 * 5


def bounds_at_time_limits(interpret, search):
    found = []
    for ticks in (2**n for n in itertools.count(4)):
        with mock.patch.object(time, "monotonic", itertools.count(1).__next__):
            run = interpret(search, time_limit=ticks)
            run.last()
        found.append(run.bound)
        if run.exhaustive:
            assert run.objective == run.bound == LEAST
            return [bound for bound in found if bound is not None]


@pytest.mark.parametrize(
    ("interpret", "optimise"),
    [
        (dfs, lambda total, xs: bab(total, base_search([total, *xs]))),
        (best_first, lambda total, xs: bab(total, priority(lb(total), base_search(xs, val="max")))),
        (dfs, lambda total, xs: dicho(total, 0, 100, base_search(xs, val="max"))),
    ],
)
def test_it_rises(interpret, optimise, compiled):
    bounds = bounds_at_time_limits(interpret(compiled=compiled), packing(optimise))
    assert bounds == sorted(bounds) and len(set(bounds)) >= 3


def test_reading_it_changes_nothing(solver, compiled):
    search = packing(lambda total, xs: bab(total, base_search(xs, "dom_w_deg", "max")), count=5)
    read, unread = (bfs(search, solver=solver, compiled=compiled) for _ in range(2))
    assert [xs for xs in read if read.bound is not None] == list(unread)
    assert read.stats == unread.stats


def over_x(search):
    return int_var(2, 9) >> (lambda x: search(x, base_search([x], val="max")))


def bounds_of(search, interpret=dfs):
    run = interpret(search)
    return [run.bound for _ in run] + [run.bound]


def test_there_is_none_without_an_objective_or_a_solution():
    assert dfs(over_x(bab)).bound is None
    assert set(bounds_of(over_x(lambda x, s: s))) == {None}
    assert bounds_of(over_x(lambda x, s: bab(x, s >> fail))) == [None]


def test_a_branch_without_the_objective_leaves_it_unknown():
    high = lambda x, s: post(x > 5) >> bab(x, s)  # noqa: E731
    assert set(bounds_of(over_x(lambda x, s: high(x, s) | s))) == {None}
    assert set(bounds_of(over_x(lambda x, s: s | high(x, s)))) == {None}
    assert set(bounds_of(over_x(lambda x, s: high(x, s) | prune))) == {None}
    assert set(bounds_of(over_x(lambda x, s: prune | high(x, s)))) == {None}


def test_a_later_optimiser_does_not_get_the_bound_of_an_earlier_one():
    search = over_x(lambda x, s: bab(x, s) >> bab(-x, pure(None)))
    assert bounds_of(search) == [None] * 7 + [-9, -9]


def test_a_queue_that_loses_a_node_keeps_the_bound_of_the_root():
    class Forgetful(list, Queue):
        def push(self, nodes):
            self.append(nodes[0])

    assert bounds_of(over_x(bab), interpreter(Forgetful)) == [2, 2]


def test_it_can_be_read_during_a_visit_and_after_an_error():
    seen = []
    run = dfs(
        over_x(lambda x, s: bab(x, tap(lambda v: seen.append((run.bound, 1 // (v[0] - 7))), s)))
    )
    with pytest.raises(ZeroDivisionError):
        run.last()
    assert [bound for bound, _ in seen] == [2, 2] and run.bound == 2


def test_the_relaxation_gives_its_bound():
    @do
    def search():
        x, y = yield int_vars(2, 0, 50)
        yield post((2 * x + 2 * y <= 41) & (x - y <= 3))
        return (yield maximize(10 * x + 10 * y, dbs(0, branch_fractional([x, y]))))

    run = dfs(search(), solver=installed("highs"))
    assert list(run) == [] and 200 <= run.bound <= 205


def reporting(bound, then):
    def step(node):
        node.report_bound(bound)
        return then

    return primitive(step)


def test_a_primitive_may_report_one_for_its_subtree():
    def final(search):
        return bounds_of(over_x(search))[-1]

    assert final(lambda x, s: bab(x, reporting(5, prune))) == 5
    assert final(lambda x, s: bab(x, reporting(5, prune) | reporting(4, prune))) == 4
    assert final(lambda x, s: bab(x, reporting(5, prune) | prune)) == 2
    assert final(lambda x, s: bab(x, bab(x + 10, reporting(15, prune)))) == 2
    assert final(lambda x, s: maximize(x, reporting(-5, prune))) == 5
    with pytest.raises(TypeError, match="a number or a search variable"):
        final(lambda x, s: bab(x, reporting(x, prune)))


def test_a_report_outlasts_a_time_limit_and_ctrl_c():
    def endless(node):
        node.report_bound(6)
        while True:
            node.poll()

    def interrupted(node):
        node.report_bound(6)
        raise KeyboardInterrupt

    run = dfs(over_x(lambda x, s: bab(x, fail | primitive(endless))), time_limit=0.2)
    assert list(run) == [] and run.bound == 6
    run = dfs(over_x(lambda x, s: bab(x, primitive(interrupted))))
    with pytest.raises(KeyboardInterrupt):
        run.last()
    assert run.bound == 6


def test_the_progress_line_shows_the_gap(capsys):
    dfs(over_x(lambda x, s: limit(solutions < 2, bab(x, s))), progress=True).last()
    assert "bound 2, gap 75.0%" in capsys.readouterr().err.split("\r")[-1]
    dfs(over_x(maximize), progress=True).last()
    assert "bound 9, gap 0.0%" in capsys.readouterr().err.split("\r")[-1]
