import itertools

from mcp import *

from .marking import expect, same
from .tours import random_map


@do
def with_domains(domains):
    xs = yield int_vars(len(domains), 0, 9, "x")
    yield post([member(x, values) for x, values in zip(xs, domains, strict=True)])
    return xs


def in_order_of(key, domains):
    """The solutions of a labelling that picks the domain with the least key, least value first."""
    unfixed = [i for i, values in enumerate(domains) if len(values) > 1]
    if not unfixed:
        return [tuple(values[0] for values in domains)]
    i = min(unfixed, key=lambda i: key(i, domains[i]))
    halves = ([*domains[:i], half, *domains[i + 1 :]] for half in (domains[i][:1], domains[i][1:]))
    return [solution for half in halves for solution in in_order_of(key, half)]


def expect_order(checker, var, key, domains):
    found, _ = checker.run(f"with_domains({domains}) >> (lambda xs: base_search(xs, {var}))")
    same(found, in_order_of(key, domains), "the variables are not picked in the right order")


def check_tightest(checker):
    for domains in [
        [[0, 1], [0, 1]],
        [[0, 1, 2], [0, 1]],
        [[0, 1], [0, 2]],
        [[0, 1], [7, 8, 9]],
        [[1, 2, 3], [0, 9]],
        [[3, 4], [0, 5]],
        [[0, 1, 2], [4, 6], [3, 5, 9]],
    ]:
        expect_order(checker, "tightest(xs)", lambda _, vs: (len(vs), -vs[-1]), domains)
        if domains == [[1, 2, 3], [0, 9]]:
            checker.keep_as_example()
    xs = dfs(int_vars(2, 0, 1, "x")).first().unwrap()
    expect(not callable(checker.evaluate("tightest(xs)", xs=xs)), "use least, and not a function")


def check_most_regret(checker):
    for n, seed in itertools.product([3, 4], range(5)):
        distances = random_map(n, seed)

        def key(place, values, distances=distances):
            nearest_two = sorted(distances[place][v] for v in values)[:2]
            return min(nearest_two) - max(nearest_two)

        domains = [[j for j in range(n) if j != i] for i in range(n)]
        expect_order(checker, f"most_regret({distances}, xs)", key, domains)
        if n == 3:
            checker.keep_as_example()
