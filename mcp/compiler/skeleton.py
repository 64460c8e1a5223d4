"""The loop around the inlined messages. It does what `Loop.visit` does, for nodes of one scope.

Only labelling is done here. Any other search goes to `Loop.unfold`, and a node of any other scope
is handed back, never requeued, which would change the order.
"""

from __future__ import annotations

import functools

from ..context import Labelling
from ..errors import Inconsistent
from ..expressions.branchings import Branching
from ..interpreters.loop import DONE
from ..monad import Pure, fail, prune
from ..protocol import FAILURE, REPLIES
from .subtree import search_subtree

GLOBALS = {
    "Branching": Branching,
    "Inconsistent": Inconsistent,
    "Labelling": Labelling,
    "Pure": Pure,
    "FAILURE": FAILURE,
    "REPLIES": REPLIES,
    "prune": prune,
    "fail": fail,
    "DONE": DONE,
    "search_subtree": search_subtree,
}

_SKELETON = """\
def bind(loop, scope, {constants}):
    queue, phase, unfold = loop.queue, scope.phase, loop.unfold

    def fused(node):
        Node = type(node)
        while True:
            try:
                while True:
                    if loop.is_polled:
                        loop.before_visit(node)
                    @visiting
                    loop.nodes += 1
                    depth = node.depth
                    if depth > loop.max_depth:
                        loop.max_depth = depth
                    @enter
                    search = node.search
                    if type(search) is not Labelling:
                        break
                    # Consult the solver.
                    if node.pending or node.decision is None:
                        state = node.consult()
                    else:
                        state, refcount = node.state, node.state_refcount
                        if refcount is not None:
                            refcount[0] -= 1
                            if refcount[0]:
                                state = node.state = state.copy()
                            node.state_refcount = None
                        if not state.commit(node.decision):
                            search = None
                            break
                        node.decision = None
                    loop.shown = node
                    picked = search._pick(state, node.cursor)
                    loop.shown = None
                    if picked is None:
                        search = Pure(state.values(search._indices))
                        break
                    @subtree
                    # Branch: the node itself becomes the first child.
                    @init
                    if node.state_refcount is None:
                        node.state_refcount = [2]
                    else:
                        node.state_refcount[0] += 1
                    sibling = Node()
                    node.cursor, node.decision, sibling.decision = picked
                    sibling.state = state
                    sibling.state_refcount = node.state_refcount
                    sibling.pending = ()
                    sibling.origin = origin = node.origin
                    origin.is_shared = True
                    sibling.run = loop
                    sibling.posted = node.posted
                    sibling.model = node.model
                    sibling.objective = node.objective
                    sibling.search = search
                    sibling.cursor = node.cursor
                    sibling.then = node.then
                    sibling.scope = scope
                    @records
                    sibling.depth = node.depth = depth + 1
                    sibling.discrepancies = node.discrepancies + 1
                    sibling.key = node.key
                    sibling.tree_fraction = node.tree_fraction = node.tree_fraction * 0.5
                    sibling.counted_level = 0
                    phase.open += 1
                    @paths
                    @queue
            except Inconsistent:
                search = None
            if search is None:
                loop.failures += 1
                @failure
                loop.closed += node.tree_fraction
                phase.open -= 1
                if not phase.open:
                    loop.end(phase)
            elif search is prune:
                loop.prune(node)
            elif search is fail:
                loop.fail(node)
            elif solution := unfold(node, search):
                yield solution._value
            if not queue:
                return None
            node = queue.pop()
            if node.scope is not scope or node.counted_level:
                return node

    return fused
"""


def fused_source(
    constants: list[str],
    enter: list[str],
    failure: list[str],
    init: list[str],
    *,
    is_stack: bool,
    is_steady: bool,
    has_plan: bool,
    is_tracked: bool,
    tracks_paths: bool,
) -> str:
    sections = {
        "enter": enter,
        "failure": failure,
        "init": [],
        "records": ["sibling.records = node.records"],
        "queue": ["queue.push((node, sibling))", "search = DONE", "break"],
    }
    if init:
        sections["init"] = [
            "derived = dict(node.records), dict(node.records)",
            "loop.branching = Branching(picked[1:], search._variables)",
            "for index, records in enumerate(derived):",
            *(f"    {line}" for line in init),
        ]
        sections["records"] = ["node.records, sibling.records = derived"]
    if is_stack and is_steady:
        sections["subtree"] = [
            "if search._subtree is not None:",
            "    search = yield from search_subtree(loop, node, search)",
            "    break",
        ]
    elif is_stack and has_plan:
        sections["subtree"] = [
            "if search._subtree is not None and (limits := loop.limits_below(node)):",
            "    search = yield from search_subtree(loop, node, search, limits)",
            "    break",
        ]
    if is_tracked:
        sections["records"] += [
            "sibling.search_variables = node.search_variables",
            "sibling.checkpoint = node.checkpoint",
        ]
    if is_stack:  # the first child would be popped at once
        sections["queue"] = ["queue.append(sibling)"]
    if tracks_paths:  # in a parallel worker, whose stack looks empty when its time is up
        sections["visiting"] = ["loop.visiting = node"]
        sections["paths"] = [
            "sibling.path = (picked[2], 1), node.path",
            "node.path = (picked[1], 0), node.path",
        ]
        sections["queue"] += ["if not queue:", "    queue.append(node)", "    return None"]
    pieces = [
        text + "".join(f"{indent}{line}\n" for line in sections.get(section, ()))
        for text, indent, section in _pieces()
    ]
    return "".join(pieces).replace("{constants}", ", ".join(constants), 1)


@functools.cache
def _pieces() -> list[tuple[str, str, str]]:
    """The skeleton as runs of text, each followed by an indented section."""
    pieces, text = [], ""
    for line in _SKELETON.splitlines(keepends=True):
        indent, mark, section = line.rstrip().partition("@")
        if mark:
            pieces.append((text, indent, section))
        text = "" if mark else text + line
    return [*pieces, (text, "", "")]
