"""A first tour, by farthest insertion."""

from itertools import pairwise

from tours.files import Distances


def first_tour(d: Distances) -> list[int]:
    """Again and again, insert the place that is farthest from the tour where it adds least."""
    tour, away = [0], {p: d[0][p] + d[p][0] for p in range(1, len(d))}
    while away:
        p = max(away, key=away.__getitem__)
        detours = [d[a][p] + d[p][b] - d[a][b] for a, b in pairwise([*tour, 0])]
        tour.insert(detours.index(min(detours)) + 1, p)
        away = {q: min(far, d[p][q] + d[q][p]) for q, far in away.items() if q != p}
    return tour
