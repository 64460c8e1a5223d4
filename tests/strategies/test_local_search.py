import math
from fractions import Fraction
from itertools import islice, permutations
from random import Random

import numpy as np
import pytest

from mcp import *
from mcp.neighbourhoods import annealing, late_acceptance, usage

from ..support import INTERPRETERS

WEIGHTS = [Random(row).sample(range(100), 6) for row in range(6)]
START = tuple(range(6))


def cost(order):
    return sum(WEIGHTS[order[i - 1]][order[i]] for i in range(6))


LEAST = min(map(cost, permutations(START)))


def swap(order, size, random):
    i, j = random.sample(START, 2)
    return tuple(order[{i: j, j: i}.get(k, k)] for k in START)


def down(n, size, random):
    return n - 1


def up(n, size, random):
    return n + 1


def stay(n, size, random):
    return n


def rounds(number, *arguments, **options):
    return limit(nodes <= number, local_search(*arguments, **options))


@pytest.mark.parametrize("interpreter", INTERPRETERS)
@pytest.mark.parametrize("rule", [annealing(rounds=300), late_acceptance(40)])
def test_each_queue_gives_the_same_improvements_down_to_the_optimum(interpreter, rule, compiled):
    search = rounds(1000, START, [swap], cost, accept=rule)
    run = interpreter(search, compiled=compiled)
    found = [(order, run.objective) for order in run]
    costs = [objective for _, objective in found]
    assert [order for order, _ in found] == list(dfs(search))
    assert found[0][0] == START and costs == [cost(order) for order, _ in found]
    assert costs == sorted(set(costs), reverse=True) and costs[-1] == LEAST
    assert not run.exhaustive and run.bound is None


@pytest.mark.parametrize("statistic", [nodes, failures, depth, discrepancies])
def test_a_limit_ends_it_and_it_is_never_exhaustive(statistic, compiled):
    def sometimes_down(n, size, random):
        return n + random.choice([-1, 1])

    search = limit(statistic < 20, local_search(1000, [sometimes_down], abs))
    run = dfs(search, compiled=compiled)
    assert 950 < run.last().unwrap() < 1000 and not run.exhaustive


def test_a_limit_on_solutions_or_on_time_ends_it():
    search = local_search(0, [down], int)
    assert list(dfs(limit(solutions < 3, search))) == [0, -1, -2]
    assert list(dfs(once(search))) == [0]
    run = dfs(local_search(0, [up], int), time_limit=0.02)
    assert set(run) <= {0} and not run.exhaustive


def test_a_round_is_one_node_and_one_failure_unless_it_gains():
    run = dfs(limit(failures < 50, local_search(0, [up], int)))
    assert list(run) == [0] and usage(run)[0].calls == run.stats.restarts == 50
    assert run.stats.nodes == 50 + 3  # the root, the solution, and the node that was cut


def test_a_portfolio_goes_on_after_it():
    assert list(dfs(portfolio([rounds(9, 0, [up], int), pure("next")]))) == [0, "next"]


def test_one_seed_gives_one_result_whatever_the_time_limit():
    search = rounds(200, START, [swap, stay], cost, accept=annealing(rounds=200))

    def result(**options):
        run = dfs(search, **options)
        return list(run), usage(run)

    assert result(seed=1) == result(seed=1, time_limit=1000) != result(seed=2)


def visited(move, rule):
    seen = []
    dfs(rounds(6, 0, [lambda n, *rest: seen.append(n) or move(n, *rest)], abs, accept=rule)).last()
    return seen


def test_a_rule_says_how_far_it_may_climb():
    assert visited(up, None) == [0, 0, 0, 0, 0]
    assert visited(up, lambda standing, random: standing.best + 2) == [0, 1, 2, 2, 2]


def test_by_default_it_moves_to_an_equal_cost():
    seen = []
    dfs(rounds(5, 0, [lambda n, *_: seen.append(n) or n + 1], lambda n: 7)).last()
    assert seen == [0, 1, 2, 3]


def test_no_rule_can_refuse_a_new_best():
    search = local_search(0, [down], int, accept=lambda standing, random: -math.inf)
    assert list(islice(dfs(search), 3)) == [0, -1, -2]


@pytest.mark.parametrize("interpreter", INTERPRETERS)
def test_of_a_search_the_cheapest_candidate_is_taken(interpreter):
    search = local_search(0, [lambda n, *_: choose([n - 1, n - 5, n + 2]) | fail], int)
    assert list(islice(interpreter(search), 3)) == [0, -5, -10]


@pytest.mark.parametrize("nothing", [fail, prune, post(False)])
def test_a_move_may_find_no_candidate(nothing):
    run = dfs(rounds(30, 0, [lambda *_: nothing], int))
    assert list(run) == [0] and usage(run)[0].calls > 5 and not run.exhaustive


@pytest.mark.parametrize("most", [0, 1, 2])
def test_a_repair_under_lds_gets_its_discrepancies_in_each_round(most):
    def repair(n, size, random):
        bits = int_vars(4, 0, 1) >> (lambda xs: lds(most, base_search(xs)))
        return bits.map(lambda values: n - 1 - sum(values))

    found = islice(dfs(local_search(0, [repair], int)), 4)
    assert list(found) == [-(most + 1) * i for i in range(4)]


def test_what_a_move_posts_is_gone_in_the_next_round():
    def search(x):
        targets = iter(range(1, 10))
        return local_search(0, [lambda *_: post(x == next(targets)) >> value(-x)], int)

    assert list(islice(dfs(int_var(0, 9) >> search), 4)) == [0, -1, -2, -3]


def test_usage_shows_the_move_that_pays_and_sizes_follow_acceptance():
    run = dfs(rounds(600, 0, [up, down, stay], int))
    best = run.last().unwrap()
    worse, better, same = usage(run)
    assert [each.name for each in usage(run)] == ["up", "down", "stay"]
    assert better.gains == better.calls >= -best > 5 * worse.calls > 0 == worse.gains == same.gains
    assert 0 < worse.size < 0.15 < same.size <= 1 and better.pay > worse.pay


def test_a_later_start_keeps_the_usage_but_not_another_rules_temperature():
    seen = []

    def climb(n, size, random):
        seen.append(n)
        return n + 1

    hot, cold = (rounds(6, 0, [climb], int, accept=annealing(t, t)) for t in (1e9, 1e-9))
    run = dfs(hot | cold)
    assert list(run) == [0, 0] and seen == [0, 1, 2, 3, 4, 0, 0, 0, 0, 0]
    assert usage(run)[0].calls == 10


@pytest.mark.parametrize("kind", [float, np.int64, np.float32, Fraction])
def test_a_cost_may_be_any_real_number(kind):
    run = dfs(local_search(3, [down], kind))
    assert list(islice(run, 2)) == [3, 2] and run.objective == 2
    assert type(run.objective) in (int, float)


def test_it_can_leave_an_infinite_cost():
    search = rounds(50, 5, [down], lambda n: abs(n) if n < 3 else math.inf, accept=annealing())
    assert list(dfs(search)) == [5, 2, 1, 0]


def test_in_a_race_it_goes_on_from_the_solution_of_another():
    """Neither gets beyond its first step alone."""
    pytest.importorskip("loky")

    def only_from(parity):
        return local_search(0, [lambda n, *_: n - 1 if n % 2 == parity else n], int)

    with race([only_from(0), only_from(1)], 2, share=True, time_limit=120) as run:
        assert list(islice(run, 5)) == [0, -1, -2, -3, -4] and run.objective == -4
    assert not run.exhaustive and run.bound is None


def first_two(*arguments, **options):
    return list(islice(dfs(local_search(*arguments, **options)), 2))


@pytest.mark.parametrize(
    ("moves", "measure", "rule", "message"),
    [
        (down, int, None, r"write moves=\[f\]"),
        ([], int, None, "at least one move"),
        ([3], int, None, "a function for each of its moves, not 3"),
        ({up, down}, int, None, "a set has no order"),
        ([down], 3, None, "cost of local_search is a function"),
        ([down], str, None, "must return a number, not '0'"),
        ([down], lambda n: math.nan, None, "must return a number, not nan"),
        ([lambda *_: None], int, None, "for none, return fail"),
        ([down], int, annealing, r"`accept` of local_search is annealing\(\)"),
        ([down], int, late_acceptance, r"`accept` of local_search is annealing\(\)"),
        ([down], int, 0.5, r"`accept` of local_search is annealing\(\)"),
        ([down], int, lambda standing, random: True, "the highest cost to move to, not True"),
    ],
)
def test_a_mistake_is_named(moves, measure, rule, message):
    with pytest.raises((TypeError, ValueError), match=message):
        first_two(0, moves, measure, accept=rule)
