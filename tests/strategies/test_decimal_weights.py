"""Decimal weights in an objective are exact. The reference is brute force with fractions."""

import itertools
import operator
import pickle
from decimal import Decimal
from fractions import Fraction
from math import inf, nextafter
from random import Random

import numpy as np
import pytest

from mcp import *
from mcp.neighbourhoods import annealing, at_random

from ..support import installed

SOLVERS = ["fd", "gecode", "cpsat"]
WEIGHTS = ["0.1", "0.2", "0.3", "0.7", "-0.35", "-0.1", "1.25", "2.0", "0.001", "-1.1"]


class Problem:
    """Its costs are functions of a way to read a weight, and of variables or their values."""

    def __init__(self, seed):
        random = Random(seed)
        self.weights = [random.choices(WEIGHTS, k=6) for _ in range(2)]
        self.is_linear, self.total = seed % 2, random.randint(1, 4)
        self.rows = [xs for xs in itertools.product(range(-1, 3), repeat=3) if self.allows(xs)]

    def allows(self, xs):
        return (xs[0] + 2 * xs[1] - xs[2] != 1) & (sum(xs) >= self.total - 2)

    def cost(self, number, xs, which=0):
        (a, b, c, d, e, f), (x, y, z) = map(number, self.weights[which]), xs
        linear = a * x + b * (y - c * z) + d
        return linear if self.is_linear else linear - e * x * y + (z > x) * f

    def exact(self, xs, which=0):
        return self.cost(Fraction, xs, which)

    def model(self, search):
        return int_vars(3, -1, 2) >> (lambda xs: post(self.allows(xs)) >> search(xs))

    def under(self, optimiser):
        return self.model(lambda xs: optimiser(self.cost(float, xs), xs))


def label(xs):
    return base_search(xs, val="max")


def in_turns(cost, xs, **options):
    def improve(best):
        return lns(cost, xs, label(xs), initial=best, **options)

    return taking_turns(cost, None, improve, label(xs), 4, **options)


def users_own(cost, xs):
    def falling(node):
        c = node.cheap_to_bound(cost)
        return let(inf, lambda b: post(c < b, label(xs) << base_search([c]) << assign(b, c)))

    return objective(cost, primitive(falling))


MINIMISERS = {
    "bab": lambda cost, xs: bab(cost, label(xs)),
    "free": lambda cost, xs: bab(cost, free_search(xs)),
    "restart_bab": lambda cost, xs: restart_bab(cost, label(xs)),
    "dicho": lambda cost, xs: dicho(cost, -inf, inf, label(xs)),
    "dicho from the bounds": lambda cost, xs: dicho(cost, lb(cost), ub(cost), label(xs)),
    "lns": lambda cost, xs: lns(cost, xs, label(xs)),
    "annealing": lambda cost, xs: lns(
        cost, xs, label(xs), neighbourhoods=[at_random(xs)], accept=annealing()
    ),
    "taking_turns": in_turns,
    "a user's own": users_own,
}
MAXIMISERS = {
    "maximize": lambda cost, xs: maximize(cost, label(xs)),
    "free, rising": lambda cost, xs: maximize(cost, free_search(xs)),
    "lns, rising": lambda cost, xs: lns(cost, xs, label(xs), maximize=True),
    "taking_turns, rising": lambda cost, xs: in_turns(cost, xs, maximize=True),
}


def check_optimum(problem, run, sign=1):
    best, found = sign * min(sign * problem.exact(xs) for xs in problem.rows), []
    for xs in run:
        assert xs in problem.rows and run.objective == float(problem.exact(xs))
        assert run.bound is None or sign * run.bound <= sign * float(best)
        found.append(sign * problem.exact(xs))
    assert found == sorted(set(found), reverse=True) and found[-1] == sign * best
    assert run.exhaustive and run.bound == float(best)


@pytest.mark.parametrize("seeds", [4, pytest.param(60, marks=pytest.mark.long)])
@pytest.mark.parametrize("way", MINIMISERS | MAXIMISERS)
@pytest.mark.parametrize("name", SOLVERS)
def test_the_optimum(name, way, seeds):
    for problem in map(Problem, range(seeds)):
        run = dfs(problem.under((MINIMISERS | MAXIMISERS)[way]), solver=installed(name))
        check_optimum(problem, run, 1 if way in MINIMISERS else -1)


@pytest.mark.parametrize("seeds", [3, pytest.param(40, marks=pytest.mark.long)])
@pytest.mark.parametrize("name", SOLVERS)
def test_several_objectives(name, seeds):
    def points_of(problem, combinator):
        def search(xs):
            return combinator([problem.cost(float, xs, which) for which in (0, 1)], label(xs))

        run = dfs(problem.model(search), solver=installed(name))
        found = [(problem.exact(xs), problem.exact(xs, 1)) for xs in run]
        assert run.exhaustive
        return found, run.objective

    for problem in map(Problem, range(seeds)):
        every = {(problem.exact(xs), problem.exact(xs, 1)) for xs in problem.rows}
        found, reported = points_of(problem, lexicographic)
        assert found == sorted(set(found), reverse=True) and found[-1] == min(every)
        assert reported == tuple(map(float, min(every)))
        front = [p for p in every if not any(q != p and all(map(operator.le, q, p)) for q in every)]
        assert sorted(points_of(problem, pareto)[0]) == sorted(front)


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize(
    "search",
    [
        lambda cost, xs: objective(cost, free_search(xs)),
        lambda cost, xs: probe(nodes < 9, cost, label(xs), base_search(xs)),
    ],
)
def test_searches_that_pass_on_every_solution_report_its_exact_value(name, search):
    problem = Problem(1)
    run = dfs(problem.under(search), solver=installed(name))
    found = {(xs, run.objective) for xs in run}
    assert found == {(xs, float(problem.exact(xs))) for xs in problem.rows}


@pytest.mark.long
@pytest.mark.parametrize("name", SOLVERS)
def test_in_other_processes(name):
    pytest.importorskip("loky", reason="parallel search needs the extra `parallel`")
    problem, solver = Problem(2), installed(name)
    searches = [problem.under(MINIMISERS[way]) for way in ("bab", "lns", "dicho")]
    for run in parallel(searches[0], workers=2, solver=solver), race(searches, solver=solver):
        check_optimum(problem, run)


def value_at_ones(cost, solver="fd"):
    run = dfs(int_vars((2,), 1, 3) >> (lambda xs: bab(cost(xs), label(xs))), solver=solver)
    assert run.last().unwrap() == (1, 1)
    return run.objective


@pytest.mark.parametrize("number", [float, np.float64, np.float32, np.float16, Decimal, Fraction])
def test_every_kind_of_weight(solver, number):
    a, b = number("0.1"), number("0.2")
    assert value_at_ones(lambda xs: a * xs[0] + xs[1] * b, solver) == 0.3
    assert value_at_ones(lambda xs: a * xs[0] + xs[1] - xs[1] + b + (xs[1] - 1), solver) == 0.3
    weights = np.array([a, b])
    for total in lambda xs: weights @ xs, lambda xs: xs.dot(weights), lambda xs: sum(weights * xs):
        assert value_at_ones(total, solver) == 0.3


def test_a_fraction_that_is_no_decimal_stays_exact(solver):
    assert value_at_ones(lambda xs: Fraction(1, 3) * xs[0] + Fraction(2, 3) * xs[1], solver) == 1
    copied = pickle.loads(pickle.dumps(Fraction(1, 3) * minimum([3])))
    assert value_at_ones(lambda xs: copied * xs[0] + xs[1], solver) == 2


@pytest.mark.parametrize("relation", ["lt", "le", "eq", "ne", "ge", "gt"])
def test_the_bounded_term_compares_as_its_float_does(solver, relation):
    compare = getattr(operator, relation)

    def kept(make):
        def search(node, x):
            cost = node.cheap_to_bound(0.1 * x + 0.2)
            return make(cost) >> base_search([cost])

        model = int_var(-4, 4) >> (lambda x: primitive(lambda node: search(node, x)))
        return [found for (found,) in dfs(model, solver=solver)]

    values = [tenths / 10 for tenths in range(-2, 7)]
    for n in 0.3, 0.1 + 0.2, nextafter(0.3, 0), -0.2, 0.6, 0, 5e-324, 10**30, -1e300, inf, -inf:
        expected = [v for v in values if compare(v, n)]
        assert kept(lambda cost, n=n: post(compare(cost, n))) == expected
        assert kept(lambda cost, n=n: post(~compare(cost, n))) == sorted({*values} - {*expected})
        held = kept(lambda cost, n=n: let(n, lambda cell: post(compare(cell, cost))))
        assert held == [v for v in values if compare(n, v)]


def test_dicho_keeps_within_its_ends(solver):
    def least(lo, hi):
        search = int_var(0, 9) >> (lambda x: dicho(0.1 * x, lo, hi, label([x])))
        return dfs(search, solver=solver).last().value_or(None)

    assert [least(0.3, 0.3), least(0.31, 1), least(0.31, 0.39)] == [(3,), (4,), None]


@pytest.mark.parametrize("name", SOLVERS)
def test_the_bound_of_a_run_that_is_cut_is_exact(name):
    def search(xs):
        return bab(0.1 * xs[0] + 0.2 * xs[1], once(label(xs)))

    run = dfs(int_vars(2, 1, 5) >> search, solver=installed(name))
    assert (list(run), run.objective, run.bound) == ([(5, 5)], 1.5, 0.3)


@pytest.mark.parametrize(("name", "digits"), [("fd", 14), ("gecode", 8), ("cpsat", 14)])
def test_a_difference_in_the_last_digit_counts(name, digits):
    more = float(f"1.{1:0{digits}}")

    def search(xs):
        return post(sum(xs) == 5) >> bab(more * xs[0] + 1.0 * xs[1], free_search(xs))

    run = dfs(int_vars(2, 0, 5) >> search, solver=installed(name))
    assert (run.last().unwrap(), run.objective, run.exhaustive) == ((0, 5), 5, True)


@pytest.mark.parametrize("name", SOLVERS)
def test_too_many_digits(name):
    def cost(xs):
        return (1 / 3) * xs[0] + 0.7 * xs[1]

    with pytest.raises(Unsupported, match=r"common denominator 10,000,000,000,000,000.*round them"):
        value_at_ones(cost, installed(name))
    declared = int_vars(2, 0, 1) >> (lambda xs: objective(cost(xs), free_search(xs)))
    assert len(list(dfs(declared, solver=name))) == 4


def test_gecode_has_room_for_fewer_digits():
    with pytest.raises(Unsupported, match="round them"):
        value_at_ones(lambda xs: 0.1234567891 * xs[0] + xs[1], installed("gecode"))


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize(
    "search",
    [
        lambda x, y: bab(0.5 * x + y, post(0.5 * x + y <= 2) >> label([x, y])),
        lambda x, y: bab(element(np.array([3.0, 4.0]), x), label([x, y])),
        lambda x, y: bab(0.5 * (x < 1.5) + y, label([x, y])),
        lambda x, y: bab(maximum(0.5 * x, y), label([x, y])),
        lambda x, y: primitive(lambda node: post(node.cheap_to_bound(0.5 * x) <= y)),
    ],
)
def test_other_floats_are_refused(name, search):
    with pytest.raises(Unsupported, match=r"float|decimal"):
        list(dfs(int_vars(2, 0, 3) >> (lambda xs: search(*xs)), solver=installed(name)))


@pytest.mark.parametrize(
    "search", [lambda cost, s: dicho(cost, 0, 9, s), lambda cost, s: pareto([cost], s)]
)
def test_a_linear_solver_has_no_steps_to_count_in(search):
    model = int_var(0, 3) >> (lambda x: search(0.5 * x, label([x])))
    with pytest.raises(Unsupported, match="whole numbers"):
        list(dfs(model, solver=installed("highs")))
