"""A search with its options, as a worker gets it."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ...monad import Search
from ...solvers.interface import Solver
from ..loop import Loop
from .timing import Deadline


class Job(NamedTuple):
    search: Search[Any]
    solver: Solver
    compiled: bool | None
    seed: int

    def plant_in(self, loop: Loop, time_left: float) -> Deadline:
        """Returns what stops the loop, for each task to set."""
        deadline = Deadline()
        loop.poll = deadline.poll if time_left < math.inf else None
        loop.plant(self.search, self.solver.root(loop.poll))
        return deadline
