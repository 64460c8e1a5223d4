"""What a `Run` drives: the loop, or whatever spreads loops over many processes."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator
from typing import Any

from ..protocol import Stats

Found = tuple[Any, Any, bool]
"""A solution, its objective, and whether that is maximised."""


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

    def pass_on(self, found: deque[Found]) -> Generator[Any, None, None]:
        """Yield what other loops have found."""
        while found:
            if self.poll:
                self.poll()
            solution, self.objective, self.is_maximizing = found.popleft()
            self.solutions += 1
            yield solution

    def code(self) -> str:
        """The source of the fused loops."""
        return ""

    def stats(self) -> Stats:
        counts = self.nodes, self.failures, self.solutions, self.pruned, self.restarts
        return Stats(*counts, self.max_depth, time.monotonic() - self.started)
