import itertools

from .cases import LISTS, twice
from .marking import expect


def check_first(checker):
    for values, k in itertools.product(LISTS, [1, 2, 0, 5]):
        run = checker.gives(f"first({k}, choose({values}))", values[:k])
        expect(not run.exhaustive or k >= len(values), "it left solutions out, but is exhaustive")
        expect(run.exhaustive or k <= len(values), "it left nothing out, but is not exhaustive")
    checker.gives("first(2, (fail | pure('a')) | (pure('b') | pure('c')))", ["a", "b"])
    checker.keep_as_example()
    checker.gives("twice(first(1, choose('ab')))", ["a", "a"])


def check_decide(checker):
    for count, budget in itertools.product([1, 2, 3], range(1, 6)):
        for leaves in itertools.product(["fail", "pure(0)"], repeat=count):
            seen = leaves[: budget - 1]  # the root is a node too
            expected = ["yes"] if "pure(0)" in seen else [] if seen == leaves else ["unknown"]
            checker.gives(f"decide({budget}, alt({', '.join(leaves)}))", expected, most=1)
    for budget, word in [(5, "yes"), (4, "unknown")]:
        checker.gives(f"decide({budget}, (fail | fail) | pure(0))", [word], most=1)
    checker.keep_as_example()
