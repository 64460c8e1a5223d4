"""Beam search: an interpreter whose queue drops nodes."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from numbers import Integral
from typing import TypeVar, Unpack

from toolz import curry

from ..interpreters.queues import Queue
from ..monad import Search
from ..protocol import Node
from ..run import Options, Run, interpreter

A = TypeVar("A")


class Beam(Queue):
    """Visits a level of the tree from the lowest key up, and drops what is left after `width`."""

    is_ranked = True

    def __init__(self, width: int) -> None:
        self.width = self.room = width
        self.level: list[tuple[float, int, Node]] = []  # a heap of keys, places and nodes
        self.below: list[Node] = []
        self.latest: tuple[int, Node | None] = 0, None

    def push(self, nodes: Sequence[Node]) -> None:
        place, latest = self.latest
        if nodes[0] is latest:  # `priority` has raised its key, so it has not had its turn yet
            heapq.heappush(self.level, (nodes[0].key, place, nodes[0]))
            self.room += 1
        else:
            self.below += nodes

    def pop(self) -> Node:
        if not self.level:
            self.level = sorted((node.key, place, node) for place, node in enumerate(self.below))
            self.below, self.room = [], self.width
        _, place, node = heapq.heappop(self.level)
        self.latest, self.room = (place, node), self.room - 1
        return node

    def __len__(self) -> int:
        while self.level and not self.room:
            self.drop(self.level.pop()[2])
        return len(self.level) + len(self.below)


@curry  # type: ignore[untyped-decorator]
def beam(s: Search[A], width: int = 100, **options: Unpack[Options]) -> Run[A]:
    """Level by level, keeping the `width` nodes with the lowest keys. `priority` gives the keys.

    >>> from mcp import choose, priority, pure
    >>> run = beam(choose([5, 1, 3]) >> (lambda n: priority(n, pure(n))), width=2)
    >>> list(run), run.exhaustive
    ([1, 3], False)
    """
    if not isinstance(width, Integral):
        raise TypeError(f"width must be an integer, not {width!r}")
    if width < 1:
        raise ValueError(f"width must be 1 or more, not {width}")
    return interpreter(lambda: Beam(int(width)), "beam")(s, **options)
