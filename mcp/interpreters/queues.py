"""Queues: all that sets one interpreter apart from another."""

from __future__ import annotations

import heapq
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Generic

from typing_extensions import TypeVar

from ..protocol import Node

N = TypeVar("N", bound=Node, default=Node)


class Queue(ABC, Generic[N]):
    """The open nodes of a run. Any order of visiting them is sound."""

    is_ranked = False
    """Does it go by `node.key`? If not, `priority` is ignored."""

    @abstractmethod
    def push(self, nodes: Sequence[N]) -> None:
        """Add the children of one choice, given from left to right, or a single node."""

    @abstractmethod
    def pop(self) -> N:
        """Remove the node to visit next."""

    @abstractmethod
    def __len__(self) -> int: ...

    def drop(self, node: N) -> None:
        """Give up a node that was pushed, in place of popping it. It counts as pruned."""
        node._drop()  # type: ignore[attr-defined]  # see `user_queues.py`


class Stack(list[N], Queue[N]):
    """Newest first; the children of one choice from left to right."""

    def push(self, nodes: Sequence[N]) -> None:
        self.extend(reversed(nodes))


class Fifo(deque[N], Queue[N]):
    """Oldest first."""

    push = deque.extend  # type: ignore[assignment]
    pop = deque.popleft  # type: ignore[assignment]


class Heap(Queue[N]):
    """Lowest key first; among equal keys, as `Stack`."""

    is_ranked = True

    def __init__(self) -> None:
        self.heap: list[tuple[float, int, N]] = []
        self.pushed = 0

    def push(self, nodes: Sequence[N]) -> None:
        for node in reversed(nodes):
            self.pushed += 1
            heapq.heappush(self.heap, (node.key, -self.pushed, node))

    def pop(self) -> N:
        return heapq.heappop(self.heap)[2]

    def __len__(self) -> int:
        return len(self.heap)

    def __iter__(self) -> Iterator[N]:
        return (entry[2] for entry in self.heap)
