"""The cases that a check tries, and what it says of them."""

import itertools
from random import Random

import pytest
from hypothesis import strategies as st

from mcp import *
from mcp.laws import *
from mcp.laws.grammar import SELF, Grammar, Rule
from mcp.laws.strategies import grammar_of

from ..support import program


def trees(max_leaves):
    return Grammar(Rule("fail"), Rule("{:operand} | {:operand}", SELF, SELF), max_leaves=max_leaves)


def test_binary_trees_are_listed_in_the_catalan_numbers():
    levels = [{found.term for found in trees(5).of_size(size)} for size in range(1, 12, 2)]
    assert [len(level) for level in levels] == [1, 1, 2, 5, 14, 0]


def test_a_drawn_term_is_among_those_listed_and_shrinks_to_smaller_ones():
    grammar, random = trees(6), Random(0)
    for found in (grammar.draw(random.randrange) for _ in range(50)):
        assert found.term in [other.term for other in grammar.of_size(found.size)]
        assert all(other.size < found.size for other in found.shrunk())


def test_every_case_up_to_the_reported_size_is_tried():
    tried = []

    @law(SAME_TREE, [dfs])
    def noting(m, n):
        tried.append((m, n))
        return pure(m), pure(m)

    covered = noting.coverage(examples=1, size=3)
    assert covered.size == 3
    assert {pair for pair in itertools.product(range(4), repeat=2) if sum(pair) <= 3} <= set(tried)
    assert tried[0] == (0, 0) and len(tried) >= 2 * covered.small


def test_no_size_is_claimed_if_a_small_case_was_left_out():
    endless = law(SAME_SET, [dfs])(lambda s: (lds(inf, s), lds(inf, s)))
    covered = endless.coverage(examples=20)
    assert covered.size is None and covered.too_large and "up to size" not in str(covered)


def test_random_cases_branch_and_fail_below_the_root():
    random = Random(0)

    def stats(strategy):
        drawn = (grammar_of(each).draw(random.randrange).term for each in (models(), strategy))
        return observe(limit(nodes < 100, program(*drawn))).stats

    assert sum(stats(searches()).nodes == 1 for _ in range(200)) < 70
    labelled = [stats(labellings()) for _ in range(200)]
    assert sum(found.max_depth > 0 < found.failures for found in labelled) > 60


@pytest.mark.long(but_one_in=4)
@pytest.mark.parametrize(
    "c", [depth < 100, nodes < 1000, failures < 200, solutions < 500], ids=repr
)
def test_a_far_limit_is_reached(c):
    assert law(SAME_SEQUENCE, [dfs])(lambda s: (limit(c, s), s)).counterexample() is not None


def test_a_seed_fixes_the_cases(capsys):
    claim = law()(lambda s: (s, s))
    for seed in (1, 1, 2):
        assert claim.check(examples=5, seed=seed, report=True) is None
    _, first, again, other = capsys.readouterr().out.split("<lambda>: no counterexample in")
    assert first == again != other


def test_any_hypothesis_strategy_may_be_a_default():
    bodies = continuations(st.sampled_from([Term("pure({1: 2})"), Term("fail | prune")]))

    @law(SAME_SET, [dfs])
    def numbers_are_small(s, f=bodies, number=st.integers(0, 10**6)):
        return s >> f >> guard(number < 1000), s >> f >> pure(None)

    assert numbers_are_small.counterexample().case["number"] == 1000
    with pytest.raises(ValueError, match="that of f is not"):
        numbers_are_small.check(size=2)


def test_the_default_of_xs_chooses_the_model():
    @invariant
    def the_model_is_mine(xs=st.just(Term("int_vars(5, 7, 7)"))):
        return base_search(xs), lambda run: run.solutions == [(7,) * 5]

    assert the_model_is_mine.coverage().others == 1


def test_an_error_names_its_case():
    with pytest.raises(ZeroDivisionError) as caught:
        law()(lambda n: (pure(1 / (n - 2)), pure(1 / (n - 2)))).check()
    assert caught.value.__notes__[0].endswith("n = 2")


@pytest.mark.parametrize("options", [{"examples": 0}, {"size": -1}, {"examples": 1.5}])
def test_a_bad_effort_is_refused(options):
    with pytest.raises((ValueError, TypeError), match=next(iter(options))):
        LAWS[0].check(**options)
