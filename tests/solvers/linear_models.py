"""Random linear models at every magnitude, and their answers in exact arithmetic.

For a long run: python -m tests.solvers.linear_models FIRST_SEED COUNT
"""

import itertools
import operator
import sys
from collections import Counter
from fractions import Fraction
from math import inf
from random import Random

from mcp import *

RELATIONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}


def dot(weights, xs):
    return sum(w * x for w, x in zip(weights, xs, strict=True))


def exact(numbers):
    return [Fraction(n) for n in numbers]


def check_integer_model(seed, optimizes):
    """Its rows pass through a point of the box, or within a unit or two of it."""
    random = Random(seed)
    digits = random.randint(0, 14)

    def number(most=digits):
        size = 10 ** random.choice([0, most, random.randint(0, most)])
        return random.choice([-1, 1]) * random.choice([size, size + 1, random.randint(0, size)])

    def weights():
        return [number() for _ in box]

    shift = random.choice([0, 0, 14 - digits, random.randint(0, 14)])
    starts = [number(shift) for _ in range(random.randint(2, 4))]
    box = [range(lo, lo + random.randint(1, 4)) for lo in starts]
    anchor, rows = [random.choice(values) for values in box], []
    for _ in range(random.randint(1, 4)):
        is_parallel = rows and random.random() < 0.25
        ws = [w + random.randint(-1, 1) for w in rows[-1][0]] if is_parallel else weights()
        through = anchor if random.random() < 0.7 else [random.choice(values) for values in box]
        c = dot(ws, through) + random.choice([0, 0, 0, 0, 1, -1, 2])
        rows.append((ws, RELATIONS[random.choice(["<=", "<=", ">=", ">=", "=="])], c))
    costs = weights()
    label = random.choice(
        [branch_fractional, base_search, lambda xs: base_search(xs, "first_fail", "median")]
    )
    optimizer = random.choice([bab, bab, restart_bab, lambda e, s: dicho(e, -inf, inf, s)])
    expected = [
        xs for xs in itertools.product(*box) if all(holds(dot(ws, xs), c) for ws, holds, c in rows)
    ]

    @do
    def model():
        xs = yield and_([int_var(values[0], values[-1]) for values in box])
        yield post(all_of(holds(dot(ws, xs), c) for ws, holds, c in rows))
        if not optimizes:
            return (yield label(xs))
        cost = dot(costs, xs)
        least = yield objective(cost, value(lb(cost)))
        assert all(least <= dot(costs, point) for point in expected)
        return (yield optimizer(cost, priority(lb(cost), label(xs))))

    run = random.choice([dfs, bfs, best_first])(model(), solver="highs")
    found = list(run)
    assert run.exhaustive
    if optimizes:
        values = [dot(costs, xs) for xs in found]
        assert set(found) <= set(expected) and values == sorted(set(values), reverse=True)
        assert values[-1:] == sorted(dot(costs, xs) for xs in expected)[:1]
    else:
        assert sorted(found) == expected
    return "solved" if found else "infeasible"


def least_over_reals(rows, costs):
    """Fourier-Motzkin elimination. A row is `[*weights, c]`, and says `weights @ x <= c`.

    None if there is no solution.
    """
    rows = [[*row[:-1], 0, row[-1]] for row in rows] + [[*costs, -1, 0]]
    for k in range(len(costs)):
        above, below = [r for r in rows if r[k] > 0], [r for r in rows if r[k] < 0]
        rows = {tuple(r) for r in rows if r[k] == 0} | {
            tuple(a / p[k] - b / q[k] for a, b in zip(p, q, strict=True))
            for p, q in itertools.product(above, below)
        }
    if any(row[-2] == 0 and row[-1] < 0 for row in rows):
        return None
    return max((Fraction(row[-1]) / row[-2] for row in rows if row[-2]), default=-inf)


def check_real_model(seed):
    """Up to the tolerances in the manual, a solution is one and none is lost or better."""
    random = Random(seed)
    spread = random.randint(0, 8)

    def number(least, most):
        digits = random.choice([1, random.randint(1, 9), random.uniform(1, 9)])
        return random.choice([-1, 1]) * digits * 10.0 ** random.randint(least, most)

    integers = random.randint(0, 2)
    reals = random.randint(0 if integers else 1, 3)
    reach, count = random.randint(0, 12), integers + reals
    anchor = [random.randint(0, 2) for _ in range(integers)]
    ends = []
    for _ in range(reals):
        anchor.append(random.choice([0.0, number(0, reach)]))
        widths = [random.choice([0, inf, *(abs(number(0, k)) for k in (reach, 12))]) for _ in "lh"]
        ends.append((anchor[-1] - widths[0], anchor[-1] + widths[1]))
    rows = []
    for _ in range(random.randint(1, 4)):
        ws = [number(-spread, spread) * (random.random() < 0.8) for _ in range(count)]
        c = dot(ws, anchor) + random.choice([0, number(-6, 0), number(0, reach)])
        if any(ws):
            rows.append((ws, random.choice(["<=", "<=", ">=", ">=", "=="]), c))
    unit = random.choice([0, 0, random.randint(-8 + spread // 2, 4)])
    costs = [number(unit - spread // 2, unit + spread // 2) for _ in range(count)]

    def least_given(whole):
        sides = [
            [sign * w for w in exact(ws[integers:])]
            + [sign * (Fraction(c) - dot(exact(ws[:integers]), whole))]
            for ws, relation, c in rows
            for sign in {"<=": [1], ">=": [-1], "==": [1, -1]}[relation]
        ]
        for k, (lo, hi) in enumerate(ends):
            for sign, end in [(-1, lo), (1, hi)]:
                if abs(end) != inf:
                    sides.append(exact([*(sign * (j == k) for j in range(reals)), sign * end]))
        least = least_over_reals(sides, exact(costs[integers:]))
        return None if least is None else least + dot(exact(costs[:integers]), whole)

    leasts = map(least_given, itertools.product(range(3), repeat=integers))
    optimum = min((least for least in leasts if least is not None), default=None)

    @do
    def model():
        xs = yield and_([int_var(0, 2)] * integers + [real_var(*pair) for pair in ends])
        yield post(all_of(RELATIONS[relation](dot(ws, xs), c) for ws, relation, c in rows))
        cost = dot(costs, xs)
        least = yield objective(cost, value(lb(cost)))
        assert optimum is None or least == -inf or least - optimum <= 1e-12 * abs(least)
        return (yield bab(cost, priority(lb(cost), branch_fractional(xs))))

    run = random.choice([dfs, best_first])(model(), solver="highs")
    try:
        found = list(run)
    except ArithmeticError as error:
        if isinstance(error, Unsupported):
            raise
        return "unbounded" if optimum == -inf else "refused"
    assert run.exhaustive
    for point in found:
        assert all(lo <= x <= hi for x, (lo, hi) in zip(point[integers:], ends, strict=True))
        for ws, relation, c in rows:
            terms = [w * x for w, x in zip(exact(ws), exact(point), strict=True)]
            over = sum(terms) - Fraction(c)
            miss = {"<=": over, ">=": -over, "==": abs(over)}[relation]
            assert miss <= 1e-6 * min(1, max(map(abs, ws))) + 1.1e-14 * sum(map(abs, terms))
    if optimum is not None:
        assert found
        best = dot(exact(costs), exact(found[-1]))
        assert best - optimum <= 1e-5 * min(1, max(map(abs, costs))) + 1.1e-7 * abs(best)
    return "solved" if found else "infeasible"


KINDS = {
    "integers": lambda seed: check_integer_model(seed, optimizes=False),
    "integers with an objective": lambda seed: check_integer_model(seed, optimizes=True),
    "reals": check_real_model,
}


def outcome(kind, seed):
    try:
        return KINDS[kind](seed)
    except Unsupported as error:
        return "refused" if isinstance(error, ArithmeticError) else "out of range"
    except AssertionError:
        print(f"wrong: {kind}, seed {seed}")
        return "wrong"


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for kind in KINDS:
        print(kind, dict(Counter(outcome(kind, seed) for seed in range(first, first + count))))
