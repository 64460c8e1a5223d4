"""The rules of acceptance, driven by hand and under `lns`."""

import math
from itertools import permutations
from random import Random
from statistics import mean

import pytest

from mcp import *
from mcp.neighbourhoods import Standing, annealing, at_random, late_acceptance


class Median(Random):
    """Draws the number at which a threshold lies just one temperature above the current cost."""

    def random(self):
        return 1 - 1 / math.e


def temperature(rule, rounds=0, share_of_time=None, record=None):
    standing = Standing(0, 0, rounds, share_of_time)
    return rule.threshold(record or rule.start(0), standing, Median())


@pytest.mark.parametrize("length", [1, 2, 3, 7, 50])
def test_late_acceptance_agrees_with_a_plain_list(length):
    rule, random, current = late_acceptance(length), Random(length), 100
    record, costs = rule.start(current), [current] * length
    for played in range(300):
        standing = Standing(current, 0, played, None)
        assert rule.threshold(record, standing, random) == max(current, costs[-length])
        costs.append(current := random.randrange(200))
        record = rule.after(record, standing, current)


def test_annealing_accepts_a_loss_with_the_chance_that_it_promises():
    rule, random, standing = annealing(4, 4), Random(0), Standing(10, 0, 0, None)
    thresholds = [rule.threshold(rule.start(10), standing, random) for _ in range(10_000)]
    assert min(thresholds) >= 10
    for loss in (1, 4, 12):
        share = mean(threshold >= 10 + loss for threshold in thresholds)
        assert share == pytest.approx(math.exp(-loss / 4), abs=0.02)


def test_it_cools_over_the_time_limit():
    found = [temperature(annealing(100, 1), 12345, share) for share in (0, 0.5, 1)]
    assert found == pytest.approx([100, 10, 1])


def test_it_cools_over_its_rounds_whatever_the_clock_says_and_then_for_twice_as_long():
    rule = annealing(100, 1, rounds=10)
    found = [temperature(rule, played, 0.9) for played in (0, 5, 10, 20, 30, 50, 70)]
    assert found == pytest.approx([100, 10, 100, 10, 100, 10, 100])


def test_with_no_limit_it_cools_in_growing_cycles():
    found = [temperature(annealing(100, 1), played) for played in range(8000)]
    assert [i for i in range(1, 8000) if found[i] > found[i - 1]] == [1000, 3000, 7000]


def warmed_up(offer, first_cost, share_of_time=0):
    """The temperature, and the share of worse moves, when each round offers such a loss."""
    rule, random, losses = annealing(), Random(0), []
    record = rule.start(first_cost)
    for played in range(3000):
        standing, loss = Standing(first_cost, first_cost, played, share_of_time), offer(random)
        is_accepted = first_cost + loss <= rule.threshold(record, standing, random)
        losses.append(loss * is_accepted)
        record = rule.after(record, standing, first_cost + losses[-1])
    return temperature(rule, 0, 0, record), mean(loss > 0 for loss in losses[1000:])


@pytest.mark.parametrize(
    ("scale", "first_cost"), [(0.01, 0), (1, 0), (0.01, 50), (1, -50), (1, 10**9), (1000, 10**4)]
)
def test_it_finds_a_temperature_at_any_scale(scale, first_cost):
    _, share = warmed_up(lambda random: scale * random.uniform(1, 10), first_cost)
    assert share == pytest.approx(0.2, abs=0.04)


def test_it_finds_a_temperature_also_if_it_starts_late():
    _, share = warmed_up(lambda random: random.uniform(1, 10), 50, share_of_time=0.5)
    assert share == pytest.approx(0.2, abs=0.04)


def test_if_losses_are_seldom_offered_it_neither_boils_nor_freezes():
    found, _ = warmed_up(lambda random: random.expovariate(0.1) * (random.random() < 0.1), 1000)
    assert 10 < found < 100


def test_an_infinite_first_cost_leaves_the_temperature_finite():
    rule, standing = annealing(), Standing(math.inf, math.inf, 0, 0)
    record = rule.start(math.inf)
    for _ in range(500):
        record = rule.after(record, standing, math.inf)
    assert temperature(rule, 0, 0, record) == pytest.approx(1)


RULES = [annealing(), annealing(50, 50), late_acceptance(5), lambda standing, random: math.inf]


@pytest.mark.parametrize("rule", RULES)
def test_lns_yields_only_improvements_and_reaches_the_optimum(rule):
    random = Random(0)
    costs = [[random.randrange(50) for _ in range(5)] for _ in range(5)]

    def search(xs):
        total = sum(map(element, costs, xs))
        improving = lns(total, xs, base_search(xs), neighbourhoods=[at_random(xs)], accept=rule)
        return post(all_different(xs)) >> limit(nodes < 600, improving)

    def cost(xs):
        return sum(row[x] for row, x in zip(costs, xs, strict=True))

    found = [cost(xs) for xs in dfs(int_vars(5, 0, 4) >> search)]
    assert found == sorted(set(found), reverse=True)
    assert found[-1] == min(map(cost, permutations(range(5))))


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: annealing(0), ValueError, "`start` must be a number above 0"),
        (lambda: annealing("hot"), ValueError, "`start` must be a number above 0"),
        (lambda: annealing(1, math.nan), ValueError, "`end` must be a number above 0"),
        (lambda: annealing(1, 2), ValueError, "`end` cannot be above `start`"),
        (lambda: annealing(rounds=0), ValueError, "rounds must be 1 or more"),
        (lambda: annealing(rounds=1e4), TypeError, "rounds must be an integer"),
        (lambda: late_acceptance(0), ValueError, "length of late_acceptance must be 1 or more"),
    ],
)
def test_a_mistake_is_named(make, error, message):
    with pytest.raises(error, match=message):
        make()
