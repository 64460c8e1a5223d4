import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcp import *

from ..support import INTERPRETERS, installed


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
    def dot(ws, xs):
        return sum(w * x for w, x in zip(ws, xs, strict=True))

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
