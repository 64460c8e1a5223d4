"""The built-in finite-domain solver, in plain Python."""

from .state import FdSolver

__all__ = ["FdSolver"]
