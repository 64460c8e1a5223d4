import itertools
import time

import pytest

from mcp import *
from mcp.solvers.fd.state import FdState

from ..support import EIGHT, bits, counts, queens


def test_statistics_in_a_condition_cover_only_its_scope(compiled):
    search = choose("ab") >> bits(limit((depth <= 3) & (solutions < 2) & (discrepancies < 2)))
    assert list(dfs(search, compiled=compiled)) == ["000", "001"] * 2


def test_what_the_continuation_does_is_not_inside_the_scope(compiled):
    search = limit(failures < 1, choose([1, 2])) >> (lambda v: fail | pure(v))
    assert list(dfs(search, compiled=compiled)) == [1, 2]


def test_statistics_elsewhere_are_the_whole_runs(compiled):
    read = value([depth, discrepancies, nodes, failures, solutions])
    search = fail | (pure(0) | limit(nodes < 1, read))
    assert list(dfs(search, compiled=compiled)) == [0, (2, 2, 5, 1, 1)]


def test_elapsed(compiled, monkeypatch):
    now = [100.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    slow = tap(lambda _: now.__setitem__(0, now[0] + 1))
    search = slow(pure(0)) >> bits(lambda t: limit(elapsed < 2.5, slow(t)))
    assert list(dfs(search, compiled=compiled)) == EIGHT[:3]
    assert list(dfs(slow(pure(0)) >> value(elapsed))) == [1]


def test_a_search_variable_is_not_undone_and_belongs_to_one_start(compiled):
    counter = let(0, lambda n: choose("ab") >> assign(n, n + 1) >> value(n))
    assert list(dfs(counter | counter, compiled=compiled)) == [1, 2, 1, 2]


def test_a_search_variable_that_starts_as_a_bool_is_a_condition(compiled):
    search = let(False, lambda done: limit(~done, choose("ab") << assign(done, True)))
    assert list(dfs(search, compiled=compiled)) == ["a"]


def test_post_reads_statistics_and_bounds_at_each_node(compiled):
    deeper = int_var(0, 9) >> (lambda x: post(x >= 2 * depth, stream("abc") >> value(lb(x))))
    assert list(dfs(deeper, compiled=compiled)) == [2, 4, 6]
    rising = int_var(0, 9) >> (lambda x: post(x > lb(x), stream("abc") >> value(lb(x))))
    assert list(dfs(rising, compiled=compiled)) == [2, 3, 4]


def test_an_inconsistent_leaf_does_not_use_up_once_or_distinct(compiled):
    doomed_then_fine = post(False, pure(1)) | pure(1)
    seen = []
    for search in (
        once(doomed_then_fine),
        distinct(doomed_then_fine),
        tap(seen.append, doomed_then_fine),
    ):
        assert list(dfs(search, compiled=compiled)) == [1]
    assert seen == [1]


def test_luby_limits():
    rounds = luby_restart(stream(itertools.count()) >> (lambda n: pure(n) | fail), scale=2)
    found = list(itertools.islice(dfs(rounds), 100))
    lengths = [a + 1 for a, b in itertools.pairwise(found) if b == 0]
    assert lengths[:15] == [2 * n for n in (1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8)]


def test_distinct_remembers_many_values():
    assert list(dfs(distinct(choose([*range(300), *range(400)])))) == list(range(400))


def test_priority_gives_solutions_in_order(compiled):
    def by_cost(xs):
        return priority(lb(xs[0] + 2 * xs[1]), base_search(xs, val="max"))

    found = list(best_first(int_vars(2, 0, 3) >> by_cost, compiled=compiled))
    costs = [x + 2 * y for x, y in found]
    assert len(set(found)) == 16 and costs == sorted(costs)


def test_a_requeued_node_is_counted_once_but_checked_again(compiled):
    ranked = choose([2, 1, 3]) >> (lambda v: priority(v, pure(v)))
    run = best_first(once(ranked), compiled=compiled)
    assert (list(run), counts(run)) == ([1], (4, 0, 2))
    assert list(best_first(limit(nodes < 5, ranked), compiled=compiled)) == [1, 2, 3]


def test_other_interpreters_ignore_priority():
    assert list(dfs(int_var(0, 3) >> (lambda unfixed: priority(unfixed, pure(1))))) == [1]


def test_the_objective_is_reported_in_the_users_sign():
    run = dfs(int_vars(2, 0, 2) >> (lambda xs: maximize(xs[0] - xs[1], base_search(xs))))
    assert run.objective is None
    assert [run.objective for _ in run] == [0, 1, 2]


def test_declaring_an_objective_changes_no_result():
    run = dfs(int_var(0, 1) >> (lambda x: objective(x + 5, base_search([x]) | pure("unfixed"))))
    assert [(v, run.objective) for v in run] == [((0,), 5), ((1,), 6), ("unfixed", None)]


def test_the_outermost_objective_counts():
    run = dfs(int_var(1, 1) >> (lambda x: bab(x, maximize(x + 5, pure(0)))))
    assert [run.objective for _ in run] == [1]


@pytest.mark.parametrize("seed", range(3))
def test_lns_improves_until_it_is_stopped(seed):
    def search(qs):
        cost = sum((i * i) * q for i, q in enumerate(qs))
        return limit(nodes < 3000, lns(cost, qs, base_search(qs), keep=0.3, budget=10))

    run = dfs(queens(12) >> search, seed=seed)
    costs = [run.objective for _ in run]
    assert len(costs) > 1 and costs == sorted(set(costs), reverse=True) and not run.exhaustive


def test_lns_is_exhaustive_after_a_round_that_fixed_nothing():
    run = dfs(queens(6) >> (lambda qs: lns(-qs[0], qs, base_search(qs), keep=0, budget=1000)))
    assert (run.last().unwrap()[0], run.exhaustive) == (4, True)


@pytest.mark.parametrize("first_only", [once, exh_once])
def test_nodes_that_are_left_after_the_first_solution_cost_the_solver_nothing(
    first_only, compiled, monkeypatch
):
    run = dfs(queens(8) >> (lambda qs: bab(qs[0], first_only(base_search(qs)))), compiled=compiled)
    next(run)
    before = run.stats.nodes
    for method in ("copy", "commit", "post", "propagate", "bounds"):
        monkeypatch.setattr(FdState, method, None)
    assert list(run) == [] and run.stats.nodes > before
