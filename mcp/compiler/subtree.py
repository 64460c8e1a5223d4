"""Native subtree search: lets a solver label a whole subtree by itself.

That is sound under `dfs` while the scopes need not see single nodes: none counts nodes or failures,
and what `enter` did for this node it would do for each one below, up to the next solution.
"""

from __future__ import annotations

from collections.abc import Generator

from ..context import Labelling
from ..interpreters.loop import DONE
from ..interpreters.node import TreeNode
from ..monad import Pure, Search
from ..objectives import NO_OBJECTIVE
from ..solvers.native import Subtree
from .support import FusedSupport

_BETWEEN_CLOCKS = 16  # solutions: they can come so fast that reading the clock would show


def search_subtree(
    loop: FusedSupport, node: TreeNode, labelling: Labelling
) -> Generator[object, None, Search[object]]:
    """Search below a consulted node. Returns what is left for the node to do."""
    assert labelling._subtree is not None
    subtree = labelling._subtree(node.own_state(), node.cursor, labelling._indices)
    # A solution that nobody waits for changes nothing, so the solver can go on after it.
    goes_straight_out = (
        node.then is None and node.scope.success_handler is None and node.objective is NO_OBJECTIVE
    )
    depth, fraction, poll = node.depth, node.tree_fraction, loop.poll
    while True:
        values, is_leaf, waiting, nodes, failures, deepest, closed = subtree.advance()
        loop.nodes += nodes
        loop.failures += failures
        loop.closed += closed * fraction
        if depth + deepest > loop.max_depth:
            loop.max_depth = depth + deepest
        if values is None and waiting < 0:
            node.tree_fraction = 0.0  # the solver has accounted for all of it
            loop.close(node)
            return DONE
        if values is not None:
            if not (goes_straight_out and waiting):
                _take_back(loop, node, subtree)
                return Pure(values)
            loop.solutions += 1
            loop.objective, loop.is_in_subtree = None, True
            yield values
            loop.is_in_subtree = False
        may_stop = is_leaf and waiting and (values is None or not loop.solutions % _BETWEEN_CLOCKS)
        if may_stop and loop.wants_nodes_back():
            _take_back(loop, node, subtree)
            loop.close(node)
            return DONE
        if poll is not None:
            poll()


def _take_back(loop: FusedSupport, node: TreeNode, subtree: Subtree) -> None:
    """Queue the solver's open nodes, and make `node` the last entry: the leaf."""
    loop.note_steps(subtree)
    entries = subtree.give_up()
    node.scope.phase.open += len(entries) - 1
    nodes = [*(node.fork() for _ in entries[1:]), node]
    for own, entry in zip(nodes, entries, strict=True):
        own.state, own.decision, own.cursor, depth, discrepancies = entry
        own.state_refcount = None
        own.depth += depth
        own.discrepancies += discrepancies
        own.tree_fraction *= 0.5**depth
    if loop.tracks_paths:
        loop.handed_back(nodes, [entry[3] for entry in entries])
    loop.queue.push(nodes[-2::-1])
