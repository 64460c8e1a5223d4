"""Model answers to lesson 11."""

from mcp import *


def by_distance(row):
    return sorted(range(len(row)), key=lambda place: row[place])


def region(distances, nexts):
    def keep(values, size, random):
        centre = random.randrange(len(values))
        free = by_distance(distances[centre])[: max(3, round(size * len(values)))]
        return [nexts[i] == v for i, v in enumerate(values) if i not in free and v not in free]

    return keep


def winner(distances, nexts, legs):
    labelled = base_search(nexts, "first_fail", prefer([by_distance(row) for row in distances]))
    return lns(sum(legs), nexts, labelled, budget=10, neighbourhoods=[region(distances, nexts)])
