"""Scheduling, packing and counting on six variables, where more of a propagator comes into play."""

import itertools
from random import Random

import pytest

from mcp import *
from mcp.laws.constraint_cases import Library, Plain
from mcp.laws.random_models import as_function
from mcp.solvers.fd.state import FdSolver, FdState
from mcp.solvers.interface import USUAL_GLOBALS

COUNT = 6


def variables(random, n):
    """Mostly different ones, but they may repeat, and a constant may be among them."""
    chosen = [f"x{i}" for i in random.sample(range(COUNT), n)]
    others = [f"x{random.randrange(COUNT)}", random.randrange(4)]
    return [random.choice(others) if random.random() < 0.15 else x for x in chosen]


def amounts(random, n, most=3):
    share = random.choice([0, 0.4])
    varying = [f"x{random.randrange(COUNT)} - {random.choice([-1, 0, 1])}" for _ in range(n)]
    return [e if random.random() < share else random.randint(0, most) for e in varying]


def conditions(random, n):
    relations = ["<", ">", "!=", "=="]
    some = [f"{x} {random.choice(relations)} {random.randint(1, 3)}" for x in variables(random, n)]
    return random.choice([None, [c if random.random() < 0.7 else True for c in some]])


def tasks(random):
    return variables(random, 4), amounts(random, 4), conditions(random, 4)


def tasks_with_demands(random):
    capacity = random.choice([1, 2, 3, 4, "x0", "x1 + 1"])
    return (
        variables(random, 5),
        *(amounts(random, 5) for _ in "dr"),
        capacity,
        conditions(random, 5),
    )


def rectangles(random):
    return variables(random, 4), variables(random, 4), amounts(random, 4), amounts(random, 4)


def items(random):
    scale = random.choice([1, 1, 10**6])
    sizes = [scale * random.randint(0, 3) for _ in range(4)]
    bins = [
        random.choice([x, f"mod({x}, 3)"]) for x in ("x0", "x1", "x2", random.choice(["x0", 1]))
    ]
    return bins, sizes, [f"{scale} * x{i}" for i in (3, 4, random.choice([5, 5, 4, 0]))]


def automaton(random):
    pairs = itertools.product(range(4), range(5))
    steps = {pair: random.randrange(4) for pair in pairs if random.random() < 0.7}
    return variables(random, 6), steps, 0, random.sample(range(4), 2)


def counts(random):
    def wanted():
        least = random.randint(0, 2)
        some = range(least, random.randint(least + 1, 6), random.choice([1, 1, 2]))
        return random.choice([least, some, some, f"x{random.randrange(COUNT)}"])

    scale = random.choice([1, 1, 1, 1000])
    values = random.sample(range(-1, 6), random.randint(1, 5))
    xs = [f"{scale} * {x}" for x in variables(random, random.randint(3, 6))]
    return xs, {scale * value: wanted() for value in values}


def exceptions(random):
    strength = random.choice(["value", "bounds", "domain"])
    excepted = random.sample(range(5), random.randint(1, 2))
    return variables(random, 6), f'"{strength}"', f"except_values={excepted}"


def distinct_values(random):
    scale = random.choice([1, 1, 10**6])
    return ([f"{scale} * {x}" for x in variables(random, random.randint(3, 6))],)


ARGUMENTS = {
    "no_overlap": tasks,
    "cumulative": tasks_with_demands,
    "no_overlap_2d": rectangles,
    "bin_packing": items,
    "regular": automaton,
    "global_cardinality": counts,
    "all_different": exceptions,
    "n_values": distinct_values,
}


def check(solver, name, seed):
    """Compares one random instance with brute force, and returns the number of solutions."""
    random = Random(seed)
    source = name + f"({str(list(ARGUMENTS[name](random)))[1:-1]})".replace("'", "")
    if name == "n_values":
        source += random.choice([" == x0", " <= 2", " == 3", " >= 4"])
    sets = [sorted(random.sample(range(5), random.randint(2, 4))) for _ in range(COUNT)]
    holds = as_function(source, COUNT, Plain)
    selections = random.choice(["input_order", "random"]), random.choice(["random", "split", "max"])

    def model(xs):
        posts = [
            post(all_of(map(member, xs, sets))),
            post(as_function(source, COUNT, Library)(*xs)),
        ]
        return and_(random.sample(posts, 2)) >> base_search(xs, *selections)

    found = sorted(dfs(int_vars(COUNT, 0, 4) >> model, solver=solver))
    assert found == [xs for xs in itertools.product(*sets) if holds(*xs)], (source, sets)
    return len(found)


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("name", ARGUMENTS)
def test_against_brute_force(solver, name):
    assert sum(check(solver, name, seed) > 0 for seed in range(25)) >= 5


class UndeclaredState(FdState):
    """Like a user's solver that does not say which global constraints it has."""

    global_constraints = State.global_constraints

    def post(self, constraint):
        name = constraint.name
        assert name in USUAL_GLOBALS or name.startswith(("int_", "bool_", "set_in", "array_"))
        super().post(constraint)


class Undeclared(FdSolver):
    def root(self, poll):
        state = super().root(poll)
        return UndeclaredState(state.store, state.version, 0, [])


@pytest.mark.parametrize("name", ARGUMENTS)
def test_a_solver_that_does_not_declare_them_gets_decompositions(name):
    assert sum(check(Undeclared(), name, seed) > 0 for seed in range(8)) >= 1
