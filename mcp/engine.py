"""What a `Run` draws its solutions and its figures from."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable
from math import inf
from typing import Any

from .bounds import Bounds, least_cost, saved_roots
from .protocol import Stats
from .support.polling import Poll


class Engine(ABC):
    """The loop is one, and `race` has another."""

    __slots__ = (
        *("nodes", "failures", "solutions", "pruned", "restarts", "max_depth", "started"),
        *("poll", "_was_cut", "closed", "objective", "is_maximizing"),
        *("bounds", "popped", "between_visits", "at_end"),
    )

    def __init__(self) -> None:
        self.nodes = self.failures = self.solutions = self.pruned = 0
        self.restarts = self.max_depth = 0
        self.started = 0.0
        self.poll: Poll = None  # raises when time is up
        self._was_cut = False
        self.closed = 0.0  # the fraction of the tree that is done with
        self.objective: Any = None  # of the latest solution
        self.is_maximizing = False
        self.bounds = Bounds()
        self.popped: Any = None  # the latest node from the queue, in a run that can be stopped
        self.between_visits: Callable[[], None] | None = None  # it may update the bound
        self.at_end: list[Callable[[], None]] = []  # these stop the threads of solvers

    @abstractmethod
    def explore(self) -> Generator[object, None, None]:
        """Yield the solutions."""

    @abstractmethod
    def is_finished(self) -> bool:
        """Is nothing left to visit?"""

    def is_overdue(self) -> bool:
        """Should a long visit end, so that a worker can report?"""
        return False

    def code(self) -> str:
        """The source of the loops that the compiler has written."""
        return ""

    def stats(self) -> Stats:
        counts = self.nodes, self.failures, self.solutions, self.pruned, self.restarts
        return Stats(*counts, self.max_depth, time.monotonic() - self.started)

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

    def cut(self, node: Any) -> None:
        """What lies below the node will never be searched."""
        self._was_cut = True
        self.bounds.note_cut(node)

    def note_objective(self, node: Any) -> None:
        """The node is a solution."""
        declared = node.objective
        self.objective, self.is_maximizing = declared.value_at(node), declared.is_negated
        if self.objective is not None:
            self.bounds.note_solution(self.objective, self.is_maximizing, declared.is_goal())

    def is_only_node(self, node: Any) -> bool:
        """Is nothing else open? The run's own phase counts one more, so that it never ends."""
        return not node.scope.phase.level and node.scope.phase.open == 2

    def open_nodes(self) -> Iterable[Any]:
        return ()

    def least_open(self, is_interrupted: bool) -> float:
        """The least cost that is still open: between two visits, or after a time limit."""
        nodes = list(self.open_nodes())
        if not is_interrupted:
            return least_cost([*nodes, *saved_roots(nodes)])
        node = self.popped
        least = least_cost([*nodes, *saved_roots([*nodes, node])])
        is_stack = isinstance(self.open_nodes(), list)
        if is_stack and nodes:  # each of them has the state of one of its ancestors
            return least
        is_used_up = is_stack and getattr(node.search, "_subtree", None) is not None  # natively
        return min(least, node.objective.least_cost(node, not is_used_up))

    def update_bound(self, is_interrupted: bool = False) -> None:
        if self.bounds.has_goal() and self.bounds.least_cut > self.bounds.floor:
            self.bounds.raise_floor(self.least_open(is_interrupted))

    def bound(self, is_exhaustive: bool) -> Any:
        """As of the latest update."""
        return self.bounds.proved(is_exhaustive)
