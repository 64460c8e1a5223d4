import operator

import pytest

from mcp import *
from mcp.laws import *

from ..compiler.test_users_transformers import AtMost


def names(*combinators, **options):
    return [found.name for found in discover(*combinators, **{"examples": 5, **options})]


@pytest.mark.long
def test_it_finds_the_known_laws_and_leaves_out_what_follows():
    found = names("|", fail, prune, once, portfolio, examples=3)
    assert {
        "once(once(s)) == once(s)",
        "fail | s == s",
        "(s | t) | u == s | (t | u)",
        "portfolio([prune, s]) == s",
        "portfolio([fail, s]) == fail",
        "portfolio([portfolio([s, t]), u]) == portfolio([s, portfolio([t, u])])",
    } <= set(found)
    sides = {side for name in found for side in name.split(" == ")}
    assert not sides & {"fail | fail", "once(once(once(s)))", "(s | s) | s", "once(s) | fail"}
    assert "t | s" not in sides and len(found) < 30


def test_the_equivalence_and_the_queues_decide():
    assert names(operator.or_, interpreters=[bfs], size=5) == []
    commutes = {"s | t == t | s", "t | s == s | t"}
    assert commutes & set(names("|", equivalence=SAME_SET, size=3, examples=1))


def test_each_result_is_a_law():
    [found] = discover([once], examples=5)
    assert isinstance(found, Law) and found.at(s="base_search(xs)") is None
    assert [repr(side) for side in found.sides(fail)] == ["once(once(fail))", "once(fail)"]


@pytest.mark.long
def test_users_combinators_and_other_kinds_of_argument():
    def first_two(search):
        return limit(solutions < 2, search)

    assert "first_two(once(s)) == once(s)" in names(first_two, once, size=3)
    assert "dbs(m, dbs(m, s)) == dbs(m, s)" in names(dbs)
    assert names(dbs(2), size=3) == ["dbs(2, dbs(2, s)) == dbs(2, s)"]
    assert names({"same": lambda s: s >> pure}) == ["same(s) == s"]
    assert names(AtMost(1), size=3) == ["{0}({0}(s)) == {0}(s)".format("AtMost(cutoff=1)")]
    assert "post(p) >> fail == fail" in names(">>", post, fail, size=4)


@pytest.mark.parametrize(
    ("given", "options", "complaint"),
    [
        ([], {}, "needs some combinators"),
        (["&"], {}, "not '&'"),
        ([for_], {}, "no values for `body`"),
        ([lambda s: s, lambda s: s], {}, "name them"),
        ([once], {"equivalence": REFINES}, "needs an equivalence"),
        ([once], {"interpreters": dfs}, "list of interpreters"),
        ([once], {"size": 0}, "1 or more"),
    ],
)
def test_bad_input(given, options, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        discover(*given, **options)
