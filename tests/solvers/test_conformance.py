"""One suite for the solvers that propagate, as far as each one's constraints go."""

import itertools
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcp import *
from mcp.laws import check_solver, nests
from mcp.laws.constraint_cases import CASES
from mcp.laws.random_check import check_random_models

from ..support import INTERPRETERS, installed

LINEAR = {"lt", "gt", "sum", "parity", "cancelling", "at most", "unary ne"}
DECOMPOSED = {
    *("no_overlap optional", "cumulative of unit demands", "no_overlap_2d", "regular", "n_values"),
    *("global_cardinality", "bin_packing of unit sizes", "all_different except"),
}
MUST_TAKE = {
    "fd": set(CASES),
    "gecode": set(CASES),
    "highs": LINEAR | {"le", "ge", "eq"},
    "sat": LINEAR | {"ne", "and", "or", "nested logic", "equivalence", "xor"} | DECOMPOSED,
}


@pytest.fixture(params=MUST_TAKE)
def any_solver(request):
    return installed(request.param)


@pytest.mark.long
def test_check_solver(any_solver):
    assert set(check_solver(any_solver)) >= MUST_TAKE[any_solver]


@pytest.mark.long(but_one_in=3)
def test_numbers_of_every_magnitude(any_solver):
    counts = check_random_models(any_solver, range(500, 800), only_linear=any_solver == "highs")
    least = 10 if any_solver == "sat" else 80  # a solver must not pass by refusing
    assert counts["solved"] >= least and counts["unsatisfiable"] >= least / 2


signs = st.lists(st.sampled_from([-1, 0, 1]), min_size=6, max_size=6)
rows = st.lists(
    st.tuples(signs, st.sampled_from(["<=", "==", ">"]), st.integers(-2, 2)), max_size=3
)


def dot(weights, xs):
    return sum(w * x for w, x in zip(weights, xs, strict=True))


def all_hold(rows, xs):
    return [eval(f"e {relation} c", {"e": dot(ws, xs), "c": c}) for ws, relation, c in rows]


@pytest.mark.long(but_one_in=4)
@settings(max_examples=60)
@given(rows, rows, rows, signs, nests(max_leaves=2))
def test_random_models_with_constraints_below_the_root(any_solver, root, left, right, costs, nest):
    def model(then):
        def rest(xs):
            either = post(all_of(all_hold(left, xs))) | post(all_of(all_hold(right, xs)))
            return post(all_of(all_hold(root, xs))) >> then(xs, base_search(xs[:2]) >> either)

        return bool_vars(6) >> rest

    expected = [
        xs
        for xs in itertools.product((0, 1), repeat=6)
        for branch in (left, right)
        if all(all_hold(root + branch, xs))
    ]
    plain = model(lambda xs, s: s >> base_search(xs, "dom_w_deg", "max"))
    nested = model(lambda xs, s: s >> nest.build(xs=xs))
    best = model(
        lambda xs, s: bab(dot(costs, xs), s >> priority(lb(dot(costs, xs)), base_search(xs)))
    )
    for interpret in INTERPRETERS:
        assert sorted(interpret(plain, solver=any_solver)) == expected
        run = interpret(limit(nodes < 300, nested), solver=any_solver)
        found = set(run)
        assert found == set(expected) if run.exhaustive else found <= set(expected)
        run = interpret(best, solver=any_solver)
        run.last()
        assert run.exhaustive and run.objective == min(
            (dot(costs, xs) for xs in expected), default=None
        )


def test_variables_made_in_one_branch_are_not_anothers(any_solver):
    @do
    def branches():
        first = yield bool_var()
        k = yield choose([1, 2, 3])
        others = yield bool_vars(k)
        yield post(sum(others) + first == k)
        return (yield base_search([first, *others]))

    expected = [
        xs for k in (1, 2, 3) for xs in itertools.product((0, 1), repeat=k + 1) if sum(xs) == k
    ]
    for interpret in INTERPRETERS:
        assert sorted(interpret(branches(), solver=any_solver)) == sorted(expected)


def test_degenerate_models(any_solver):
    assert list(dfs(base_search([]), solver=any_solver)) == [()]
    assert list(dfs(int_var(1, 0) >> or_([pure(1), pure(2)]), solver=any_solver)) == []
    assert list(dfs(post(False) | post(True), solver=any_solver)) == [None]


def test_the_core_names_no_solver():
    package = Path(__file__).parents[2] / "mcp"
    parts = "primitives", "transformers", "interpreters"
    for path in (p for part in parts for p in package.glob(f"{part}/*.py")):
        assert not re.search(r"(?i)gecode|cpsat|highs|\bsat\b|\bfd\b", path.read_text()), path
