"""A native search within a budget visits the very nodes that the interpreter would."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from random import Random

import pytest

from mcp import *
from mcp.compiler import subtree
from mcp.extending import Declaration

pytest.importorskip("mcp.solvers.gecode._native", exc_type=ImportError)


@do
def queens(n):
    qs = yield int_vars(n, 0, n - 1)
    for slope in (-1, 0, 1):
        yield post(all_different([q + slope * i for i, q in enumerate(qs)]))
    return qs


def outcome(search, **options):
    run = dfs(search, solver="gecode", **options)
    return list(run), run.exhaustive, run.stats


def a_condition(random):
    def atom():
        statistic, most = random.choice(
            [(nodes, 300), (failures, 80), (depth, 9), (discrepancies, 9), (solutions, 6)]
        )
        n = random.randint(0, most)
        return random.choice(
            [statistic < n, statistic <= n, n > statistic, statistic < n + 0.5, statistic != n]
        )

    return random.choice(
        [
            *(atom, atom, atom, atom),
            lambda: atom() & atom(),
            lambda: atom() | atom(),
            lambda: nodes + 2 * failures < random.randint(0, 400),
            lambda: (failures % 50 < 45) & (elapsed < 1000),
        ]
    )()


def a_search(random, qs, levels):
    if not levels:
        var = random.choice(["input_order", "first_fail", least([size(q) % 3 for q in qs])])
        val = random.choice(["min", "split", prefer([3] * len(qs), "max")])
        return base_search(qs, var, val, last_conflict=random.random() < 0.3)
    s, other = a_search(random, qs, levels - 1), base_search(qs, val="max")
    c = a_condition(random)
    return random.choice(
        [
            *[lambda: limit(c, s)] * 4,
            lambda: ifthenelse(c, s, other),
            lambda: ifthenelse(c, s, fail),
            lambda: portfolio([limit(c, s), limit(failures < 30, other)]),
            lambda: or_([s, once(other)]),
            lambda: lds(3, s),
            lambda: limit(nodes < 900, luby_restart(s, scale=9)),
            lambda: limit(nodes < 900, geom_restart(s, start=9, nogoods=True)),
            lambda: bab(qs[0] - qs[3], s),
            lambda: s >> (lambda values: guard(values[1] % 2) >> pure(values)),
            lambda: let(40, lambda m: limit(failures < m, s << assign(m, m + 15))),
            lambda: let(1, lambda m: limit(discrepancies <= m, s << assign(m, m + 2))),
        ]
    )()


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("seed", range(6))
def test_a_budget_shows_in_no_result_or_statistic(seed):
    for case in range(seed * 50, seed * 50 + 50):
        search = queens(7) >> (lambda qs, case=case: a_search(Random(case), qs, 1 + case % 3))
        expected = outcome(search, compiled=False)
        assert outcome(search, compiled=True) == expected == outcome(search), case


@dataclass(frozen=True)
class Patience(Transformer):
    while_: object
    instead: object

    def enter(self, note, here):
        return note if here.eval(self.while_) else Go(note, self.instead)

    def declare(self):
        return Declaration(tests=self.while_, otherwise=self.instead)


@pytest.mark.parametrize("compiled", [None, True])
@pytest.mark.parametrize(
    "around",
    [
        limit(failures < 500),
        limit(nodes < 1000),
        limit((elapsed < 1000) & (nodes + failures < 2000)),
        lambda s: limit(nodes < 3000, lds(9, s)),
        lambda s: limit(nodes < 3000, luby_restart(s)),
        lambda s: Patience(failures < 500, prune)(s),
    ],
)
def test_the_solver_searches_nearly_all_nodes_of_a_limited_search(around, compiled, monkeypatch):
    counts, real = [], subtree.plan_of

    class Counting:
        def __init__(self, scope):
            self.plan = real(scope)
            self.clock_conditions = self.plan.clock_conditions

        def update_records(self, node, nodes, failures, pruned):
            counts.append(nodes)
            self.plan.update_records(node, nodes, failures, pruned)

    monkeypatch.setattr(subtree, "plan_of", Counting)
    pigeons = int_vars(12, 0, 10) >> (lambda xs: post(all_different(xs)) >> around(base_search(xs)))
    _, _, stats = outcome(pigeons, compiled=compiled)
    assert sum(counts) > 0.9 * stats.nodes


def test_a_limit_on_time_ends_a_native_search():
    def search(xs):
        return post(all_different(xs)) >> limit(elapsed < 0.05, base_search(xs))

    assert outcome(int_vars(20, 0, 18) >> search)[:2] == ([], False)


@pytest.mark.parametrize(
    "options", [{"compiled": False}, {"compiled": True}, {"observer": Observer()}]
)
def test_a_primitive_can_spend_the_failures_that_are_left(options):
    def spend(node):
        left = node.failures_left()
        node.count_failures(30)
        return pure((left, node.failures_left()))

    step = primitive(spend)
    assert list(dfs(step, **options)) == [(None, None)]
    run = dfs(limit(failures < 100, fail | limit((failures <= 49) & (depth < 5), step)), **options)
    assert (list(run), run.stats.failures) == ([(50, 20)], 31)
    assert list(dfs(limit(failures < 40, alt(step, step, step)), **options)) == [(40, 10), (10, 0)]


@pytest.mark.parametrize("around", [lds(3), dbs(6), limit((discrepancies <= 4) & (depth < 9))])
def test_workers_prune_natively_what_dfs_prunes(around):
    search = queens(9) >> (lambda qs: around(base_search(qs, "first_fail")))
    with ThreadPoolExecutor(2) as executor:
        run = parallel(search, solver="gecode", compiled=True, workers=2, executor=executor)
        found = sorted(run)
    expected, is_exhaustive, stats = outcome(search, compiled=False)
    assert (found, run.exhaustive) == (sorted(expected), is_exhaustive)
    assert (run.stats.nodes, run.stats.pruned) == (stats.nodes, stats.pruned)
