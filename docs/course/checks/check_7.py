import itertools

from mcp.laws import check_transformer

from .cases import LISTS, twice
from .marking import expect, same


def expect_protocol(checker, transformer):
    checker.evaluate(f"check_transformer({transformer}, filters=True, examples=10)")


def check_Skip(checker):
    for values, k in itertools.product(LISTS, [1, 0, 2, 4]):
        run = checker.gives(f"Skip({k})(choose({values}))", values[k:])
        expect(run.exhaustive, "a skipped solution is a failure, not a prune")
    found, _ = checker.run("Skip(1)(alt(fail, pure('a'), prune, pure('b')))")
    same(found, ["b"], "only solutions count")
    checker.keep_as_example()
    found, _ = checker.run("twice(Skip(1)(choose('ab')))", "bfs")
    same(found, ["b", "b"], "each start must count for itself")
    expect_protocol(checker, "Skip(1)")


def check_NoRepeats(checker):
    for values in [*LISTS, [0, 1, 0], [0, 0, 0], [None], [None, None, 0], [(), (), False, "", ""]]:
        expected = [v for v, _ in itertools.groupby(values)]
        run = checker.gives(f"NoRepeats()(choose({values}))", expected)
        expect(run.exhaustive, "a repeated solution is a failure, not a prune")
    found, _ = checker.run("NoRepeats()(choose([[1], [1]]))")
    same(found, [[1]], "two solutions can be equal, and yet not be the same object")
    found, _ = checker.run("NoRepeats()(alt(pure('a'), fail, pure('a'), pure('b')))")
    same(found, ["a", "b"], "only solutions count")
    checker.keep_as_example()
    found, _ = checker.run("twice(NoRepeats()(choose('aa')))", "bfs")
    same(found, ["a", "a"], "each start must remember for itself")
    expect_protocol(checker, "NoRepeats()")
