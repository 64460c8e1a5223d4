"""The loop that every interpreter shares: dynamic composition, and the reference for static.

It knows the kinds of tree and the replies of the protocol, and no combinator.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import suppress
from random import Random
from typing import Any

from ..compiler import Compiler
from ..errors import Inconsistent, NotFixed
from ..expressions.evaluate import program
from ..expressions.terms import Expr, constraint
from ..linked import items
from ..monad import Bind, Choice, Defer, Fail, Prune, Pure, Resume, Search, require_search
from ..protocol import (
    FAILURE,
    PRUNED,
    REPLIES,
    SUCCESS,
    Again,
    Branch,
    Go,
    Labelling,
    Post,
    Primitive,
    Rank,
    Scoped,
    Stop,
    Transformer,
)
from ..scopes import Part, Scope
from ..solvers.interface import State
from .engine import Engine
from .node import OBJECTIVE, TreeNode
from .origins import Origin
from .queues import Queue, Stack

QUEUED: Search[Any] = Search()  # in place of a search: the node is in the queue again


class Loop(Engine):
    __slots__ = (
        *("queue", "compiler", "random", "learned", "top"),
        *("speaker", "inspected", "phases", "is_diving"),
    )
    QUEUED = QUEUED
    node_type = TreeNode
    tracks_paths = False  # must fused loops note the way to each node?

    def __init__(self, queue: Queue, compiled: bool | None, seed: int) -> None:
        super().__init__()
        self.queue: Any = queue
        self.compiler = Compiler(self, compiled, is_stack=isinstance(queue, Stack))
        self.random = Random(seed)
        self.learned: dict[Any, Any] = {}
        self.top = Scope(Transformer(), None, None)
        self.speaker: Part | None = None  # who is being sent a message
        self.inspected: tuple[State, Origin] | None = None
        self.phases = 0
        self.is_diving = False  # a native solver holds open nodes that are not in the queue

    def code(self) -> str:
        return "\n\n".join(self.compiler.sources)

    def is_finished(self) -> bool:
        return not (len(self.queue) or self.is_diving)

    def plant(self, search: Search[Any], state: State) -> None:
        """Queue the root."""
        root = self.node_type()
        root.state, root.sharers, root.decision, root.pending = state, None, None, ()
        root.origin, root.scope, root.locals = Origin(self, None), self.top, {}
        root.search, root.cursor, root.then = search, 0, None
        root.depth = root.discrepancies = root.counted = 0
        root.key, root.share = -math.inf, 1.0
        self.queue.push([root])

    def explore(self) -> Generator[Any, None, None]:
        """Visit nodes until the queue is empty, and yield the solutions."""
        queue, fused_loop = self.queue, self.compiler.loop_for
        while queue:
            node = queue.pop()
            # A fused loop visits nodes for as long as they are in its scope, then hands one back.
            while node and fused_loop and not node.counted and (fused := fused_loop(node.scope)):
                visits = fused(node)
                del node  # holding it would hold all that grew from it
                node = yield from visits
            if node and (solution := self.visit(node)):
                yield solution._value

    def visit(self, node: TreeNode) -> Pure[Any] | None:
        if self.poll is not None:
            self.poll()
        if not node.counted:
            self.nodes += 1
            if node.depth > self.max_depth:
                self.max_depth = node.depth
        search = None
        try:
            for scope in node.scope.outermost_first():
                if search := self.enter(node, scope):
                    break
        except Inconsistent:
            self.fail(node)
            return None
        if search is not QUEUED:
            node.counted = 0
        return self.run(node, search or node.search)

    def run(self, node: TreeNode, search: Search[Any]) -> Pure[Any] | None:
        """Go on until the node branches, fails, is pruned, or is a solution of the run."""
        s: Any = search
        try:
            while s is not QUEUED:
                kind = type(s)
                if kind is Pure:
                    if node.then is not None:
                        continuation, node.then = node.then
                        s = require_search(
                            continuation(s._value), "what a function after >> returns"
                        )
                    elif node.scope.catcher is not None:
                        s = self.succeed(node, node.scope.catcher, s)
                    else:
                        return self.solved(node, s)
                elif kind is Labelling:
                    state = node.consult()
                    picked = s._pick(state, node.cursor if s is node.search else 0)
                    if picked is not None:
                        node.cursor = picked[0]
                        for child, decision in zip(self.branch(node, (s, s)), picked[1:]):  # noqa: B905
                            child.decision = decision
                        break
                    s = Pure(state.values(s._indices))
                elif kind is Bind:
                    node.then, s = (s._then, node.then), s._first
                elif kind is Resume:
                    node.then, s = (self.resuming(s._then), node.then), s._first
                elif kind is Scoped:
                    s = self.start(node, s)
                elif kind is Primitive or kind is Defer:
                    self.speaker = None
                    s = s._step(node) if kind is Primitive else s._build()
                    require_search(s, "what a function given to defer, let or primitive returns")
                    if self.poll is not None:
                        self.poll()  # a recursion can go on for ever without leaving its node
                elif kind is Choice:
                    self.choose(node, s)
                    break
                elif kind is Branch:
                    self.speaker = None
                    node.consult()
                    decisions = [node.ground(decision) for decision in s._decisions]
                    children = self.branch(node, [s._then] * len(decisions))
                    for child, decision in zip(children, decisions, strict=True):
                        child.pending = (decision,)
                    break
                elif kind is Prune:
                    self.prune(node)
                    break
                elif kind is Fail:
                    self.fail(node)
                    break
                else:
                    raise TypeError(f"{s!r} is no kind of search that an interpreter knows")
        except Inconsistent:
            self.fail(node)
        return None

    def resuming(self, then: Callable[[Any, bool], Search[Any]]) -> Callable[[Any], Search[Any]]:
        """Only a later visit, or the copy that a phase keeps, can still be in what starts here."""
        before = self.nodes, self.phases
        return lambda solution: then(solution, (self.nodes, self.phases) != before)

    # Into scopes

    def start(self, node: TreeNode, scoped: Scoped[Any]) -> Search[Any]:
        outside, scope = node.scope, self.new_scope(scoped, node)
        owner = scope.owner
        for part in (*owner.gauges.values(), owner):
            if part.slot in node.locals:  # left by a scope that the node has been through
                node.locals = {**node.locals, part.slot: part.transformer.root_local}
        for reading, gauge in owner.gauges.items():
            self.speaker = gauge
            carried = scoped._carried and scoped._carried[reading]
            gauge.record = carried.record if carried else gauge.transformer.start(node)
        self.speaker = owner
        reply = owner.record = owner.transformer.start(node)
        if type(reply) in REPLIES:
            return self.next_search(owner, "start", reply)
        if scope.phase is scope:
            self.open_phase(node, scope)
        node.scope, node.then = scope, None
        if scope.on_enter is outside.on_enter:
            return scoped._body
        node.search = scoped._body
        return self.enter(node, scope) or scoped._body

    def new_scope(self, scoped: Scoped[Any], node: TreeNode) -> Scope:
        return Scope(scoped._transformer, node.scope, node.then)

    def open_phase(self, node: TreeNode, phase: Scope) -> None:
        self.phases += 1
        phase.copy = node.fork()

    def enter(self, node: TreeNode, scope: Scope) -> Search[Any] | None:
        """Returns what the node does instead of its own search, if anything."""
        self.speaker = owner = scope.owner
        reply = owner.transformer.enter(owner.record, node)
        if type(reply) not in REPLIES:
            owner.record = reply
        elif instead := self.obey(node, scope, reply):
            return instead
        if scope.counting:
            self.count(node, scope)
        return None

    def obey(self, node: TreeNode, scope: Scope, reply: Any) -> Search[Any] | None:
        """Act on a wrapped reply to `enter`."""
        scope.owner.record = reply.record
        if type(reply) is Post:
            self.post(node, scope, reply.constraint)
        elif type(reply) is not Rank:
            return self.take(node, scope, self.next_search(scope.owner, "enter", reply))
        elif reply.key > node.key:
            self.count(node, scope)
            node.key, node.counted = reply.key, max(node.counted, scope.level)
            self.queue.push([node])
            return QUEUED
        return None

    def take(self, node: TreeNode, scope: Scope, search: Search[Any]) -> Search[Any]:
        self.leave(node, scope)
        return require_search(search, "the search in Go(record, search)")

    def evaluate(self, node: TreeNode, part: Part, e: Any) -> Any:
        self.speaker = part
        return node.eval(e)

    def count(self, node: TreeNode, scope: Scope) -> None:
        if scope.level > node.counted:
            for gauge in scope.counting:
                self.speaker = gauge
                gauge.record = gauge.transformer.enter(gauge.record, node)

    def post(self, node: TreeNode, scope: Scope, c: Any) -> None:
        """Post `c`, unless an ancestor has, with the very same values."""
        self.speaker = scope.owner
        if isinstance(c, Expr):
            steps = program(c)
            posted = (steps, *[reading._read(node) for reading in steps.readings])
            if node.locals.get(-scope.level) == posted:
                return
            node.locals = {**node.locals, -scope.level: posted}
            if scope.posted[0] != posted:
                scope.posted = posted, node.ground(constraint(c, "Post"))
            node.pending += (scope.posted[1],)
        elif c is not True:
            node.post(c)

    def next_search(self, part: Part, message: str, reply: Any) -> Search[Any]:
        if type(reply) is not Go:
            raise _bad_reply(part, message, reply)
        return require_search(reply.search, "the search in Go(record, search)")

    # Out of scopes

    def choose(self, node: TreeNode, choice: Choice[Any]) -> None:
        node.consult()
        self.branch(node, choice._children)

    def branch(self, node: TreeNode, searches: Sequence[Search[Any]]) -> list[TreeNode]:
        """Queue a child for each search."""
        children = self.children(node, enumerate(searches), len(searches))
        node.sharers[0] -= 1  # type: ignore[index]
        node.scope.phase.open += len(children) - 1
        self.queue.push(children)
        return children

    def children(
        self, node: TreeNode, numbered: Iterable[tuple[int, Search[Any]]], among: int
    ) -> list[TreeNode]:
        listeners = list(items(node.scope.on_init))[::-1] if node.scope.on_init else ()
        children = []
        for index, search in numbered:
            child = node.fork()
            child.search = search
            child.depth += 1
            child.discrepancies += index
            child.share /= among
            if listeners:
                child.locals = node.locals.copy()
                for part in listeners:
                    self.speaker = part
                    child.locals[part.slot] = part.transformer.init(node.local, node, index)
            children.append(child)
        return children

    def succeed(self, node: TreeNode, scope: Scope, solution: Pure[Any]) -> Search[Any]:
        """The solution leaves `scope`, and with it the scopes inside that do not care."""
        self.move(node, scope)
        search: Search[Any] = solution
        for part in scope.on_success:
            self.speaker = part
            reply = part.transformer.exit(part.record, node, SUCCESS, solution._value)
            if type(reply) in REPLIES:
                search, reply = self.next_search(part, "exit on success", reply), reply.record
            part.record = reply
        self.leave(node, scope)
        return search

    def solved(self, node: TreeNode, solution: Pure[Any]) -> Pure[Any]:
        if node.scope is not self.top:
            self.move(node, self.top)
        node.consult()
        self.objective = None
        if self.has_objective(node):
            cost, self.is_maximizing = node.locals[OBJECTIVE]
            self.speaker = None
            with suppress(NotFixed, ZeroDivisionError, IndexError):
                found = node.eval(cost)
                self.objective = 0 - found if self.is_maximizing else 0 + found
        self.solutions += 1
        self.close(node)
        return solution

    def has_objective(self, node: TreeNode) -> bool:
        return OBJECTIVE in node.locals

    def fail(self, node: TreeNode) -> None:
        self.failures += 1
        listeners = node.scope.on_failure
        while listeners is not None:
            part, listeners = listeners
            self.hear_failure(part, node)
        self.close(node)

    def hear_failure(self, part: Part, node: TreeNode) -> None:
        self.keep(part, self.exit(part, node, FAILURE), "exit on failure")

    def prune(self, node: TreeNode) -> None:
        self.pruned += 1
        listeners = node.scope.on_prune
        while listeners is not None:
            part, listeners = listeners
            reply = self.exit(part, node, PRUNED)
            if type(reply) is Stop:
                part.record = reply.record
                break
            self.keep(part, reply, "exit when pruned")
        else:
            self.was_cut = True
        self.close(node)

    def exit(self, part: Part, node: TreeNode, status: Any) -> Any:
        self.speaker = part
        try:
            return part.transformer.exit(part.record, node, status, None)
        except Inconsistent:
            raise _no_state(part) from None

    def keep(self, part: Part, reply: Any, message: str) -> None:
        if type(reply) in REPLIES:
            raise _bad_reply(part, message, reply)
        part.record = reply

    def leave(self, node: TreeNode, scope: Scope) -> None:
        """The node leaves `scope` and all inside it, and lives on."""
        self.move(node, scope.parent)
        node.then = scope.then

    def move(self, node: TreeNode, scope: Scope) -> None:
        left, node.scope = node.scope.phase, scope
        if left is not scope.phase:
            scope.phase.open += 1
            left.open -= 1
            if not left.open:
                self.end(left)

    def close(self, node: TreeNode) -> None:
        """The node is a leaf, and leaves all its scopes."""
        self.closed += node.share
        phase = node.scope.phase
        phase.open -= 1
        if not phase.open:
            self.end(phase)

    def end(self, phase: Scope) -> None:
        """The last node has left a phase: queue the next, or else perhaps end the one outside."""
        while not phase.open:
            following = self.following(phase)
            copy, phase.copy = phase.copy, None
            if following is not None:
                copy.search = following
                self.closed -= copy.share
                self.queue.push([copy])
                return
            phase = phase.parent.phase
            phase.open -= 1

    def following(self, phase: Scope) -> Search[Any] | None:
        reply = phase.owner.transformer.end(phase.owner.record)
        if isinstance(reply, Again):
            return self.again(phase.owner, require_search(reply.search, "the search in Again"))
        return None if reply is None else require_search(reply, "what end returns, if not None,")

    def again(self, owner: Part, body: Search[Any]) -> Search[Any]:
        return Scoped(owner.transformer, body, owner.gauges)


def _bad_reply(part: Part, message: str, reply: Any) -> TypeError:
    return TypeError(
        f"{type(part.transformer).__name__} replied {type(reply).__name__} to {message}. Go fits "
        "start, enter and exit on success; Post and Rank fit enter; Stop fits exit when pruned"
    )


def _no_state(part: Part) -> ValueError:
    return ValueError(
        f"{type(part.transformer).__name__} consulted the solver at a node that failed or was "
        "pruned, whose state is inconsistent: look at the status first"
    )
