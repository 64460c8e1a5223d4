"""What a `Run` draws its solutions and its figures from."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Generator

from .polling import Poll
from .protocol import Stats


class Engine(ABC):
    """The loop is one, and `race` has another."""

    __slots__ = (
        *("nodes", "failures", "solutions", "pruned", "restarts", "max_depth", "started"),
        *("poll", "was_cut", "closed", "objective", "is_maximizing"),
    )

    def __init__(self) -> None:
        self.nodes = self.failures = self.solutions = self.pruned = 0
        self.restarts = self.max_depth = 0
        self.started = 0.0
        self.poll: Poll = None  # raises when time is up
        self.was_cut = False
        self.closed = 0.0  # the fraction of the tree that is done with
        self.objective: float | None = None  # of the latest solution
        self.is_maximizing = False

    @abstractmethod
    def explore(self) -> Generator[object, None, None]:
        """Yield the solutions."""

    @abstractmethod
    def is_finished(self) -> bool:
        """Is nothing left to visit?"""

    def code(self) -> str:
        """The source of the loops that the compiler has written."""
        return ""

    def stats(self) -> Stats:
        counts = self.nodes, self.failures, self.solutions, self.pruned, self.restarts
        return Stats(*counts, self.max_depth, time.monotonic() - self.started)
