"""Small random problems, and their solutions by brute force."""

import itertools
from random import Random

from mcp import int_vars, post

SOLVERS = ["fd", "gecode"]


def problem(seed, count=5, top=3):
    """A model that yields its variables, all its solutions, and the weights of an objective."""
    random = Random(seed)
    pairs = [(*random.sample(range(count), 2), random.randint(-1, 1)) for _ in range(2 * count)]
    weights = [random.randint(-3, 5) for _ in range(count)]

    def constraints(xs):
        return [xs[i] != xs[j] + d for i, j, d in pairs] + [sum(xs) >= count + 1]

    model = int_vars(count, 0, top) >> (lambda xs: post(constraints(xs)).map(lambda _: xs))
    every = itertools.product(range(top + 1), repeat=count)
    return model, [values for values in every if all(constraints(values))], weights


def cost(weights, xs):
    return sum(w * x for w, x in zip(weights, xs, strict=True))
