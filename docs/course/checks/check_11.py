import itertools
from random import Random

from mcp import *

from .marking import expect
from .tours import random_map, tour

NODES = 1000
SHORTEST = {1: 591, 2: 499, 3: 504}  # of `random_map(40, seed)`, by seed; proved with CP-SAT
MOST_EXCESS = 0.08


@do
def kept(neighbourhood, distances, values, size, seed):
    """For each place, the next one if the neighbourhood keeps it, and None if not."""
    nexts = yield int_vars(len(values), 0, len(values) - 1, "next")
    found = neighbourhood(distances, nexts)(values, size, Random(seed))
    yield found if isinstance(found, Search) else post(found)
    bounds = yield value([(lb(x), ub(x)) for x in nexts])
    return [lo if lo == hi else None for lo, hi in bounds]


def check_region(checker):
    for n, share in [(8, 0.1), (8, 0.5), (12, 0.5)]:
        distances, values = random_map(n, seed=9), tuple((i + 5) % n for i in range(n))
        count = max(3, round(share * n))
        frees = [
            set(free)
            for row in distances
            for free in itertools.combinations(range(n), count)
            if sum(row[i] for i in free) == sum(sorted(row)[:count])
        ]
        right = [[None if {i, v} & f else v for i, v in enumerate(values)] for f in frees]
        seen = []
        for seed in range(8):
            search = f"kept(region, random_map({n}, seed=9), {values}, {share}, {seed})"
            found, again = (checker.run(search)[0] for _ in range(2))
            is_right = len(found) == 1 and found[0] in right
            wanted = f"the legs that touch none of the {count} places nearest to one place"
            expect(is_right, f"it must keep just {wanted}\nyours: {found}\nright: {right[:1]}, say")
            expect(found == again, "draw from the `random` that you are given, and no other")
            seen += found
        expect(seen != seen[:1] * len(seen), "it always sets the same region free")
    rounds = "lns(sum(m[2]), m[1], base_search(m[1]), budget=5, neighbourhoods=[region(*m[:2])])"
    checker.run(f"tour(random_map(8, seed=1)) >> (lambda m: limit(nodes < 60, {rounds}))")
    checker.keep_as_example()


def length_of_last_tour(checker, seed):
    """It is measured here, and not by the solver."""
    search = f"tour(random_map(40, {seed})) >> (lambda m: limit(nodes < {NODES}, winner(*m)))"
    found, run = checker.run(search, max_nodes=50 * NODES)
    expect(found, f"it finds no tour in {NODES:,} nodes")
    nexts = found[-1]
    is_permutation = isinstance(nexts, tuple | list) and set(nexts) == set(range(40))
    expect(is_permutation, f"each solution must be the values of nexts, not {nexts!r}")
    visited = itertools.accumulate(range(40), lambda place, _: nexts[place], initial=0)
    expect(len(set(visited)) == 40, f"{nexts} is not one tour")
    length = sum(row[place] for row, place in zip(random_map(40, seed), nexts, strict=True))
    is_false_proof = run.exhaustive and length > SHORTEST[seed]
    expect(not is_false_proof, f"it is exhaustive, but {length} is not the shortest")
    return length


def check_winner(checker):
    shortest, lengths = [*SHORTEST.values()], []
    allowed = int(MOST_EXCESS * sum(shortest))
    for seed in SHORTEST:
        lengths.append(length_of_last_tour(checker, seed))
        expect(
            sum(lengths) - sum(shortest[: len(lengths)]) <= allowed,
            f"your tours are too long: over the three maps, they may lose {allowed} in all\n"
            f"yours so far: {lengths}\nthe shortest: {shortest}",
        )
    checker.keep_as_example()
    return f"your tours, {lengths}, are {sum(lengths) / sum(shortest) - 1:.1%} above the shortest"
