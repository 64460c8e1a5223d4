"""What a fused loop needs of the loop around it, beyond the steps that the kernel has."""

from __future__ import annotations

from collections.abc import Sequence

from ..budgets import plan_of
from ..interpreters.loop import Loop, N
from ..interpreters.queues import Queue
from ..interpreters.scopes import Instance
from ..protocol import FAILURE
from ..solvers.native import Limits, Subtree

_NODES_BETWEEN_TRIES = 64


class FusedSupport(Loop[N]):
    __slots__ = ("is_in_subtree", "asks_again_at")
    tracks_paths = False  # must fused loops note the way to each node?

    def __init__(self, queue: Queue[N], seed: int) -> None:
        super().__init__(queue, seed)
        self.is_in_subtree = False  # a native solver holds open nodes that are not in the queue
        self.asks_again_at = 0  # a count of nodes

    def is_finished(self) -> bool:
        return super().is_finished() and not self.is_in_subtree

    def evaluate(self, node: N, instance: Instance, e: object) -> object:
        self.recipient = instance
        return node.eval(e)

    def send_failure(self, instance: Instance, node: N) -> None:
        self.store_record(instance, self.exit(instance, node, FAILURE), "exit on failure")

    def limits_below(self, node: N) -> Limits | None:
        """How far a native solver may search. After a refusal it is not worked out for a while."""
        if self.nodes < self.asks_again_at or not (plan := plan_of(node.scope)).is_known:
            return None
        limits = plan.limits(node, may_mark=not self.tracks_paths)
        if limits is None:
            self.asks_again_at = self.nodes + _NODES_BETWEEN_TRIES
        return limits

    # Hooks for parallel search

    def wants_nodes_back(self) -> bool:
        """Should a native solver hand back the nodes that it holds?"""
        return False

    def note_steps(self, subtree: Subtree) -> None:
        """A native solver is about to hand back its nodes."""

    def handed_back(self, nodes: Sequence[N], depths: Sequence[int]) -> None:
        """It has: those that wait, and then the leaf, each so far below the root of its subtree."""
