from marking import *

from mcp import *
from mcp.laws import SAME_SEQUENCE, Law, observe


def test_fail_is_a_unit(answers):
    stated = answers["fail_is_a_unit"]
    assert isinstance(stated, Law), "put @law(...) on the function"
    sides = sorted(observe(side).stats.failures for side in stated.sides(pure(0)))
    assert sides == [0, 1], "the two sides must be fail | s and s"
    assert set(stated.interpreters) == {dfs, bfs, best_first}
    stated.check(examples=40)
    assert stated.equivalence is SAME_SEQUENCE, "that holds, but so does a stronger equivalence"


def test_breaks_once(answers):
    s, f = answers["breaks_once"]()
    assert found_by(once(s >> f), most=1) != found_by(once(s) >> f, most=1)
