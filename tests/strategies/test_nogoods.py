import pytest

from mcp import *

from .problems import SOLVERS, cost, problem

RESTARTS = [
    lambda s: luby_restart(s, scale=1, nogoods=True),
    lambda s: geom_restart(s, start=1, factor=1.2, nogoods=True),
]


def shuffled(xs):
    return base_search(xs, "random", "random")


def by_thirds(x):
    return [x % 3 == rest for rest in range(3)] if x.size > 3 else [x == v for v in x.values()]


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("interpret", [dfs, bfs, best_first])
@pytest.mark.parametrize(
    "label",
    [
        shuffled,
        lambda xs: base_search(xs, "dom_w_deg", "split", last_conflict=True),
        lambda xs: base_search(xs, "random", by_thirds),
        lambda xs: shuffled([xs[0] + xs[1], xs[2] - xs[3]]) >> shuffled(xs),
        lambda xs: priority(lb(xs[0]), limit(depth < 99, shuffled(xs))),
    ],
)
def test_each_solution_comes_once(solver, interpret, label):
    restarts = 0
    for seed, restarting in enumerate(RESTARTS * 2):
        model, expected, _ = problem(seed)

        def search(xs, restarting=restarting):
            return restarting(label(xs) >> (lambda v: guard(sum(v) % 2) >> pure(v)))

        run = interpret(model >> search, solver=solver, compiled=bool(seed % 2))
        assert sorted(run) == [values for values in expected if sum(values) % 2]
        assert run.exhaustive
        restarts += run.stats.restarts
    assert restarts


def odd(xs):
    return shuffled(xs) >> (lambda values: guard(sum(values) % 2) >> pure(values))


def both(tag, s):
    return s.map(lambda values: (tag, values))


@pytest.mark.parametrize("interpret", [dfs, bfs])
@pytest.mark.parametrize(
    "inner",
    [
        lambda xs: both(0, odd(xs)) | both(1, odd(xs)),
        lambda xs: or_([both(0, odd(xs)), both(1, odd(xs))]),
        lambda xs: or_([pure(0), pure(1)]) >> (lambda tag: both(tag, odd(xs))),
        lambda xs: shuffled(xs[:2]) >> choose([0, 1]) >> (lambda tag: both(tag, odd(xs))),
        lambda xs: bool_var() >> (lambda b: odd([b, b, *xs]).map(lambda v: (v[0], v[2:]))),
        lambda xs: portfolio(
            [once(both(0, odd(xs))), choose([0, 1]) >> (lambda t: both(t, odd(xs)))]
        ),
    ],
)
def test_no_solution_is_lost_where_decisions_do_not_tell_the_way(interpret, inner):
    for seed in range(4):
        model, expected, _ = problem(seed, count=4)
        run = interpret(
            model >> (lambda xs: geom_restart(inner(xs), start=1, nogoods=True)), seed=seed
        )
        assert set(run) == {(tag, v) for tag in (0, 1) for v in expected if sum(v) % 2}
        assert run.exhaustive


class Falling(Transformer):
    """Branch and bound with its state in a record."""

    exits = (SUCCESS,)

    def __init__(self, weights):
        self.weights = weights

    def start(self, node):
        return inf

    def exit(self, best, node, status, values):
        return cost(self.weights, values) if cost(self.weights, values) < best else Go(best, fail)


@pytest.mark.parametrize(
    "optimise",
    [
        lambda w, xs: bab(cost(w, xs), RESTARTS[0](shuffled(xs))),
        lambda w, xs: RESTARTS[1](bab(cost(w, xs), shuffled(xs))),
        lambda w, xs: RESTARTS[1](Falling(w)(shuffled(xs))),
    ],
)
def test_the_last_solution_is_the_best_wherever_the_optimiser_stands(optimise):
    for seed in range(12):
        model, expected, weights = problem(seed, count=4)
        run = dfs(model >> (lambda xs, weights=weights: optimise(weights, xs)), seed=seed)
        assert cost(weights, run.last().unwrap()) == min(cost(weights, v) for v in expected)
        assert run.exhaustive


@pytest.mark.parametrize("solver", [*SOLVERS, "sat", "highs"])
def test_on_every_solver(solver):
    def search(bs):
        return post(any_of(bs)) >> RESTARTS[0](odd(bs))

    run = dfs(bool_vars(4) >> search, solver=solver)
    found = list(run)
    assert (len(found), len(set(found)), run.exhaustive) == (8, 8, True)


def test_integers_on_a_solver_of_linear_programs():
    run = dfs(int_vars(2, 0, 3) >> (lambda xs: RESTARTS[0](odd(xs))), solver="highs")
    assert sorted(run) == [(a, b) for a in range(4) for b in range(4) if (a + b) % 2]


def test_a_refutation_repeats_no_failure():
    def failures_of(around):
        def search(xs):
            return post(all_different(xs)) >> around(base_search(xs))

        run = dfs(int_vars(6, 0, 4) >> search)
        assert (list(run), run.exhaustive) == ([], True)
        return run.stats.failures

    plain, with_nogoods = failures_of(lambda s: s), failures_of(luby_restart(scale=5, nogoods=True))
    assert with_nogoods <= plain < failures_of(luby_restart(scale=5)) / 2
