"""The other side of the ratios: Gecode in C++, and other solvers that Python users can program."""

import functools
import os
import subprocess
import tempfile
from itertools import combinations
from pathlib import Path
from typing import Any

from measure import Sample, Side, timed
from problems import Problem


@functools.cache
def _driver() -> tuple[Path, Any]:
    folder = tempfile.TemporaryDirectory()  # returned too, so that it lives as long as the path
    program, source = Path(folder.name, "driver"), Path(__file__).with_name("driver.cpp")
    libraries = ["-lgecodeint", "-lgecodekernel", "-lgecodesupport"]
    compiler = [os.environ.get("CXX", "c++"), "-std=c++17", "-O2", "-DNDEBUG"]
    subprocess.run([*compiler, source, "-o", program, *libraries], check=True)
    return program, folder


def in_cpp(problem: Problem) -> Side:
    def side() -> Sample:
        command = [str(_driver()[0]), problem.kind, *map(str, problem.numbers)]
        answer, nodes, seconds = subprocess.check_output(command).split()
        return Sample(float(seconds), int(answer), int(nodes))

    return side


def ortools_queens(n: int) -> Sample:
    """The same heuristic, written as a `DecisionBuilder`."""
    from ortools.constraint_solver import pywrapcp

    solver = pywrapcp.Solver("queens")
    qs = [solver.IntVar(0, n - 1) for _ in range(n)]
    for slope in (-1, 0, 1):
        solver.Add(solver.AllDifferent([(q + slope * i).Var() for i, q in enumerate(qs)], False))

    class FirstFail(pywrapcp.PyDecisionBuilder):  # type: ignore[misc]
        def Next(self, solver: Any) -> Any:
            chosen, least = None, n + 1
            for q in qs:
                if 1 < (size := q.Size()) < least:
                    chosen, least = q, size
            return None if chosen is None else solver.AssignVariableValue(chosen, chosen.Min())

    def count() -> tuple[int, None]:
        builder = FirstFail()
        solver.NewSearch(builder)
        found = sum(iter(solver.NextSolution, False))
        solver.EndSearch()
        return found, None

    return timed(count)


def pychoco_queens(n: int) -> Sample:
    """With Choco's own first-fail search, so no Python runs at a node."""
    import pychoco

    model = pychoco.Model()
    qs = model.intvars(n, 0, n - 1)
    for slope in (-1, 0, 1):
        views = [model.int_offset_view(q, slope * i) for i, q in enumerate(qs)]
        model.all_different(views, "NEQS").post()
    solver = model.get_solver()
    solver.set_min_dom_lb_search(*qs)
    return timed(lambda: (sum(iter(solver.solve, False)), None))


def python_constraint_queens(n: int) -> Sample:
    import constraint

    problem = constraint.Problem()
    problem.addVariables(range(n), range(n))
    for i, j in combinations(range(n), 2):
        problem.addConstraint(lambda a, b, gap=j - i: a != b and abs(a - b) != gap, (i, j))
    return timed(lambda: (len(problem.getSolutions()), None))
