"""A constraint is given as the cause of a failure only if it is the one that failed."""

import random
from collections import Counter

import pytest

from mcp import *

from ..support import queens


class Causes(Observer):
    def __init__(self):
        self.found = []

    def reached(self, node, outcome, value):
        if outcome == "failure":
            self.found.append(node.cause)


def causes(search, interpreter=dfs):
    list(interpreter(search, observer=(observer := Causes())))
    return observer.found


# Each is a constraint of variables, and plain Python of numbers. Many have terms in common.
KINDS = [
    lambda a, b, c: a + b != c,
    lambda a, b, c: a * b >= c,
    lambda a, b, c: a * b <= 6,
    lambda a, b, c: abs(a - b) != c,
    lambda a, b, c: abs(a - b) <= 2,
    lambda a, b, c: abs(a - b) * c >= 1,
    lambda a, b, c: (a < b) | (b < c),
    lambda a, b, c: (a < b) | (c == 0),
    lambda *xs: len(set(xs)) == 3 if type(xs[0]) is int else all_different(xs),
    lambda *xs: (max if type(xs[0]) is int else maximum)(xs) > 1,
]


@pytest.mark.parametrize("together", [False, True])
def test_the_cause_is_false_once_every_variable_has_its_value(together):
    rng, blamed = random.Random(0), Counter()
    for _ in range(300):
        values = [rng.randrange(4) for _ in range(4)]
        picks = [(rng.choice(KINDS), sorted(rng.sample(range(4), 3))) for _ in range(4)]
        truths = {}

        def model(xs, picks=picks, values=values, truths=truths):
            for kind, places in picks:
                truths[kind(*(xs[i] for i in places))] = kind(*(values[i] for i in places))
            fixing = post([x == v for x, v in zip(xs, values, strict=True)])
            return (post([*truths]) if together else and_(map(post, truths))) >> alt(fixing)

        for cause in causes(int_vars(4, 0, 3) >> model):
            c = cause.expression
            parts = c.args if c.op.name == "&" else [c]
            if parts[0] in truths:  # or else it is one of the values, which had been ruled out
                assert not all(truths[part] for part in parts)
                blamed[len(parts) > 1] += 1
    assert blamed[False] > 80 and blamed[True] > 20


def test_parts_with_a_term_in_common_are_blamed_together():
    def model(xs):
        gap = abs(xs[0] - xs[1])
        return post((gap < 9) & (gap > 1)) >> alt(post([xs[0] == 0, xs[1] == 1]))

    [cause] = causes(int_vars(2, 0, 3, "x") >> model)
    assert repr(cause) == "(abs(x[0] - x[1]) < 9) & (abs(x[0] - x[1]) > 1)"
    assert cause.place[0] == __file__


def test_no_constraint_is_blamed_for_anothers_failure():
    def flat(x):
        def step(node):
            node.post_flats([Flat("int_lin_le", ((1,), (x.index,), -1))])
            return post(x < 2)

        return primitive(step)

    def probed(x):
        def step(node):
            assert not node.consult().copy().commit((x[0].index, "==", 0))
            return labelling(x, Picker(lambda *_: (0, *[(x[0].index, "==", 7)] * 2)))

        return post(x[0] == x[1]) >> post(x[0] + x[1] != 0) >> primitive(step)

    assert causes(int_var(0, 3) >> flat) == [None]
    assert causes(int_vars(2, 0, 3) >> probed) == [None, None]
    assert causes(int_var(0, 3) >> (lambda x: post(x > 5) | fail))[1] is None


@pytest.mark.parametrize("search", [lambda e, s: base_search([e]) >> s, bab])
def test_a_true_constraint_is_not_blamed_for_a_term_that_the_search_narrows(search):
    def model(xs):
        given = [xs[0] * xs[1] < 99, all_different(xs), xs[0] + xs[1] == 7]
        return post(given) >> search(xs[0] * xs[1], base_search(xs))

    found = causes(int_vars(2, 2, 5) >> model)
    assert None in found and "99" not in repr(found)


def test_an_objective_and_a_bound_are_known_as_such():
    found = causes(int_vars(2, 0, 2, "x") >> (lambda x: bab(abs(x[0] - x[1]), base_search(x))))
    assert {(repr(c), c.scope.combinator, c.place) for c in found} == {
        ("0 > abs(x[0] - x[1])", "bab", None)
    }
    found = causes(queens(6) >> (lambda q: bab(abs(q[0] - q[5]) + q[2], base_search(q))))
    assert {repr(c) for c in found if c.is_objective} == {"abs(q[0] - q[5]) + q[2]"}


def test_the_order_of_the_visits_does_not_matter():
    by_depth, by_level = (causes(queens(6) >> base_search, run) for run in (dfs, bfs))
    assert sorted(map(repr, by_depth)) == sorted(map(repr, by_level)) and None not in by_depth
