"""Gecode at the ends of its range, where its own checks fall short."""

import itertools
import operator
from random import Random

import pytest

from mcp import *
from mcp.expressions.flat import Flat
from mcp.laws.constraint_cases import Plain
from mcp.solvers import find_solver

from ..support import installed

LIMIT = 2**31 - 2
UNIX_TIME = 1_700_000_000


@pytest.fixture(autouse=True)
def gecode():
    installed("gecode")


def solutions(domains, make, val="min", compiled=None):
    variables = and_([bool_var() if d is bool else int_var(*d) for d in domains])
    search = variables >> (lambda xs: post(make(*xs)) >> base_search(xs, val=val))
    run = dfs(search, solver="gecode", compiled=compiled, time_limit=10)
    found = list(run)
    assert run.exhaustive
    return found


def test_a_term_may_overflow_where_its_sum_does_not():
    found = solutions([(46340, 46341), (0, 2)], lambda y, x: 2**30 * x - 3 * y <= 32768)
    assert found == [(46340, 0), (46341, 0)]


def test_an_optimum_under_such_a_sum():
    @do
    def model():
        x, y = yield and_([int_var(0, 3000), int_var(9 * 10**8, 10**9)])
        yield post(10**6 * x - y <= 10**9)
        return (yield maximize(x, base_search([x, y], val="max")))

    run = dfs(model(), solver="gecode")
    assert (run.last().unwrap(), run.exhaustive) == ((2000, 10**9), True)


@pytest.mark.parametrize("constant", [2, 3])
def test_a_fixed_boolean_may_leave_the_others_a_common_factor(constant):
    found = solutions([(0, 5), bool, bool], lambda x, a, r: r == (2 * a + (x > 9) != constant))
    assert found == [(x, a, 2 * a != constant) for x in range(6) for a in (0, 1)]


def test_booleans_may_have_weights_whose_sum_is_beyond_the_range():
    def heavy(a, b, c):
        return LIMIT * a + (LIMIT - 1) * b + (LIMIT - 2) * c <= LIMIT - 1

    assert solutions([bool] * 3, heavy) == [(0, 0, 0), (0, 0, 1), (0, 1, 0)]


def test_a_sum_beyond_64_bits_is_refused():
    with pytest.raises(Unsupported, match="64 bits"):
        solutions([(0, LIMIT)] * 3, lambda x, y, z: LIMIT * x + (LIMIT - 1) * (y + z) <= 0)


@pytest.mark.parametrize("lo", [UNIX_TIME, -UNIX_TIME, LIMIT - 3, -LIMIT])
def test_the_median_of_large_values(lo, compiled):
    found = solutions([(lo, lo + 3)], lambda t: True, "median", compiled)
    assert found == [(lo + 1,), (lo + 2,), (lo,), (lo + 3,)]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "apart", [no_overlap, lambda starts, durations: cumulative(starts, durations, [2, 2, 1], 2)]
)
def test_a_schedule_in_unix_time(apart, sign):
    day = sign * UNIX_TIME

    @do
    def model():
        starts = yield int_vars(3, day, day + 86_400)
        yield post(apart(starts, [3600, 7200, 1800]))
        return (yield base_search(starts, val="split"))

    assert dfs(model(), solver="gecode").first().unwrap() == (day, day + 3600, day + 10_800)


def test_all_different_on_domains_too_wide_to_list():
    search = int_vars(5, 0, 10**9) >> (
        lambda xs: post(all_different(xs, "domain")) >> base_search(xs)
    )
    assert dfs(search, solver="gecode").first().unwrap() == (0, 1, 2, 3, 4)


def test_all_different_with_many_fixed_values_far_from_an_offset():
    far = [*range(-LIMIT, -LIMIT + 20), *range(LIMIT - 20, LIMIT)]
    found = solutions([(LIMIT - 1030, LIMIT - 1015)], lambda x: all_different([x + 1000, *far]))
    assert found == [(x,) for x in range(LIMIT - 1030, LIMIT - 1020)]


@pytest.mark.parametrize(
    "equal",
    [lambda x, y, z: count([x, y], z) == 2, lambda x, y, z: count([x, x, x, y], z) == 4],
)
def test_variables_that_must_be_equal_may_take_the_greatest_value(equal):
    assert solutions([(LIMIT - 1, LIMIT)] * 3, equal) == [(LIMIT - 1,) * 3, (LIMIT,) * 3]


# Flat constraints go straight to the solver, as MiniZinc's do. Unlike those that flattening makes,
# they have repeated and fixed variables, common factors, and results with any bounds.


def number(random):
    size = random.choice([0, 0, 0, 127, 2**15, 46341, 10**9, 2**30, LIMIT // 3, LIMIT, LIMIT])
    return clamped(random.choice([1, -1]) * size + random.randint(-3, 3))


def clamped(value):
    return max(-LIMIT, min(value, LIMIT))


def random_flat(random, point):
    """A flat constraint that may hold at the point, and its predicate. Variable 0 is Boolean."""
    n = random.randint(1, 5)
    xs, ys = ([random.randrange(len(point)) for _ in range(n)] for _ in range(2))
    x, y, z = (random.randrange(len(point)) for _ in range(3))
    ns = [number(random) for _ in xs]
    durations, demands = ([max(1, abs(number(random)) // n) for _ in xs] for _ in range(2))
    offsets = [clamped(ns[0] - point[i]) if random.random() < 0.6 else ns[-1] for i in xs]
    rows = [[clamped(point[i] + random.randint(0, 1)) for i in xs] for _ in range(4)] + [ns]
    allowed = sorted({*ns, point[x]})

    def at(v, indices):
        return [v[i] for i in indices]

    def total(v):
        return sum(map(operator.mul, ns, at(v, xs)))

    if random.random() < 0.5:
        c = total(point) if abs(total(point)) <= LIMIT else number(random)
        if random.random() < 0.25:
            when = random.randint(0, 1)
            return Flat(
                "int_lin_le_if", (ns, xs, c, 0, when)
            ), lambda v: v[0] != when or total(v) <= c
        name = random.choice(["le", "eq", "ne"])
        compare = getattr(operator, name)
        if random.random() < 0.5:
            return Flat(f"int_lin_{name}", (ns, xs, c)), lambda v: compare(total(v), c)
        return Flat(f"int_lin_{name}_reif", (ns, xs, c, 0)), lambda v: v[0] == compare(total(v), c)

    def differ(v):
        return Plain.all_different(list(map(operator.add, at(v, xs), offsets)))

    kinds = {
        "set_in_reif": ((x, [(a, a) for a in allowed], 0), lambda v: v[0] == (v[x] in allowed)),
        "int_times": ((x, y, z), lambda v: v[x] * v[y] == v[z]),
        "int_abs": ((x, y), lambda v: abs(v[x]) == v[y]),
        "array_int_minimum": ((x, xs), lambda v: v[x] == min(at(v, xs))),
        "array_int_maximum": ((x, xs), lambda v: v[x] == max(at(v, xs))),
        "array_int_element": ((x, rows[0], y), lambda v: Plain.element(rows[0], v[x]) == v[y]),
        "array_var_int_element": ((x, xs, y), lambda v: Plain.element(at(v, xs), v[x]) == v[y]),
        "table_int": ((xs, rows), lambda v: at(v, xs) in rows),
        **{f"all_different_{how}": ((xs, offsets), differ) for how in ("int", "bounds", "domain")},
        "count_eq": ((xs, x, y), lambda v: at(v, xs).count(v[x]) == v[y]),
        "subcircuit": ((xs,), lambda v: Plain.subcircuit(at(v, xs))),
        "circuit": ((xs,), lambda v: Plain.circuit(at(v, xs))),
        "inverse": ((xs, ys), lambda v: Plain.inverse(at(v, xs), at(v, ys))),
        "lex_less_int": ((xs, ys), lambda v: at(v, xs) < at(v, ys)),
        "disjunctive": ((xs, durations), lambda v: Plain.no_overlap(at(v, xs), durations)),
        "cumulative": (
            (xs, durations, demands, x),
            lambda v: Plain.cumulative(at(v, xs), durations, demands, v[x]),
        ),
    }
    name = random.choice(list(kinds))
    return Flat(name, kinds[name][0]), kinds[name][1]


def leaves(state, domains, order):
    if not order:
        yield state.values(range(len(domains)))
    for value in domains[order[0]] if order else ():
        child = state.copy()
        if child.commit((order[0], "==", value)):
            yield from leaves(child, domains, order[1:])


def is_taken_and_right(seed):
    random = Random(seed)
    centre, booleans = number(random), random.choice([1, 1, 2, 5])
    state, domains = find_solver("gecode").root(None), []
    for i in range(5):
        lo = random.choice([0, centre, centre, number(random)])
        values = {clamped(lo + k) for k in range(random.randint(1, 3))}
        values |= {number(random)} if random.random() < 0.3 else set()
        domains.append(random.choice([[0, 1], [0, 1], [0], [1]]) if i < booleans else [*values])
        state.add_variable(min(domains[i]), max(domains[i]), bool if i < booleans else int)
    flat, holds = random_flat(random, [random.choice(values) for values in domains])
    try:
        state.post(flat)
    except Unsupported:
        return False
    for i in range(booleans, 5):
        state.post(Flat("set_in", (i, [(value, value) for value in domains[i]])))
    found = leaves(state, domains, random.sample(range(5), 5)) if state.propagate() else []
    assert set(found) == set(filter(holds, itertools.product(*domains))), (seed, flat, domains)
    return True


def test_flat_constraints_against_brute_force():
    assert sum(map(is_taken_and_right, range(5000))) > 4000
