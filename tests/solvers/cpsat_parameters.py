"""Tries odd values of each of CP-SAT's parameters, in a process that may crash.

python -m tests.solvers.cpsat_parameters [NAME ...]
"""

import itertools
import multiprocessing
import sys
from random import Random

from mcp import *
from mcp.solvers.cpsat.library import helper

from ..support import queens


def dot(weights, xs):
    return sum(w * x for w, x in zip(weights, xs, strict=True))


@do
def schedule(search):
    starts, present = (yield int_vars(6, 0, 20)), (yield bool_vars(2))
    durations = [3, 4, 2, 5, 3, 4]
    yield post(no_overlap(starts[:4], durations[:4], [True, True, *present]))
    yield post(no_overlap(starts[2:], durations[2:]) & any_of(present))
    yield post(cumulative(starts, durations, [2, 1, 2, 3, 2, 1], 4))
    return (yield search(dot([3, 1, 4, 1, 5, 2], starts) - 9 * sum(present), [*starts, *present]))


@do
def rectangles(search):
    xs, ys = (yield int_vars(4, 0, 4)), (yield int_vars(4, 0, 3))
    yield post(no_overlap_2d(xs, ys, [3, 2, 2, 1], [1, 2, 3, 2]))
    return (yield search(dot([2, 3, 1, 4], xs) + dot([3, 2, 4, 1], ys), [*xs, *ys]))


@do
def tour(search):
    random, after = Random(1), (yield int_vars(6, 0, 5))
    yield post(circuit(after) & table(after[:2], [(1, 2), (2, 3), (3, 0), (4, 5), (5, 2)]))
    yield post((after[2] * after[3] != 4) & (abs(after[4] - after[5]) > 1))
    return (yield search(sum(element(random.sample(range(40), 6), x) for x in after), after))


@do
def knapsack(search):
    random, xs = Random(2), (yield bool_vars(12))
    u, v, w, profits = ([random.randint(5, 60) for _ in xs] for _ in range(4))
    yield post((dot(u, xs) <= sum(u) // 2) & ((dot(v, xs) <= 120) | (dot(w, xs) <= 130)))
    return (yield search(-dot(profits, xs), xs))


@do
def pigeons(search, holes=6):
    """The proof that one pigeon is left out takes about a thousand conflicts."""
    random, places = Random(3), (yield bool_vars(holes * (holes + 1)))
    left_out = yield bool_var()
    rows = [places[i : i + holes] for i in range(0, len(places), holes)]
    yield post([any_of([*row, left_out]) for row in rows])
    for hole in zip(*rows, strict=True):
        for a, b in itertools.combinations(hole, 2):
            yield post((a + b <= 1) | (left_out & random.choice(places)))
    return (yield search(left_out, [*places, left_out]))


@do
def symmetric(search):
    xs = yield bool_vars(5)
    yield post(sum(xs[:4]) <= 1)
    return (yield search(0, xs))


@do
def optional_task(search):
    starts, present = (yield int_vars(2, 0, 2)), (yield bool_var())
    yield post(no_overlap(starts, [2, 2], [True, present]))
    return (yield search(0, [*starts, present]))


def best(cost, xs):
    return bab(cost, free_search(xs))


def from_a_hint(cost, xs):
    return objective(cost, warm_start(xs, [99, *[1] * (len(xs) - 1)], best(cost, xs)))


def every(cost, xs):
    return free_search(xs)


OPTIMISATIONS = [
    schedule(best),
    rectangles(best),
    tour(from_a_hint),
    knapsack(from_a_hint),
    pigeons(best),
]
ENUMERATIONS = [queens(5) >> free_search, symmetric(every), optional_task(every), tour(every)]
OPTIMA = [18, 8, 76, -169, 1]
COUNTS = [10, 10, 11, 17]


def faults(parameters):
    """What goes wrong under these parameters. They may be refused, or end a search early."""
    try:
        solver = CpSatSolver(**{"log_to_stdout": False, **parameters})
        for search, optimum in zip(OPTIMISATIONS, OPTIMA, strict=True):
            run = dfs(search, solver=solver, time_limit=3)
            bounds = [run.bound for _ in run] + [run.bound]
            if any(bound is not None and bound > optimum for bound in bounds):
                yield "a false bound"
            if run.exhaustive and run.objective != optimum:
                yield "a false optimum"
        for search, expected in zip(ENUMERATIONS, COUNTS, strict=True):
            run = dfs(search, solver=solver, time_limit=3)
            if len(list(run)) != expected and run.exhaustive:
                yield "a false count"
    except (ValueError, Unsupported) as error:
        if "parameter" not in str(error) and "does not take" not in str(error):
            yield f"an unclear refusal: {error}"


def odd_values(name):
    usual = getattr(helper.SatParameters(), name)
    if isinstance(usual, bool):
        return [not usual]
    values = {int: [-1, 0, 1, 3, 2**31 - 1], float: [-1.0, 0.0, 1e30], str: ["", "?"]}
    choices = values.get(type(usual)) or getattr(usual, "__members__", {}).values()
    return [getattr(value, "name", value) for value in choices if value != usual]


def report(parameters):
    found = sorted(set(faults(parameters)))
    if found:
        print(parameters, *found, flush=True)
    sys.exit(bool(found))


def passes(parameters):
    child = multiprocessing.get_context("fork").Process(target=report, args=[parameters])
    child.start()
    child.join(60)
    child.kill()
    child.join()
    if child.exitcode < 0:
        print(parameters, "died of signal", -child.exitcode, flush=True)
    return child.exitcode == 0


if __name__ == "__main__":
    members = vars(helper.SatParameters).items()
    names = sys.argv[1:] or [name for name, member in members if isinstance(member, property)]
    trials = [
        {"num_workers": workers, name: value}
        for name, workers in itertools.product(names, (1, 8))
        for value in odd_values(name)
    ]
    failed = sum(not passes(parameters) for parameters in trials)
    print(f"{failed} of {len(trials)} settings failed")
    sys.exit(bool(failed))
