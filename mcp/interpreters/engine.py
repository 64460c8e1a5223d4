"""What a `Run` draws its solutions and its figures from, and how it is stopped."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from math import inf
from typing import Any

from ..errors import TimeUp
from ..protocol import Stats
from .bounds import Bounds
from .objectives import OpenNode

_SECONDS_TO_FINISH = 0.05  # for the visit in which a run is closed, which may end in a solution


class Engine(ABC):
    """The loop is one, and `race` has another."""

    __slots__ = (
        *("nodes", "failures", "solutions", "pruned", "restarts", "max_depth", "started"),
        *("_was_cut", "closed", "objective", "is_maximizing", "bounds", "published"),
        *("is_polled", "deadline", "is_cancelled", "watchers", "between_visits"),
        *("owner", "at_end", "__weakref__"),
    )

    def __init__(self) -> None:
        self.nodes = self.failures = self.solutions = self.pruned = 0
        self.restarts = self.max_depth = 0
        self.started = 0.0
        self._was_cut = False
        self.closed = 0.0  # the fraction of the tree that is done with
        self.objective: Any = None  # of the latest solution
        self.is_maximizing = False
        self.bounds = Bounds()
        self.published: dict[str, Any] = {}  # see `Context.published`
        self.is_polled = self.is_cancelled = False  # most runs need no polling, and pay for none
        self.deadline = inf
        self.watchers: tuple[Callable[[], None], ...] = ()  # called at each poll
        self.between_visits: Callable[[bool], None] | None = None  # it may call `update_bound`
        self.owner: Callable[[], object] = lambda: None  # a weak reference to the `Run`
        self.at_end: list[Callable[[], None]] = []  # these stop the threads of solvers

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

    # Stopping

    def poll(self) -> None:
        """Raise `TimeUp` if the run is to end. Any work that may take long calls this."""
        if self.is_polled:
            for watcher in self.watchers:
                watcher()
            if time.monotonic() >= self.deadline:
                raise TimeUp

    def watch(self, watcher: Callable[[], None]) -> None:
        self.watchers, self.is_polled = (*self.watchers, watcher), True

    def stop_at(self, moment: float) -> None:
        if moment < self.deadline:
            self.deadline, self.is_polled = moment, True

    def cancel(self) -> None:
        """No further visit begins. Any thread or signal handler may call this."""
        self.is_cancelled = True
        self.stop_at(time.monotonic() + _SECONDS_TO_FINISH)

    # The bound: see `bounds.py`.

    @property
    def was_cut(self) -> bool:
        return self._was_cut

    @was_cut.setter
    def was_cut(self, was_cut: bool) -> None:
        """Nothing is known of what was cut, so the bound can rise no more. Prefer `cut`."""
        self._was_cut = was_cut
        if was_cut:
            self.bounds.least_cut = -inf

    def cut(self, node: OpenNode) -> None:
        """What lies below the node will never be searched."""
        self._was_cut = True
        self.bounds.note_cut(node)

    def least_open(self, has_node_in_hand: bool) -> float:
        """The least cost that is still open. A node is in hand until its visit is over."""
        return -inf

    def update_bound(self, has_node_in_hand: bool = False) -> None:
        if self.bounds.has_goal() and self.bounds.least_cut > self.bounds.floor:
            self.bounds.raise_floor(self.least_open(has_node_in_hand))

    def bound(self, is_exhaustive: bool) -> Any:
        """As of the latest update."""
        return self.bounds.proved(is_exhaustive)
