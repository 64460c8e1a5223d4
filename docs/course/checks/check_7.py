import itertools

from hypothesis import given
from hypothesis import strategies as st
from marking import *

from mcp import *
from mcp.laws import check_transformer


@seeded
@given(st.integers(0, 4), small_lists)
def test_skip(answers, k, values):
    search = answers["Skip"](k)(choose(values) | fail)
    found, run = run_of(search | search)
    assert found == values[k:] * 2, "each start must count for itself, and only solutions"
    assert run.exhaustive, "a skipped solution is a failure, not a prune"


@seeded
@given(st.lists(st.sampled_from([0, 1, None]), max_size=6))
def test_no_repeats(answers, values):
    search = answers["NoRepeats"]()(choose(values) >> (lambda v: pure(v) | fail))
    same(found_by(search | search), [v for v, _ in itertools.groupby(values)] * 2)


def test_they_keep_the_protocol(answers):
    for transformer in (answers["Skip"](1), answers["NoRepeats"]()):
        check_transformer(transformer, filters=True, examples=15)
