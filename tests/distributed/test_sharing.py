"""`race(share=True)`, and the bound of a race."""

import pytest

from mcp import *

from ..strategies.small_problems import SOLVERS, dot, problems
from .pretend import pretending

STRATEGIES = [
    lambda obj, xs, s: bab(obj, s),
    lambda obj, xs, s: objective(obj, s),
    lambda obj, xs, s: limit(nodes < 200, restart_bab(obj, s)),
    lambda obj, xs, s: dicho(obj, -inf, inf, s),
    lambda obj, xs, s: limit(nodes < 150, lns(obj, xs, s, budget=2)),
    lambda obj, xs, s: int_var(0, 0) >> (lambda zero: bab(obj + zero, s)),
    # What it optimises first must not get the bound of the others, or give them its own.
    lambda obj, xs, s: bab(obj + 50, fail) | bab(obj, s),
    lambda obj, xs, s: objective(obj + 50, pure(None)) >> bab(obj, s),
]


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("solver", SOLVERS)
def test_no_optimum_or_bound_is_false(solver):
    for problem in problems(solver, 60):
        row, seed = problem.row(), problem.random.randrange(10**6)

        def strategy(problem=problem, row=row):
            optimise, cut, label = problem.choice(STRATEGIES), problem.cut(), problem.labelling()
            return problem.program(lambda vs: optimise(dot(row, vs), vs, cut(label(vs))))

        least = min((dot(row, xs) for xs in problem.solutions), default=None)
        with pretending(seed) as workers:
            ss, share = [strategy() for _ in range(3)], problem.choice([False, True, True])
            run = race(ss, executor=workers, solver=solver, share=share)
            found = [(dot(row, values), run.bound) for values in run]
        assert all(bound is None or bound <= least for _, bound in found)
        assert not found or run.bound is None or run.bound <= least
        if run.exhaustive:
            assert run.objective == run.bound == least == (found[-1][0] if found else None)


def thirty(optimise):
    return int_vars(30, 0, 9) >> (lambda xs: optimise(sum(xs), xs))


def only(values):
    """A strategy that finds this solution, and gives up."""
    return thirty(lambda total, xs: bab(total, once(warm_start(xs, values, base_search(xs)))))


def racing_with(values, strategy, share, seed):
    """The solutions, up to the first that beats these values, and whether there is a proof."""
    with pretending(seed) as workers:
        workers.tick, found = 0.01, []
        patience = 5000 if share else 200  # nodes: the news takes a while
        run = race([only(values), thirty(strategy(patience))], executor=workers, share=share)
        for xs in run:
            found.append(xs)
            if sum(xs) < sum(values):
                break
        return found[-1], run.exhaustive


@pytest.mark.parametrize("seed", range(2))
def test_a_complete_strategy_proves_the_solution_of_another(seed):
    def root_only(patience):
        return lambda total, xs: bab(total, restart(nodes < patience, post(True) >> prune))

    assert racing_with([0] * 30, root_only, True, seed) == ((0,) * 30, True)
    assert racing_with([0] * 30, root_only, False, seed) == ((0,) * 30, False)


@pytest.mark.parametrize("seed", range(2))
def test_lns_goes_on_from_the_solution_of_another(seed):
    def last_only(patience):
        def optimise(total, xs):
            def keep_the_rest(values, size, random):
                return [x == v for x, v in zip(xs[:-1], values, strict=False)]

            s = once(base_search(xs[:-1], val="max")) >> base_search(xs, val="max")
            return limit(nodes < patience, lns(total, xs, s, neighbourhoods=[keep_the_rest]))

        return optimise

    assert racing_with([1] * 30, last_only, True, seed)[0] == (1,) * 29 + (0,)
    assert racing_with([1] * 30, last_only, False, seed)[0] == (1,) * 30


def test_share_is_a_bool():
    with pytest.raises(TypeError, match="True or False"):
        race([fail], share="yes")
