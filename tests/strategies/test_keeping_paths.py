"""`keep="paths"` against brute force."""

from itertools import combinations, permutations
from random import Random

import pytest

from mcp import *
from mcp.neighbourhoods import by_distance, by_function

from ..support import installed


def neighbours(successors, free):
    """All permutations that the neighbourhood allows when it frees those places."""

    def search(xs):
        def kept(node):
            _, function = by_function(xs, lambda *_: free, keep="paths").prepare(node)
            return function(successors, 0.5, Random(0))

        return post(all_different(xs)) >> primitive(kept) >> base_search(xs)

    return set(dfs(int_vars(len(successors), 0, len(successors) - 1) >> search))


@pytest.mark.parametrize("successors", [(3, 0, 4, 2, 1), (2, 1, 4, 3, 0)], ids=["all", "some"])
def test_just_the_links_into_and_out_of_the_free_places_are_cut(successors):
    for free in [*combinations(range(5), 1), *combinations(range(5), 2)]:
        links = [(a, b) for a, b in enumerate(successors) if a not in free and b not in free]
        expected = {p for p in permutations(range(5)) if all(p[a] == b for a, b in links)}
        assert neighbours(successors, free) == expected


@pytest.mark.parametrize("solver", ["fd", "gecode", "cpsat"])
def test_lns_reaches_the_shortest_tour(solver):
    random = Random(0)
    d = [[random.randrange(100) for _ in range(6)] for _ in range(6)]
    least = min(sum(d[p[i - 1]][p[i]] for i in range(6)) for p in permutations(range(6)))

    def search(xs):
        near = [by_distance(xs, d, keep="paths")]
        length, first = sum(map(element, d, xs)), [1, 2, 3, 4, 5, 0]
        return post(circuit(xs)) >> lns(
            length, xs, free_search(xs), neighbourhoods=near, initial=first
        )

    run = dfs(int_vars(6, 0, 5) >> search, solver=installed(solver))
    run.last()
    assert run.objective == least and run.exhaustive


@pytest.mark.parametrize("values", [(2, 3, 1), (1, 1, 0)])
def test_values_that_are_no_successors_are_refused(values):
    with pytest.raises(ValueError, match="each place from 0 to 2 comes once"):
        neighbours(values, [0])
