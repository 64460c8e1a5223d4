import itertools
from unittest import mock

from .cases import COINS
from .marking import expect, same


def check_pairs(checker):
    checker.run("pairs()", "bfs", most=6)
    checker.keep_as_example()
    found, _ = checker.run("pairs()", "bfs", most=2000, max_nodes=50_000)
    for pair in found:
        is_pair = isinstance(pair, tuple) and len(pair) == 2
        expect(is_pair and min(pair) >= 0, f"{pair!r} is not a pair of whole numbers from 0")
    expect(len(found) == 2000, f"there are endlessly many pairs, and you have {len(found)}")
    expect(len(set(found)) == len(found), "a pair comes twice")
    for pair in itertools.product(range(5), repeat=2):
        expect(pair in found, f"{pair} is not among the first 2,000 pairs")
    for place, name in enumerate("ab"):
        early, late = (max(pair[place] for pair in some) for some in (found[:250], found))
        expect(late > early, f"{name} never gets past {late}")
    expect_no_fixed_range(checker)


def expect_no_fixed_range(checker):
    """No run gets to the end of `range(10**9)`, so watch which ranges the answer makes."""
    ends = [0]

    def watched_range(*arguments):
        ends.append((made := range(*arguments)).stop)
        return made

    with mock.patch.dict(checker.students_names, range=watched_range):
        checker.run("pairs()", "bfs", most=1)
        at_first = max(ends)
        checker.run("pairs()", "bfs", most=300)
    is_fixed = 10 < at_first == max(ends)
    expect(not is_fixed, f"a range that ends at {at_first:,} leaves out all the numbers after it")


def check_pay(checker):
    for amount, coins in itertools.product(range(9), COINS):
        ways = [
            way
            for count in range(amount + 1)
            for way in itertools.combinations_with_replacement(sorted(coins), count)
            if sum(way) == amount
        ]
        found, _ = checker.run(f"pay({amount}, {coins})", "best_first")
        for way in found:
            expect(isinstance(way, tuple), f"{way!r} is not a tuple of coins")
        same(sorted({tuple(sorted(way)) for way in found}), sorted(ways), "wrong ways to pay")
        if ways:
            fewest = f"the first solution is {found[0]}, but {ways[0]} has fewer coins"
            expect(len(found[0]) == len(ways[0]), fewest)
    checker.run("pay(6, [4, 3, 1])", "best_first", most=1)
    checker.keep_as_example()
