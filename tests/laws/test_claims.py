"""Invariants, refinement, and what a counterexample shows."""

import itertools
import pickle

import pytest

from mcp import *
from mcp.laws import *


def test_an_invariant_is_refuted_by_one_run():
    @invariant([dfs])
    def objectives_fall(obj, s=labellings()):
        return objective(obj, s), lambda run: all(
            a > b for a, b in itertools.pairwise(run.objectives)
        )

    found = objectives_fall.counterexample()
    assert found.claim == "objectives fall: not true under dfs"
    assert found.left.objectives == [0] * 4 + [1] * 4
    assert len(found.traces) == 1 and "\nrun: [(0, 0, 0)" in str(found)


def test_an_invariant_may_relate_two_runs():
    @invariant
    def a_prefix(n, s):
        return limit(solutions < n, s), s, lambda a, b: a.solutions == b.solutions[: n + 1]

    found = a_prefix.counterexample()
    assert (found.left.solutions, found.right.solutions) == ([], [0])


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [
        (lambda s: s, "must return a search and"),
        (lambda s: (s, s), "must return a search and"),
        (lambda s: (s, lambda run: None), "True or False"),
    ],
)
def test_a_misshapen_invariant_is_refused(statement, complaint):
    with pytest.raises(TypeError, match=complaint):
        invariant(statement).check()


def test_an_invariant_takes_a_list_of_interpreters():
    with pytest.raises(TypeError, match=r"write \[dfs\]"):
        invariant(dfs)


@pytest.mark.parametrize(
    ("left", "holds"),
    [
        (choose([2, 1, 2]), True),
        (pure(1) | prune, True),
        (pure(1) | fail, False),
        (pure(3) | prune, False),
    ],
)
def test_refinement(left, holds):
    assert REFINES.holds(observe(left), observe(choose([1, 2]))) == holds


@pytest.mark.parametrize(
    ("equivalence", "left", "right", "difference"),
    [
        (SAME_SET, "choose([[1], [2]])", "pure([1])", "only the left yields [2]"),
        (SAME_MULTISET, "choose([1, 1])", "pure(1)", "the left yields 1 twice, and the right once"),
        (SAME_SEQUENCE, "pure(1)", "choose([1, 2])", "solution 2 is missing on the left, and 2 on"),
        (SAME_SEQUENCE, "prune", "fail", "only the right is exhaustive"),
        (SAME_TREE, "fail | fail", "fail", "visit 2 is at depth 1, discrepancy 0 on the left, and"),
        (SAME_TREE, "fail | prune", "prune | prune", "stats.failures is 1 on the left, and 0 on"),
        (SAME_TREE, "lds(inf, prune)", "prune", "only one side has so many nodes"),
        (SAME_OPTIMUM, "objective(1, pure(0))", "pure(0)", "the final objective is 1 on the left"),
        (REFINES, "fail", "pure(0)", "the left is exhaustive, but only the right yields 0"),
        (Equivalence("mine", lambda a, b: False), "pure(1)", "pure(2)", "solution 1 is 1 on the"),
    ],
)
def test_the_first_difference(equivalence, left, right, difference):
    found = law(equivalence)(lambda s, t: (s, t)).at(s=left, t=right)
    assert found.difference.startswith(difference) and found.difference in str(found)


def test_a_large_counterexample_shows_only_where_the_trees_part():
    claim = law(SAME_SET, [dfs])(lambda s: (limit(solutions < 300, s), s))
    lines = str(claim.at(model='int_vars(3, 0, 8, "xs")', s="base_search(xs)")).splitlines()
    assert len(lines) < 35 and max(map(len, lines)) < 200
    [marked] = [line for line in lines if line.startswith("≠")]
    assert "pruned" in marked.partition("┊")[0] and "pruned" not in marked.partition("┊")[2]


def test_a_counterexample_is_saved_for_the_explorer_and_can_be_pickled(tmp_path):
    found = law(SAME_SET, [(dfs, bfs)])(lambda s: (once(s), once(s))).counterexample()
    found.save(tmp_path / "both.html")
    assert (tmp_path / "both.html").read_text("utf-8") == found.traces[0].html(found.traces[1])
    assert [one.solutions for one in found.traces] == [found.left.solutions, found.right.solutions]
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


def test_an_interpreter_that_takes_no_observer_gives_no_trees(tmp_path):
    found = law(SAME_SET, [lambda s: beam(s, 1)])(lambda s: (s, fail)).counterexample()
    assert found.difference == "only the left yields 0"
    with pytest.raises(ValueError, match="no runs to show"):
        found.save(tmp_path / "none.html")
