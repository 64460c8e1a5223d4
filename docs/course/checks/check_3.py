import itertools

from mcp import Expr

from .cases import COINS, golomb_rulers
from .marking import expect, same


def expect_model(checker, model, expected):
    found, run = checker.run(model)
    expect(run.stats.nodes == 1, "a model makes no choices: leave the labelling to the checker")
    for variables in found:
        is_model = isinstance(variables, tuple | list) and any(
            isinstance(v, Expr) for v in variables
        )
        expect(is_model, f"a model must return its variables, not {variables!r}")
    same(sorted(checker.run(f"{model} >> base_search")[0]), expected)


def check_one_way(checker):
    for n, longest in [(3, 2), (3, 3), (3, 5), (4, 5), (4, 6), (4, 7), (4, 9), (5, 11), (5, 12)]:
        expected = [r for r in golomb_rulers(n, longest) if r[1] - r[0] < r[-1] - r[-2]]
        expect_model(checker, f"one_way({n}, {longest})", expected)
        if (n, longest) == (4, 7):
            checker.keep_as_example()


def check_change(checker):
    for amount, coins in [*itertools.product([0, 1, 2, 6, 7, 12], COINS), (5000, [1])]:
        counts = itertools.product(range(amount + 1), repeat=len(coins))
        expected = [ns for ns in counts if sum(map(int.__mul__, ns, coins)) == amount]
        expect_model(checker, f"change({amount}, {coins})", expected)
        if (amount, coins) == (6, [4, 3, 1]):
            checker.keep_as_example()
