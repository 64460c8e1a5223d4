"""Models on which CP-SAT or HiGHS, left to itself, proves something false or does not stop."""

import itertools
import sys
from random import Random

import pytest

from mcp import *

from ..support import installed
from .free_models import outcome
from .linear_models import dot


def solved(search, solver):
    run = dfs(search, solver=solver)
    found = list(run)
    assert run.exhaustive
    return found, run.objective


@pytest.mark.parametrize(("name", "seeds"), [("cpsat", range(50)), ("highs", range(15))])
def test_random_models(name, seeds):
    outcomes = [outcome(installed(name), seed) for seed in seeds]
    assert "wrong" not in outcomes and outcomes.count("solved") >= len(seeds) / 3


@pytest.mark.long
@pytest.mark.parametrize("name", ["cpsat", "highs"])
def test_many_random_models(name):
    assert "wrong" not in {outcome(installed(name), seed) for seed in range(100, 1100)}


# CP-SAT's presolve


def either_sum_fits(xs, unit):
    u, v = ([weight * unit + 1 for weight in row] for row in ([11, 13, 10, 1], [6, 7, 11, 19]))
    return post((dot(u, xs) <= 24 * unit) | (dot(v, xs) <= 20 * unit))


@pytest.mark.parametrize("unit", [10, 10**4, 10**7, 7 * 10**7, 10**8, 10**11, 10**14])
@pytest.mark.parametrize("given", [{}, {"cp_model_presolve": True}, {"num_workers": 8}])
def test_a_disjunction_of_large_sums(unit, given):
    installed("cpsat")
    solver, model = (
        CpSatSolver(**given),
        bool_vars(4) >> (lambda xs: either_sum_fits(xs, unit) >> pure(xs)),
    )
    assert solved(model >> (lambda xs: maximize(sum(xs), free_search(xs))), solver)[1] == 3
    assert len(solved(model >> free_search, solver)[0]) == 12


@pytest.mark.parametrize("top", [10**3, 10**10, 10**15])
def test_an_implication_at_a_large_value(top):
    @do
    def model():
        x, b = (yield int_var(top - 3, top)), (yield bool_var())
        yield post(implies(x == top - 2, x <= (top - 1) * b))
        return (yield free_search([x, b]))

    assert len(solved(model(), installed("cpsat"))[0]) == 7


def test_a_bound_in_floats_is_not_rounded_past_the_optimum():
    def model(xs):
        a, b, c, d, e = xs
        rows = [all_different([e, d]), implies(b, circuit([c, a])), ~all_different([e, c, b + 2])]
        cost = 16_777_210 * d - 16_777_213 * c - 999_999 * b
        return post(rows) >> limit(nodes < 1, objective(cost, free_search(xs)))

    run = dfs(bool_vars(5) >> model, solver=installed("cpsat"))
    run.last()
    assert run.bound == -17_777_212


@pytest.fixture
def calls(monkeypatch):
    """The parameters of each call of CP-SAT."""
    installed("cpsat")
    from mcp.solvers.cpsat import searching

    seen, start = [], searching._in_background
    monkeypatch.setattr(searching, "_in_background", lambda *a: seen.append(a[1]) or start(*a))
    return seen


@pytest.mark.parametrize(
    ("top", "constrain", "is_presolved"),
    [
        (10**6, lambda xs: no_overlap(xs, [10**4] * 3) & (xs[0] + 5 <= xs[1]), True),
        (1, lambda xs: dot([10**6, 10**6 + 1, 7], xs) <= 10**6 + 7, True),
        (1, lambda xs: dot([5 * 10**8, 5 * 10**8 + 1, 10**8], xs) <= 10**9, False),
        (10**8, lambda xs: dot([7, 8, 9], xs) <= 10**9, False),
        (2, lambda xs: element([1, 2**40, 5], xs[0]) != xs[1], False),
        (2, lambda xs: cumulative(xs, [1, 1, 1], [5 * 10**8 + 1] * 3, 10**9 + 2), False),
    ],
)
def test_only_large_numbers_switch_the_presolve_off(calls, top, constrain, is_presolved):
    search = int_vars(3, 0, top) >> (lambda xs: post(constrain(xs)) >> free_search(xs))
    assert len(dfs(search, solver="cpsat").first().unwrap()) == 3
    assert [call.cp_model_presolve for call in calls] == [is_presolved]


def test_large_numbers_in_one_branch_leave_the_other_its_presolve(calls):
    def search(xs):
        return (either_sum_fits(xs, 10**8) | pure(None)) >> once(free_search(xs))

    assert len(list(dfs(bool_vars(4) >> search, solver="cpsat"))) == 2
    assert [call.cp_model_presolve for call in calls] == [False, True]


# A limit on failures


def golomb(marks, search):
    def model(xs):
        gaps = [b - a for a, b in itertools.combinations(xs, 2)]
        in_order = [a < b for a, b in itertools.pairwise(xs)]
        return post([xs[0] == 0, *in_order, all_different(gaps)]) >> search(xs)

    return int_vars(marks, 0, marks**2) >> model


@pytest.mark.parametrize(
    "given",
    [
        *({"num_workers": workers} for workers in (0, 2, 3, 8, 32)),
        {"num_search_workers": 2},
        {"num_workers": 2, "interleave_search": True},
        {"num_workers": 2, "subsolvers": ["probing"]},
        {"num_workers": 2, "use_lns_only": True},
        {"use_ls_only": True},
        {"use_probing_search": True},
        {"optimize_with_lb_tree_search": True},
    ],
    ids=str,
)
def test_a_limit_on_failures_stops_every_worker(given):
    installed("cpsat")
    search = golomb(7, lambda xs: bab(xs[-1], limit(failures < 20, free_search(xs))))
    run = dfs(search, solver=CpSatSolver(**given), time_limit=60)
    run.last()
    assert run.stats.pruned == 1 and run.stats.failures >= 20


def test_lns_makes_rounds_on_two_workers():
    installed("cpsat")
    search = golomb(7, lambda xs: limit(nodes < 20, lns(xs[-1], xs, free_search(xs), budget=20)))
    run = dfs(search, solver=CpSatSolver(num_workers=2), time_limit=60)
    run.last()
    assert run.stats.restarts >= 2


# HiGHS


@pytest.mark.parametrize(("seed", "optimum"), [(0, 356), (4, 280), (5, 313)])
def test_a_partial_hint_gives_no_false_bound(seed, optimum):
    random = Random(seed)
    rows = [[random.randint(1, 60) for _ in range(30)] for _ in range(3)]
    costs = [random.randint(10, 60) for _ in range(30)]

    def model(xs):
        search = bab(dot(costs, xs), warm_start(xs[:6], [1] * 6, free_search(xs)))
        return post([dot(row, xs) >= sum(row) // 2 for row in rows]) >> search

    run = dfs(bool_vars(30) >> model, solver=installed("highs"))
    bounds = [run.bound for _ in run]
    assert max(bounds) <= run.objective == optimum and run.exhaustive


def test_a_real_variable_beside_an_integer():
    """HiGHS 1.14 proves 200.01 (its issue 3073)."""

    @do
    def model():
        x, g, t = yield and_([int_var(0, 100), real_var(0, inf), real_var(-inf, inf)])
        yield post([g + x == 3, x <= t, -x <= t, 0.45 <= x, x <= 3])
        return (yield bab(100 * g + 0.01 * t, free_search([x, g, t])))

    assert solved(model(), installed("highs"))[1] == pytest.approx(0.03)


@pytest.mark.parametrize("top", [10**5, 10**7])
def test_an_equation_over_wide_integers(top):
    """HiGHS 1.16 proves 53,460."""

    def model(xs):
        x, y, z = xs
        rows = [x - y - z <= 3878, 433 * x + z <= 3_953_733, 357 * x - y + 183 * z == 3_256_354]
        return post(rows) >> bab(7 * x + 7 * y + 3 * z, free_search(xs))

    assert solved(int_vars(3, 0, top) >> model, installed("highs"))[1] == 53_434


def test_huge_coefficients_do_not_reach_the_search_of_highs(monkeypatch):
    """HiGHS 1.16 crashes on this model, once enough of its solutions are excluded."""
    installed("highs")
    monkeypatch.setattr("mcp.solvers.highs.mip.MipSolve", None)
    first = [162_651_367_480_765, 74_883_260_544_221, 55_491_885_284_211, -68_751_501_050_815]
    second = [-132_706_643_413_115, 209_595_452_262_436, 0, 143_047_701_372_534]

    def model(xs):
        rows = [dot(first, xs) >= 80_640_250_663_345, dot(second, xs) > second[-1]]
        return post(rows) >> free_search(xs)

    variables = and_([bool_var(), bool_var(), int_var(1, 3), int_var(1, 3)])
    assert len(solved(variables >> model, "highs")[0]) == 16


def test_an_older_highs_is_refused(monkeypatch):
    monkeypatch.setattr(pytest.importorskip("highspy"), "HIGHS_VERSION_MINOR", 14)
    monkeypatch.delitem(sys.modules, "mcp.solvers.highs", raising=False)
    with pytest.raises(ImportError, match="pip install -U highspy"):
        dfs(fail, solver="highs")
