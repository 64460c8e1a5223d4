"""Random searches, split at random: `parallel` against `dfs` and brute force."""

from collections import Counter
from itertools import pairwise, product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from mcp import *
from mcp.laws.strategies import labellings, models, nests, objectives, searches

from ..support import brute_force, counts, installed, program
from ..test_semantics import OPTIMISERS, optimise, small_enough
from .pretend import pretending

seeds = st.integers(0, 10**6)
compositions = st.booleans()


def split(search, seed, **options):
    with pretending(seed) as workers:
        run = parallel(search, executor=workers, **options)
        return list(run), run


@pytest.mark.long(but_one_in=2)
@pytest.mark.parametrize("solver", ["fd", "gecode"])
@settings(max_examples=300)
@given(models(), searches(order_free=True) | searches(complete=True), seeds, compositions)
def test_an_order_free_search_gives_all_that_dfs_gives(solver, model, search, seed, compiled):
    assume(small_enough(model, search))
    alone = dfs(program(model, search), solver=installed(solver))
    found, run = split(program(model, search), seed, solver=solver, compiled=compiled)
    assert Counter(found) == Counter(alone)
    assert (run.exhaustive, run.stats) == (alone.exhaustive, alone.stats)


@pytest.mark.long
@pytest.mark.parametrize("solver", ["fd", "gecode"])
@settings(max_examples=300)
@given(models(), searches(max_leaves=6), st.integers(0, 4), seeds, compositions)
def test_no_search_gets_past_a_limit_on_solutions(solver, model, search, most, seed, compiled):
    assume(small_enough(model, search))
    limited = limit(solutions < most, limit(depth < 30, program(model, search)))
    found, run = split(limited, seed, solver=installed(solver), compiled=compiled)
    assert run.stats.solutions == len(found) <= most


IN_ORDER = {
    "once": lambda obj, s: once(s),
    "exh_once": lambda obj, s: exh_once(s),
    "three": lambda obj, s: limit(solutions < 3, s),
    "distinct": lambda obj, s: distinct(s.map(sum)),
    "nodes": lambda obj, s: limit(nodes < 9, s),
    "bab": bab,
}


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("name", IN_ORDER)
@settings(max_examples=60)
@given(models(), objectives(), labellings(order_free=True), seeds, compositions)
def test_limits_and_optimisers_see_the_order_of_dfs(name, model, obj, s, seed, compiled):
    # An old bound can change what a dynamic selection picks, and so which improvements there are.
    label = base_search if name == "bab" else lambda xs: s.build(xs=xs)
    search = model.build() >> (lambda xs: IN_ORDER[name](obj.build(xs=xs), label(xs)))
    assert split(search, seed, compiled=compiled)[0] == list(dfs(search))


@pytest.mark.parametrize("solver", ["sat", "highs"])
@pytest.mark.parametrize("seed", range(12))
def test_solvers_that_keep_one_state(solver, seed):
    def two_apart(bs):
        clauses = [(a == 0) | (b == 0) if solver == "sat" else a + b <= 1 for a, b in pairwise(bs)]
        return post(all_of(clauses)) >> base_search(bs[:4]) >> base_search(bs)

    found, run = split(bool_vars(8) >> two_apart, seed, solver=installed(solver))
    expected = [bs for bs in product((0, 1), repeat=8) if (1, 1) not in pairwise(bs)]
    assert sorted(found) == expected and run.exhaustive


@pytest.mark.long
@pytest.mark.parametrize("solver", ["fd", "gecode"])
@settings(max_examples=200)
@given(models(), nests(), seeds, compositions)
def test_an_exhaustive_nest_found_every_solution(solver, model, search, seed, compiled):
    assume(small_enough(model, search))
    found, run = split(program(model, search), seed, solver=installed(solver), compiled=compiled)
    expected = set(brute_force(model))
    assert set(found) == expected if run.exhaustive else set(found) <= expected


@pytest.mark.long
@pytest.mark.parametrize("solver", ["fd", "gecode"])
@settings(max_examples=100)
@given(models(), labellings(), seeds, compositions)
def test_learned_and_random_heuristics_lose_and_double_nothing(solver, model, s, seed, compiled):
    found, run = split(program(model, s), seed, solver=installed(solver), compiled=compiled)
    assert sorted(found) == sorted(brute_force(model)) and run.exhaustive
    nodes, failures, _ = counts(run)
    assert nodes == 2 * (failures + len(found)) - 1  # a binary tree


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("name", OPTIMISERS)
@settings(max_examples=50)
@given(models(), objectives(), labellings(), seeds, compositions)
def test_optimisers_only_improve_and_prove_the_optimum(name, model, obj, search, seed, compiled):
    optimiser, cost = optimise(name, model, obj, search)
    best = min(map(cost, brute_force(model)), default=None)
    found, run = split(optimiser, seed, compiled=compiled)
    costs = list(map(cost, found))
    assert costs == sorted(set(costs), reverse=True)
    assert run.exhaustive and min(costs, default=None) == best
    assert run.objective == (best and -best if name == "maximize" else best)
