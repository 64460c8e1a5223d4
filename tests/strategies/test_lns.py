import itertools

import numpy as np
import pytest

from mcp import *

from .problems import SOLVERS, cost, problem


def fixing(xs):
    def some(values, size, random):
        return [x == v for x, v in zip(xs, values, strict=True) if random.random() > size]

    return some


def as_search(xs):
    return lambda *given: post(fixing(xs)(*given)) >> base_search(xs[:2], val="max")


def never_complete(xs):
    return lambda values, size, random: xs[0] == values[0]


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("interpret", [dfs, bfs, best_first, beam(width=3)])
@pytest.mark.parametrize("kinds", [[], [fixing], [as_search, never_complete], [never_complete]])
def test_it_yields_improvements_and_claims_no_false_optimum(solver, interpret, kinds):
    for seed in range(4):
        model, expected, weights = problem(seed)
        sign = -1 if seed % 2 else 1

        def search(xs, seed=seed, weights=weights):
            fs, first = [kind(xs) for kind in kinds], [None, (3, None, 0, 1, 2), [9] * 5][seed % 3]
            options = {"neighbourhoods": fs, "initial": first, "maximize": seed % 2 == 1}
            return limit(
                nodes < 400, lns(cost(weights, xs), xs, base_search(xs), budget=4, **options)
            )

        runs = [interpret(model >> search, solver=solver, compiled=c) for c in (False, True)]
        found = list(runs[0])
        assert (list(runs[1]), runs[1].stats) == (found, runs[0].stats)
        costs = [sign * cost(weights, values) for values in found]
        assert set(found) <= set(expected) and all(a > b for a, b in itertools.pairwise(costs))
        assert runs[0].objective == (sign * costs[-1] if found else None)
        if runs[0].exhaustive:
            assert costs[-1] == min(sign * cost(weights, values) for values in expected)


@pytest.mark.parametrize("kind", [fixing, as_search])
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_neighbourhood_grows_until_there_is_a_proof(kind, solver):
    for seed in range(4):
        model, expected, weights = problem(seed)

        def search(xs, weights=weights):
            return lns(cost(weights, xs), xs, base_search(xs), neighbourhoods=[kind(xs)])

        run = dfs(model >> search, solver=solver)
        run.last()
        assert (run.objective, run.exhaustive) == (min(cost(weights, v) for v in expected), True)


def rounds_seen(f, s, most=300, **options):
    """What each round of a problem with no proof in sight was given."""
    seen = []

    def search(xs):
        def noting(values, size, random):
            seen.append((values, size))
            return f(xs, values, random)

        flat = 2 * sum(xs[:4]) - 2 * sum(xs[4:8])  # bounds do not show that it is even
        inner = lns(abs(flat - 1), xs, s(xs), neighbourhoods=[noting], initial=[0] * 12, **options)
        return limit(nodes < most, inner)

    run = dfs(int_vars(12, 0, 9) >> search)
    return list(run), seen


def test_it_moves_to_equally_good_solutions_without_yielding_them():
    def free_the_last(xs, values, random):
        return [x == v for x, v in zip(xs[:-1], values, strict=False)]

    found, seen = rounds_seen(free_the_last, lambda xs: base_search(xs, val="random"))
    assert found == [(0,) * 12] and len({values for values, _ in seen}) > 3
    sizes = [size for _, size in seen]
    assert sizes[0] == pytest.approx(0.3) and sizes == sorted(sizes) and sizes[-1] == 1


def test_a_neighbourhood_that_is_cut_shrinks():
    _, seen = rounds_seen(lambda xs, values, _: xs[11] == 0, base_search, budget=2, keep=0.5)
    sizes = [size for _, size in seen]
    assert sizes[0] == 0.5 and sizes == sorted(sizes, reverse=True) and sizes[-1] < 0.2


def test_it_favours_the_neighbourhood_that_pays():
    turns = []

    def search(x):
        def step(by):
            return lambda values, size, random: turns.append(by) or [x == values[0] - by]

        return lns(x, [x], base_search([x]), neighbourhoods=[step(0), step(1)], initial=[300])

    run = dfs(int_var(0, 300) >> search)
    assert (run.last().unwrap(), run.exhaustive) == ((0,), True)
    assert turns.count(0) < turns.count(1) / 3


def test_an_array_keeps_its_shape():
    def search(grid):
        def one_row(values, size, random):
            row = random.randrange(2)
            return grid[row] == values[row]

        options = {"neighbourhoods": [one_row], "initial": np.full((2, 3), 5)}
        return lns(grid.sum(), grid, base_search(grid), **options)

    assert dfs(int_vars((2, 3), 0, 5) >> search).last().unwrap().tolist() == [[0] * 3] * 2


def test_a_real_objective():
    @do
    def model():
        xs, y = (yield int_vars(3, 0, 4)), (yield real_var(0, 100))
        yield post((y >= 7.5 - xs[0] - 0.5 * xs[1]) & (sum(xs) <= 5))
        return (yield lns(y, xs, base_search(xs), neighbourhoods=[fixing(xs)], initial=[0, 0, 0]))

    run = dfs(model(), solver="highs")
    assert (run.last().unwrap(), run.exhaustive) == ((4, 1, 0), True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"neighbourhoods": len}, "a list of neighbourhoods"),
        ({"neighbourhoods": [3]}, "takes a function"),
        ({"neighbourhoods": [lambda *_: None]}, "must return constraints or a search"),
        ({"neighbourhoods": [lambda *_: [4]]}, "what a neighbourhood returns"),
        ({"initial": [1]}, "1 values for 2 variables"),
        ({"initial": 3}, "must be a list"),
        ({"budget": failures - 1}, "must stay above 0"),
    ],
)
def test_mistakes_are_named(options, message):
    def search(xs):
        return lns(sum(xs), xs, base_search(xs, val="max"), **{"initial": [5, 5], **options})

    with pytest.raises((TypeError, ValueError), match=message):
        dfs(int_vars(2, 0, 5) >> search).last()
