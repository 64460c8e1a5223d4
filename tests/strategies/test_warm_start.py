from collections import Counter
from dataclasses import dataclass

import numpy as np
import pytest

from mcp import *

from ..support import installed
from .small_problems import SOLVERS, dot, problems


def random_hint(problem):
    if problem.solutions and problem.choice([0, 1]):
        return list(problem.choice(problem.solutions))
    return [problem.choice([None, None, 0, 1, 1, problem.top, 7]) for _ in range(problem.count)]


def matches(hint, xs):
    return all(v is None or v == x for v, x in zip(hint, xs, strict=True))


@pytest.mark.parametrize("solver", SOLVERS)
def test_it_has_each_solution_once_and_the_hinted_ones_first(solver):
    for problem in problems(solver, 100):
        hint, label, early = random_hint(problem), problem.labelling(), problem.choice([1, 9])

        def search(xs):  # the search inside need not fix the hinted variables
            return warm_start(xs, hint, label(xs[:early])) >> label(xs)  # noqa: B023

        with problem.interpreter(may_time_out=False) as interpret:
            run = interpret(problem.program(search))
            found = list(run)
        assert not Counter(found) - Counter(problem.solutions)
        if interpret.__name__ != "beam" or run.exhaustive:
            assert sorted(found) == problem.solutions and run.exhaustive
        if early == 9 and interpret.__name__ != "parallel":
            assert found == sorted(found, key=lambda xs: not matches(hint, xs))


NESTINGS = [
    lambda warm, obj, s: bab(obj, warm(s)),
    lambda warm, obj, s: warm(bab(obj, s)),
    lambda warm, obj, s: warm(limit(nodes < 80, lns(obj, iter([obj]), s, keep=0))),
    lambda warm, obj, s: warm(warm(maximize(-obj, s)).map(tuple)),
    lambda warm, obj, s: warm(limit(nodes < 200, restart_bab(obj, s=s))),
    lambda warm, obj, s: warm(defer(lambda: limit(nodes < 300, dicho(obj, -inf, inf, s)))),
]


@pytest.mark.parametrize("solver", SOLVERS)
def test_inside_or_around_an_optimiser_it_gives_no_false_optimum(solver):
    for problem in problems(solver, 120):
        hint, row, nest = random_hint(problem), problem.row(), problem.choice(NESTINGS)
        label, cut = problem.labelling(), problem.cut()

        def search(xs):
            return nest(warm_start(xs, hint), dot(row, xs), cut(label(xs)))  # noqa: B023

        with problem.interpreter() as interpret:
            run = interpret(problem.program(search))
            costs = [dot(row, xs) for xs in run]
        assert costs == sorted(set(costs), reverse=True)
        if run.exhaustive:
            assert costs[-1:] == sorted(dot(row, xs) for xs in problem.solutions)[:1]


def over(build, count=2):
    return int_vars(count, 0, 2) >> (lambda xs: build(xs, base_search(xs)))


def test_around_an_optimiser_it_is_as_inside(compiled):
    around = over(lambda xs, s: warm_start(xs, [2, 1], bab(sum(xs), s)))
    inside = over(lambda xs, s: bab(sum(xs), warm_start(xs, [2, 1], s)))
    assert list(dfs(around, compiled=compiled)) == list(dfs(inside)) == [(2, 1), (0, 0)]


def test_a_plain_objective_and_a_later_optimiser_lose_nothing():
    assert len(list(dfs(over(lambda xs, s: warm_start(xs, [0, 0], objective(xs[0], s)))))) == 9
    later = over(lambda xs, s: warm_start(xs, [2, 2], s << bab(xs[0], pure(None))))
    assert next(dfs(later)) == (2, 2) and len(list(dfs(later))) == 9
    both = over(lambda xs, s: warm_start(xs, [2, 2], or_([bab(sum(xs), s), s])))
    assert list(dfs(both))[:2] == [(2, 2), (0, 0)] and len(list(dfs(both))) == 11


@pytest.mark.parametrize("values", [[10**30, 0], [0.5, 1], [-1, None], [None, None], [inf, 0]])
def test_an_impossible_or_empty_hint_changes_nothing(values, solver):
    run = dfs(over(lambda xs, s: warm_start(xs, values, s)), solver=solver)
    plain = dfs(over(lambda xs, s: s), solver=solver)
    assert list(run) == list(plain) and run.stats == plain.stats and run.exhaustive


def test_it_takes_arrays_nested_lists_and_expressions():
    def first(xs_of, values):
        return next(dfs(over(lambda xs, s: warm_start(xs_of(xs), values, s), count=4)))

    square = lambda xs: np.array(xs, dtype=object).reshape(2, 2)  # noqa: E731
    assert first(square, np.array([[2, 1], [0, 2]])) == (2, 1, 0, 2)
    assert first(square, [[2, None], [1, 1]]) == (2, 0, 1, 1)
    assert first(list, np.array([2.0, np.nan, 1.0, 1.0])) == (2, 0, 1, 1)
    assert first(lambda xs: [xs[0] + xs[1], xs[2] > 0], [3, True]) == (1, 2, 1, 0)


def test_the_hint_for_a_real_variable_is_left_to_the_relaxation():
    @do
    def search():
        x, y = (yield int_var(0, 2)), (yield real_var(0, 9))
        yield post(y == 1.5 * x)
        return (yield warm_start([x, y], [1, 1.4], base_search([x, y])))

    assert list(dfs(search(), solver=installed("highs"))) == [(1, 1.5), (0, 0), (2, 3)]


def test_a_primitive_inside_can_read_the_hint():
    def hinted(xs):
        def step(node):
            hint = node.branch_notes.get("warm_start") or {}
            return pure([hint.get(x) for x in xs])

        return primitive(step)

    def search(xs, s):
        nested = warm_start(xs, [1, None, 9], warm_start(xs, [None, 2, None], hinted(xs)))
        return and_([nested, hinted(xs)])

    assert list(dfs(over(search, count=3))) == [([1, 2, None], [None] * 3)] * 2


@pytest.mark.parametrize(
    ("xs", "values", "error", "message"),
    [
        ([1, 2], [1], ValueError, "1 values for 2 variables"),
        ([1], ["1"], TypeError, "expected a number"),
        ([1], [nodes], TypeError, "numbers or None"),
        ([1], 1, TypeError, "`values` of warm_start must be a list"),
        ({1, 2}, [1, 2], TypeError, "a set has no order"),
        ([1], {"x": 1}, TypeError, r"pass \.values\(\)"),
        (np.zeros((2, 3)), np.zeros((3, 2)), ValueError, "shape"),
    ],
)
def test_mistakes_are_named(xs, values, error, message):
    with pytest.raises(error, match=message):
        warm_start(xs, values, fail)


def by_a_search_variable(cost, s):
    return let(inf, lambda best: post(cost < best, s << assign(best, cost)))


@dataclass(frozen=True, eq=False)
class ByItsRecord(Transformer):
    cost: Expr
    exits = (SUCCESS,)

    def start(self, node):
        return 99

    def enter(self, best, node):
        return Post(best, self.cost < best)

    def exit(self, best, node, status, value):
        return node.eval(self.cost)


def by_restarts(cost, s):
    def rounds(best):
        return restart(True, post(cost < best) >> once(s) << assign(best, cost))

    return objective(cost, let(inf, rounds))


@pytest.mark.parametrize("name", ["fd", "gecode", "cpsat", "highs"])
@pytest.mark.parametrize("label", [base_search, free_search])
@pytest.mark.parametrize(
    "before", [lambda xs: pure(0), lambda xs: choose([1]), lambda xs: base_search(xs[2:])]
)
@pytest.mark.parametrize(
    "optimise", [bab, by_a_search_variable, by_restarts, lambda cost, s: ByItsRecord(cost)(s)]
)
def test_any_optimiser_inside_it_starts_once(optimise, before, label, name):
    def search(xs):
        x, y, z = xs
        s = before(xs) >> optimise(2 * x + y, label([x, y]))
        return post([x + y >= 2, z == 0]) >> warm_start(xs, [0, 2, 0], s)

    run = dfs(int_vars(3, 0, 3) >> search, solver=installed(name))
    assert (list(run), run.exhaustive) == ([(0, 2)], True)


def test_a_labelling_before_an_optimiser_does_not_start_it_twice():
    def search(xs, _):
        return warm_start(xs, [1, 1], base_search(xs[:1]) >> bab(xs[1], base_search(xs, val="max")))

    assert [xs for xs in dfs(over(search)) if xs[0] == 1] == [(1, 1), (1, 0)]
