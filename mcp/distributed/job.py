"""A search with its options, as a worker gets it."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..interpreters.loop import Loop
from ..monad import Search
from ..solvers.interface import Solver


class Job(NamedTuple):
    search: Search[Any]
    solver: Solver
    compiled: bool | None
    seed: int

    def start_in(self, loop: Loop[Any]) -> None:
        loop.queue_root(self.search, self.solver.root(loop.poll))
