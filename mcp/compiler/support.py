"""What a fused loop needs of the loop around it, beyond the steps that the kernel has."""

from __future__ import annotations

from collections.abc import Sequence

from ..interpreters.loop import Loop
from ..interpreters.node import TreeNode
from ..interpreters.queues import Queue
from ..interpreters.scopes import Instance
from ..protocol import FAILURE
from ..solvers.native import Subtree


class FusedSupport(Loop):
    __slots__ = ("is_in_subtree",)
    tracks_paths = False  # must fused loops note the way to each node?

    def __init__(self, queue: Queue[TreeNode], seed: int) -> None:
        super().__init__(queue, seed)
        self.is_in_subtree = False  # a native solver holds open nodes that are not in the queue

    def is_finished(self) -> bool:
        return super().is_finished() and not self.is_in_subtree

    def evaluate(self, node: TreeNode, instance: Instance, e: object) -> object:
        self.recipient = instance
        return node.eval(e)

    def send_failure(self, instance: Instance, node: TreeNode) -> None:
        self.store_record(instance, self.exit(instance, node, FAILURE), "exit on failure")

    # Hooks for parallel search

    def wants_nodes_back(self) -> bool:
        """Should a native solver hand back the nodes that it holds?"""
        return False

    def note_steps(self, subtree: Subtree) -> None:
        """A native solver is about to hand back its nodes."""

    def handed_back(self, nodes: Sequence[TreeNode], depths: Sequence[int]) -> None:
        """It has: those that wait, and then the leaf, each so far below the root of its subtree."""
