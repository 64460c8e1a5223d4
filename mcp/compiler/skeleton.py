"""The loop around the inlined messages. It does what `Loop.visit` does, for nodes of one scope.

Only labelling is done here. Any other search goes to `Loop.run`, and a node of any other scope
is handed back, never requeued, which would change the order.
"""

from __future__ import annotations

import functools

from ..errors import Inconsistent
from ..monad import Pure, fail, prune
from ..protocol import FAILURE, REPLIES, Labelling
from .stretch import stretch

GLOBALS = {
    "Inconsistent": Inconsistent,
    "Labelling": Labelling,
    "Pure": Pure,
    "FAILURE": FAILURE,
    "REPLIES": REPLIES,
    "prune": prune,
    "fail": fail,
    "stretch": stretch,
}

_SKELETON = """\
def bind(loop, scope, {constants}):
    queue, phase, run, poll = loop.queue, scope.phase, loop.run, loop.poll

    def fused(node):
        Node = type(node)
        while True:
            try:
                while True:
                    @poll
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
                        state, sharers = node.state, node.sharers
                        if sharers is not None:
                            sharers[0] -= 1
                            if sharers[0]:
                                state = node.state = state.copy()
                            node.sharers = None
                        if not state.commit(node.decision):
                            search = None
                            break
                        node.decision = None
                    picked = search._pick(state, node.cursor)
                    if picked is None:
                        search = Pure(state.values(search._indices))
                        break
                    @stretch
                    # Branch: the node itself becomes the first child.
                    @init
                    if node.sharers is None:
                        node.sharers = [2]
                    else:
                        node.sharers[0] += 1
                    sibling = Node()
                    node.cursor, node.decision, sibling.decision = picked
                    sibling.state = state
                    sibling.sharers = node.sharers
                    sibling.pending = ()
                    sibling.origin = node.origin
                    sibling.search = search
                    sibling.cursor = node.cursor
                    sibling.then = node.then
                    sibling.scope = scope
                    @locals
                    sibling.depth = node.depth = depth + 1
                    sibling.discrepancies = node.discrepancies + 1
                    sibling.key = node.key
                    sibling.share = node.share = node.share * 0.5
                    sibling.counted = 0
                    phase.open += 1
                    @paths
                    @queue
            except Inconsistent:
                search = None
            if search is None:
                loop.failures += 1
                @failure
                loop.closed += node.share
                phase.open -= 1
                if not phase.open:
                    loop.end(phase)
            elif search is prune:
                loop.prune(node)
            elif search is fail:
                loop.fail(node)
            elif solution := run(node, search):
                yield solution._value
            if not queue:
                return None
            node = queue.pop()
            if node.scope is not scope or node.counted:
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
    polls: bool,
    tracks_paths: bool,
) -> str:
    sections = {
        "poll": ["poll()"] if polls else [],
        "enter": enter,
        "failure": failure,
        "init": [],
        "locals": ["sibling.locals = node.locals"],
        "queue": ["queue.push((node, sibling))", "search = loop.QUEUED", "break"],
    }
    if init:
        sections["init"] = [
            "derived = node.locals.copy(), node.locals.copy()",
            "for index, records in enumerate(derived):",
            *(f"    {line}" for line in init),
        ]
        sections["locals"] = ["node.locals, sibling.locals = derived"]
    if is_stack and is_steady:
        sections["stretch"] = [
            "if search._can_dive:",
            "    search = yield from stretch(loop, node, search)",
            "    break",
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
