from .cases import LISTS, golomb_rulers
from .marking import expect


def check_keep(checker):
    for values in LISTS:
        for least in (1, 0, 3):
            expected = [v for v in values if v >= least]
            run = checker.gives(f"keep(lambda v: v >= {least}, choose({values}))", expected)
            expect(run.exhaustive, "a value that does not pass must fail, and not be pruned")
    checker.gives("keep(lambda v: v != 'b', choose(['a', 'b', None]))", ["a", None])
    checker.gives("keep(lambda v: v % 2, (pure(1) | pure(2)) | pure(3))", [1, 3])
    checker.keep_as_example()


def check_rulers(checker):
    for n in range(1, 6):
        for longest in range(2 * n + 2):
            checker.gives(f"rulers({n}, {longest})", golomb_rulers(n, longest), max_nodes=500_000)
            if (n, longest) == (3, 4):
                checker.keep_as_example()
