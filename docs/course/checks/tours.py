"""The tours of lessons 10 and 11, as the lessons define them."""

import math
from random import Random

from mcp import *


def random_map(n, seed):
    random = Random(seed)
    places = [(random.random(), random.random()) for _ in range(n)]
    return [[round(100 * math.dist(p, q)) for q in places] for p in places]


@do
def tour(distances):
    n = len(distances)
    nexts = yield int_vars(n, 0, n - 1, "next")
    legs = yield int_vars(n, 0, max(map(max, distances)), "leg")
    yield post(circuit(nexts))
    yield post([legs[i] == element(distances[i], nexts[i]) for i in range(n)])
    return distances, nexts, legs
