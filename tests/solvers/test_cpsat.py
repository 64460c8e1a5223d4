"""The cpsat solver: its encodings, its range, its parameters, and when it propagates."""

import itertools
import pickle
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest
from hypothesis import assume, given, settings

from mcp import *
from mcp.laws import models, searches
from mcp.laws.constraint_cases import CASES, Library, Plain
from mcp.laws.random_check import check_random_models
from mcp.laws.solver_check import check_constraint
from mcp.solvers.fd.state import FdState

from .. import reference
from ..support import INTERPRETERS, installed, program, queens
from ..test_semantics import small_enough


@pytest.fixture(autouse=True)
def needs_ortools():
    installed("cpsat")


def solutions_of(search, solver="cpsat"):
    run = dfs(search, solver=solver)
    found = sorted(run)
    assert run.exhaustive
    return found


@pytest.mark.parametrize("sharing", [(0, 1, 2), (0, 1, 0)])
def test_each_kind_of_constraint_is_encoded_rightly(sharing):
    for name, case in CASES.items():

        def model(xs, case=case):
            return post(case(Library, *(xs[i] for i in sharing))) >> free_search(xs)

        rows = itertools.product(range(-1, 3), repeat=max(sharing) + 1)
        expected = [row for row in rows if case(Plain, *(row[i] for i in sharing))]
        assert solutions_of(int_vars(max(sharing) + 1, -1, 2) >> model) == expected, name


@pytest.mark.long
def test_the_built_in_solver_is_given_each_kind_rightly():
    """A sample of `check_solver`, all of which takes most of a minute."""
    assert all(check_constraint("cpsat", name) for name in list(CASES)[::12])
    counts = check_random_models("cpsat", range(150))
    assert counts["solved"] >= 40 and counts["unsatisfiable"] >= 20


@settings(max_examples=80)
@given(models(), searches(max_leaves=6))
def test_it_agrees_with_the_reference_interpreter(model, search):
    assume(not any(name in search.source for name in reference.NOT_COVERED))
    assume(small_enough(model, search))
    for interpret in INTERPRETERS:
        expected = reference.Reference(model, search, interpret.__name__)
        run = interpret(program(model, search), solver="cpsat")
        assert (list(run), run.exhaustive) == (expected.found, not expected.cut)
        for name in ("nodes", "failures", "pruned", "restarts"):
            assert getattr(run.stats, name) == expected.stats[name], name


# Large numbers


def planted(random, bits):
    """A model with wide domains, and the cost of a point that is known to meet it."""
    count, wide = random.randint(2, 4), random.randint(bits // 3, bits - 1)

    def number(most):
        return random.choice([-1, 1]) * random.randint(1, 2 ** random.randint(most // 2, most))

    def dot(weights, xs):
        return sum(w * x for w, x in zip(weights, xs, strict=True))

    point = [number(wide) for _ in range(count)]
    variables = and_([int_var(v - abs(number(wide)), v + abs(number(wide))) for v in point])
    cost, *rows = ([number(bits - wide) for _ in point] for _ in range(random.randint(2, 4)))

    def search(xs):
        rest = limit((solutions < 10) & (elapsed < 0.1), bab(dot(cost, xs), free_search(xs)))
        return post([dot(row, xs) <= dot(row, point) for row in rows]) >> rest

    return variables >> search, dot(cost, point)


def test_no_false_proof_on_wide_domains():
    proved = 0
    for seed in range(100):
        search, known = planted(Random(seed), bits=(30, 45, 52, 62)[seed % 4])
        run = dfs(search, solver="cpsat")
        try:
            run.last()
        except Unsupported:
            continue
        proved += run.exhaustive
        assert not run.exhaustive or run.objective <= known, seed
    assert proved >= 25


@pytest.mark.parametrize(
    "search",
    [
        int_var(0, 2**53 + 1),
        int_vars(2, 0, 9) >> (lambda xs: post(2**70 * xs[0] + xs[1] <= 5)),
        int_vars(2, 0, 2**50) >> (lambda xs: post(99 * xs[0] + xs[1] == 5) >> free_search(xs)),
        int_vars(2, 0, 2**30) >> (lambda xs: post(xs[0] * xs[1] == 6) >> free_search(xs)),
    ],
)
def test_a_number_out_of_range_is_refused(search):
    with pytest.raises(Unsupported, match=r"within ±2\*\*53"):
        dfs(search, solver="cpsat").last()


def test_an_invalid_model_is_refused():
    with pytest.raises(Unsupported, match="CP-SAT refuses"):
        dfs(int_vars(2000, 0, 2**53) >> free_search, solver="cpsat").last()


def test_an_objective_out_of_range_changes_no_result():
    search = int_vars(2, 0, 1) >> (lambda xs: objective(2**70 * xs[0] + xs[1], free_search(xs)))
    assert len(solutions_of(search)) == 4


# When it propagates


@pytest.fixture
def propagations(monkeypatch):
    """The names of the constraints that the built-in solver is given."""
    names, post_flat = [], FdState.post
    monkeypatch.setattr(FdState, "post", lambda s, c: names.append(c.name) or post_flat(s, c))
    return names


@do
def tasks(search, n=12):
    starts, end = (yield int_vars(n, 0, 5000)), (yield int_var(0, 5000))
    yield post(no_overlap(starts, range(1, n + 1)))
    for duration, start in enumerate(starts, 1):
        yield post(start + duration <= end)
    return (yield search(starts, end))


def test_rounds_of_free_search_propagate_only_what_a_solution_leaves_open(propagations):
    def search(starts, end):
        def one_round(i):
            return post(starts[i] < starts[i + 1]) >> limit(failures < 50, free_search(starts))

        return let(0, lambda v: bab(end, or_([assign(v, i) >> one_round(i) for i in range(5)])))

    run = dfs(tasks(search), solver="cpsat")
    run.last()
    assert run.objective == 78 and "disjunctive" not in propagations


def test_a_post_that_was_put_off_still_counts():
    def clash(then):
        return tasks(lambda s, end: post((s[0] + 99 < s[1]) & (s[1] + 99 < s[0])) >> then(s))

    for then in (
        pure,
        free_search,
        base_search,
        lambda s: value(lb(s[2])),
        lambda s: prune | prune,
    ):
        assert solutions_of(clash(then)) == []
    reads = tasks(lambda s, end: post(s[0] + 10 <= s[1]) >> value([lb(s[1]), lb(end)]))
    assert solutions_of(reads) == solutions_of(reads, "fd") == [(10, 12)]


def test_branches_that_add_variables_do_not_see_each_others():
    @do
    def branches(first):
        k = yield choose([1, 2, 3])
        others = yield int_vars(k, 0, 2)
        yield post(sum(others) + first == k)
        return (yield free_search([first, *others]))

    search = int_var(0, 2000) >> branches
    for interpret in INTERPRETERS:
        assert sorted(interpret(search, solver="cpsat")) == solutions_of(search, "fd")


# Parameters


def test_parameters_reach_the_solver():
    solver = CpSatSolver(num_workers=2, search_branching="AUTOMATIC_SEARCH", linearization_level=0)
    assert len(solutions_of(queens(6) >> free_search, pickle.loads(pickle.dumps(solver)))) == 4
    run = dfs(tasks(lambda s, end: bab(end, free_search(s))), solver=solver)
    assert run.last() and (run.objective, run.exhaustive) == (78, True)


@pytest.mark.parametrize("limit", [{"max_time_in_seconds": 0}, {"stop_after_presolve": True}])
def test_a_limit_of_the_solvers_is_no_proof(limit):
    run = dfs(queens(8) >> free_search, solver=CpSatSolver(**limit))
    assert list(run) == [] and not run.exhaustive and run.stats.pruned == 1


@pytest.mark.parametrize(
    ("parameters", "error", "message"),
    [
        ({"num_worker": 2}, ValueError, "Did you mean 'num_workers'"),
        ({"num_workers": "two"}, TypeError, "num_workers takes int"),
        ({"search_branching": "BEST"}, TypeError, "one of AUTOMATIC_SEARCH"),
        ({"subsolvers": "core"}, TypeError, "takes a list"),
        ({"relative_gap_limit": 0.1}, ValueError, "not proved"),
        ({"num_workers": -1}, Unsupported, "parameters of CpSatSolver: .*num_workers"),
        ({"num_workers": 2, "check_lrat_proof": True}, ValueError, "with several workers"),
    ],
)
def test_a_bad_parameter_is_named(parameters, error, message):
    with pytest.raises(error, match=message):
        dfs(bool_vars(1) >> free_search, solver=CpSatSolver(**parameters)).last()


@pytest.mark.parametrize(
    "parameters",
    [
        {"num_workers": 2, "interleave_search": True},
        {"num_workers": 2, "subsolvers": ["no_lp"]},
        {"num_workers": 2, "extra_subsolvers": ["no_lp"]},
        {"num_workers": 2, "ignore_subsolvers": ["max_lp"]},
        {"num_workers": 2, "filter_subsolvers": ["default_lp"]},
        {"keep_all_feasible_solutions_in_presolve": False},
        {"fill_tightened_domains_in_response": True},
    ],
    ids=str,
)
def test_no_parameter_loses_a_solution(parameters):
    solver = CpSatSolver(**parameters)
    assert len(solutions_of(bool_vars(2) >> free_search, solver)) == 4
    assert len(solutions_of(bool_vars(5) >> at_most_one_of_four, solver)) == 10


def at_most_one_of_four(xs):
    return post(sum(xs[:4]) <= 1) >> free_search(xs)


def test_harmful_parameters_do_no_harm():
    """In another process, which each of them would abort or lead to a false proof."""
    program = """
from tests.solvers.cpsat_parameters import faults
switches = "use_pb_resolution disable_constraint_expansion use_combined_no_overlap"
switches += " use_optional_variables check_drat_proof debug_crash_on_bad_hint repair_hint"
print(*faults({"num_workers": 8, **dict.fromkeys(switches.split(), True)}), end="")
print(*faults({"max_presolve_iterations": 0}), end="")
"""
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, cwd=root)
    assert (done.stdout, done.stderr, done.returncode) == ("", "", 0)


def test_the_parameters_of_one_worker_are_checked_too():
    from mcp.solvers.cpsat.library import helper

    worker = helper.SatParameters()
    worker.name, worker.relative_gap_limit = "mine", 0.5
    with pytest.raises(ValueError, match="relative_gap_limit in subsolver_params"):
        CpSatSolver(num_workers=2, subsolver_params=[worker], subsolvers=["mine"])


@pytest.mark.parametrize("order", [("cpsat", "highs"), ("highs", "cpsat")])
def test_it_shares_a_process_with_highs_and_lets_it_exit(order):
    installed("highs")
    program = f"""
from mcp import *
runs = [dfs(bool_vars(3) >> (lambda xs: bab(sum(xs), free_search(xs))), solver=s) for s in {order}]
print([len(next(run)) for run in runs])
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr, done.returncode) == ("[3, 3]\n", "", 0)


def test_the_bound_can_be_read_after_the_time_limit():
    """A solution is propagated only when an open variable is read, as the bound does here."""

    def until_the_limit(node):
        run._engine.stop_at(0)
        node.poll()

    @do
    def model():
        x, y, z = yield int_vars(3, 0, 10**6)
        yield post([x + y >= 5, z >= x * y])
        return (yield minimize(z, free_search([x, y]) >> (primitive(until_the_limit) | pure(2))))

    run = dfs(model(), solver="cpsat")
    assert list(run) == [] and not run.exhaustive
    assert run.bound is None or run.bound <= 0
