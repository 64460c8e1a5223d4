import pytest

from mcp import *
from mcp.solvers.fd.state import FdState

from ..support import counts, queens

VARS = ["input_order", "first_fail", "anti_first_fail", "smallest", "largest"]
VARS += ["dom_w_deg", "impact", "random", "firstfail", "domwdeg", "randomvar"]
VALS = ["min", "max", "median", "split", "reverse_split", "random", "randomval", "indomain_median"]


@pytest.mark.parametrize("val", VALS)
@pytest.mark.parametrize("var", VARS)
def test_every_selection_is_complete(var, val, solver):
    search = queens(6) >> (lambda qs: base_search(qs, var, val))
    assert sorted(dfs(search, solver=solver)) == [
        (1, 3, 5, 0, 2, 4), (2, 5, 1, 4, 0, 3), (3, 0, 4, 1, 5, 2), (4, 2, 0, 5, 3, 1),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("var", "first"),
    [
        ("input_order", 0),
        ("first_fail", 1),
        ("anti_first_fail", 2),
        ("smallest", 3),
        ("largest", 4),
    ],
)
@pytest.mark.parametrize("val", ["min", "median"])
def test_which_variable_is_selected(var, first, val, solver):
    domains = [(2, 4), (2, 3), (1, 6), (0, 2), (5, 7), (2, 3), (1, 6), (0, 2), (5, 7)]

    def search(xs):
        return ifthenelse(depth < 1, base_search(xs, var, val), value([size(x) for x in xs]))

    sizes = dfs(and_([int_var(*d) for d in domains]) >> search, solver=solver).first().unwrap()
    assert sizes.index(1) == first and sizes.count(1) == 1


@pytest.mark.parametrize(
    ("val", "order"),
    [
        ("min", [-3, -1, 0, 4]),
        ("max", [4, 0, -1, -3]),
        ("median", [-1, 0, -3, 4]),
        ("split", [-3, -1, 0, 4]),
        ("reverse_split", [4, 0, -1, -3]),
    ],
)
def test_the_order_of_values(val, order, solver):
    search = int_var(-9, 9) >> (lambda x: post(member(x, order)) >> base_search([x], val=val))
    assert [v for (v,) in dfs(search, solver=solver)] == order


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("var", VARS[:5])
@pytest.mark.parametrize("val", VALS[:5])
def test_a_solvers_own_picker_makes_the_general_tree(var, val, solver, monkeypatch):
    search = queens(7) >> (lambda qs: base_search(qs, var, val))
    own = dfs(search, solver=solver)
    expected = list(own)
    monkeypatch.setattr(FdState, "picker", State.picker)
    general = dfs(search)
    assert (list(general), counts(general)) == (expected, counts(own))


def test_functions_see_domains_and_may_make_any_number_of_children(compiled):
    def search(xs):
        def each_value(x):
            assert (x.lb, x.ub, x.size, xs[0].ub) in [(0, 2, 2, 2), (0, 2, 3, 2)]
            return (x == v for v in x.values())

        return post(xs[1] != 1) >> base_search(xs, lambda unfixed: unfixed[-1], each_value)

    run = dfs(int_vars(2, 0, 2) >> search, compiled=compiled)
    assert list(run) == [(a, b) for b in (0, 2) for a in (0, 1, 2)]
    assert run.stats.nodes == 9


def test_lb_in_a_decision_is_read_at_the_parent():
    search = int_var(0, 2) >> (lambda x: base_search([x], val=lambda x: [x > lb(x), x == lb(x)]))
    assert list(dfs(search)) == [(2,), (1,), (0,)]


def test_one_seed_one_result():
    search = queens(6) >> (lambda qs: base_search(qs, "random", "random"))
    orders = [tuple(dfs(search, seed=seed)) for seed in (0, 0, 1, 2, 3)]
    assert orders[0] == orders[1] and len(set(orders)) > 1


@do
def hidden_pigeons(search):
    """Ten free bits, and four pigeons in three holes: no solution, because of the pigeons."""
    free = yield bool_vars(10)
    pigeons = yield int_vars(4, 0, 2)
    yield post(all_different(pigeons) & all_of(sum(free) <= 10 + k for k in range(3)))
    yield search([*free, *pigeons])


@pytest.mark.parametrize("var", ["dom_w_deg", "impact"])
def test_learning_survives_restarts(var, solver):
    def nodes_of(search):
        run = dfs(hidden_pigeons(search), solver=solver)
        assert list(run) == [] and run.exhaustive
        return run.stats.nodes

    # With at most 8 failures a round, only a heuristic that remembers can ever finish.
    restarts = nodes_of(lambda xs: restart(nodes < 3000, limit(failures < 8, base_search(xs, var))))
    assert restarts < 1000 < nodes_of(lambda xs: base_search(xs, "first_fail"))
