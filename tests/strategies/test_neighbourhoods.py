"""The ready-made ways to set variables free, and what `lns` does with them."""

import warnings
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from mcp import *
from mcp.neighbourhoods import *

from ..support import installed, queens


def freed(make, shape, values=None, size=0.25, draws=60, rules=lambda xs: []):
    """The places that the neighbourhood leaves open, in each of some draws."""

    def search(xs):
        flat = list(np.ravel(xs))

        def prepared(node):
            terms, function = make(xs).prepare(node)
            given = values or [0] * len(flat)
            known = (*given, *(given[: len(terms) - len(flat)]))
            kept = [function(known, size, Random(seed)) for seed in range(draws)]
            return alt(*(each or pure(None) for each in kept))

        still_open = primitive(lambda _: pure({i for i, x in enumerate(flat) if x.size > 1}))
        return post(rules(xs)) >> primitive(prepared) >> still_open

    return list(dfs(int_vars(shape, 0, 99) >> search))


def is_stretch(places):
    return places == set(range(min(places), max(places) + 1))


KINDS = {
    "at_random": at_random,
    "window": window,
    "rows": lambda xs: rows(xs, axis=-1),
    "by_value": by_value,
    "bins": lambda xs: by_value(xs, ordered=False),
    "by_distance": lambda xs: by_distance(xs, lambda i, j: abs(i - j)),
    "by_cost": lambda xs: by_cost(xs, [x + 0 for x in np.ravel(xs)]),
    "connected": connected,
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_frees_about_its_share_and_reaches_every_variable(kind):
    found = freed(KINDS[kind], (8, 4), [i // 2 for i in range(32)], draws=200)
    assert all(6 <= len(places) <= 12 for places in found)
    assert set().union(*found) == set(range(32))
    assert freed(KINDS[kind], (8, 4), size=1, draws=1) == [set(range(32))]


def test_a_window_is_a_stretch_of_rows_or_columns():
    assert all(map(is_stretch, freed(window, 20)))
    for places in freed(lambda xs: window(xs, axis=1), (3, 8)):
        assert is_stretch(columns := {p % 8 for p in places}) and len(places) == 3 * len(columns)


def test_rows_are_whole_and_may_differ_in_length():
    assert all(len(p) == 4 * len({i // 4 for i in p}) for p in freed(rows, (8, 4)))
    ragged = freed(lambda xs: rows([xs[:1], xs[1:4], xs[4:]]), 6, size=0.34)
    assert {0, 1, 2, 3, 4, 5} > ragged[0] and {1, 2, 3} in ragged and {4, 5} in ragged


def test_by_value_frees_a_span_or_a_few_bins():
    times = Random(1).sample(range(20), 20)
    assert all(is_stretch({times[p] for p in places}) for places in freed(by_value, 20, times))
    bins = freed(KINDS["bins"], 20, [i % 10 for i in range(20)], size=0.2)
    assert all(len(places) == 4 and len({p % 10 for p in places}) == 2 for places in bins)


def test_by_distance_stays_in_a_cluster():
    distance = [[100 * (i % 2 != j % 2) + abs(i - j) for j in range(20)] for i in range(20)]
    assert all(
        len({p % 2 for p in ps}) == 1 for ps in freed(lambda xs: by_distance(xs, distance), 20)
    )


def test_by_cost_prefers_what_is_dear():
    found = freed(KINDS["by_cost"], 20, [90, 90] + [1] * 18, size=0.1, draws=200)
    assert sum(0 in places for places in found) > 10 * sum(5 in places for places in found)


def test_connected_follows_the_constraints_also_through_other_variables():
    def chains(xs):
        return all_of(xs[i] + xs[i + 2] <= 198 for i in range(len(xs) - 2))

    found = freed(connected, 40, size=0.1, rules=chains)
    assert sum(max(places) - min(places) == 6 and len(places) == 4 for places in found) > 50

    def through(xs):
        return [xs[i] + xs[6 + i % 3] <= 198 for i in range(6)]

    found = freed(lambda xs: connected(xs[:6]), 9, size=1 / 3, rules=through)
    assert sum(places - {6, 7, 8} in ({0, 3}, {1, 4}, {2, 5}) for places in found) > 50


@pytest.mark.parametrize(
    "choice",
    [
        lambda xs: [1, 4],
        lambda xs: {xs[0, 1], xs[1, 1]},
        lambda xs: xs[:, 1],
        lambda xs: np.array([[0, 1, 0], [0, 1, 0]], dtype=bool),
        lambda xs: np.flatnonzero([0, 1, 0, 0, 1, 0]),
    ],
)
def test_a_function_of_the_users_names_what_to_free_in_any_way(choice):
    assert freed(lambda xs: by_function(xs, lambda *_: choice(xs)), (2, 3), draws=1) == [{1, 4}]


def test_a_function_of_the_users_says_how_to_keep_the_rest():
    def search(xs):
        def at_most(values, free):
            return [
                x <= v for i, (x, v) in enumerate(zip(xs, values, strict=True)) if i not in free
            ]

        near = [by_function(xs, lambda *_: [0], keep=at_most)]
        return limit(
            nodes < 500, lns(sum(xs), xs, base_search(xs), neighbourhoods=near, initial=[5] * 4)
        )

    assert list(dfs(int_vars(4, 0, 9) >> search)) == [(5,) * 4, (0,) * 4]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda xs: window(xs, axis=1), "no axis 1"),
        (lambda xs: rows([]), "at least one variable"),
        (lambda xs: at_random(xs, keep="value"), "'values'"),
        (lambda xs: by_distance(xs, [[0, 1], [1, 0]]), "4 rows of 4 numbers"),
        (lambda xs: by_cost(xs, xs[:2]), "has 2 costs"),
        (lambda xs: by_function(xs, lambda *_: [7]), "from 0 to 3"),
        (lambda xs: by_function(xs, lambda *_: [True]), "needs 4 entries"),
        (lambda xs: by_function(xs, lambda *_: [(0, 1)]), "no pairs of indices"),
        (lambda xs: lambda *_: np.array([True, True, True, True]), "by_function"),
        (lambda xs: lambda *_: [True, False, True, True], "by_function"),
        (lambda xs: lambda *_: [0, 2], "by_function"),
    ],
)
def test_mistakes_are_named(mistake, message):
    def search(xs):
        return lns(-sum(xs), xs, base_search(xs), neighbourhoods=[mistake(xs)], initial=[1] * 4)

    with pytest.raises((TypeError, ValueError), match=message):
        list(dfs(int_vars(4, 0, 9) >> search))


def spread(n, optimise):
    """A permutation whose cost falls only by small steps."""

    def search(xs):
        weights = Random(n).sample(range(n), n)
        cost = sum(w * x for w, x in zip(weights, xs, strict=True))
        return post(all_different(xs)) >> optimise(cost, xs, base_search(xs))

    return int_vars(n, 0, n - 1, "x") >> search


def test_a_user_can_see_how_each_has_done(solver):
    def optimise(cost, xs, s):
        return limit(
            nodes < 3000, lns(cost, xs, s, neighbourhoods=[window(xs), at_random(xs)], budget=9)
        )

    run = dfs(spread(12, optimise), solver=solver)
    found, (first, second) = list(run), usage(run)
    assert (first.name, second.name) == ("window(x)", "at_random(x)")
    assert first.calls > first.gains > 0 and first.gains + second.gains < len(found)
    assert 0 < first.size < 1 and first.calls + second.calls <= run.stats.restarts


def test_the_usage_of_a_race_is_that_of_all_its_strategies():
    pytest.importorskip("loky")
    search = spread(
        12, lambda c, xs, s: limit(nodes < 900, lns(c, xs, s, neighbourhoods=[rows(xs)]))
    )
    (run := race([search, search], workers=1)).last()
    assert [each.calls > 0 for each in usage(run)] == [True, True]


def test_a_rule_that_accepts_worse_moves_uphill_and_yields_only_improvements(solver):
    currents = []

    def generous(standing, random):
        currents.append(standing.current)
        return standing.best + 30

    def optimise(cost, xs, s):
        pair = by_function(xs, lambda values, size, random: random.sample(range(8), 2))
        return limit(nodes < 900, lns(cost, xs, s, neighbourhoods=[pair], accept=generous))

    run = dfs(spread(8, optimise), solver=solver)
    costs = [run.objective for _ in run]
    assert costs == sorted(set(costs), reverse=True) and min(currents) == costs[-1]
    assert any(a < b for a, b in pairwise(currents))


@pytest.mark.long(but_one_in=2)
def test_a_search_that_ignores_its_size_is_called_as_often_as_constraints_are(solver):
    def calls(wrap):
        def optimise(cost, xs, s):
            def three(values, size, random):
                free = random.sample(range(30), 3)
                return wrap(
                    [
                        x == v
                        for i, (x, v) in enumerate(zip(xs, values, strict=True))
                        if i not in free
                    ]
                )

            return limit(nodes < 4000, lns(cost, xs, s, neighbourhoods=[three], initial=range(30)))

        (run := dfs(spread(30, optimise), solver=solver)).last()
        return usage(run)[0].calls

    assert calls(post) > 0.8 * calls(list)


def test_an_initial_solution_is_completed_however_long_that_takes(solver):
    def search(x, ys):
        return lns(x, [x], base_search([x], val="max") << base_search(ys), initial=[0], budget=10)

    run = dfs(int_var(0, 9) >> (lambda x: queens(14) >> (lambda ys: search(x, ys))), solver=solver)
    with warnings.catch_warnings(action="error"):
        assert (list(run), run.exhaustive) == ([(0,)], True)


@pytest.mark.parametrize("name", ["fd", "gecode", "cpsat", "highs"])
@pytest.mark.parametrize("broken", [{3: 0}, {3: 10**30, 20: 2}, {5: -1, 6: 9.5}])
def test_a_plan_that_no_longer_fits_gives_a_solution_near_it(name, broken):
    plan = [5] * 30
    plan[4] = 0

    def search(xs):
        rules = [a + b >= 5 for a, b in pairwise(xs)]
        initial = [broken.get(i, v) for i, v in enumerate(plan)]
        return post(rules) >> lns(sum(xs), xs, base_search(xs, val="max"), initial=initial)

    with pytest.warns(RuntimeWarning, match="leads to no solution"):
        first = next(dfs(int_vars(30, 0, 9) >> search, solver=installed(name)))
    assert sum(a != b for a, b in zip(first, plan, strict=True)) <= 2


def test_values_are_posted_in_bulk(solver):
    def search(values):
        def posting(xs):
            def step(node):
                node.post_values((*xs, xs[0] + xs[1])[: len(values)], values)
                return base_search(xs)

            return primitive(step)

        return list(dfs(int_vars(2, 0, 2) >> posting, solver=solver))

    assert search([None, 2]) == [(0, 2), (1, 2), (2, 2)]
    assert search([None, None, 4]) == [(2, 2)] and search([3, 0]) == []


def test_a_primitive_can_read_the_model_of_its_branch():
    def search(xs):
        names = primitive(lambda node: pure([c.name for c in node.constraints()]))
        tasks = primitive(lambda node: pure(node.constraints()[0].arguments[1]))
        return post([no_overlap(xs, [2, 3]), xs[0] < xs[1]]) >> (
            post(xs[0] != 4) >> names | names | tasks
        )

    assert list(dfs(int_vars(2, 0, 9) >> search)) == [
        ["no_overlap", "<", "!="],
        ["no_overlap", "<"],
        [2, 3],
    ]
