import itertools
import re

from mcp import dfs, int_var

from .cases import each_of, twice
from .marking import expect


def check_doubling(checker):
    for count in [1, 2, 3, 4, 7, 8, 12, 1100]:
        expected, budget = [], 1
        while budget // 2 <= count:
            expected += range(min(budget - 1, count))  # the root is a node too
            budget *= 2
        run = checker.gives(f"doubling(choose(range({count})))", expected, max_nodes=30_000)
        expect(run.exhaustive, "the run must end exhaustive")
        if count == 3:
            checker.keep_as_example()
    checker.gives("twice(doubling(choose('ab')))", list("aab" * 2))


def check_best_by_lds(checker):
    def expect_proof(search, expected, highest=5):
        whole = f"int_var(0, {highest}, 'x') >> (lambda x: best_by_lds(x, {search}))"
        run = checker.gives(whole, expected, max_nodes=30_000)
        expect(run.exhaustive, "the run must end exhaustive, or it has not proved its optimum")

    for values in itertools.islice(itertools.permutations(range(5, -1, -1)), 0, None, 23):
        by_discrepancies = [values[i] for i in (0, 1, 3, 2, 4, 5)]
        expected = sorted(set(itertools.accumulate(by_discrepancies, min)), reverse=True)
        expect_proof(f"each_of({values[:3]}, x) | each_of({values[3:]}, x)", expected)
    expect_proof("each_of([2, 3, 1], x)", [2, 1])
    checker.keep_as_example()
    for most in (5, 25):
        expect_proof(f"each_of([1] * {most} + [0], x)", [1, 0])
    # No small tree has a thousand discrepancies, but a search prints as it was written.
    written = repr(checker.evaluate("best_by_lds(x, fail)", x=dfs(int_var(0, 1)).first().unwrap()))
    if most := re.search(r"\blds\((\d+)", written):
        expect(False, f"with at most {most[1]} discrepancies, a large tree is never finished")
