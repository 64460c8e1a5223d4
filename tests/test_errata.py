"""Each place where the paper's definitions go wrong."""

from operator import add

from mcp import *

from .support import EIGHT, bits, counts


def over_x(build):
    """x in 0..3, largest value first."""
    return int_var(0, 3) >> (lambda x: build(x, base_search([x], val="max").map(min)))


def test_dicho_tries_the_last_candidate(compiled):
    run = dfs(over_x(lambda x, s: dicho(x, 0, 3, s)), compiled=compiled)
    assert (list(run), run.exhaustive) == ([2, 1, 0], True)


def test_dicho_does_not_take_a_pruned_half_for_refuted(compiled):
    def blind_below_three(x, s):
        return dicho(x, 0, 3, s >> (lambda v: pure(v) if v == 3 else prune))

    run = dfs(over_x(blind_below_three), compiled=compiled)
    assert (list(run), run.exhaustive) == ([3], False)


def test_geom_restart_yields_no_bogus_solution(compiled):
    run = dfs(geom_restart(alt(*[fail] * 5, pure("found")), start=1), compiled=compiled)
    assert (list(run), run.exhaustive) == (["found"], True)
    assert run.stats.restarts == 4  # 1, 1.5, 2.25 and 3.375 failures are too few


def test_iterative_restart_uses_a_bound_before_raising_it(compiled):
    ladder = stream(range(9))  # value k is at depth k + 1
    run = dfs(iterative_restart(depth, 1, add, 1, 3, ladder), compiled=compiled)
    assert list(run) == [0, 0, 1, 0, 1, 2]


def test_restart_flip_starts_with_the_first_search(compiled):
    flips = restart_flip(nodes, 2, 2, 16, pure("a") | prune, pure("b") | prune)
    assert list(dfs(flips, compiled=compiled)) == ["a", "b", "a", "b"]


def test_probe_compares_the_best_solutions_not_the_last(compiled):
    def compare(x, _):
        def visits(name, order):
            return choose(order) >> (lambda v: post(x == v) >> pure(name))

        return probe(solutions < 2, x, visits("a", [0, 3, 3]), visits("b", [2, 1, 1]))

    assert "".join(dfs(over_x(compare), compiled=compiled)) == "aabbaaa"


def test_a_solution_limit_lets_exactly_that_many_through(compiled):
    assert list(dfs(bits(limit(solutions < 3)), compiled=compiled)) == EIGHT[:3]


def test_a_success_on_the_last_node_of_a_cut_phase_passes(compiled):
    assert list(dfs(portfolio([prune | pure(1), pure(2)]), compiled=compiled)) == [1, 2]


def test_the_next_phase_starts_when_the_last_node_is_taken(compiled):
    phases = portfolio([prune | pure("never"), pure("next")])
    run = dfs(ifthenelse(discrepancies < 1, phases, pure("taken")), compiled=compiled)
    assert list(run) == ["taken", "next"]


def test_a_pruned_node_is_no_failure(compiled):
    run = dfs(limit(failures < 1, portfolio([prune | prune, pure(1)])), compiled=compiled)
    assert (list(run), counts(run)) == ([1], (4, 0, 2))


def test_the_next_phase_waits_in_the_queue(compiled):
    run = bfs(portfolio([prune, pure("next")]) | pure("sibling"), compiled=compiled)
    assert list(run) == ["sibling", "next"]


def test_base_search_stops_at_a_leaf(compiled):
    run = dfs(int_var(4, 4) >> (lambda x: base_search([x])), compiled=compiled)
    assert (list(run), run.stats.nodes) == ([(4,)], 1)


def test_bab_labels_the_objective(compiled):
    run = dfs(int_vars(2, 1, 3) >> (lambda xs: bab(xs[0] + xs[1], pure("v"))), compiled=compiled)
    assert (list(run), run.objective, run.exhaustive) == (["v"], 2, True)


def test_for_stops_at_the_first_exhaustive_round(compiled):
    assert list(dfs(for_(1, 5, value), compiled=compiled)) == [1]
    assert list(dfs(for_(1, 3, lambda v: value(v) | prune), compiled=compiled)) == [1, 2, 3]
