import itertools

from .cases import LISTS, each_of, ruler, twice
from .marking import expect, same


def check_numbered(checker):
    for values in LISTS:
        checker.gives(f"numbered(choose({values}))", list(enumerate(values, 1)))
    checker.gives("numbered(pure('a') | (fail | pure('b')))", [(1, "a"), (2, "b")])
    checker.keep_as_example()
    checker.gives("numbered((pure('a') | fail) | pure('b'))", [(1, "b"), (2, "a")], "bfs")
    found, _ = checker.run("twice(numbered(choose('ab')))")
    same(found, [(1, "a"), (2, "b")] * 2, "each start of the tree must count from 1")


def check_improve_by(checker):
    large = [10**9, 10**9 - 1, 5, -2, -3, -9]
    for values, step in itertools.product([*LISTS, large], [1, 2, 3]):
        expected = []
        for v in values:
            if not expected or v <= expected[-1] - step:
                expected.append(v)
        x = f"int_var({min([0, *values])}, {max([5, *values])}, 'x')"
        checker.gives(f"{x} >> (lambda x: improve_by({step}, x, each_of({values}, x)))", expected)
        if (values, step) == (LISTS[-1], 2):
            checker.keep_as_example()
    shortest, usual = checker.run("ruler(5, 18) >> (lambda m: bab(m[-1], base_search(m)))")
    run = checker.gives(
        "ruler(5, 18) >> (lambda m: improve_by(1, m[-1], base_search(m)))", shortest
    )
    expect(
        run.stats.nodes <= 1.2 * usual.stats.nodes,
        f"the solutions are right, but they take {run.stats.nodes:,} nodes, and bab takes "
        f"{usual.stats.nodes:,}. Post the bound at every node, and do not just test the solutions",
    )
    expect(run.exhaustive, "a node that cannot improve must fail, and not be pruned")
