"""`free_search`, on every solver. Nothing here is timed."""

import itertools
import signal
import threading
from random import Random

import numpy as np
import pytest

from mcp import *

from ..support import INTERPRETERS, installed, queens
from .free_models import SETTINGS, check_many, of_any_magnitude, with_small_sums

OWN_SEARCHES = ["cpsat", "highs", "sat"]
SOLVERS = ["fd", "gecode", *OWN_SEARCHES]


@pytest.fixture(params=SOLVERS)
def any_solver(request):
    return installed(request.param)


@pytest.fixture(params=OWN_SEARCHES)
def own_search(request):
    return installed(request.param)


@pytest.fixture(params=["cpsat", "highs"])
def optimiser(request):
    return installed(request.param)


def solver_threads():
    return [thread for thread in threading.enumerate() if thread.name == "monadic-cp solver"]


def threads_end():
    """A library may take a moment to notice that it is stopped."""
    for thread in solver_threads():
        thread.join(60)
    return not solver_threads()


def test_small_sums_agree_with_brute_force(any_solver):
    def make(random):
        return with_small_sums(random, is_boolean=any_solver == "sat" or random.random() < 0.3)

    counts = check_many(any_solver, range(2 * len(SETTINGS)), make)
    assert counts["solved"] >= 12 and counts["unsatisfiable"] >= 3 and not counts["refused"]


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("name", ["fd", "gecode", "cpsat", "highs"])
def test_numbers_of_every_magnitude(name):
    def make(random):
        return of_any_magnitude(random, is_linear=name == "highs" or random.random() < 0.25)

    counts = check_many(installed(name), range(6 * len(SETTINGS)), make)
    assert counts["solved"] >= 25 and counts["unsatisfiable"] >= 10


def test_degenerate_models(any_solver):
    def found(s):
        run = dfs(s, solver=any_solver)
        return sorted(run), run.exhaustive

    assert found(free_search([])) == ([()], True)
    assert found(post(False) >> free_search([])) == ([], True)
    assert found(bool_var() >> (lambda b: free_search([b, 1, b]))) == ([(0, 1, 0), (1, 1, 1)], True)
    assert found(bool_var() >> (lambda b: post(b) >> free_search([b]))) == ([(1,)], True)


def test_it_prints_and_keeps_the_shape_of_an_array():
    assert repr(free_search([1, 2])) == "free_search([1, 2])"
    grid = int_vars(4, 1, 1) >> (lambda xs: free_search(np.array(xs).reshape(2, 2)))
    assert np.array_equal(dfs(grid).first().unwrap(), np.ones((2, 2)))


def test_it_is_lazy(any_solver):
    with dfs(bool_vars(80) >> free_search, solver=any_solver) as run:
        assert len(set(itertools.islice(run, 5))) == 5 and not run.exhaustive


@pytest.mark.parametrize("name", ["fd", "gecode", "cpsat"])
@pytest.mark.parametrize("others", [0, 10**6], ids=["decided", "with a free variable"])
def test_many_solutions_come_once(name, others):
    found = list(dfs(int_var(0, others) >> queens(8) >> free_search, solver=installed(name)))
    assert len(found) == len(set(found)) == 92


def test_the_other_variables_stay_open(any_solver):
    def model(xs):
        return post(sum(xs) == 2) >> free_search(xs[:1]) >> base_search(xs)

    assert sorted(dfs(bool_vars(3) >> model, solver=any_solver)) == [
        (0, 1, 1),
        (1, 0, 1),
        (1, 1, 0),
    ]


@pytest.mark.parametrize("name", ["fd", "gecode", "cpsat", "highs"])
def test_a_wide_objective_is_not_climbed_step_by_step(name):
    def model(xs):
        return post(sum(xs) <= 10**6) >> maximize(3 * xs[0] + 2 * xs[1], free_search(xs))

    run = dfs(limit(nodes < 5000, int_vars(2, 0, 10**6) >> model), solver=installed(name))
    assert run.last().unwrap() == (10**6, 0) and run.exhaustive


@pytest.mark.parametrize("name", ["fd", "gecode", "cpsat"])
def test_an_objective_that_may_be_undefined_loses_no_solution(name):
    search = int_vars(2, 0, 2) >> (lambda xs: objective(xs[0] // xs[1], free_search(xs)))
    assert len(set(dfs(search, solver=installed(name)))) == 9


def test_a_solver_of_a_users_gets_a_plain_labelling():
    class Bounds(State):
        def __init__(self, domains):
            self.domains = domains

        def copy(self):
            return Bounds(self.domains[:])

        def add_variable(self, lo, hi, kind):
            self.domains.append((lo, hi))
            return len(self.domains) - 1

        def post(self, constraint):
            assert constraint.name == "int_lin_le"
            [sign], [x], c = constraint.args
            lo, hi = self.domains[x]
            self.domains[x] = (lo, min(hi, c)) if sign > 0 else (max(lo, -c), hi)

        def propagate(self):
            return all(lo <= hi for lo, hi in self.domains)

        def bounds(self, x):
            return self.domains[x]

    class Mine(Solver):
        def root(self, poll):
            return Bounds([])

    assert sorted(dfs(int_vars(2, 0, 2) >> free_search, solver=Mine())) == [
        *itertools.product(range(3), repeat=2)
    ]


# Limits, and stopping


def hard(solver, size):
    """Booleans with no solution, and no short proof of that for this solver."""
    random = Random(size)

    def random_clauses(xs):
        def literal(x):
            return x if random.random() < 0.5 else ~x

        return [any_of(map(literal, random.sample(xs, 3))) for _ in range(5 * len(xs))]

    def market_split(xs):
        rows = [[random.randrange(100) for _ in xs] for _ in range(len(xs) // 10 + 1)]
        return [sum(a * x for a, x in zip(row, xs, strict=True)) == sum(row) // 2 for row in rows]

    count, constraints = (size // 8, market_split) if solver == "highs" else (size, random_clauses)
    return bool_vars(count) >> (lambda xs: random.seed(size) or post(constraints(xs)) >> pure(xs))


def test_conflicts_are_failures_and_a_cut_search_is_pruned(own_search):
    model = hard(own_search, 400)
    run = dfs(model >> (lambda xs: limit(failures < 50, free_search(xs))), solver=own_search)
    assert list(run) == [] and not run.exhaustive
    assert run.stats.pruned == 1 and 50 <= run.stats.failures < 20_000
    assert threads_end()


def test_the_next_search_takes_over_when_the_failures_are_spent(own_search):
    def search(xs):
        return ifthenelse(failures < 20, free_search(xs), pure("next"))

    assert list(dfs(hard(own_search, 400) >> search, solver=own_search)) == ["next"]


def test_restarts_end_with_a_proof(optimiser):
    search = hard(optimiser, 160) >> (lambda xs: geom_restart(free_search(xs), start=2, factor=99))
    run = dfs(search, solver=optimiser)
    assert list(run) == [] and run.exhaustive and run.stats.restarts


def test_a_limit_on_the_clock_stops_it(own_search):
    search = hard(own_search, 400) >> (lambda xs: limit(elapsed < 0.1, free_search(xs)))
    run = dfs(search, solver=own_search)
    assert list(run) == [] and run.stats.pruned == 1 and not run.exhaustive
    assert threads_end()


@pytest.mark.parametrize("reason", ["time", "Ctrl-C"])
def test_a_long_search_is_stopped_and_leaves_no_thread(optimiser, reason):
    class Presser(Observer):
        def poll(self):
            if solver_threads() and reason == "Ctrl-C":
                signal.raise_signal(signal.SIGINT)
            elif solver_threads():
                self.stop()

    run = dfs(hard(optimiser, 400) >> free_search, solver=optimiser, observer=Presser())
    if reason == "time":
        assert list(run) == []
    else:
        with pytest.raises(KeyboardInterrupt):
            run.last()
    assert not run.exhaustive and threads_end()


@do
def knapsack(search, n=40):
    random = Random(n)
    xs = yield bool_vars(n)
    for _ in range(4):
        weights = [random.randrange(10, 99) for _ in xs]
        yield post(sum(w * x for w, x in zip(weights, xs, strict=True)) <= sum(weights) // 2)
    return (yield search(sum(random.randrange(10, 99) * x for x in xs), xs))


def best(profit, xs):
    return maximize(profit, free_search(xs))


@pytest.mark.parametrize("ending", ["close", "drop", "once"])
def test_a_waiting_solver_ends_with_its_run(optimiser, ending):
    run = dfs(once(knapsack(best)) if ending == "once" else knapsack(best), solver=optimiser)
    next(run)
    assert len(solver_threads()) == 1
    if ending == "drop":
        del run
    else:
        run.close() if ending == "close" else run.last()
    assert threads_end()


def test_breadth_first_search_keeps_few_threads():
    search = bool_vars(3) >> (lambda xs: choose(range(12)) >> free_search(xs))
    threads = [len(solver_threads()) for _ in bfs(search, solver=installed("cpsat"))]
    assert len(threads) == 12 * 8 and max(threads) <= 8


# Optimising


def test_one_optimisation_runs_on_under_bab(optimiser):
    run, threads = dfs(knapsack(best), solver=optimiser), set()
    bounds = [threads.update(solver_threads()) or run.bound for _ in run]
    assert run.stats.solutions > 1 and len(threads) == 1 and run.exhaustive
    assert run.objective == run.bound <= bounds[-1] < 1.1 * run.objective
    assert bounds == sorted(bounds, reverse=True)


def test_the_seed_fixes_the_result_under_every_queue_and_composition(own_search):
    def model(xs):
        pairs = [any_of([~xs[i], ~xs[(i * i + 1) % 20]]) for i in range(20)]
        return post(pairs) >> maximize(sum(xs), limit(failures < 500, free_search(xs)))

    for interpret in INTERPRETERS:
        runs = [
            interpret(bool_vars(20) >> model, solver=own_search, compiled=c, seed=3)
            for c in (False, True)
        ]
        assert len({(tuple(run), run.stats, run.exhaustive) for run in runs}) == 1


def test_warm_start_is_its_hint(any_solver):
    # With a value out of range, `warm_start` cannot try the values itself.
    hint = [int(i % 3 == 0) for i in range(30)]
    search = bool_vars(31) >> (lambda xs: warm_start(xs, [*hint, 7], free_search(xs)))
    solver = CpSatSolver(cp_model_presolve=False) if any_solver == "cpsat" else any_solver
    assert dfs(search, solver=solver).first().unwrap()[:30] == tuple(hint)


def test_lns_improves_and_ends(optimiser):
    def search(profit, xs):
        return limit(nodes < 150, lns(-profit, xs, free_search(xs), budget=5))

    run = dfs(knapsack(search), solver=optimiser)
    costs = [run.objective for _ in run]
    assert len(costs) > 1 and costs == sorted(set(costs), reverse=True) and run.stats.restarts > 3


def test_real_variables_take_the_best_values():
    @do
    def plan():
        x, y = yield int_vars(2, 0, 10)
        extra = yield real_var(0, 1.5)
        yield post((3 * x + 2 * y + extra >= 12.5) & (x - y <= 1))
        return (yield bab(4 * x + 3 * y + 1.2 * extra, free_search([x, y, extra])))

    run = dfs(plan(), solver=installed("highs"))
    assert run.last().unwrap() == (2, 3, pytest.approx(0.5)) and run.exhaustive


def test_highs_is_not_believed_at_large_coefficients():
    def model(xs):
        x, y = xs
        return post((x + y == 5) & (y - 10**9 * x <= 3 - 2 * 10**9)) >> free_search(xs)

    assert sorted(dfs(int_vars(2, 0, 3) >> model, solver=installed("highs"))) == [(2, 3), (3, 2)]


# Several processes


def test_parallel_and_race_find_each_solution_once():
    from concurrent.futures import ThreadPoolExecutor

    pytest.importorskip("cloudpickle", reason="parallel search needs the extra `parallel`")

    def model(xs):
        return post(sum(xs) == 2) >> base_search(xs[:2]) >> free_search(xs)

    search = bool_vars(6) >> model
    expected = [xs for xs in itertools.product((0, 1), repeat=6) if sum(xs) == 2]
    with ThreadPoolExecutor(2) as executor:
        for name in map(installed, SOLVERS):
            options = {"solver": name, "executor": executor, "workers": 2}
            for run in (parallel(search, **options), race([search, search], **options)):
                assert sorted(run) == expected and run.exhaustive


def test_a_long_search_lets_the_others_in_a_race_have_their_turn():
    pytest.importorskip("loky", reason="parallel search needs the extra `parallel`")
    endless = hard("cpsat", 400) >> free_search
    run = race([endless, pure("other")], workers=1, solver=installed("cpsat"))
    assert list(run) == ["other"]
