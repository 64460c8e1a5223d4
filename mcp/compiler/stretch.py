"""Lets a native solver label a whole stretch of the tree by itself.

That is sound under `dfs` while the chain is *steady*: no scope counts nodes or failures, and what
`enter` did for this node it would do for each one below, until a solution changes something.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

from ..monad import Pure, Search
from ..protocol import Labelling

_BETWEEN_CLOCKS = 16  # solutions: they can come so fast that reading the clock would show


def stretch(loop: Any, node: Any, labelling: Labelling) -> Generator[Any, None, Search[Any]]:
    """Search below a consulted node. Returns what is left for the node to do."""
    pick: Any = labelling._pick
    dive = pick.__self__.dive(node._own_state(), node.cursor, labelling._indices)
    # A solution that nobody waits for changes nothing, so the dive can go on after it.
    goes_straight_out = (
        node.then is None and node.scope.catcher is None and not loop.has_objective(node)
    )
    depth, share, poll = node.depth, node.share, loop.poll
    while True:
        values, is_leaf, waiting, nodes, failures, deepest, closed = dive.advance()
        loop.nodes += nodes
        loop.failures += failures
        loop.closed += closed * share
        if depth + deepest > loop.max_depth:
            loop.max_depth = depth + deepest
        if values is None and waiting < 0:
            node.share = 0.0  # the dive has accounted for all of it
            loop.close(node)
            return loop.QUEUED  # type: ignore[no-any-return]
        if values is not None:
            if not (goes_straight_out and waiting):
                _hand_over(loop, node, dive)
                return Pure(values)
            loop.solutions += 1
            loop.objective, loop.is_diving = None, True
            yield values
            loop.is_diving = False
        may_stop = is_leaf and waiting and (values is None or not loop.solutions % _BETWEEN_CLOCKS)
        if may_stop and loop.queue.is_due():
            _hand_over(loop, node, dive)
            loop.close(node)
            return loop.QUEUED  # type: ignore[no-any-return]
        if poll is not None:
            poll()


def _hand_over(loop: Any, node: Any, dive: Any) -> None:
    """Queue the dive's open nodes, and make `node` the last entry: the leaf."""
    paths = [node.path] if loop.tracks_paths else []
    for step in dive.steps() if paths else ():
        paths.append((step, paths[-1]))
    entries = dive.give_up()
    node.scope.phase.open += len(entries) - 1
    for entry in entries:
        own = node if entry is entries[-1] else node.fork()
        own.state, own.decision, own.cursor, depth, discrepancies = entry
        own.sharers = None
        own.depth += depth
        own.discrepancies += discrepancies
        own.share *= 0.5**depth
        if paths:
            own.path = paths[depth] if own is node else ((own.decision, 1), paths[depth - 1])
        if own is not node:
            loop.queue.append(own)
