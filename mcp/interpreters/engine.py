"""What a `Run` drives: the loop, or whatever spreads loops over many processes."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

from ..protocol import Stats


class Scored(NamedTuple):
    """A solution with an objective, on its way from another loop. Other solutions travel bare."""

    solution: Any
    objective: Any
    is_maximizing: bool


class Engine(ABC):
    __slots__ = (
        *("nodes", "failures", "solutions", "pruned", "restarts", "max_depth", "started"),
        *("poll", "was_cut", "closed", "objective", "is_maximizing"),
    )

    def __init__(self) -> None:
        self.nodes = self.failures = self.solutions = self.pruned = 0
        self.restarts = self.max_depth = 0
        self.started = 0.0
        self.poll: Callable[[], None] | None = None  # raises when time is up
        self.was_cut = False
        self.closed = 0.0  # the share of the tree that is done with
        self.objective: Any = None  # of the latest solution
        self.is_maximizing = False

    @abstractmethod
    def explore(self) -> Generator[Any, None, None]:
        """Yield the solutions."""

    @abstractmethod
    def is_finished(self) -> bool:
        """Is nothing left to visit?"""

    def scored(self, solution: Any) -> Scored:
        return Scored(solution, self.objective, self.is_maximizing)

    def pass_on(self, found: deque[Any]) -> Generator[Any, None, None]:
        """Yield what other loops have found."""
        while found:
            if self.poll:
                self.poll()
            solution, self.objective = found.popleft(), None
            if type(solution) is Scored:
                solution, self.objective, self.is_maximizing = solution
            self.solutions += 1
            yield solution

    def code(self) -> str:
        """The source of the fused loops."""
        return ""

    def stats(self) -> Stats:
        counts = self.nodes, self.failures, self.solutions, self.pruned, self.restarts
        return Stats(*counts, self.max_depth, time.monotonic() - self.started)
