"""`post_values` gives many variables their values in one step of the solver."""

import itertools
from random import Random

import pytest

from mcp import *

from ..support import installed

SOLVERS = ["fd", "gecode", "cpsat"]


def fixing(xs, values):
    def step(node):
        node.post_values(tuple(xs), values)
        return pure(None)

    return primitive(step)


@pytest.mark.parametrize("label", [base_search, free_search])
@pytest.mark.parametrize("name", SOLVERS)
def test_it_means_the_equalities(name, label):
    @do
    def model(places, values):
        xs = [*(yield int_vars(2, -1, 2)), (yield bool_var())]
        yield post((xs[0] != 1) & (xs[0] + xs[2] != xs[1]))
        yield fixing([xs[place] for place in places], values)
        return (yield label(xs))

    random = Random(1)
    for _ in range(30):
        places = random.choices(range(3), k=random.randint(0, 4))
        values = random.choices([None, None, -1, 0, 0, 1, 1, 2], k=len(places))
        expected = [
            xs
            for xs in itertools.product(range(-1, 3), range(-1, 3), range(2))
            if xs[0] != 1 and xs[0] + xs[2] != xs[1]
            if all(value in (None, xs[place]) for place, value in zip(places, values, strict=True))
        ]
        assert sorted(dfs(model(places, values), solver=installed(name))) == expected


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize("number", [2**31 - 1, 2**32 + 1, -(2**32), 2**64, -(10**30)])
def test_a_value_beyond_the_solvers_range_fails(name, number):
    for variables in int_vars(1, -5, 5), bool_vars(1):
        search = variables >> (lambda xs: fixing(xs, [number]) >> base_search(xs))
        run = dfs(search, solver=installed(name))
        assert list(run) == [] and run.exhaustive


def test_cp_sat_propagates_a_solution_only_when_an_open_variable_is_read(monkeypatch):
    installed("cpsat")
    from mcp.solvers.cpsat import propagation

    calls, at_solution = [], propagation._at_solution
    monkeypatch.setattr(propagation, "_at_solution", lambda *a: calls.append(a) or at_solution(*a))

    def solutions(read):
        def search(xs):
            return post(xs[1] == xs[0] + 5000) >> free_search(xs[:1]) >> value(xs[read])

        return sorted(dfs(int_vars(2, 0, 5001) >> search, solver="cpsat"))

    assert (solutions(read=0), len(calls)) == ([0, 1], 0)
    assert (solutions(read=1), len(calls)) == ([5000, 5001], 2)
