"""A search with its options, as a worker gets it."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ..interpreters.loop import Loop
from ..monad import Search
from ..replay.timing import Deadline
from ..solvers.interface import Solver


class Job(NamedTuple):
    search: Search[Any]
    solver: Solver
    compiled: bool | None
    seed: int

    def start_in(self, loop: Loop, time_left: float) -> Deadline:
        """Returns what stops the loop, for each task to set."""
        deadline = Deadline()
        loop.poll = deadline.poll if time_left < math.inf else None
        loop.queue_root(self.search, self.solver.root(loop.poll))
        return deadline
