import itertools
from collections import Counter
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcp import *

from ..support import INTERPRETERS, installed
from .linear_models import KINDS, dot, outcome


@pytest.fixture(autouse=True)
def highspy():
    installed("highs")
    return pytest.importorskip("highspy")


def run_of(model, interpret=dfs):
    return interpret(do(model)(), solver="highs")


weights = st.lists(st.integers(-4, 4), min_size=4, max_size=4)


@settings(max_examples=40)
@given(st.lists(st.tuples(weights, st.integers(-6, 12)), max_size=3), weights)
def test_agrees_with_the_mip_solver_of_highs(highspy, rows, costs):
    theirs = highspy.Highs()
    theirs.silent()
    columns = [*theirs.addIntegrals(2, lb=-3, ub=3), *theirs.addVariables(2, lb=-1.5, ub=2.5)]
    for ws, c in rows:
        theirs.addConstr(2 * dot(ws, columns) <= c)
    theirs.minimize(dot(costs, columns))
    is_feasible = theirs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    def model():
        xs = [*(yield int_vars(2, -3, 3)), *(yield and_([real_var(-1.5, 2.5)] * 2))]
        yield post(all_of(2 * dot(ws, xs) <= c for ws, c in rows))
        gain = -dot(costs, xs)
        yield maximize(gain, priority(-ub(gain), branch_fractional(xs)))

    for interpret in INTERPRETERS:
        run = run_of(model, interpret)
        gains = [run.objective for _ in run]
        assert run.exhaustive and all(b - a > 9e-6 for a, b in itertools.pairwise(gains))
        expected = [pytest.approx(-theirs.getObjectiveValue(), abs=1e-4)] if is_feasible else []
        assert gains[-1:] == expected


@pytest.mark.parametrize(("scale", "bound"), [(1.0, 3.5), (1, 4)])
def test_lb_of_the_objective_is_the_relaxations_bound(scale, bound):
    def model():
        x, y = yield int_vars(2, 0, 9)
        yield post((x + 3 * y >= 7) & (3 * x + y >= 7))
        return (
            yield objective(scale * x + y, value([lb(scale * x + y), ub(1 - scale * x - y), lb(x)]))
        )

    assert list(run_of(model)) == [pytest.approx((bound, 1 - bound, 0))]


def test_branch_fractional_is_complete():
    def model():
        xs = yield int_vars(3, 0, 4)
        yield post((2 * xs[0] + 3 * xs[1] + 5 * xs[2] == 11) & (xs[1] != 2))
        return (yield branch_fractional(xs))

    assert sorted(run_of(model)) == [(1, 3, 0), (3, 0, 1), (4, 1, 0)]
    with pytest.raises(Unsupported, match="base_search"):
        list(dfs(do(model)()))


def test_an_unbounded_objective_is_neither_infeasible_nor_optimal():
    def model():
        x, r = yield and_([int_var(0, 1), real_var(0, inf)])
        yield post(x + r >= 1)
        assert (yield objective(-r, value(lb(-r)))) == -inf
        yield maximize(r, branch_fractional([x]))

    run = run_of(model)
    with pytest.raises(ArithmeticError, match="unbounded"):
        run.last()
    assert not run.exhaustive


def test_an_undecided_lp_is_not_infeasible(highspy, monkeypatch):
    monkeypatch.setattr(
        highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kUnknown
    )
    with pytest.raises(ArithmeticError, match="could not decide"):
        list(dfs(int_var(0, 1), solver="highs"))


def test_rows_of_abandoned_branches_are_dropped():
    def model():
        x, y = yield int_vars(2, 0, 500)
        k = yield choose(range(1, 200))
        yield post(x + k * y == 2 * k + 1) >> post(y == 2)
        return (yield base_search([x]))

    assert list(run_of(model)) == [(1,)] * 199


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda x, y, r: post(x * y == 2), "int_times"),
        (lambda x, y, r: post(x != y), "int_lin_ne"),
        (lambda x, y, r: post(r != 1), "float_lin_ne"),
        (lambda x, y, r: post((x < 1) | (y < 1)), "int_lin_le_reif"),
        (lambda x, y, r: post(all_different([x, y])), "all_different"),
        (lambda x, y, r: post(x % 2 == y), "// or %"),
        (lambda x, y, r: post(abs(r) <= x), "linear"),
        (lambda x, y, r: post(1e-12 * r + x <= 1), "ignore"),
        (lambda x, y, r: post(10**16 * x + y <= 1), "below"),
        (lambda x, y, r: dicho(r, 0, 1, fail), "use bab"),
        (lambda x, y, r: bab(r, maximize(x, pure(0))), "another objective"),
        (lambda x, y, r: value(size(r)), "no size"),
    ],
)
def test_what_it_cannot_take_is_refused(make, message):
    variables = and_([int_var(0, 3), int_var(0, 3), real_var(0, 3)])
    with pytest.raises(Unsupported, match=message):
        list(dfs(variables >> (lambda vs: make(*vs)), solver="highs"))


def test_other_solvers_have_no_real_variables(solver):
    with pytest.raises(Unsupported, match='solver="highs"'):
        list(dfs(real_var(0, 1), solver=solver))


def test_a_trace_shows_real_domains():
    assert "0.0..1.5" in trace(real_var(0, 1.5) >> value, solver="highs").html()


@pytest.mark.parametrize(("big", "least"), [(1e7, 1), (1e6, 0.05), (1e9, 1e-3)])
@pytest.mark.parametrize("label", [branch_fractional, base_search])
def test_a_big_m_row_is_not_met_by_a_rounding_error(big, least, label):
    def model():
        b, z = yield and_([bool_var(), real_var(0, big)])
        yield post((z <= big * b) & (z >= least))
        return (yield bab(100 * b + z, label([b, z])))

    assert list(run_of(model)) == [(1, pytest.approx(least))]


def test_a_strict_inequality_over_integers_needs_no_margin():
    def model():
        x = yield int_var(10**7, 10**7 + 1)
        return (yield post(x < 10**7 + 0.5) >> base_search([x]))

    assert list(run_of(model)) == [(10**7,)]


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("kind", KINDS)
def test_random_models_at_every_magnitude(kind):
    outcomes = Counter(outcome(kind, seed) for seed in range(200))
    assert not outcomes["wrong"] and outcomes["refused"] <= 8
    assert min(outcomes["solved"], outcomes["infeasible"]) > 40


@pytest.mark.parametrize("big", [6 * 10**7, 10**9, 10**12, 10**14])
@pytest.mark.parametrize("label", [branch_fractional, base_search])
def test_a_large_coefficient_loses_no_solution(big, label):
    def model():
        x, y = yield int_vars(2, 0, 3)
        yield post((x + y == 5) & (y - big * x <= 3 - 2 * big))
        return (yield label([x, y]))

    assert sorted(run_of(model)) == [(2, 3), (3, 2)]


def test_small_costs_on_wide_reals(capfd):
    def model():
        x, y = yield and_([real_var(0, 1e12)] * 2)
        yield post(x + y <= 1e12)
        yield bab(-1e-8 * x - 2e-8 * y, base_search([x, y]))

    run = run_of(model)
    run.last()
    assert run.exhaustive and run.objective == pytest.approx(-20000)
    assert capfd.readouterr() == ("", "")  # HiGHS keeps quiet


@pytest.mark.parametrize("optimizer", [bab, restart_bab])
@pytest.mark.parametrize(("lo", "unit", "offset"), [(0, 1e-8, 0), (10**9, 1.0, 0), (0, 1, 0.1)])
def test_a_float_objective_tells_integers_apart(optimizer, lo, unit, offset):
    def model():
        x, y = yield int_vars(2, lo, lo + 3)
        yield post(x + y <= 2 * lo + 4)
        return (yield optimizer(offset - unit * x - 2 * unit * y, base_search([x, y])))

    found = list(itertools.islice(run_of(model), 20))
    assert found[-1] == (lo + 1, lo + 3) and len(found) == len(set(found))


@pytest.mark.parametrize(
    ("variable", "make", "expected"),
    [
        (int_var(0, 1), lambda x: 1e9 * x <= 1e9 - 50, [(0,)]),
        (int_var(0, 1), lambda x: 1e-8 * x >= 1e-8, [(1,)]),
        (int_var(0, 9), lambda x: 0.1 * x == 0.3, [(3,)]),
        (real_var(-1, 0), lambda x: 1e9 * x >= 50, []),
        (real_var(0, 0.3), lambda x: x >= 0.1 + 0.2, [(0.3,)]),
    ],
)
def test_the_tolerance_of_a_bound_is_that_of_its_constraint(variable, make, expected):
    search = variable >> (lambda x: post(make(x)) >> base_search([x]))
    assert list(dfs(search, solver="highs")) == expected


def test_lb_of_a_whole_objective_is_whole_and_tight():
    def model():
        x, y = yield int_vars(2, 0, 10**10)
        yield post(x + y >= 10**10 + 1)
        return (yield objective(x + y, value(lb(x + y))))

    assert list(run_of(model)) == [10**10 + 1]


@pytest.mark.parametrize("status", ["kInfeasible", "kOptimal"])
def test_a_false_answer_from_highs_is_not_believed(highspy, monkeypatch, status):
    nonsense = highspy.HighsSolution()
    nonsense.col_value = [0, 0]
    monkeypatch.setattr(highspy.Highs, "getSolution", lambda _: nonsense)
    monkeypatch.setattr(highspy.Highs, "getDualRayExist", lambda _: (None, True))
    monkeypatch.setattr(
        highspy.Highs, "getDualRay", lambda highs: (None, True, np.ones(highs.getNumRow()))
    )
    monkeypatch.setattr(
        highspy.Highs, "getModelStatus", lambda _: getattr(highspy.HighsModelStatus, status)
    )

    def search(variable):
        return and_([variable] * 2) >> (lambda xs: post(sum(xs) == 5) >> base_search(xs))

    assert list(dfs(search(int_var(0, 3)), solver="highs")) == [(2, 3), (3, 2)]
    with pytest.raises(Unsupported, match="does not check"):
        list(dfs(search(real_var(0, 3)), solver="highs"))


@pytest.mark.parametrize("reach", [100, 1e12, inf])
def test_a_dense_lp_is_proved_however_wide_its_variables(highspy, reach):
    random = Random(0)
    rows = [[random.uniform(-1, 1) for _ in range(30)] for _ in range(120)]
    costs = [random.uniform(-1, 1) for _ in range(30)]
    theirs = highspy.Highs()
    theirs.silent()
    columns = theirs.addVariables(30, lb=-100, ub=100)
    theirs.addConstrs(dot(ws, columns) <= 1 for ws in rows)
    theirs.minimize(dot(costs, columns))

    def model():
        xs = yield and_([real_var(-reach, reach)] * 30)
        yield post(all_of(dot(ws, xs) <= 1 for ws in rows))
        yield restart_bab(dot(costs, xs), base_search(xs))

    run = run_of(model)
    run.last()
    assert run.exhaustive and run.objective == pytest.approx(theirs.getObjectiveValue())


@pytest.mark.parametrize("optimiser", [bab, restart_bab])
def test_a_wide_objective_is_not_tried_value_by_value(optimiser):
    def search(xs):
        return optimiser(1000 * xs[0] + 999 * xs[1], post(sum(xs) >= 3) >> base_search(xs))

    run = dfs(limit(nodes < 50, int_vars(2, 0, 3) >> search), solver="highs")
    assert list(run) == [(0, 3)] and run.objective == 2997 and run.exhaustive
