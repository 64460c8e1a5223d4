"""Solvers: they copy, post, propagate and report domains, and know nothing of searches."""

from importlib import import_module

from ..errors import unknown_name
from .interface import Solver

DEFAULT_SOLVER = "fd"

# Each is imported when it is first asked for, since some need optional packages.
_BUILT_IN = {
    "fd": "FdSolver",
    "gecode": "GecodeSolver",
    "cpsat": "CpSatSolver",
    "highs": "HighsSolver",
    "sat": "SatSolver",
}
PURPOSES = {
    "fd": "built in: every constraint, on integers of any size",
    "gecode": "every constraint, with fast propagation",
    "cpsat": "every constraint, with clause learning under free_search",
    "highs": "linear constraints and real variables",
    "sat": "Boolean formulas",
}


def find_solver(solver: str | Solver) -> Solver:
    if isinstance(solver, Solver):
        return solver
    if not isinstance(solver, str):
        raise TypeError(f"solver must be a name or an instance of Solver, not {solver!r}")
    if solver not in _BUILT_IN:
        raise unknown_name("solver", solver, _BUILT_IN)
    found: Solver = getattr(import_module(f".{solver}", __name__), _BUILT_IN[solver])()
    return found
