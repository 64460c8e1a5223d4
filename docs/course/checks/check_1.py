from hypothesis import given
from hypothesis import strategies as st
from marking import *

from mcp import *


@seeded
@given(small_lists, st.integers(0, 5))
def test_keep(answers, values, least):
    kept = found_by(answers["keep"](lambda v: v >= least, choose(values)))
    same(kept, [v for v in values if v >= least])


@seeded
@given(st.integers(1, 4), st.integers(0, 8))
def test_rulers(answers, n, longest):
    same(found_by(answers["rulers"](n, longest)), golomb_rulers(n, longest))
