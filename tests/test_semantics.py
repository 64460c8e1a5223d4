"""The worked values of the semantics, and random searches against independent answers."""

import pytest
from hypothesis import assume, given, settings

from mcp import *
from mcp.laws.strategies import labellings, models, nests, objectives, searches

from . import reference
from .support import EIGHT, INTERPRETERS, bits, brute_force, counts, program


def downwards(optimiser):
    return int_var(0, 3) >> (lambda x: optimiser(x, base_search([x], val="max")).map(min))


ALL = " ".join(EIGHT)
WORKED = [
    (dfs, bits(), ALL, True, 15, 0, 0),
    (dfs, bits(once), "000", False, 7, 0, 3),
    (dfs, bits(exh_once), "000", True, 7, 3, 0),
    (dfs, bits(limit(nodes < 5)), "000 001", False, 7, 0, 2),
    (dfs, bits(dbs(2)), "", False, 15, 0, 8),
    (dfs, bits(limit(discrepancies <= 1)), "000 001 010 100", False, 13, 0, 3),
    (dfs, bits(lds(1)), "000 000 001 010 100", False, 23, 0, 9),
    (dfs, distinct(bits(lds(inf))), "000 001 010 100 011 101 110 111", True, 53, 12, 10),
    (dfs, bits(iterative_deepening), ALL, True, 43, 0, 17),
    (dfs, bits(lambda t: portfolio([once(t), t])), f"000 {ALL}", True, 22, 0, 3),
    (dfs, bits(lambda t: portfolio([t, t])), ALL, True, 15, 0, 0),
    (dfs, bits(lambda t: or_([once(t), once(t)])), "000 000", False, 14, 0, 6),
    (dfs, bits(lambda t: once(or_([t, t]))), "000", False, 8, 0, 4),
    (dfs, bits(lambda t: restart(solutions < 2, once(t))), "000 000", False, 15, 0, 7),
    (dfs, bits(lambda t: ifthenelse(depth < 1, t, pure("x"))), "x x", True, 3, 0, 0),
    (dfs, bits(lambda t: dbs(1, portfolio([t, pure("x")]))), "", False, 7, 0, 4),
    (dfs, portfolio([prune | pure(1), pure(2)]), "1 2", True, 4, 0, 1),
    (bfs, (pure(1) | pure(2)) | pure(3), "3 1 2", True, 5, 0, 0),
    (dfs, or_([pure(1), pure(2)]) >> (lambda a: choose([a, -a])), "1 -1 2 -2", True, 6, 0, 0),
    (dfs, downwards(bab), "3 2 1 0", True, 7, 0, 0),
    (dfs, downwards(restart_bab), "3 2 1 0", True, 10, 0, 3),
]


@pytest.mark.parametrize("row", WORKED)
def test_worked_values(row, compiled):
    interpret, search, expected, exhaustive, *figures = row
    run = interpret(search, compiled=compiled)
    assert " ".join(map(str, run)) == expected
    assert (run.exhaustive, *counts(run)) == (exhaustive, *figures)


def small_enough(model, search):
    run = bfs(limit(nodes < 400, program(model, search)), compiled=False)
    run.last()
    return run.stats.nodes < 400


@settings(max_examples=400)
@given(models(), searches(max_leaves=8))
def test_the_compositions_agree(model, search):
    assume(small_enough(model, search))
    for interpret in INTERPRETERS:
        runs = [interpret(program(model, search), compiled=c) for c in (False, True, None)]
        results = [([(v, r.objective, r.stats) for v in r], r.exhaustive, r.stats) for r in runs]
        assert results[0] == results[1] == results[2]


@settings(max_examples=600)
@given(models(), searches(max_leaves=6))
def test_agrees_with_a_naive_reading_of_the_semantics(model, search):
    assume(not any(name in search.source for name in reference.NOT_COVERED))
    assume(small_enough(model, search))
    for interpret in INTERPRETERS:
        expected = reference.Reference(model, search, interpret.__name__)
        run = interpret(program(model, search), compiled=False)
        assert (list(run), run.exhaustive) == (expected.found, not expected.cut)
        for name in ("nodes", "failures", "pruned", "restarts"):
            assert getattr(run.stats, name) == expected.stats[name], name


@settings(max_examples=300)
@given(models(), nests())
def test_an_exhaustive_nest_found_every_solution(model, search):
    assume(small_enough(model, search))
    expected = set(brute_force(model))
    for interpret in INTERPRETERS:
        run = interpret(program(model, search))
        found = set(run)
        assert found == expected if run.exhaustive else found <= expected


OPTIMISERS = {
    "bab": bab,
    "maximize": maximize,
    "restart_bab": restart_bab,
    "dicho": lambda obj, s: dicho(obj, -6, 6, s),
    "unbounded dicho": lambda obj, s: dicho(obj, -inf, inf, s),
}


def optimise(name, model, obj, search, wrap=lambda s: s):
    """The search, and the objective as a function to minimise."""
    sign = -1 if name == "maximize" else 1

    def optimised(xs):
        e, s = obj.build(xs=xs), search.build(xs=xs)
        return wrap(lns(e, xs, s, budget=2) if name == "lns" else OPTIMISERS[name](e, s))

    return model.build() >> optimised, lambda xs: sign * obj.build(xs=xs, maximum=max)


@pytest.mark.parametrize("name", OPTIMISERS)
@settings(max_examples=60)
@given(models(), objectives(), labellings())
def test_optimisers_prove_the_optimum(name, model, obj, search):
    optimiser, cost = optimise(name, model, obj, search)
    best = min(map(cost, brute_force(model)), default=None)
    for interpret in INTERPRETERS:
        run = interpret(optimiser)
        costs = [cost(xs) for xs in run]
        assert costs == sorted(set(costs), reverse=True)
        assert run.exhaustive and min(costs, default=None) == best
        assert run.objective == (best and -best if name == "maximize" else best)


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("name", [*OPTIMISERS, "lns"])
@settings(max_examples=80)
@given(models(), objectives(), nests(max_leaves=2))
def test_optimisers_under_limits_only_improve_and_claim_no_false_proof(name, model, obj, search):
    solutions = brute_force(model)
    for interpret in INTERPRETERS:
        for most in (6, 120):
            optimiser, cost = optimise(name, model, obj, search, limit(nodes < most))
            run = interpret(optimiser)
            found = list(run)
            costs = list(map(cost, found))
            assert set(found) <= set(solutions) and costs == sorted(set(costs), reverse=True)
            if run.exhaustive:
                assert min(costs, default=None) == min(map(cost, solutions), default=None)
