from hypothesis import given
from hypothesis import strategies as st
from marking import *

from mcp import *


@seeded
@given(st.integers(1, 12))
def test_doubling(answers, count):
    expected, budget = [], 1
    while budget // 2 <= count:
        expected += range(min(budget - 1, count))  # the root is a node too
        budget *= 2
    found, run = run_of(answers["doubling"](choose(range(count))))
    same(found, expected)
    expect(run.exhaustive, "the run must end exhaustive")


@seeded
@given(st.permutations(range(6)))
def test_best_by_lds(answers, values):
    def search(x):
        return answers["best_by_lds"](x, visiting(values[:3], x) | visiting(values[3:], x))

    by_discrepancies = [values[i] for i in (0, 1, 3, 2, 4, 5)]
    expected = [v for i, v in enumerate(by_discrepancies) if v == min(by_discrepancies[: i + 1])]
    found, run = run_of(int_var(0, 5) >> search)
    same(found, expected)
    expect(run.exhaustive, "the run must end exhaustive")
