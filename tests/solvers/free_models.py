"""Runs `free_search` on random models, in many settings, and compares it with brute force."""

import itertools
from collections import Counter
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
        holds = self.function(f"all_of([{', '.join(constraints)}])", Plain)
        self.solutions = [row for row in itertools.product(*values) if holds(*row)]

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


def check(problem, setting, solver, random):
    """Returns what became of the model, or fails."""
    if setting == "with no-goods" and solver in ("fd", "gecode"):
        setting = "alone"  # here it restarts by itself, and no-goods cannot see through that
    build = {**ENUMERATIONS, **OPTIMISATIONS}[setting]
    cut = random.choice(
        [True] * 3 + [failures < random.randint(1, 5), nodes < random.randint(1, 9)]
    )
    cost_of = problem.function(problem.cost, Plain)
    search = problem.model() >> (
        lambda xs: limit(cut, build(xs, problem.function(problem.cost, Library)(*xs)))
    )
    options = {"solver": solver, "compiled": random.random() < 0.5, "seed": random.randrange(99)}
    seconds = 10  # propagation can creep over a wide domain one value at a time
    run = random.choice(INTERPRETERS)(search, time_limit=seconds, **options)
    expected = [row for row in problem.solutions if "guard" not in setting or is_kept(row)]
    found, case = [], (problem, setting, cut, options)
    try:
        for row in run:
            assert row in expected and row not in found, (row, case)
            found.append(row)
    except Unsupported:
        return "refused"
    if not run.exhaustive:
        return "unfinished" if cut is True else "cut"
    if setting in OPTIMISATIONS and expected:
        assert found and cost_of(*found[-1]) == min(cost_of(*row) for row in expected), case
    else:
        assert sorted(found) == sorted(expected), case
    return "solved" if expected else "unsatisfiable"


def check_many(solver, seeds, make):
    def one(seed):
        random = Random(seed)
        return check(make(random), SETTINGS[seed % len(SETTINGS)], solver, random)

    return Counter(map(one, seeds))
