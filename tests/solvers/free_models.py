"""Runs `free_search` on random models, in many settings, and compares it with brute force.

For a long run: python -m tests.solvers.free_models SOLVER FIRST_SEED COUNT
"""

import itertools
import operator
import sys
from collections import Counter
from functools import cached_property
from random import Random

from mcp import *
from mcp.laws.constraint_cases import Library, Plain
from mcp.laws.random_models import as_function, random_model

from ..support import INTERPRETERS


class Problem:
    """Variables with a few values each, and constraints and a cost as Python source."""

    def __init__(self, declared, values, constraints, cost):
        self.declared, self.values, self.constraints, self.cost = (
            declared,
            values,
            constraints,
            cost,
        )
        self.solutions = [row for row in itertools.product(*values) if self.holds(*row)]

    @cached_property
    def holds(self):
        return self.function(f"all_of([{', '.join(self.constraints)}])", Plain)

    def is_solved_by(self, row):
        return all(map(operator.contains, self.values, row)) and self.holds(*row)

    def function(self, source, library):
        return as_function(source, len(self.values), library)

    def model(self):
        def constrained(xs):
            narrowing = [
                member(x, values)
                for x, values, ends in zip(xs, self.values, self.declared, strict=True)
                if ends and len(values) <= ends[1] - ends[0]
            ]
            posted = [self.function(source, Library)(*xs) for source in self.constraints]
            return post(all_of(narrowing)) >> post(all_of(posted)) >> pure(xs)

        return and_([int_var(*e) if e else bool_var() for e in self.declared]) >> constrained

    def __repr__(self):
        return f"Problem({self.declared}, {self.values}, {self.constraints}, {self.cost!r})"


def of_any_magnitude(random, is_linear):
    model = random_model(random, is_linear=is_linear)
    declared = [None if d.is_boolean else d.declared for d in model.domains]
    return Problem(declared, [d.values for d in model.domains], model.constraints, model.objective)


def with_small_sums(random, is_boolean):
    """Every solver takes these, and many have dozens of solutions."""
    count, top, heaviest = (7, 1, 1) if is_boolean else (4, 3, 5)

    def total():
        return " + ".join(f"{random.randint(-heaviest, heaviest)} * x{i}" for i in range(count))

    relations = random.choices(["<=", "==", ">"], [3, 1, 2], k=random.randint(1, 4))
    constraints = [f"({total()} {r} {random.randint(-heaviest, heaviest)})" for r in relations]
    declared = [None if is_boolean else (0, top)] * count
    return Problem(declared, [range(top + 1)] * count, constraints, total())


def weighted(weights):
    return " + ".join(f"{weight} * x{i}" for i, weight in enumerate(weights) if weight) or "0 * x0"


def with_large_sums(random, is_linear):
    """Disjunctions and implications of sums, which cut through the middle of the assignments.

    A sum is large by its coefficients, by their number, or by its variables' values. The
    coefficients have no common factor, which flattening would divide away.
    """
    size = int(2 ** random.choice([random.uniform(3, 50), random.uniform(26, 36)]))
    shape = random.choice(
        ["booleans", "booleans", "integers", "intervals" if is_linear else "holes"]
    )
    count = random.randint(3, 7) if shape == "booleans" else random.randint(3, 4)
    heaviest = size if shape in ("booleans", "integers") else random.choice([3, 20, 1000])

    def domain():
        if shape == "booleans" or random.random() < 0.3:
            return range(2)
        if shape == "holes":
            return sorted({random.choice([0, 0, -size]), *random.choices(range(size), k=2)})
        lo = random.randrange(size) if shape == "intervals" else random.randint(-1, 1)
        return range(lo, lo + 3)

    values = [domain() for _ in range(count)]
    signs = random.choice([[1], [1], [1, 1, -1], [1, 1, 0, -1]])

    def weights():
        unit = heaviest // 20
        is_round = unit and random.random() < 0.5
        return [
            random.choice(signs)
            * (unit * random.randint(1, 20) + 1 if is_round else random.randint(1, heaviest))
            for _ in values
        ]

    def comparison():
        ws = weights()
        ends = [sum(w * random.choice(v) for w, v in zip(ws, values, strict=True)) for _ in "ab"]
        relation = random.choice(["<="] * 4 + [">="] * 3 + ["==", "==" if is_linear else "!="])
        c = ends[0] + random.randint(-1, 1) * (relation != "==")
        return f"({weighted(ws)} {relation} {sum(ends) // 2 if relation == '<=' else c})"

    def condition():
        i = random.randrange(count)
        return f"(x{i} {random.choice(['==', '<=', '>'])} {random.choice(values[i][:-1] or [0])})"

    def at_most_one():
        some = random.sample(range(count), random.randint(2, 3))
        return f"({' + '.join(f'(x{i} > {values[i][0]}) * 1' for i in some)} <= 1)"

    formulas = [
        *[lambda: f"any_of([{comparison()}, {comparison()}])"] * 3,
        *[lambda: f"implies({condition()}, {comparison()})"] * 2,
        lambda: f"any_of([{comparison()}, {comparison()}, {comparison()}])",
        lambda: f"implies({comparison()}, {comparison()})",
        lambda: f"({condition()} == {comparison()})",
        lambda: (
            f"(maximum([{weighted(weights())}, {weighted(weights())}]) >= {weighted(weights())})"
        ),
        comparison,
        at_most_one,
    ]
    writers = random.choices([comparison] if is_linear else formulas, k=random.randint(1, 3))
    cost = random.choice([weights(), [random.choice([-1, 1])] * count])
    declared = [None if v == range(2) else (v[0], v[-1]) for v in values]
    return Problem(declared, values, [write() for write in writers], weighted(cost))


class Covering(Problem):
    """Too hard for a presolve, so the solver has bounds to report before it has the optimum.

    It lists only its cheapest solutions, which is enough to check an optimiser.
    """

    def __init__(self, random, count=20):
        import numpy as np

        def sums(weights):  # for each assignment, in the order of the binary numbers
            found = np.zeros(1, np.int16)
            for weight in weights:
                found = np.concatenate([found, found + weight])
            return found

        *rows, costs = (
            [random.randint(least, 60) for _ in range(count)] for least in (1, 1, 1, 10)
        )
        self.declared, self.values, self.cost = [None] * count, [range(2)] * count, weighted(costs)
        self.constraints = [f"({weighted(row)} >= {sum(row) // 2})" for row in rows]
        feasible = np.flatnonzero(np.all([sums(row) >= sum(row) // 2 for row in rows], axis=0))
        cheapest = feasible[np.argsort(sums(costs)[feasible], kind="stable")[:40]].tolist()
        self.solutions = [tuple(n >> i & 1 for i in range(count)) for n in cheapest]


def is_kept(row):
    return hash(row) % 3 != 0


def guarded(s):
    return s >> (lambda row: guard(is_kept(row)) >> pure(row))


def after_a_choice(xs):
    middle = value(lb(xs[0]) + size(xs[0]) // 2)
    return middle >> (lambda m: post(xs[0] < m) | post(xs[0] >= m)) >> free_search(xs)


# Each gets the variables and the cost. These yield every solution once.
ENUMERATIONS = {
    "alone": lambda xs, cost: free_search(xs),
    "with an objective": lambda xs, cost: objective(cost, free_search(xs)),
    "after a choice": lambda xs, cost: after_a_choice(xs),
    "after a labelling": lambda xs, cost: base_search(xs[:1]) >> free_search(xs),
    "in two steps": lambda xs, cost: free_search(xs[1:]) >> free_search(xs),
    "before a labelling": lambda xs, cost: free_search(xs[:2]) >> base_search(xs),
    "taken over": lambda xs, cost: ifthenelse(depth < 3, free_search(xs), base_search(xs)),
    "taken over by itself": lambda xs, cost: ifthenelse(
        depth < 3, free_search(xs), free_search(xs)
    ),
    "under restarts": lambda xs, cost: distinct(geom_restart(free_search(xs), start=1, factor=9)),
    "with no-goods": lambda xs, cost: luby_restart(
        limit(solutions < 9, free_search(xs)), nogoods=True
    ),
}
OPTIMISATIONS = {
    "bab": lambda xs, cost: bab(cost, free_search(xs)),
    "maximize": lambda xs, cost: maximize(-cost, free_search(xs)),
    "restart_bab": lambda xs, cost: restart_bab(cost, free_search(xs)),
    "bab after a choice": lambda xs, cost: bab(cost, after_a_choice(xs)),
    "bab under restarts": lambda xs, cost: bab(cost, luby_restart(free_search(xs), scale=1)),
    "bab by priority": lambda xs, cost: bab(cost, priority(lb(cost), free_search(xs))),
    "bab before a guard": lambda xs, cost: bab(cost, guarded(free_search(xs))),
}
SETTINGS = [*ENUMERATIONS, *OPTIMISATIONS]


def random_hint(problem, random):
    """No hint, or values for some or all of the variables, which need not be a solution's."""
    share = random.choice([0, 0, 0.2, 0.2, 0.5, 1])
    row = [random.choice(values) for values in problem.values]
    row = random.choice(
        [row, random.choice(problem.solutions or [row]), [*map(max, problem.values)]]
    )
    return [value if random.random() < share else None for value in row]


def check(problem, setting, solver, random):
    """Returns what became of the model, or fails."""
    if setting == "with no-goods" and solver in ("fd", "gecode"):
        setting = "alone"  # here it restarts by itself, and no-goods cannot see through that
    build = {**ENUMERATIONS, **OPTIMISATIONS}[setting]
    cut = random.choice(
        [True] * 3 + [failures < random.randint(1, 5), nodes < random.randint(1, 9)]
    )
    cost_of = problem.function(problem.cost, Plain)
    hint = random_hint(problem, random)

    def hinted(xs):
        s = build(xs, problem.function(problem.cost, Library)(*xs))
        return s if set(hint) == {None} else warm_start(xs, hint, s)

    search = problem.model() >> (lambda xs: limit(cut, hinted(xs)))
    options = {"solver": solver, "compiled": random.random() < 0.5, "seed": random.randrange(99)}
    seconds = 10  # propagation can creep over a wide domain one value at a time
    run = random.choice(INTERPRETERS)(search, time_limit=seconds, **options)
    expected = [row for row in problem.solutions if "guard" not in setting or is_kept(row)]
    found, case = [], (problem, setting, cut, hint, options)
    least = min((cost_of(*row) for row in expected), default=inf)

    def check_bound():
        bound = run.bound
        assert bound is None or (-bound if setting == "maximize" else bound) <= least, (bound, case)

    try:
        for row in run:
            assert problem.is_solved_by(row) and row not in found, (row, case)
            found.append(row)
            check_bound()
    except Unsupported as error:
        assert "parameters" not in str(error), (error, case)
        return "refused"
    check_bound()
    if not run.exhaustive:
        return "unfinished" if cut is True else "cut"
    if setting in OPTIMISATIONS and expected:
        assert found and cost_of(*found[-1]) == least, case
    else:
        assert sorted(found) == sorted(expected), case
    return "solved" if expected else "unsatisfiable"


def check_many(solver, seeds, make):
    def one(seed):
        random = Random(seed)
        return check(make(random), SETTINGS[seed % len(SETTINGS)], solver, random)

    return Counter(map(one, seeds))


def check_seed(name, seed, **parameters):
    """A model of any of the kinds above. CP-SAT often gets several workers."""
    random = Random(seed)
    is_linear = name == "highs"
    kind = random.choices(
        ["large sums", "magnitudes", "small sums", "covering"], [9, 6, 2, 6 if is_linear else 1]
    )[0]
    problem = {
        "large sums": lambda: with_large_sums(random, is_linear),
        "magnitudes": lambda: of_any_magnitude(random, is_linear or random.random() < 0.25),
        "small sums": lambda: with_small_sums(random, is_boolean=random.random() < 0.3),
        "covering": lambda: Covering(random),
    }[kind]()
    settings = [*OPTIMISATIONS] if kind == "covering" else SETTINGS
    setting = random.choice([*settings, *["bab"] * 5, *["alone"] * 4 * (kind != "covering")])
    workers = {"num_workers": random.choice([1, 1, 1, 1, 1, 1, 2, 3, 4, 8, 12, 16])}
    solver = CpSatSolver(**{**workers, **parameters}) if name == "cpsat" else name
    return check(problem, setting, solver, random)


def outcome(name, seed):
    try:
        return check_seed(name, seed)
    except AssertionError as error:
        print(f"wrong: seed {seed}: {error}", flush=True)
        return "wrong"


if __name__ == "__main__":
    first, count = map(int, sys.argv[2:])
    counts = Counter(outcome(sys.argv[1], seed) for seed in range(first, first + count))
    print(dict(counts))
    sys.exit(bool(counts["wrong"]))
