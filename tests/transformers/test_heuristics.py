"""`least`, `prefer` and `last_conflict`, against the same heuristics as Python functions."""

from random import Random

import numpy as np
import pytest

from mcp import *

SOLVERS = ["fd", "gecode"]


@do
def queens(n):
    qs = yield int_vars(n, 0, n - 1)
    for slope in (-1, 0, 1):
        yield post(all_different([q + slope * i for i, q in enumerate(qs)]))
    return qs


def outcome(search, solver, n=6, **options):
    run = dfs(queens(n) >> search, solver=solver, **options)
    return list(run), run.exhaustive, run.stats


def a_score(random, qs, levels):
    if not levels:
        x, y = random.sample(qs, 2)
        linear = [lb(x - 2 * y + 1), ub(3 - x), size(x + 1), lb(x * y)][
            random.randrange(20) % 7 % 4
        ]
        return random.choice([lb(x), ub(x), size(x), lb(y), ub(y) - 2, linear, size(y) * 0.5])
    a, b = a_score(random, qs, levels - 1), a_score(random, qs, levels - 1)
    options = [a + b, a - b, a * b, a / b, a // b, a % b, -3 * a, abs(a - 3), minimum([a, b, 2])]
    options += [maximum([a, b]), a < b, a >= b, (a == b) | ~(a != 1), (a <= 2) & (b > 1)]
    return random.choice(options)


def evaluated(scores, values, qs):
    """The same search from `primitive` and `branch`."""

    def number(node, e):
        try:
            return node.eval(e)
        except ZeroDivisionError:
            return inf

    def step(node):
        unfixed = [i for i, q in enumerate(qs) if q.size > 1]
        if not unfixed:
            return pure(node.eval(qs))
        i = min(unfixed, key=lambda i: [number(node, part) for part in scores[i]])
        wanted = [v for v in (number(node, e) for e in values[i]) if v in list(qs[i].values())]
        v = int(wanted[0]) if wanted else qs[i].ub
        return branch([qs[i] == v, qs[i] != v], search)

    search = primitive(step)
    return search


@pytest.mark.parametrize("solver", SOLVERS)
def test_random_expressions_select_as_their_values_say(solver):
    for seed in range(40):

        def heuristic(qs, seed=seed):
            random = Random(seed)
            scores = [(a_score(random, qs, seed % 3), a_score(random, qs, 1)) for _ in qs]
            return scores, [[a_score(random, qs, seed % 2), random.randint(-1, 6)] for _ in qs]

        def ours(qs):
            scores, values = heuristic(qs)
            return base_search(qs, least(scores), prefer(values, otherwise="max"))

        expected = outcome(lambda qs: evaluated(*heuristic(qs), qs), solver)
        assert outcome(ours, solver, compiled=bool(seed % 2)) == expected, seed


@pytest.mark.parametrize("solver", SOLVERS)
def test_dom_w_deg_is_size_over_weight(solver):
    written = outcome(
        lambda qs: base_search(qs, least([size(q) / weight(q) for q in qs])), solver, 7
    )
    assert written == outcome(lambda qs: base_search(qs, "dom_w_deg"), solver, 7)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("compiled", [False, True])
def test_a_search_variable_guides_the_search_to_the_latest_solution(solver, compiled):
    def search(xs):
        def guided(latest):
            label = base_search(xs, val=prefer(latest, "max"))
            first = once(post(xs[1] == 1) >> label << assign(latest, xs))
            return or_([first, once(post(xs[0] == 0) >> label), once(label)])

        return let((), guided)

    found = list(dfs(int_vars(3, 0, 5) >> search, solver=solver, compiled=compiled))
    assert found == [(5, 1, 5), (0, 1, 5), (5, 1, 5)]


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_score_reads_a_search_variable_anew(solver):
    def search(xs):
        def label(v):
            return base_search(xs, least([0, v, -v])) << assign(v, -1)

        return let(1, label)

    found = list(dfs(int_vars(3, 0, 1) >> search, solver=solver))
    assert found[:6] == [(0, 0, 0), (0, 1, 0), (1, 0, 0), (1, 1, 0), (0, 0, 1), (1, 0, 1)]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("val", ["min", "split", lambda x: [x == x.lb, x != x.lb]])
def test_last_conflict_finds_the_culprit(solver, val):
    def nodes_of(last_conflict):
        def search(xs):
            free, pigeons = xs[:7], xs[7:]
            label = base_search([*free, *pigeons], val=val, last_conflict=last_conflict)
            return post(all_different(pigeons)) >> label

        run = dfs(int_vars(10, 0, 1) >> search, solver=solver)
        assert (list(run), run.exhaustive) == ([], True)
        return run.stats.nodes

    assert nodes_of(True) < 40 < 400 < nodes_of(False)


@pytest.mark.parametrize("val", ["min", "reverse_split"])
def test_last_conflict_keeps_the_solutions_and_is_the_same_natively(val):
    def search(qs):
        return base_search(qs, "first_fail", val, last_conflict=True)

    found = outcome(search, "fd", 7)
    assert found == outcome(search, "gecode", 7) == outcome(search, "gecode", 7, compiled=False)
    assert sorted(found[0]) == outcome(base_search, "fd", 7)[0]


@pytest.mark.parametrize("solver", [*SOLVERS, "sat", "highs"])
def test_on_every_solver_and_with_other_selections(solver):
    def first(var, val):
        run = dfs(bool_vars(3) >> (lambda bs: base_search(bs, var, val)), solver=solver)
        found = list(run)
        assert len(set(found)) == 8
        return found[:2]

    assert first(least([3, 2, 1]), prefer([1, None, [7, 1]])) == [(1, 0, 1), (0, 0, 1)]
    assert first("random", prefer([True, False, True]))[0] == (1, 0, 1)
    assert first(least([2, 3, 1]), lambda b: [b, ~b]) == [(1, 1, 1), (1, 0, 1)]
    assert first("impact", prefer([0, None, 0], lambda b: [b, ~b]))[0] == (0, 1, 0)


def test_arrays():
    wanted = np.arange(6).reshape(2, 3)
    search = int_vars((2, 3), 0, 9) >> (lambda xs: base_search(xs, least(-wanted), prefer(wanted)))
    assert dfs(search).first().unwrap().tolist() == wanted.tolist()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda xs: base_search(xs, least([1])), "1 entries for 2 variables"),
        (lambda xs: base_search(xs, least(xs)), "write lb"),
        (lambda xs: base_search(xs, least([depth, 1])), "not depth"),
        (lambda xs: base_search(xs, least(size(xs[0]))), "a list with an entry for each"),
        (lambda xs: base_search(xs, prefer([1, 2])), "write var=least"),
        (lambda xs: base_search(xs, val=prefer([1, 2], "most")), "value selection"),
        (lambda xs: base_search(xs, val=prefer([[[1]], 2])), "not a list of lists"),
        (lambda xs: let(3, lambda v: base_search(xs, val=prefer(v))), "must hold a list"),
        (lambda xs: value(weight(xs[0] + 1)), "one variable"),
    ],
)
def test_mistakes_are_named(build, message):
    with pytest.raises((TypeError, ValueError), match=message):
        dfs(int_vars(2, 0, 3) >> build).first()
