"""Native subtree search: lets a solver label a whole subtree by itself, under `dfs`.

It gets no limits if the scopes would do nothing for the nodes below, up to the next solution.
Otherwise it gets those of their plan, and the plan then brings their records up to date.
"""

from __future__ import annotations

from collections.abc import Generator, Mapping

from ..budgets import plan_of
from ..context import Labelling
from ..expressions.branchings import Branching, opposite
from ..interpreters.loop import DONE, N
from ..interpreters.objectives import NO_OBJECTIVE
from ..monad import Pure, Search
from ..solvers.native import Limits, Subtree
from .support import FusedSupport

_BETWEEN_CLOCKS = 16  # solutions: they can come so fast that reading the clock would show


def search_subtree(
    loop: FusedSupport[N],
    node: N,
    labelling: Labelling,
    limits: Limits | None = None,
    may_yield: bool = True,
) -> Generator[object, None, Search[object]]:
    """Search below a consulted node. Returns what is left for the node to do."""
    assert labelling._subtree is not None
    subtree = labelling._subtree(node.own_state(), node.cursor, labelling._indices, limits)
    plan = limits and plan_of(node.scope)
    clocks = plan.clock_conditions() if plan else ()
    # A solution that nobody waits for changes nothing, so the solver can go on after it.
    is_awaited = node.then or node.scope.success_handler or node.objective is not NO_OBJECTIVE
    goes_straight_out = may_yield and not (is_awaited or clocks)
    depth, fraction = node.depth, node.tree_fraction
    while True:
        values, is_leaf, waiting, is_spent, nodes, failures, pruned, deepest, closed = (
            subtree.advance()
        )
        loop.nodes += nodes
        loop.failures += failures
        loop.closed += closed * fraction
        if depth + deepest > loop.max_depth:
            loop.max_depth = depth + deepest
        if plan:
            plan.update_records(node, nodes, failures, pruned)
        if values is None and waiting < 0:
            node.tree_fraction = 0.0  # the solver has accounted for all of it
            break
        if values is not None:
            if not (goes_straight_out and waiting):
                _take_back(loop, node, subtree)
                return Pure(values)
            loop.solutions += 1
            loop.objective, loop.is_in_subtree = None, True
            yield values
            loop.is_in_subtree = False
        may_stop = is_leaf and waiting and (values is None or not loop.solutions % _BETWEEN_CLOCKS)
        is_late = clocks and any(node.room_in(condition) < 0 for condition in clocks)
        if is_spent or is_late or (may_stop and loop.wants_nodes_back()):
            _take_back(loop, node, subtree)
            if not is_leaf:
                return labelling
            break
        if loop.is_polled:
            loop.poll()
    loop.close(node)
    return DONE


def search_to_a_solution(
    loop: FusedSupport[N], node: N, labelling: Labelling, limits: Limits
) -> Search[object]:
    """The same, for a caller that cannot yield, and a node that may just have begun to label."""
    state = node.consult()
    if node.search is not labelling:
        node.search, node.cursor = labelling, 0
    if labelling._pick(state, node.cursor) is None:
        return Pure(state.values(labelling._indices))
    try:
        next(search_subtree(loop, node, labelling, limits, may_yield=False))
    except StopIteration as stop:
        return stop.value  # type: ignore[no-any-return]
    raise AssertionError("it was told not to yield")


def _take_back(loop: FusedSupport[N], node: N, subtree: Subtree) -> None:
    """Queue the solver's open nodes, and make `node` the last entry: where the solver stood."""
    loop.note_steps(subtree)
    records = _records_along(loop, node, subtree) if node.scope.on_init else None
    entries = subtree.give_up()
    node.scope.phase.open += len(entries) - 1
    nodes = [*(node.fork() for _ in entries[1:]), node]
    for own, entry in zip(nodes, entries, strict=True):
        own.state, own.decision, own.cursor, depth, discrepancies = entry
        own.state_refcount = None
        own.depth += depth
        own.discrepancies += discrepancies
        own.tree_fraction *= 0.5**depth
        if records and own is not node:
            own.records = records[depth - 1][1]
    if loop.tracks_paths:
        loop.handed_back(nodes, [entry[3] for entry in entries])
    loop.queue.push(nodes[-2::-1])


def _records_along(
    loop: FusedSupport[N], node: N, subtree: Subtree
) -> list[list[Mapping[int, object]]]:
    """Send `init` for the branchings on the solver's path, and move the node's records down it.

    Returns the records of both children of each. Closed subtrees need none.
    """
    assert isinstance(node.search, Labelling)
    found = []
    for decision, child in subtree.steps():
        first = opposite(decision) if child else decision
        loop.branching = Branching((first, opposite(first)), node.search._variables)
        found.append([loop.records_of_child(node, index) for index in (0, 1)])
        node.records = found[-1][child]
    return found
