"""Stands between the loop and a user's queue, so that the queue cannot cause a false proof.

The queue may look into the nodes that it holds, drop them, or lose them.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

from ..errors import Inconsistent
from ..monad import prune
from ..protocol import Stats, Transformer
from ..solvers.interface import State
from .node import TreeNode
from .queues import Queue

_NO_MESSAGES = Transformer()


class QueuedNode:
    """A node as a user's queue sees it. Consulting it never raises: it fails when it is visited."""

    __slots__ = ("_node", "_queue", "_readable", "__weakref__")
    local = None

    def __init__(self, node: TreeNode, queue: CheckedQueue) -> None:
        self._node, self._queue = node, queue
        self._readable: TreeNode | None = None

    @property
    def depth(self) -> int:
        return self._node.depth

    @property
    def discrepancies(self) -> int:
        return self._node.discrepancies

    @property
    def key(self) -> float:
        return self._node.key

    @property
    def stats(self) -> Stats:
        return self._node.stats

    def now(self) -> float:
        return self._node.now()

    def decisions(self) -> None:
        return None

    def has_optimiser_inside(self) -> bool:
        return self._node.cost is not None

    def consult(self) -> State:
        """The node's state; if that is inconsistent, the state of its parent."""
        return self._propagated().state

    def eval(self, e: object) -> Any:
        run = self._node.run
        recipient, run.recipient = run.recipient, None
        try:
            return self._propagated().eval(e)
        finally:
            run.recipient = recipient

    def _propagated(self) -> TreeNode:
        if self._readable is None:
            node, trial = self._node, self._node.fork()
            try:
                trial.consult()
            except Inconsistent:
                trial.state, trial.origin = node.state, node.origin
                trial.decision, trial.pending = None, ()
            else:  # the work is done, so the node takes it over
                assert node.state_refcount is not None
                node.state_refcount[0] -= 1
                node.state, node.state_refcount = trial.state, trial.state_refcount
                node.decision, node.pending, node.origin = None, (), trial.origin
            self._readable = trial
        return self._readable

    def _drop(self) -> None:
        self._queue.dropped.append(self._queue.take(self))


class CheckedQueue(Queue[TreeNode]):
    def __init__(self, theirs: Queue[Any]) -> None:
        self.theirs, self.is_ranked = theirs, theirs.is_ranked
        self.held: set[QueuedNode] = set()
        self.dropped: deque[TreeNode] = deque()
        self.latest: QueuedNode | None = None

    def push(self, nodes: Sequence[TreeNode]) -> None:
        if self.latest and nodes[0].counted_level:  # the same node comes back, with a higher key
            self.latest._readable = None
            queued = [self.latest]
        else:
            queued = [QueuedNode(node, self) for node in nodes]
        self.held.update(queued)
        self.theirs.push(queued)

    def pop(self) -> TreeNode:
        if not self.dropped:
            self.latest = queued = self.theirs.pop()
            return self.take(queued)
        # A dropped node is pruned as it is: no scope is entered, and none can redirect it.
        node = self.dropped.popleft()
        node.scope = type(node.scope)(_NO_MESSAGES, node.scope)
        node.scope.on_enter, node.search = None, prune
        node.run.cut(node)
        return node

    def take(self, queued: QueuedNode) -> TreeNode:
        if not isinstance(queued, QueuedNode) or queued not in self.held:
            raise ValueError(
                f"{type(self.theirs).__name__} gave {queued!r}, which it does not hold: a queue "
                "pops or drops each node that was pushed, and only once"
            )
        self.held.remove(queued)
        return queued._node

    def __iter__(self) -> Iterator[TreeNode]:
        yield from self.dropped
        yield from (queued._node for queued in self.held)

    def __len__(self) -> int:
        count = len(self.theirs) + len(self.dropped)
        if not count and self.held:  # it has lost them
            self.held.pop()._node.run.was_cut = True
            self.held.clear()
        return count
