"""Tours that simple rules build."""

from collections.abc import Iterator
from itertools import pairwise

from tours.files import Distances


def first_tours(d: Distances) -> Iterator[list[int]]:
    """The quicker rule comes first, so that a short time limit still gives a tour."""
    yield by_nearest_neighbour(d)
    yield by_farthest_insertion(d)


def by_nearest_neighbour(d: Distances) -> list[int]:
    tour, left = [0], list(range(1, len(d)))
    while left:
        tour.append(min(left, key=d[tour[-1]].__getitem__))
        left.remove(tour[-1])
    return tour


def by_farthest_insertion(d: Distances) -> list[int]:
    """Again and again, insert the place that is farthest from the tour where it adds least."""
    tour, away = [0], {p: d[0][p] + d[p][0] for p in range(1, len(d))}
    while away:
        p = max(away, key=away.__getitem__)
        detours = [d[a][p] + d[p][b] - d[a][b] for a, b in pairwise([*tour, 0])]
        tour.insert(detours.index(min(detours)) + 1, p)
        away = {q: min(far, d[p][q] + d[q][p]) for q, far in away.items() if q != p}
    return tour
