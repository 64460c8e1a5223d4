"""`order_tasks` and `keep="order"`, against brute force on small schedules of many kinds."""

import itertools
from functools import cache
from random import Random
from typing import NamedTuple

import pytest

from mcp import *
from mcp.neighbourhoods import annealing, at_random, by_function, by_value, window

from ..support import installed

HORIZON = 4


class Case(NamedTuple):
    """Three start times, and then a Boolean and a size that the tasks may use."""

    constraints: object  # functions of those five, which work on numbers too
    cost: object
    solutions: list

    def model(self):
        @do
        def built():
            starts = yield int_vars(3, 0, HORIZON, "start")
            xs = (*starts, (yield bool_var("b")), (yield int_var(0, 2, "size")))
            yield post(self.constraints(Terms, *xs))
            return xs

        return built()


class Terms:
    no_overlap, cumulative = staticmethod(no_overlap), staticmethod(cumulative)


class Numbers:
    @staticmethod
    def no_overlap(starts, durations, present=None, setups=None):
        def is_before(i, j):
            return starts[i] + durations[i] + (setups[i][j] if setups else 0) <= starts[j]

        running = [i for i, d in enumerate(durations) if d and (not present or present[i])]
        return all(
            is_before(i, j) or is_before(j, i) for i, j in itertools.combinations(running, 2)
        )

    @staticmethod
    def cumulative(starts, durations, demands, capacity, present=None):
        tasks = list(zip(starts, durations, demands, present or [True] * len(starts), strict=True))
        loads = (sum(q for s, d, q, p in tasks if p and s <= t < s + d) for t in range(12))
        return max(loads) <= capacity


@cache
def random_case(seed):
    random = Random(seed)
    kinds = random.choice(["n", "c", "nc", "nn", "cc"])
    weights = [random.randint(-2, 3) for _ in range(5)]
    dues = [random.randint(0, HORIZON) for _ in range(3)]

    def constraints(make, x, y, z, b, size):
        pick, found = Random(seed).choice, []
        for kind in kinds:
            starts = pick([[x, y, z], [x, y, z], [z, x], [x + 1, y, z, 2], [x, x, y], [y, z, size]])
            durations = [pick([0, 1, 1, 2, 2, 3, size, 2 - size]) for _ in starts]
            present = pick([None, [pick([True, True, False, b, size > 0]) for _ in starts]])
            if kind == "n":
                setups = pick([None, [[pick([0, 0, 1, 2]) for _ in starts] for _ in starts]])
                found.append(make.no_overlap(starts, durations, present, setups=setups))
            else:
                demands = [pick([0, 1, 1, 1, 2, size]) for _ in starts]
                found.append(
                    make.cumulative(starts, durations, demands, pick([2, 2, size + 1]), present)
                )
        sides = [
            x + 1 <= y,
            y <= x + 1,
            x + y + z >= 7,
            x != z + 2,
            (y + z) % 2 == 1,
            z <= 2,
            x >= 2,
        ]
        return [*found, pick(sides), pick(sides)]

    def cost(*xs):
        if seed % 2:  # for being early or late
            return sum(abs(x - due) for x, due in zip(xs, dues, strict=False)) + xs[4]
        return sum(w * x for w, x in zip(weights, xs, strict=True))

    every = itertools.product(*[range(HORIZON + 1)] * 3, (False, True), range(3))
    return Case(constraints, cost, [xs for xs in every if all(constraints(Numbers, *xs))])


def label(xs):
    return order_tasks(xs[:3]) >> base_search(xs)


def check_every_solution_comes_once(seeds, solver):
    for case in map(random_case, seeds):
        run = dfs(case.model() >> label, solver=solver)
        assert sorted(run) == case.solutions and run.exhaustive


def check_optima(seeds, solver):
    for seed in seeds:
        case, is_maximised = random_case(seed), seed % 3 == 0

        def search(xs, case=case, seed=seed, is_maximised=is_maximised):
            near = [f(xs, keep="order") for f in (at_random, by_value, window)]
            accept = annealing() if seed % 4 == 0 else None
            options = {"neighbourhoods": near, "maximize": is_maximised, "accept": accept}
            return lns(case.cost(*xs), xs, label(xs), budget=10 + failures // 2, **options)

        costs = [case.cost(*xs) for xs in case.solutions]
        run = dfs(case.model() >> search, solver=solver, seed=seed)
        found = [case.cost(*xs) for xs in run]
        assert run.exhaustive and found[-1:] == sorted(costs, reverse=is_maximised)[:1]


def test_every_solution_comes_once(solver):
    check_every_solution_comes_once(range(40), solver)


@pytest.mark.parametrize("name", ["fd", "gecode", "cpsat"])
def test_lns_proves_the_true_optimum(name):
    check_optima(range(6 if name == "cpsat" else 24), installed(name))


@pytest.mark.long
@pytest.mark.parametrize("name", ["fd", "gecode", "cpsat"])
def test_many_more_cases(name):
    count = 40 if name == "cpsat" else 400
    check_every_solution_comes_once(range(40, 40 + count), installed(name))
    check_optima(range(40, 40 + count // 2), name)


@pytest.mark.parametrize("wrap", [lambda s: s, lambda s: luby_restart(s, scale=1, nogoods=True)])
def test_branch_and_bound_proves_the_true_optimum(solver, wrap):
    for case in map(random_case, range(20)):
        search = case.model() >> (lambda xs, case=case: bab(case.cost(*xs), wrap(label(xs))))
        run = dfs(search, solver=solver)
        found = [case.cost(*xs) for xs in run]
        assert run.exhaustive and found[-1:] == sorted(case.cost(*xs) for xs in case.solutions)[:1]


@pytest.mark.long
def test_workers_replay_the_same_tree():
    pytest.importorskip("loky")

    def search(xs):
        return post(cumulative(xs, [2, 1, 2, 1, 2], [1] * 5, 2)) >> order_tasks(xs)

    model = int_vars(5, 0, 4)
    assert sorted(parallel(model >> search, 2)) == sorted(dfs(model >> search))


def on_one_machine(search, durations=(2, 3, 1), horizon=20):
    model = int_vars(len(durations), 0, horizon, "start")
    return model >> (lambda xs: post(no_overlap(xs, durations)) >> search(xs))


def test_later_starts_cost_an_optimiser_next_to_nothing(solver):
    def search(xs):
        return bab(maximum([xs[0] + 2, xs[1] + 3, xs[2] + 1]), order_tasks(xs))

    run = dfs(on_one_machine(search, horizon=10**6), solver=solver)
    assert [run.objective for _ in run] == [6] and run.exhaustive and run.stats.nodes < 20


def test_setups_decide_the_earliest_starts(solver):
    def search(xs):
        return post(no_overlap(xs, [1, 1], setups=[[0, 50], [70, 0]])) >> order_tasks(xs)

    run = dfs(int_vars(2, 0, 100) >> search, solver=solver)
    assert next(iter(run)) == (0, 51) and run.stats.failures == 0


def test_the_hinted_order_comes_first(solver):
    search = on_one_machine(lambda xs: warm_start(xs, [30, 2, 9], order_tasks(xs)))
    assert next(iter(dfs(search, solver=solver))) == (4, 0, 3)


@pytest.mark.parametrize("name", ["fd", "cpsat"])
def test_rows_of_starts_give_rows_of_values(name):
    search = on_one_machine(lambda xs: order_tasks([xs[:1], xs[1:]]), (1, 1, 1), 2)
    found = sorted(dfs(search, solver=installed(name)))
    assert found == [((a,), (b, c)) for a, b, c in itertools.permutations(range(3))]


def test_each_branch_has_its_own_resources():
    def search(xs):
        shared = order_tasks(xs)
        return (post(no_overlap(xs, [1, 1])) >> shared) | (post(no_overlap(xs, [0, 1])) >> shared)

    assert len(list(dfs(int_vars(2, 0, 1) >> search))) == 2 + 4


@pytest.mark.parametrize(
    "search",
    [
        order_tasks,
        lambda xs: lns(sum(xs), xs, base_search(xs), neighbourhoods=[window(xs, keep="order")]),
    ],
)
def test_without_a_resource_it_says_so(search):
    with pytest.raises(ValueError, match="no no_overlap or cumulative has any of these variables"):
        list(dfs(on_one_machine(lambda _: int_vars(2, 0, 5) >> search)))


def neighbours(model, current, free, cost=None, solver="fd"):
    """The solutions that are left when those places of the current solution are free."""

    def step(xs, node):
        if cost:  # the seed below gives a round that need not improve it
            node.declare_objective(cost(xs))
        terms, keep = by_function(xs, lambda *_: free, keep="order").prepare(node)
        seen = []
        same = post([x == value for x, value in zip(xs, current, strict=True)])
        look = same >> base_search(terms) >> (lambda values: seen.append(values) or fail)
        return look | defer(lambda: keep(seen[0], 0.5, Random(0)) >> base_search(xs))

    return set(dfs(model >> (lambda xs: primitive(lambda node: step(xs, node))), solver=solver))


def test_the_current_solution_is_always_a_neighbour(solver):
    for seed in range(40):
        case, random = random_case(seed), Random(seed)
        if solutions := case.solutions:
            current, free = random.choice(solutions), random.sample(range(5), seed % 4)
            assert current in neighbours(case.model(), current, free, solver=solver)


@pytest.mark.parametrize("free", [[], [0], [1], [2, 3]])
def test_on_a_machine_just_the_order_of_the_rest_is_kept(free):
    durations, current = (2, 1, 0, 1), (2, 0, 3, 5)
    kept = [i for i in (1, 0, 3) if i not in free]
    expected = {
        xs
        for xs in itertools.product(range(6), repeat=4)
        if Numbers.no_overlap(xs, durations) and kept == sorted(kept, key=xs.__getitem__)
    }
    assert neighbours(on_one_machine(pure, durations, 5), current, free) == expected


@pytest.mark.parametrize("seed", range(10))
def test_on_a_cumulative_the_kept_order_alone_prevents_every_overload(seed):
    random = Random(seed)
    durations, demands = ([random.randint(0, 3) for _ in range(4)] for _ in range(2))
    every = itertools.product(range(7), repeat=4)
    current = random.choice([xs for xs in every if Numbers.cumulative(xs, durations, demands, 3)])
    model = int_vars(4, 0, 6) >> (
        lambda xs: post(cumulative(xs, durations, demands, 3)) >> pure(xs)
    )
    found = neighbours(model, current, [])
    # What all of them have in common is a partial order, and they are all its schedules.
    pairs = list(itertools.permutations(range(4), 2))
    order = [(i, j) for i, j in pairs if all(xs[i] + durations[i] <= xs[j] for xs in found)]
    every = itertools.product(range(7), repeat=4)
    assert found == {xs for xs in every if all(xs[i] + durations[i] <= xs[j] for i, j in order)}


def test_a_kept_task_keeps_its_presence_and_duration():
    @do
    def model():
        starts, present = (yield int_vars(2, 0, 3)), (yield bool_vars(2))
        durations = yield int_vars(2, 1, 2)
        yield post(no_overlap(starts, durations, present))
        return *starts, *present, *durations

    found = neighbours(model(), (0, 2, 1, 0, 2, 1), [1])
    assert [set(values) for values in zip(*found, strict=True)][2:] == [{1}, {0, 1}, {2}, {1, 2}]


def test_a_duration_that_depends_on_the_starts_may_stretch():
    model = int_vars(3, 0, 4) >> (
        lambda xs: post(no_overlap(xs[:2], [xs[1] - xs[0], 1])) >> pure(xs)
    )
    assert {y - x for x, y, _ in neighbours(model, (0, 1, 0), [2])} == {0, 1, 2, 3, 4}


def test_other_variables_keep_their_values_unless_they_follow_the_times():
    @do
    def model():
        x, y, end, makespan, colour, price, total = xs = yield int_vars(7, 0, 6)
        yield post([no_overlap([x, y], [1, 1]), end == y + 1, x < makespan, end <= makespan])
        yield post(total == makespan + colour + price)
        return xs

    found = neighbours(model(), (1, 3, 4, 4, 1, 1, 6), [], cost=lambda xs: xs[-1])
    assert min(found) == (0, 1, 2, 2, 1, 1, 4) and {xs[4:6] for xs in found} == {(1, 1)}
