"""`lexicographic` and `pareto` against brute force, under any queue, limit and solver."""

import itertools
from operator import le

import numpy as np
import pytest

from mcp import *

from ..support import installed
from .small_problems import SOLVERS, dot, problems


def front_of(points):
    return {p for p in points if not any(q != p and all(map(le, q, p)) for q in points)}


def runs(combine, solver, count):
    """Each run, with the points that it yielded, those of all solutions, and its bounds."""
    for problem in problems(solver, count):
        rows = [problem.row() for _ in range(problem.choice([1, 2, 2, 3]))]
        label, cut, is_inside = problem.labelling(), problem.cut(), problem.choice([False, True])
        hint = [problem.choice([None, None, None, 0, 1]) for _ in range(problem.count)]

        def point(xs, rows=rows):
            return tuple(dot(row, xs) for row in rows)

        def search(xs, label=label, cut=cut, is_inside=is_inside, hint=hint, point=point):
            s = cut(label(xs)) if is_inside else label(xs)
            combined = warm_start(xs, hint, combine(point(xs), s)) >> value(xs)
            return combined if is_inside else cut(combined)

        with problem.interpreter() as interpret:
            run = interpret(problem.program(search))
            found = [(xs, run.bound) for xs in run]
        assert all(xs in problem.solutions for xs, _ in found)
        bounds = [b for b in (*(b for _, b in found), run.bound) if b is not None]
        yield run, [point(xs) for xs, _ in found], set(map(point, problem.solutions)), bounds, cut


def starts_once(cut):
    return not any(name in repr(cut(fail)) for name in ("lds", "hotstart", "luby"))


@pytest.mark.parametrize("solver", SOLVERS)
def test_lexicographic_claims_no_false_optimum_or_bound(solver):
    proofs = 0
    for run, found, points, bounds, cut in runs(lexicographic, solver, 80):
        assert not points or all(bound <= min(points) for bound in bounds)
        assert not starts_once(cut) or found == sorted(set(found), reverse=True)
        if run.exhaustive:
            assert run.bound == min(found, default=None) == min(points, default=None)
            assert run.objective == (found[-1] if found else None)
            proofs += 1
    assert proofs > 2


@pytest.mark.parametrize("solver", SOLVERS)
def test_pareto_yields_only_the_front_and_all_of_it_if_exhaustive(solver):
    proofs = 0
    for run, found, points, bounds, cut in runs(pareto, solver, 80):
        assert set(found) <= front_of(points) and not bounds
        assert not starts_once(cut) or len(found) == len(set(found))
        if run.exhaustive:
            assert set(found) == front_of(points)
            proofs += 1
    assert proofs > 2


def test_an_objective_that_is_at_its_best_already_does_not_end_the_search():
    def last(optimise):
        run = dfs(int_vars(3, 0, 1) >> (lambda xs: optimise([*xs[:2], -xs[2]], base_search(xs))))
        return list(run), run.exhaustive

    assert last(lexicographic) == ([(0, 0, 0), (0, 0, 1)], True)
    assert last(pareto) == ([(0, 0, 1)], True)


def test_pareto_ends_when_a_bound_from_outside_refutes_what_is_left():
    def search(xs):
        return bab(xs[0], pareto([xs[2], -xs[1]], base_search(xs)))

    run = dfs(int_vars(3, 0, 2) >> search)
    assert list(run) == [(0, 2, 0)] and run.exhaustive


def test_a_front_in_four_dimensions():
    rows = [(3, -1, 0, 2), (-2, 2, 1, -1), (0, -3, 1, 1), (-1, 1, -3, 0)]
    run = dfs(int_vars(4, 0, 2) >> (lambda xs: pareto(np.array(rows) @ xs, base_search(xs))))
    points = {tuple(dot(row, xs) for row in rows) for xs in itertools.product(range(3), repeat=4)}
    assert sorted(tuple(dot(row, xs) for row in rows) for xs in run) == sorted(front_of(points))


@pytest.mark.parametrize("cut", [dbs(2), limit(discrepancies < 1), ifthenelse(depth < 3, b=fail)])
def test_a_limit_outside_pareto_lets_no_dominated_point_out(cut, solver, compiled):
    search = int_vars(2, 0, 9) >> (lambda xs: cut(pareto(xs, base_search(xs, val="max"))))
    run = dfs(search, solver=solver, compiled=compiled)
    assert list(run) == [] and not run.exhaustive


def test_lexicographic_over_reals():
    @do
    def search():
        x, y, n = (yield real_var(0, 10)), (yield real_var(0, 10)), (yield int_var(0, 3))
        yield post([x + n >= 4.5, x + y + 0.5 * n >= 6])
        return (yield lexicographic([x, y], base_search([n, x, y])))

    run = dfs(search(), solver=installed("highs"))
    assert run.last().unwrap() == pytest.approx((3, 1.5, 3), abs=1e-4) and run.exhaustive


def test_a_tuple_shows_in_the_progress_line_and_the_explorer(capsys):
    search = int_vars(2, 1, 3) >> (lambda xs: lexicographic(xs, base_search(xs, val="max")))
    dfs(search, progress=True).last()
    assert "best (1, 1)" in (line := capsys.readouterr().err.split("\r")[-1]) and "gap 0.0%" in line
    assert "lexicographic" in trace(search)._repr_html_()


def test_mistakes_are_named():
    for combine in (lexicographic, pareto):
        with pytest.raises(ValueError, match="at least one objective"):
            combine([], fail)
        with pytest.raises(TypeError, match="takes a list"):
            combine(nodes, fail)
        with pytest.raises(TypeError, match="a set has no order"):
            combine({1, 2}, fail)
    with pytest.raises(Unsupported, match="whole numbers"):
        pareto([1.5, 2], fail)
