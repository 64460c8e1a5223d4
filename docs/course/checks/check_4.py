from hypothesis import given
from hypothesis import strategies as st
from marking import *

from mcp import *


@seeded
@given(st.integers(0, 5), small_lists)
def test_first(answers, k, values):
    found, run = run_of(answers["first"](k, choose(values)))
    same(found, values[:k])
    assert not (run.exhaustive and k < len(values)), "it left solutions out, but is exhaustive"
    assert run.exhaustive or k <= len(values), "it left nothing out, but is not exhaustive"


@seeded
@given(st.integers(1, 8), st.lists(st.booleans(), min_size=1, max_size=6))
def test_decide(answers, budget, leaves):
    search = alt(*(pure(7) if is_solution else fail for is_solution in leaves))
    seen = leaves[: budget - 1]  # the root is a node too
    expected = ["yes"] if any(seen) else [] if seen == leaves else ["unknown"]
    same(found_by(answers["decide"](budget, search), most=1), expected)
