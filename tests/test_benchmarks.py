"""The benchmarks compare like with like. Nothing here looks at a time."""

import lns_rounds
import pytest
from by_hand import by_hand
from measure import Mismatch, Sample, ratio, searching
from peers import in_cpp
from problems import all_queens, ruler, treatment, workshop
from simulation import TaskCost, simulated

from .support import installed

PROBLEMS = [ruler(7), treatment(5, 1), workshop(4, 4, 1), workshop(5, 4, 3)]


def name(problem):
    return problem.name


@pytest.mark.parametrize("problem", PROBLEMS, ids=name)
def test_the_loops_by_hand_search_the_same_tree(problem):
    assert by_hand(problem)()[1:] == searching(problem.model, problem.search)()[1:]


@pytest.mark.parametrize("problem", [*PROBLEMS, all_queens(8), workshop(5, 5, 1, True)], ids=name)
def test_the_cpp_driver_searches_the_same_tree(problem):
    ours = searching(problem.model, problem.search, solver=installed("gecode"))
    assert in_cpp(problem)()[1:] == ours()[1:]


@pytest.mark.parametrize("workers", [1, 16, 1024])
def test_the_simulation_does_the_whole_search(workers):
    pytest.importorskip("loky", reason="parallel search needs the extra `parallel`")
    cost = TaskCost(0.001, 0.0001)
    assert simulated(all_queens(8), "fd", workers, cost).answer == (92, True)
    assert simulated(ruler(7), "fd", workers, cost).answer == (25, True)


@pytest.mark.parametrize(
    ("kind", "package"), [("jobshop", "ortools"), ("flexible", "fjsplib"), ("project", "psplib")]
)
def test_cp_sat_gets_our_first_schedule_as_a_complete_hint(kind, package, monkeypatch):
    installed("cpsat")
    pytest.importorskip(package)
    import versus_cp_sat
    from common.optimising import SAMPLES
    from ortools.sat.python.cp_model import CpSolver

    def only_the_hint(solver, model, *callback):
        assert len(set(model.proto.solution_hint.vars)) >= sum(
            v.domain[0] != max(v.domain) for v in model.proto.variables
        )
        solver.parameters.fix_variables_to_their_hinted_value = True
        return solve(solver, model, *callback)

    solve, (problem, peers) = CpSolver.solve, versus_cp_sat.KINDS[kind]
    monkeypatch.setattr(CpSolver, "solve", only_the_hint)
    instance = problem.read(SAMPLES / problem.sample)
    first, cost = versus_cp_sat.first_solution(problem, instance)
    assert peers["CP-SAT"](instance, 60, first) == cost


def test_a_ratio_of_different_work_is_refused():
    assert ratio([Sample(3, "a", 5)], [Sample(2, "a")]) == (1.5, 1.5, 1.5)
    with pytest.raises(Mismatch, match="answers"):
        ratio([Sample(1, 1, 5)], [Sample(1, 2, 5)])
    with pytest.raises(Mismatch, match="node counts"):
        ratio([Sample(1, 1, 5)], [Sample(1, 1, 6)])


@pytest.mark.parametrize("is_ready_made", [False, True])
def test_the_rounds_of_lns_go_on_for_as_long_as_they_are_measured(is_ready_made):
    assert len(lns_rounds.moments_of_rounds(20, is_ready_made, "fd")) > lns_rounds.ROUNDS
