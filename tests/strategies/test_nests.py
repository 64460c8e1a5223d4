"""Any nest of combinators ends, yields only solutions, and claims only what is true."""

import pytest

import mcp
import mcp.neighbourhoods
from mcp import *
from mcp.interpreters.loop import Loop

from ..nests import random_nest
from .small_problems import Problem, dot

NAMES = {**vars(mcp), **vars(mcp.neighbourhoods)}
MOST_NODES = 100_000
QUEUES = [dfs, dfs, bfs, best_first, beam(width=MOST_NODES)]


def check(solver, seed):
    problem = Problem(solver, seed)
    nest, first, second = random_nest(problem.random), problem.row(), problem.row()
    hint = [problem.choice([None, 0, 1, 1]) for _ in first]

    def search(xs):
        known = {"xs": xs, "cost": dot(first, xs), "other": dot(second, xs), "hint": hint}
        return limit(nodes < MOST_NODES, eval(nest.source, NAMES | known))

    options = problem.choice([{"compiled": False}, {"compiled": True}, {"observer": Observer()}])
    run = problem.choice(QUEUES)(problem.program(search), solver=solver, **options)
    found, case = list(run), f"seed {seed}: {nest.source}"
    assert run.stats.nodes < MOST_NODES, case
    assert set(found) <= set(problem.solutions), case
    least = min((dot(first, xs) for xs in problem.solutions), default=None)
    if run.exhaustive and not nest.is_optimising:
        assert set(found) == set(problem.solutions), case
    elif run.exhaustive:
        assert min((dot(first, xs) for xs in found), default=None) == least, case
    if run.bound is not None and least is not None and "maximize" not in nest.source:
        assert (run.bound[0] if isinstance(run.bound, tuple) else run.bound) <= least, case
    return run.exhaustive


@pytest.mark.parametrize(
    ("solver", "count"), [("fd", 300), ("gecode", 300), ("cpsat", 40), ("highs", 40), ("sat", 60)]
)
def test_random_nests(solver, count):
    assert sum(check(solver, seed) for seed in range(count)) > count / 4


@pytest.mark.long
@pytest.mark.parametrize("solver", ["fd", "gecode", "cpsat", "highs", "sat"])
def test_more_random_nests(solver):
    count = 1500 if solver in ("fd", "gecode") else 200
    assert sum(check(solver, seed) for seed in range(1000, 1000 + count)) > count / 4


def test_without_compiling_it_is_the_plain_loop_that_runs_them():
    assert type(dfs(fail, compiled=False)._engine) is Loop


@pytest.mark.parametrize("restarts", [luby_restart, lds(inf), lambda s: restart(True, s)])
def test_a_limit_outside_a_restart_ends_a_front_inside_it(restarts):
    def search(xs):
        return dbs(1, restarts(pareto(xs, base_search(xs, val="max"))))

    run = dfs(limit(nodes < 1000, int_vars(2, 0, 3) >> search))
    assert list(run) == [] and not run.exhaustive and run.stats.nodes < 1000
