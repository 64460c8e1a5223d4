"""The loop with someone watching. It is a subclass, so that an unwatched run pays nothing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..monad import Pure, Search
from ..protocol import Scoped, Transformer
from ..scopes import Part, Scope
from .loop import Loop
from .node import TreeNode
from .queues import Queue


class Observer:
    """Hears of all that the loop does. It must not consult the solver: that could show."""

    def send(self, transformer: Transformer, message: str, arguments: tuple[Any, ...]) -> Any:
        """Deliver a message, and return the reply."""
        return getattr(transformer, message)(*arguments)

    def queued(self, nodes: Sequence[TreeNode]) -> None:
        """For children, their decisions are filled in only afterwards."""

    def visiting(self, node: TreeNode) -> None: ...
    def visited(self, node: TreeNode) -> None: ...
    def started(self, node: TreeNode, scoped: Scoped[Any], scope: Scope) -> None: ...
    def ending(self, phase: Scope) -> None: ...
    def branching(self, node: TreeNode) -> None: ...
    def became_leaf(self, node: TreeNode, kind: str, value: Any = None) -> None: ...
    def poll(self) -> None: ...


class Spy:
    """Stands in for a transformer, and has the observer deliver its messages."""

    def __init__(self, real: Transformer, observer: Observer) -> None:
        self.real = real
        self.root_local = real.root_local
        self.observer = observer

    def __getattr__(self, message: str) -> Any:
        return lambda *arguments: self.observer.send(self.real, message, arguments)


class _WatchedQueue(Queue):
    def __init__(self, real: Queue, observer: Observer) -> None:
        self.real, self.observer, self.is_ranked = real, observer, real.is_ranked

    def push(self, nodes: Sequence[Any]) -> None:
        self.observer.queued(nodes)
        self.real.push(nodes)

    def pop(self) -> Any:
        return self.real.pop()

    def __len__(self) -> int:
        return len(self.real)


class ObservedLoop(Loop):
    __slots__ = ("observer",)

    def __init__(self, queue: Queue, seed: int, observer: Observer) -> None:
        super().__init__(_WatchedQueue(queue, observer), False, seed)
        self.observer = observer
        self.poll = observer.poll

    def visit(self, node: TreeNode) -> Pure[Any] | None:
        self.observer.visiting(node)
        try:
            return super().visit(node)
        finally:
            self.observer.visited(node)

    def new_scope(self, scoped: Scoped[Any], node: TreeNode) -> Scope:
        scope = super().new_scope(scoped, node)
        for part in (scope.owner, *scope.owner.gauges.values()):
            part.transformer = Spy(part.transformer, self.observer)
        self.observer.started(node, scoped, scope)
        return scope

    def following(self, phase: Scope) -> Search[Any] | None:
        self.observer.ending(phase)
        return super().following(phase)

    def again(self, owner: Part, body: Search[Any]) -> Search[Any]:
        return Scoped(owner.transformer.real, body, owner.gauges)

    def branch(self, node: TreeNode, searches: Sequence[Search[Any]]) -> list[TreeNode]:
        self.observer.branching(node)
        return super().branch(node, searches)

    def solved(self, node: TreeNode, solution: Pure[Any]) -> Pure[Any]:
        super().solved(node, solution)
        self.observer.became_leaf(node, "solution", solution._value)
        return solution

    def fail(self, node: TreeNode) -> None:
        self.observer.became_leaf(node, "failure")
        super().fail(node)

    def prune(self, node: TreeNode) -> None:
        self.observer.became_leaf(node, "pruned")
        super().prune(node)
