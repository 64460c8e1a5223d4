import itertools

from hypothesis import example, given
from hypothesis import strategies as st
from marking import *

from mcp import *


def labelled(model):
    def label(variables):
        expect(variables is not None, "your model must return its variables")
        is_model = any(isinstance(v, Expr) for v in variables)
        assert is_model, "a model yields variables: leave the labelling to the checker"
        return base_search(variables)

    require_tree(model)
    return sorted(found_by(model >> label))


@seeded
@given(st.integers(3, 4), st.integers(0, 9))
def test_one_way(answers, n, longest):
    expected = [r for r in golomb_rulers(n, longest) if r[1] - r[0] < r[-1] - r[-2]]
    same(labelled(answers["one_way"](n, longest)), expected)


@seeded
@example(amount=12, coins=[1])
@given(st.integers(0, 12), coin_lists)
def test_change(answers, amount, coins):
    counts = itertools.product(range(amount + 1), repeat=len(coins))
    expected = [ns for ns in counts if sum(n * c for n, c in zip(ns, coins, strict=True)) == amount]
    same(labelled(answers["change"](amount, coins)), expected)
