"""Gecode's states drop their spaces and make them again, and only the memory shows it."""

import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from random import Random
from typing import ClassVar

import pytest

from mcp import *
from mcp.errors import TimeUp
from mcp.expressions.evaluate import evaluate
from mcp.expressions.flat import Flat

from ..support import queens

gecode = pytest.importorskip("mcp.solvers.gecode", exc_type=ImportError)


class Forgetful(gecode.GecodeSolver):
    """Has room for so many spaces, however small they are. With None it has the usual budget."""

    witnesses: ClassVar = []  # a state of each run; in the class, as `parallel` pickles the solver

    def __init__(self, spaces):
        self.spaces = spaces
        self.witnesses.clear()

    def root(self, poll):
        state = super().root(poll)
        self.witnesses.append(state.copy())
        if self.spaces is not None:
            state._set_budget(0, self.spaces)
        return state

    def spaces_dropped(self):
        return sum(state._spaces_dropped() for state in self.witnesses)


def a_constraint(random, xs, bs):
    """Most are of the kinds that Gecode rewrites, as they propagate or as they are copied."""

    def some(items, least=3, most=6):
        return random.sample(items, random.randint(least, most))

    def weighted(items):
        return sum(random.choice([-2, -1, 1, 1, 2, 3]) * x for x in some(items))

    x, y, z = random.sample(xs, 3)
    b, n = random.choice(bs), random.randint(1, 4)
    triples, moves = itertools.product(range(6), repeat=3), itertools.product(range(3), range(6))
    return random.choice(
        [
            lambda: weighted(xs) == 2 * n,
            lambda: weighted(xs) <= 3 * n,
            lambda: weighted(xs) != n,
            lambda: weighted(bs) >= 1,
            lambda: sum(some(bs)) == 2,
            lambda: b == (weighted(xs) <= 2 * n),
            lambda: (x + n <= y) | (y + 1 <= x),
            lambda: any_of(c if random.random() < 0.5 else ~c for c in some(bs)),
            lambda: all_different(some(xs, 3, 5)),
            lambda: table([x, y, z], random.sample(list(triples), 80)),
            lambda: regular(some(xs), {move: random.randrange(3) for move in moves}, 0, [0]),
            lambda: element(some(xs), x) == y,
            lambda: maximum(some(xs)) == x,
            lambda: x * y >= z,
            lambda: count(some(xs), x) == y,
            lambda: n_values(some(xs)) == x,
            lambda: global_cardinality(some(xs), {n: x, 0: range(2)}),
            lambda: lex_less([x, y, z], some(xs, 3, 3)),
            lambda: no_overlap([x, y, z], [1, 2, 1 + b]),
            lambda: cumulative(some(xs, 4, 4), [2, 1, 3, 2], [1, 2, 1, 1], n + 1),
        ]
    )()


def a_search(random, xs, bs):
    every, cost = xs + bs, sum(random.randint(-3, 3) * x for x in xs)
    var = random.choice(["dom_w_deg", "dom_w_deg", least([size(x) - weight(x) for x in every])])
    s = base_search(every, var, random.choice(["min", "median", "split"]))
    x, y, z = xs[:3]
    return random.choice(
        [
            lambda: s,
            lambda: s >> value([weight(x) for x in every]),
            lambda: (
                base_search(xs[:4], "dom_w_deg") >> value([weight(x) for x in every]) << once(s)
            ),
            lambda: lds(3, s),
            lambda: limit((discrepancies <= 3) & (failures < 30), s),
            lambda: ifthenelse(discrepancies < 3, s, base_search(every, "dom_w_deg", "max")),
            lambda: bab(cost, s),
            lambda: bab(cost, dbs(9, s)),
            lambda: restart_bab(cost, s),
            lambda: bab(cost, luby_restart(s, scale=2, nogoods=True)),
            lambda: bab(cost, priority(lb(cost), s)),
            lambda: free_search(every),
            lambda: bab(cost, free_search(every)),
            lambda: branch([x < 2, x == 2, x > 2], branch([y % 2 == 0, y % 2 == 1], s)),
            lambda: base_search([z]) >> branch([x < y, x >= y], s),
            lambda: base_search([z]) >> int_var(0, 3) >> (lambda u: post(u + x == y) >> s),
        ]
    )()


@do
def a_model(seed):
    """Its constraints are many, so that it fails often, but a hidden solution meets them all."""
    random = Random(seed)
    xs, bs = list((yield int_vars(30, 0, 5))), list((yield bool_vars(12)))
    hidden = {x: random.randrange(6) for x in xs} | {b: random.randrange(2) for b in bs}
    hidden |= zip(xs[:6], [1, 2, 3, 4, 5, 0], strict=True)
    drawn = (a_constraint(random, xs, bs) for _ in itertools.count())
    met = (c for c in drawn if evaluate(c, hidden.get))
    yield post(all_of([circuit(xs[:6]), *itertools.islice(met, random.randint(25, 45))]))
    return xs, bs


@do
def a_program(seed):
    random = Random(seed)
    xs, bs = yield a_model(seed)
    return (yield limit((nodes < 300) & (solutions < 10), a_search(random, xs, bs)))


def trail_of(run):
    return [(v, run.stats) for v in run], run.stats, run.exhaustive, run.objective


WAYS = {
    "native": lambda s, solver: dfs(s, solver=solver, compiled=True),
    "plain": lambda s, solver: dfs(s, solver=solver, compiled=False),
    "observed": lambda s, solver: dfs(s, solver=solver, observer=Observer()),
    "bfs": lambda s, solver: bfs(s, solver=solver),
    "best_first": lambda s, solver: best_first(s, solver=solver),
}


@pytest.mark.parametrize("seeds", [10, pytest.param(300, marks=pytest.mark.long)])
@pytest.mark.parametrize("way", WAYS)
def test_the_budget_does_not_show_in_random_searches(way, seeds):
    dropped = 0
    for seed in range(seeds):
        search, solver = a_program(f"{way} {seed}"), Forgetful(1 + seed % 4)
        assert trail_of(WAYS[way](search, solver)) == trail_of(WAYS[way](search, "gecode")), seed
        dropped += solver.spaces_dropped()
    assert dropped > 10 * seeds


def wander(seed, solver):
    """Copies and narrows states in no order that a search would, and lists all that they show."""
    root = a_model(seed) >> primitive(lambda node: pure(node.consult().copy()))
    random, states, seen = Random(seed), list(dfs(root, solver=solver)), []
    while states and len(seen) < 400:
        state = random.choice(states[-random.choice([1, 3, 100]) :])
        if len(states) == 1 or random.random() < 0.6:
            states.append(state := state.copy())
        x = random.randrange(42)
        lo, hi = state.bounds(x)
        if random.random() < 0.8:
            state.commit((x, random.choice(["==", "==", "<="]), random.randint(lo, hi)))
        elif random.random() < 0.5:
            state._fix([x, 0, x], [random.randint(lo, hi), None, None], None)
        else:
            state.post(Flat("int_lin_le", ((-1,), (x,), -random.randint(lo, hi))))
        if not state.propagate():
            states.remove(state)
        seen.append([(state.size(x), state.weight(x)) for x in range(42)])
    return seen


@pytest.mark.parametrize("seeds", [10, pytest.param(300, marks=pytest.mark.long)])
def test_a_recomputed_space_has_the_same_domains_and_weights(seeds):
    for seed in range(seeds):
        assert wander(seed, Forgetful(1 + seed % 4)) == wander(seed, Forgetful(None)), seed


@pytest.mark.parametrize("around", [lambda s: s, lds(3)])
def test_the_budget_does_not_show_under_parallel(around):
    search, solver = queens(9) >> (lambda qs: around(base_search(qs, "first_fail"))), Forgetful(1)
    with ThreadPoolExecutor(2) as executor:
        run = parallel(search, solver=solver, compiled=True, workers=2, executor=executor)
        found = sorted(run)
    alone = dfs(search, solver="gecode")
    assert (found, run.stats.nodes) == (sorted(alone), alone.stats.nodes)
    assert solver.spaces_dropped() > 0


def test_a_small_search_drops_nothing():
    solver = Forgetful(None)
    assert len(list(bfs(queens(9) >> base_search, solver=solver))) == 352
    assert solver.spaces_dropped() == 0


def path_of(length, solver, poll=None):
    """The states along a path, of which the one at depth `k` has `x > k - 1`."""
    states = [solver.root(poll)]
    x = states[0].add_variable(0, length, int)
    for k in range(length):
        states.append(states[-1].copy())
        states[-1].commit((x, ">", k))
    return states


def test_backtracking_recomputes_each_space_only_a_few_times():
    solver = Forgetful(32)
    states = path_of(10_000, solver)
    while states:
        assert states.pop().size(0) == 10_001 - len(states)
    assert 9_000 < solver.spaces_dropped() < 50_000


def test_a_very_long_path_is_replayed_and_freed_without_recursion():
    states = path_of(300_000, Forgetful(1))
    deep, first = states[-2], states[1]
    del states
    assert (first.size(0), deep.size(0)) == (300_000, 2)


def test_a_long_replay_polls_unless_it_is_for_bounds():
    def poll():
        if is_late:
            raise TimeUp

    is_late = False
    states = path_of(200_000, Forgetful(1), poll)
    is_late = True
    with pytest.raises(TimeUp):
        states[-2].copy()
    assert states[-2].bounds(0) == (199_999, 200_000)  # as for a run's bound, after its time limit


def test_the_bound_of_a_run_recomputes_nothing():
    search = queens(30) >> (lambda qs: bab(qs[-1], base_search(qs, "first_fail", "max")))
    solver = Forgetful(1)
    run, usual = dfs(search, solver=solver), dfs(search, solver="gecode")
    assert run.first() == usual.first()
    dropped = solver.spaces_dropped()
    assert run.bound == usual.bound == 0
    assert solver.spaces_dropped() == dropped > 0


def test_a_post_is_replayed_as_it_was_even_if_its_arguments_change():
    *_, other, state = path_of(9, Forgetful(1))
    allowed = [(0, 8)]
    other = other.copy()
    other.post(Flat("set_in", (0, allowed)))
    allowed[0] = (9, 9)
    assert (state.bounds(0), other.bounds(0)) == ((9, 9), (8, 8))


PEAK = """
from mcp import *
def chain(xs):
    return post(all_of(x + y >= 1 for x, y in zip(xs, xs[1:])))
next({run})
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def peak_megabytes(run):
    command = [sys.executable, "-c", PEAK.format(run=run)]
    return int(subprocess.run(command, capture_output=True, check=True).stdout) / 1000


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize(
    ("n", "search", "options"),
    [
        (2000, "base_search(xs)", ""),
        (2000, "bab(xs[0], base_search(xs))", "compiled=False"),
        (2000, "free_search(xs)", ""),
        pytest.param(10_000, "base_search(xs)", "", marks=pytest.mark.long),
        pytest.param(10_000, "free_search(xs)", "", marks=pytest.mark.long),
    ],
)
def test_memory_does_not_grow_with_the_depth(n, search, options):
    model = f"int_vars({n}, 0, 3) >> (lambda xs: chain(xs) >> {search})"
    assert peak_megabytes(f"dfs({model}, solver='gecode', {options})") < 300


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_wide_frontier_does_not_hold_a_space_for_each_node():
    model = "int_vars(400, 0, 1) >> (lambda xs: chain(xs) >> base_search(xs[:40:3]))"
    assert peak_megabytes(f"bfs({model}, solver='gecode')") < 300
