"""The loop that tells an observer of its steps."""

from __future__ import annotations

import sys
from collections.abc import Callable, Generator, Iterable, Sequence
from typing import Any, cast

from returns.maybe import Maybe, Nothing, Some

from ..context import Labelling
from ..errors import Inconsistent, TimeUp
from ..expressions.branchings import as_constraint
from ..expressions.terms import Constraint, Term, Variable
from ..interpreters.loop import Loop
from ..interpreters.queues import Queue
from ..interpreters.scopes import Scope, overrides
from ..monad import Bind, Named, Pure, Search
from ..protocol import Scoped, Transformer
from ..solvers.interface import Decision, State
from .constraints import ObservedConstraint
from .node import Conflict, WatchedNode
from .observer import ObservedNode, Observer
from .scope import ObservedScope, StandIn, observed

_WATCHED_DEPTH = 16  # how far into the run's search `ObservedNode.searches` looks


class _Messenger(StandIn):
    """Stands in for a transformer, and has the observer deliver its messages."""

    def __init__(self, real: Transformer, scope: ObservedScope, observer: Observer) -> None:
        self.real, self.scope, self.observer = real, scope, observer

    def __getattr__(self, message: str) -> Any:
        if message != "eval" and not overrides(self.real, message):
            return getattr(self.real, message)
        return lambda *arguments: self.send(message, arguments)

    def send(self, message: str, arguments: Sequence[Any]) -> Any:
        reply = self.observer.send(self.scope, self.real, message, arguments)
        if message == "eval":
            self.scope._evaluated[id(self.real)] = reply
        return reply


class _ObservedQueue(Queue[WatchedNode]):
    def __init__(self, real: Queue[WatchedNode], loop: ObservedLoop) -> None:
        self.real, self.loop, self.is_ranked = real, loop, real.is_ranked

    def push(self, nodes: Sequence[WatchedNode]) -> None:
        self.loop.announce(nodes)
        self.real.push(nodes)

    def pop(self) -> WatchedNode:
        return self.real.pop()

    def __len__(self) -> int:
        return len(self.real)


class ObservedLoop(Loop[WatchedNode]):
    node_type = WatchedNode

    def __init__(self, queue: Queue[WatchedNode], seed: int, observer: Observer) -> None:
        super().__init__(_ObservedQueue(queue, self), seed)
        self.observer = observer
        self.watch(observer.poll)
        self.waiting: dict[WatchedNode, ObservedNode] = {}
        self.ended: ObservedScope | None = None  # the phase whose root is about to be queued

    def queue_root(self, search: Search[object], state: State) -> None:
        root = WatchedNode.root(self, self.watched(search, _WATCHED_DEPTH), state, self.root_scope)
        root.searches, root.on_post = (search,), self.note_post
        self.queue.push([root])

    def watched(self, s: Search[object], depth: int) -> Search[object]:
        """The same search. But in `model >> f` the node notes what `f` returns."""
        if depth and type(s) is Named:
            return Named(self.watched(s._body, depth - 1), s._written)
        if depth and type(s) is Scoped:
            return Scoped(s._transformer, self.watched(s._body, depth - 1), s._combinator)
        if depth and type(s) is Bind:
            is_users = s._written[0] == ">>" and s._then is s._written[2]
            then: Any = self.noting(s._then) if is_users else s._then
            return Bind(self.watched(s._first, depth - 1), then, s._written, s._has_no_callbacks)
        return s

    def noting(self, then: Callable[[Any], Search[object]]) -> Callable[[Any], Search[object]]:
        def call(solution: object) -> Search[object]:
            search = then(solution)
            if isinstance(search, Search):
                self.at._node.searches += (search,)
            return search

        return call

    def note_post(self, c: Term, scope: ObservedScope | None = None) -> None:
        self.at.posted.append(ObservedConstraint(c, c, scope))

    def post(self, node: WatchedNode, scope: Scope[WatchedNode], c: Constraint) -> None:
        pending, noted = len(node.pending), len(self.at.posted)
        super().post(node, scope, c)
        del self.at.posted[noted:]  # a plain False went by `node.post`, which knows no scope
        if len(node.pending) > pending:
            self.note_post(node.pending[-1], observed(scope))

    def explore(self) -> Generator[object, None, None]:
        try:
            yield from super().explore()
        except (TimeUp, GeneratorExit):
            if self.queue:
                self.was_cut = True
            self.announce_end()
            raise
        self.announce_end()

    def queued_nodes(self) -> Iterable[WatchedNode]:
        return cast(Any, self.queue).real  # type: ignore[no-any-return]

    def announce_end(self) -> None:
        left = []
        while self.queue:
            left.append(self.waiting.pop(self.queue.pop()))
        self.observer.stopped(left)

    def announce(self, nodes: Sequence[WatchedNode]) -> None:
        for node in nodes:
            seen = self.at if node.counted_level else ObservedNode(node, self)
            self.waiting[node] = seen
            if self.ended:
                seen.follows = seen._unfollowed = self.ended
            elif node.depth and not node.counted_level:
                seen.chosen = _chosen(node)
        self.ended = None
        self.observer.queued([self.waiting[node] for node in nodes])

    def visit(self, node: WatchedNode) -> Pure[object] | None:
        self.at: ObservedNode = self.waiting.pop(node)
        self.at.posted = []
        self.observer.visiting(self.at)
        restarts = self.restarts
        try:
            return super().visit(node)
        finally:
            self.at.is_restart = self.restarts > restarts
            self.observer.visited(self.at)

    def new_scope(self, node: WatchedNode, scoped: Scoped[object]) -> Scope[WatchedNode]:
        scope = super().new_scope(node, scoped)
        seen, earlier = ObservedScope(scope, scoped, observed(scope.parent)), self.at._unfollowed
        if earlier and seen.is_phase and type(earlier.transformer) is type(seen.transformer):
            # `end` returned this very phase, or a search of the same combinator that led to it.
            is_same_call = seen._call and seen._call is earlier._call
            if scoped is self.at._queued_with or (is_same_call and seen.parent is earlier.parent):
                seen.follows, self.at._unfollowed = earlier, None
        for instance in (scope.owner, *scope.owner.statistics.values()):
            instance.receiver = cast(Any, _Messenger(instance.transformer, seen, self.observer))
        self.observer.started(self.at, seen)
        return scope

    def send_end(self, phase: Scope[WatchedNode]) -> Search[object] | None:
        search = super().send_end(phase)
        self.ended = observed(phase) if search else None
        return search

    def branch(
        self,
        node: WatchedNode,
        searches: Sequence[Search[object]],
        decisions: Sequence[Decision | Term],
    ) -> Search[object]:
        self.observer.reached(self.at, "choice", None)
        return super().branch(node, searches, decisions)

    def solved(self, node: WatchedNode, solution: Pure[object]) -> Pure[object]:
        super().solved(node, solution)
        self.observer.reached(self.at, "solution", solution._value)
        return solution

    def fail(self, node: WatchedNode) -> Search[object]:
        reason = sys.exception()  # the loop calls this while it handles an `Inconsistent`
        self.at.is_inconsistent = isinstance(reason, Inconsistent)
        self.at.cause = reason.cause if isinstance(reason, Conflict) else None
        self.observer.reached(self.at, "failure", None)
        return super().fail(node)

    def prune(self, node: WatchedNode) -> Search[object]:
        self.observer.reached(self.at, "pruned", None)
        return super().prune(node)


def _chosen(child: WatchedNode) -> Maybe[Any]:
    if child.decision is not None and isinstance(child.search, Labelling):
        index, relation, value = child.decision
        known = [x for x in child.search._variables if x.index == index]
        x = known[0] if known else Variable(index, None, child.origin, int)
        return Some(as_constraint(x, relation, value))
    if child.pending:
        return Some(child.pending[0])
    if isinstance(child.search, Pure) and (child.then or child.scope.success_handler):
        return Some(child.search._value)
    return Nothing
