import random

import numpy as np
import pytest

from mcp import *

from .small_problems import problems

PLACES, GOAL = 9, 8


def random_graph(draw):
    others = [draw.sample(range(PLACES), draw.randint(1, 4)) for _ in range(PLACES)]
    return [{b: draw.choice([0, 1, 1, 2, 5, 20]) for b in bs} for bs in others]


def distances_to(goal, graph):
    """By Bellman and Ford's method."""
    left = [0 if a == goal else inf for a in range(PLACES)]
    for _ in range(PLACES):
        left = [min(left[a], *(w + left[b] for b, w in graph[a].items())) for a in range(PLACES)]
    return left


def a_star(graph, estimates, expanded, is_early=False):
    def go(place, cost):
        def expand(_):
            expanded.append(place)
            return pure(cost) if place == GOAL else alt(*(go(b, cost + w) for b, w in ways))

        ways, ranked = graph[place].items(), priority(cost + estimates[place], pure(None))
        return (visit_once(place) >> ranked if is_early else ranked >> visit_once(place)) >> expand

    return go(0, 0)


@pytest.mark.parametrize("is_early", [False, True])
def test_a_star_stays_optimal_with_any_admissible_heuristic(is_early, compiled):
    reopened = 0
    for seed in range(300):
        graph = random_graph(draw := random.Random(seed))
        left, expanded = distances_to(GOAL, graph), []
        estimates = [draw.choice([0, min(d, 99)]) for d in left]
        run = best_first(a_star(graph, estimates, expanded, is_early), compiled=compiled)
        assert run.first().value_or(inf) == left[0]
        reopened += len(expanded) > len(set(expanded))
    assert reopened > 3


def test_with_a_consistent_heuristic_each_state_is_expanded_once():
    for seed in range(50):
        graph, expanded = random_graph(random.Random(seed)), []
        run = best_first(
            a_star(graph, [min(d, 99) / 2 for d in distances_to(GOAL, graph)], expanded)
        )
        assert len(list(run)) <= 1 and run.exhaustive and len(expanded) == len(set(expanded))


def walk(graph, place):
    return visit_once(place) >> (pure(place) | (choose(graph[place]) >> (lambda b: walk(graph, b))))


def test_an_exhaustive_run_has_seen_every_state_whatever_the_limits_and_restarts():
    proofs = 0
    for problem in problems("fd", 200):
        graph, cut = random_graph(problem.random), problem.cut()
        reached = {b for b in range(PLACES) if distances_to(b, graph)[0] < inf}
        with problem.interpreter() as interpret:
            run = interpret(cut(walk(graph, 0)))
            found = list(run)
        assert set(found) == reached if run.exhaustive else set(found) <= reached
        assert (
            "lds" in repr(cut(fail)) or "start" in repr(cut(fail)) or len(found) == len(set(found))
        )
        proofs += run.exhaustive
    assert proofs > 50


def test_each_stage_of_an_optimiser_begins_anew():
    def search(optimise):
        return int_vars(2, 0, 2) >> (
            lambda xs: (
                post(sum(xs) > 1) >> optimise(xs, visit_once(0) >> base_search(xs, val="max"))
            )
        )

    assert dfs(search(lexicographic)).last().unwrap() == (0, 2)
    assert list(dfs(search(pareto))) == [(0, 2), (1, 1), (2, 0)]
    assert len(list(dfs(search(lambda xs, s: warm_start(xs, [1, 1], s))))) == 6


def test_a_node_that_fails_does_not_use_up_the_key(solver):
    search = int_var(0, 1) >> (lambda x: branch([x > 1, x > 0], visit_once("k") >> value(x)))
    assert list(dfs(search, solver=solver)) == [1]


def test_a_priority_may_be_an_expression():
    def search(x):
        return branch([x == 5, x == 2, x == 2], priority(lb(x), visit_once("k") >> value(x)))

    assert list(best_first(int_var(0, 9) >> search)) == [2]


def test_lists_and_arrays_are_keys():
    keys = [[[1, 2], [3, 4]], np.array([[1, 2], [3, 4]]), ((1, 2), (3, 4)), [1, 2, 3, 4]]
    assert len(list(dfs(choose(keys) >> visit_once))) == 2


@pytest.mark.parametrize(
    ("key", "message"),
    [({1: 2}, "cannot hash"), ([nodes], "not expressions"), (lambda v: v, "the state itself")],
)
def test_mistakes_are_named(key, message):
    with pytest.raises(TypeError, match=message):
        visit_once(key)
