"""The loop of a parallel run. It has the real scopes and search variables.

It only ever visits the leftmost open node, so whatever changes them happens in the order of `dfs`.
"""

from __future__ import annotations

import functools
import math
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Sequence
from typing import Any

from ..interpreters.bounds import least_cost
from ..interpreters.scopes import Scope, saved_roots
from ..monad import Pure, Search
from ..replay.following import Follower, ReplayingLoop, ReplayMismatch
from ..replay.packing import Unsendable, pack
from ..replay.paths import Ended, Later, Path, as_paths, as_routes
from ..replay.shared import Shared, counts_nodes, is_same, setting
from ..replay.timing import TimedStack
from ..replay.tracking import Touch, TrackedNode
from ..solvers.interface import State
from .dispatch import Dispatcher, Return
from .frontier import Frontier, Piece
from .job import Job
from .pool import Crew
from .scores import note_scores, pass_on
from .worker import Wait

LONGEST_PATH = 50_000  # steps. Below that, sending and following the way costs more than it gains.
_LINGER = 0.002  # seconds: changes come in bursts, and a round trip for each would be slower
_STINT = 0.02  # seconds of work here between two looks at the workers


class Coordinator(ReplayingLoop):
    def __init__(self, job: Job, crew: Crew, time_limit: float | None) -> None:
        super().__init__(TimedStack(lambda: self.nodes > self.nodes_before), job.compiled, job.seed)
        self.frontier = Frontier(crew.tasks)
        self.dispatcher = Dispatcher(job, crew, self.frontier)
        self.time_limit = math.inf if time_limit is None else time_limit
        self.unread: deque[Any] = deque()
        self.follower: Follower | None = None
        self.is_alone = False
        self.has_piece_in_hand = False  # which is then not in the frontier
        self.lingers_until, self.nodes_before = 0.0, 0

    def is_finished(self) -> bool:
        return super().is_finished() and not (self.frontier or self.unread)

    def explore(self) -> Generator[Any, None, None]:
        root = self.root()
        self.frontier.add_left([Piece(root, root.path, 0, Wait.TURN)])
        try:
            self.attempt(self.dispatcher.prepare)
            while self.frontier:
                self.poll()
                if self.between_visits:
                    self.between_visits(False)
                yield from self.work_here()
                self.lend()
                if self.frontier.loans and (
                    back := self.dispatcher.collect(not self.has_work_here())
                ):
                    self.take_in(back)
                    self.lend()
                    yield from pass_on(self, self.unread)  # no more is lent until these are read
        finally:
            self.dispatcher.close()

    def least_open(self, has_node_in_hand: bool) -> float:
        if has_node_in_hand and self.has_piece_in_hand:
            return -math.inf
        pieces, nodes = list(self.frontier.pieces()), self.queue[:]
        roots = saved_roots(node.scope for node in (*nodes, *(piece.anchor for piece in pieces)))
        return min(least_cost([*nodes, *roots]), _least_cost_of(pieces))

    # Work that is lent

    def lend(self) -> None:
        if not self.is_alone and time.monotonic() >= self.lingers_until:
            self.attempt(lambda: self.dispatcher.lend(self.started + self.time_limit))

    def attempt(self, sending: Callable[[], None]) -> None:
        try:
            sending()
        except Unsendable as reason:
            self.go_on_alone(str(reason))

    def go_on_alone(self, reason: str) -> None:
        if not self.is_alone:
            self.is_alone = True
            warnings.warn(f"parallel goes on with one core, as {reason}", RuntimeWarning, 1)

    def take_in(self, back: Return) -> None:
        loan, report = back.loan, back.report
        if isinstance(report, str):
            self.go_on_alone(report)
            self.frontier.settle(loan, loan.pieces)
            return
        self.restore(self.tally().plus(report.tally))
        self.max_depth = max(self.max_depth, report.max_depth)
        if report.was_cut:
            self.cut_below(loan.pieces)
        note_scores(self, back.solutions)
        self.unread += back.solutions
        pieces: list[Piece] = []
        for piece, start, (routes, outlooks) in zip(loan.pieces, back.starts, report.left):  # noqa: B905
            for (path, steps), outlook in zip(as_paths(routes, start), outlooks, strict=True):
                length = piece.length + steps
                wait = max(outlook.wait, Wait(length > LONGEST_PATH))
                least = max(piece.least_cost, outlook.least_cost)
                pieces.append(Piece(piece.anchor, path, length, wait, outlook.seconds, least))
                if report.remote_error and wait is Wait.BARRIER:
                    pieces[-1].remote_error = report.remote_error, back.worlds[len(report.left) - 1]
            # A piece counts as in its anchor's phase even if it has left: a phase may end late.
            phase = piece.anchor.scope.phase
            phase.open += len(routes) - 1
            self.end(phase)
            pieces += self.queued_pieces()
        for unbegun in loan.pieces[len(report.left) :]:
            unbegun.seconds = math.inf  # the guesses were too low
            pieces.append(unbegun)
        self.frontier.settle(loan, pieces)

    def cut_below(self, pieces: list[Piece]) -> None:
        least = min(self.bounds.least_cut, _least_cost_of(pieces))
        self.was_cut, self.bounds.least_cut = True, least

    # Work that is done here

    def has_work_here(self) -> bool:
        piece = self.frontier.leftmost()
        is_busy = self.is_alone or time.monotonic() < self.lingers_until
        return piece is not None and (is_busy or piece.wait is not Wait.NOTHING)

    def work_here(self) -> Generator[Any, None, None]:
        until = time.monotonic() + _STINT
        while self.has_work_here():
            piece: Any = self.frontier.entries.popleft()
            self.has_piece_in_hand = True
            is_as_sent = piece.remote_error and piece.remote_error[1].is_like(
                Shared(piece.anchor).read(0)
            )
            node = self.node_of(piece)
            solution = None
            if node and (node.path or is_as_sent):
                solution = self.visit(node)
            elif node:  # and so is all below it: at full speed, until a phase outside it ends
                self.queue.push([node])
                self.queue.due, self.nodes_before = until, self.nodes
                yield from super().explore()
            if is_as_sent:  # the same visit raised in a worker, though not here
                raise piece.remote_error[0].error()
            self.frontier.add_left(self.queued_pieces())
            self.has_piece_in_hand = False
            if solution:
                yield solution._value
            if time.monotonic() >= until:
                break

    def queued_pieces(self) -> list[Piece]:
        nodes: list[Any] = self.queue[:]
        self.queue.clear()
        return [Piece(node, node.path, node.length, _wait_of(node)) for node in nodes]

    def node_of(self, piece: Piece) -> TrackedNode | None:
        node = piece.anchor if piece.path is piece.anchor.path else self.rebuilt(piece)
        if node:
            is_tracked = piece.length <= LONGEST_PATH and not self.is_alone
            node.path, node.length = piece.path if is_tracked else None, piece.length
        return node

    def rebuilt(self, piece: Piece) -> TrackedNode | None:
        anchor, shared = piece.anchor, Shared(piece.anchor)
        if not (self.follower and self.follower.start is anchor):
            self.follower = Follower(self, anchor)
        present = shared.read(self.clock)
        try:
            place = self.follower.follow(*as_routes([piece.path], anchor.path))  # type: ignore[list-item, arg-type]
        except ReplayMismatch as reason:
            raise RuntimeError(str(reason)) from None
        finally:
            shared.write(present)
        if place.node is None:
            self.nodes += 1
            self.failures += 1
            self.close(anchor.fork())
            return None
        node = place.node.fork()
        reached, node.scope = node.scope, anchor.scope
        self.move(node, reached)
        return node

    # What is noted of a visit here

    def visit(self, node: TrackedNode) -> Pure[Any] | None:
        if node.path:
            self.clock = time.monotonic()
            node.path = Later(setting, Shared(node).read(self.clock)), node.path
            node.length += 3
        return super().visit(node)

    def now(self, node: TrackedNode) -> float:
        return self.clock if node.path or self.script else time.monotonic()

    def linger(self, changed: object = None) -> None:
        """Keep the work here for a moment, unless some of it does not depend on what changed."""
        if changed is None or self.frontier.all_share(changed):
            self.lingers_until = time.monotonic() + _LINGER

    def touch(self, node: TrackedNode, how: Touch, variable: object = None) -> bool:
        if not self.script and how is not Touch.LET:
            self.linger(variable)
            if how is Touch.RUN:
                node.path = None
        return super().touch(node, how)

    def enter(self, node: TrackedNode, scope: Scope[TrackedNode]) -> Search[Any] | None:
        record = scope.owner.record
        search = super().enter(node, scope)
        if node.path and not is_same(record, scope.owner.record):
            node.path = None
        return search

    def branch(
        self, node: TrackedNode, searches: Sequence[Search[Any]], decisions: Sequence[Any]
    ) -> Search[Any]:
        if node.path and counts_nodes(node.scope):
            node.path = None
        return super().branch(node, searches, decisions)

    def extend_paths(self, path: Path, children: Sequence[TrackedNode], is_bare: bool) -> None:
        super().extend_paths(path, children, is_bare)
        if not (is_bare or _is_same_elsewhere(children[0].state, children[0].depth - 1)):
            for child in children:
                child.path = None

    def succeed(
        self, node: TrackedNode, scope: Scope[TrackedNode], solution: Pure[Any]
    ) -> Search[Any]:
        search = super().succeed(node, scope, solution)
        if scope.on_success and not self.script:
            self.linger(scope)
            self.consulted += (node.decision is None and not node.pending,)
            if search is not solution:  # a replay sends no `exit`, so it would not get this search
                node.path = None
        return search

    def open_phase(self, node: TrackedNode, phase: Scope[TrackedNode]) -> None:
        if not (self.script or _is_same_elsewhere(node.state, node.depth)):
            node.path = None
        super().open_phase(node, phase)
        if node.path and phase.saved_root:
            phase.saved_root.path = self.visit_so_far(self.opened), node.path

    def send_end(self, phase: Scope[TrackedNode]) -> Search[Any] | None:
        search = super().send_end(phase)
        if search is not None and phase.saved_root and phase.saved_root.path:
            records = [
                instance.record for instance in (phase.owner, *phase.owner.statistics.values())
            ]
            phase.saved_root.path = Later(_ended, records), phase.saved_root.path
            self.queue.due = 0  # no fused loop may take this node: it would not note its path
            self.linger(phase)
        return search


def _least_cost_of(pieces: list[Piece]) -> float:
    of_anchor = functools.cache(lambda anchor: least_cost([anchor]))
    return min((max(p.least_cost, of_anchor(p.anchor)) for p in pieces), default=math.inf)


def _is_same_elsewhere(state: State, depth: int) -> bool:
    """Below the root, a solver that learns may end a labelling here and go on in a replay."""
    return state._is_repeatable or depth == 0


def _wait_of(node: TrackedNode) -> Wait:
    """The next phase is likely to start scopes, which a worker could not share out."""
    path: Any = node.path
    return Wait(not path or (isinstance(path[0], Later) and path[0].make is _ended))


def _ended(records: list[Any]) -> Ended:
    return Ended(pack(records, "the record of a transformer"))
