import itertools

from hypothesis import example, given
from hypothesis import strategies as st
from marking import *

from mcp import *


def test_pairs(answers):
    found = found_by(answers["pairs"](), bfs, most=600)
    assert len(found) == 600, "there are endlessly many pairs"
    assert len(set(found)) == 600, "a pair comes twice"
    assert set(itertools.product(range(5), repeat=2)) <= set(found), "a small pair never comes"


@seeded
@example(amount=6, coins=[4, 3, 1])
@given(st.integers(0, 8), coin_lists)
def test_pay(answers, amount, coins):
    ways = (w for n in range(10) for w in itertools.combinations_with_replacement(coins, n))
    fewest = next((len(way) for way in ways if sum(way) == amount), None)
    found = found_by(answers["pay"](amount, coins), best_first, most=1)
    assert [sum(way) for way in found] == ([] if fewest is None else [amount])
    for way in found:
        assert set(way) <= set(coins) and len(way) == fewest, "that is not the fewest coins"
