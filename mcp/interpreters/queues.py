"""Queues: all that sets one interpreter apart from another."""

from __future__ import annotations

import heapq
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Sequence

from ..protocol import Node


class Queue(ABC):
    """The open nodes of a run. Any order of visiting them is sound."""

    is_ranked = False
    """Does it go by `node.key`? If not, `priority` is ignored."""

    @abstractmethod
    def push(self, nodes: Sequence[Node]) -> None:
        """Add the children of one choice, given from left to right, or a single node."""

    @abstractmethod
    def pop(self) -> Node:
        """Remove the node to visit next."""

    @abstractmethod
    def __len__(self) -> int: ...


class Stack(list[Node], Queue):
    """Newest first; the children of one choice from left to right."""

    def push(self, nodes: Sequence[Node]) -> None:
        self.extend(reversed(nodes))

    def is_due(self) -> bool:
        """Should a native solver hand back the nodes that it holds? Only in a parallel run."""
        return False


class Fifo(deque[Node], Queue):
    """Oldest first."""

    push = deque.extend  # type: ignore[assignment]
    pop = deque.popleft  # type: ignore[assignment]


class Heap(Queue):
    """Lowest key first; among equal keys, as `Stack`."""

    is_ranked = True

    def __init__(self) -> None:
        self.heap: list[tuple[float, int, Node]] = []
        self.pushed = 0

    def push(self, nodes: Sequence[Node]) -> None:
        for node in reversed(nodes):
            self.pushed += 1
            heapq.heappush(self.heap, (node.key, -self.pushed, node))

    def pop(self) -> Node:
        return heapq.heappop(self.heap)[2]

    def __len__(self) -> int:
        return len(self.heap)
