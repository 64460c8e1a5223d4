from hypothesis import given
from hypothesis import strategies as st
from marking import *

from mcp import *


@seeded
@given(small_lists)
def test_numbered(answers, values):
    search = answers["numbered"](choose(values))
    same(found_by(search), list(enumerate(values, 1)))
    assert found_by(search) == list(enumerate(values, 1)), "the second run goes wrong"


@seeded
@given(st.integers(1, 3), small_lists)
def test_improve_by(answers, step, values):
    expected = []
    for v in values:
        if not expected or v <= expected[-1] - step:
            expected.append(v)
    search = int_var(0, 5) >> (lambda x: answers["improve_by"](step, x, visiting(values, x)))
    same(found_by(search), expected)
