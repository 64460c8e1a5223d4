"""The short way to post a common constraint means and prunes the same as the general way."""

import itertools
import operator
from random import Random

import pytest

from mcp import *
from mcp.expressions import flatten, shortcuts
from mcp.expressions.evaluate import evaluate
from mcp.solvers import find_solver

from ..support import installed

COMPARISONS = [operator.eq, operator.ne, operator.le, operator.lt, operator.ge, operator.gt]


def random_constraints(random, xs, bs):
    def side():
        x, y, k = random.choice(xs + bs), random.choice(xs), random.randint(-3, 3)
        return random.choice([x, x, x + k, x - k, k - x, k * x, (x + y) * k, x - (y - k), x + y])

    def comparison():
        right = random.choice([side(), random.randint(-2, 3)])
        return random.choice(COMPARISONS)(side(), right)

    shared = comparison()

    def literal():
        c = random.choice([comparison(), comparison(), shared, random.choice(bs)])
        return random.choice([c, c, ~c])

    def constraint():
        a, b, c, holds = literal(), literal(), literal(), random.choice(bs)
        clauses = [
            a | b,
            a | b | c,
            implies(holds, a),
            implies(~holds, a),
            holds | a,
            implies(a, b),
            implies(a & b, c),
            ~(a & ~(b | c)),
        ]
        return random.choice([a, holds == a, a != holds, ~(holds == a), *clauses])

    return [constraint() for _ in range(random.randint(1, 3))]


def outcome(seed, solver):
    """The domains after posting, and the solutions, which are checked against brute force."""
    random = Random(seed)
    boxes = [(lo := random.randint(-2, 1), lo + random.choice([0, 2, 3])) for _ in range(3)]
    presets = [random.choice([(0, 1), (0, 1), (0, 0), (1, 1)]) for _ in range(2)]
    expected, domains = [], []

    def search(variables):
        xs, bs = list(variables[:3]), list(variables[3:])
        whole = all_of(random_constraints(random, xs, bs))
        for point in itertools.product(*(range(lo, hi + 1) for lo, hi in boxes + presets)):
            if evaluate(whole, dict(zip(variables, point, strict=True)).get):
                expected.append(point)
        fixed = all_of(b == lo for b, (lo, hi) in zip(bs, presets, strict=True) if lo == hi)
        look = tap(domains.append, value([(lb(x), ub(x), size(x)) for x in variables]))
        return post(fixed) >> post(whole) >> look >> base_search(variables)

    model = and_([*(int_var(*box) for box in boxes), bool_var(), bool_var()])
    assert list(dfs(model >> search, solver=solver)) == expected
    return domains, expected


@pytest.mark.parametrize("name", ["fd", "gecode"])
def test_both_ways_agree_with_brute_force_and_prune_alike(name, monkeypatch):
    solver, taken = installed(name), []

    def counted(*arguments):
        taken.append(shortcuts.post_if_common(*arguments))
        return taken[-1]

    if name == "gecode":  # an implication in one piece shares no Boolean, so it may prune less
        solutions = [outcome(seed, solver)[1] for seed in range(300)]
        assert sum(map(bool, solutions)) > 100
        state = type(find_solver(solver).root(None))
        others = state.global_constraints - {"int_lin_le_if"}
        monkeypatch.setattr(state, "global_constraints", others)
    monkeypatch.setattr(flatten, "post_if_common", counted)
    short = [outcome(seed, solver) for seed in range(300)]
    assert sum(taken) > len(taken) / 2
    monkeypatch.setattr(flatten, "post_if_common", lambda *_: False)
    monkeypatch.setattr(flatten, "row_of", lambda *_: None)
    assert [outcome(seed, solver) for seed in range(300)] == short


def test_a_part_that_is_shared_many_times_is_not_unfolded():
    def search(xs):
        total, either = xs[0], xs[0] < xs[1]
        for _ in range(100):
            total, either = total + total, either | either
        return post((total <= 2**100) & either) >> base_search(xs)

    assert list(dfs(int_vars(2, 0, 2) >> search)) == [(0, 1), (0, 2), (1, 2)]
