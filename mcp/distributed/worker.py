"""One slice of work: follow the way to each piece, and search below it until time is up."""

from __future__ import annotations

import enum
import math
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ..context import Labelling
from ..errors import TimeUp
from ..interpreters.scopes import Instance, Scope
from ..monad import Pure, Search
from ..protocol import Scoped, Status, Stop
from ..replay.following import NEVER_ENDS, Follower, Place, ReplayingLoop, ReplayMismatch, Tally
from ..replay.packing import Unsendable, pack, unpack
from ..replay.paths import START, Path, Route, as_routes
from ..replay.shared import is_same
from ..replay.timing import TimedStack
from ..replay.tracking import Touch, TrackedNode
from .job import Job
from .remote_errors import RemoteError
from .scores import scored
from .worker_cache import CACHE

MOST_SOLUTIONS = 10_000  # in one slice
MOST_HELD = 32
_SPLITS = 16  # visits at the end of a slice, to make more pieces
_GRACE = 10  # slices, in which to finish what has state of its own


class Wait(enum.IntEnum):
    """What must happen before an open node is visited."""

    NOTHING = 0
    TURN = 1  # the coordinator visits it, once all to its left is done
    BARRIER = 2  # the same, and that is likely to outdate any work to its right


class Outlook(NamedTuple):
    """What a worker can say of a node that it leaves open."""

    wait: Wait
    seconds: float = math.inf  # a guess at the work below it
    least_cost: float = -math.inf  # of a solution below it


class Report(NamedTuple):
    left: list[tuple[list[Route], list[Outlook]]]  # what is open below each piece that was begun
    solutions: bytes
    tally: Tally
    max_depth: int
    was_cut: bool
    seconds: float
    remote_error: RemoteError | None  # at the last node that was held back


class Slice(NamedTuple):
    """A task for an executor."""

    key: str
    job: bytes | None  # left out if it is long and the worker may have it
    routes: list[Route]
    seconds: float
    time_left: float
    seed: int

    def perform(self) -> Report | str | None:
        """Returns None if it needs the job, and the reason if the search cannot be split."""
        loop = CACHE.take(self.key, "loop")
        if loop is None and self.job is None:
            return None
        try:
            loop = loop or _WorkerLoop(self)
            report: Report = loop.work(self)
        except TimeUp:
            return None
        except (ReplayMismatch, Unsendable) as reason:
            return str(reason)
        if not report.remote_error:  # which may have left the solver in any state
            CACHE.put(self.key, "loop", loop)
        return report


class _Hold(BaseException):
    """The node that is being visited would change what is shared."""

    def __init__(self, wait: Wait) -> None:
        self.wait = wait


class _Checkpoint(NamedTuple):
    """The moment before a node began to keep state of its own: a scope, or a search variable.

    What grows from that node cannot be shared out. If it cannot be finished here, it is undone.
    """

    path: Path
    height: int
    tally: Tally
    solutions: int
    was_cut: bool


class _WorkerLoop(ReplayingLoop):
    tracks_paths = True

    def __init__(self, task: Slice) -> None:
        assert task.job is not None
        job: Job = unpack(task.job, "the search")
        super().__init__(TimedStack(self.may_stop), job.compiled, job.seed)
        self.root_scope.open = NEVER_ENDS
        job.start_in(self)
        self.visiting = self.root()
        self.follower = Follower(self, self.visiting)

    def work(self, task: Slice) -> Report:
        self.began = time.monotonic()
        self.deadline, self.is_polled = self.began + task.time_left, task.time_left < math.inf
        self.random.seeds.seed(task.seed)
        self.found: list[Any] = []
        self.remote_error: RemoteError | None = None
        self.was_cut, self.held, self.is_over = False, 0, False
        self.closed = 0.0  # or small shares would be lost in the sum
        before = self.tally()
        left: list[tuple[list[Route], list[Outlook]]] = []
        for route in task.routes:
            place = self.follow(route)
            if not left:  # the slice begins now, however long the way here was
                self.queue.due = time.monotonic() + task.seconds
                self.grace = self.queue.due + _GRACE * task.seconds
            open_nodes = self.search_below(place)
            left.append((as_routes(p for p, _ in open_nodes), [o for _, o in open_nodes]))
            if self.is_over or time.monotonic() >= self.queue.due:
                break
        tally = self.tally().minus(before)
        solutions, self.found = pack(self.found, "a solution"), []
        seconds = time.monotonic() - self.began
        return Report(
            left, solutions, tally, self.max_depth, self.was_cut, seconds, self.remote_error
        )

    def follow(self, route: Route) -> Place:
        try:
            return self.follower.follow(route)
        except (ReplayMismatch, Unsendable):
            raise
        except Exception as error:
            raise ReplayMismatch(f"raised {error!r} when it was run again") from error

    def search_below(self, place: Place) -> list[tuple[Path, Outlook]]:
        """Returns what is left open, from left to right."""
        if place.node is None:
            self.nodes, self.failures = self.nodes + 1, self.failures + 1
            return []
        self.shared, self.clock, self.nodes_before = place.shared, place.world.clock, self.nodes
        place.shared.write(place.world)
        node = place.node.fork()
        node.path = START
        self.queue.push([node])
        open_nodes, began, closed = [], time.monotonic(), self.closed
        while self.queue and not self.is_over:
            if wait := self.until_held(self.explore()):
                open_nodes.append((self.take_back(self.visiting), Outlook(wait)))
                self.held += 1
                self.is_over = wait is Wait.BARRIER or self.held >= MOST_HELD
        if len(self.queue) and self.top_node().checkpoint:
            open_nodes.append((self.take_back(self.top_node()), Outlook(Wait.TURN)))
        seconds, closed = time.monotonic() - began, self.closed - closed
        while len(self.queue):
            node = self.top_node()
            self.queue.pop()
            guess = seconds * node.tree_fraction / closed if closed > 0 else math.inf
            parts = [node] if len(self.queue) else self.split(node)
            for part in parts:
                outlook = Outlook(Wait.NOTHING, guess, part.objective.least_cost(part))
                open_nodes.append((part.path or START, outlook))
        if not place.shared.read(self.clock).is_like(place.world):
            raise Unsendable("a transformer changes its record on entering a node")
        return open_nodes

    def split(self, rightmost: TrackedNode) -> list[TrackedNode]:
        """Go down the right edge. In a labelling, one node there holds all the untried values."""
        parts = [rightmost]
        while len(parts) <= _SPLITS and type(parts[-1].search) is Labelling and not self.is_over:
            trial = parts[-1].fork()
            wait = self.until_held(self.one_visit(trial))
            if wait or trial.checkpoint:
                self.take_back(trial)
                self.is_over = wait is Wait.BARRIER
                break
            children: list[Any] = self.queue[::-1]
            self.queue.clear()
            parts[-1:] = children
            if not children:
                break
        return parts

    def one_visit(self, node: TrackedNode) -> Iterator[Any]:
        if solution := self.visit(node):
            yield solution._value

    def until_held(self, solutions: Iterable[Any]) -> Wait:
        try:
            for solution in solutions:
                self.found.append(solution if self.objective is None else scored(self, solution))
                if len(self.found) >= MOST_SOLUTIONS:
                    self.queue.due = self.grace = 0
                    self.is_over = True
        except _Hold as hold:
            return hold.wait
        except (Exception, SystemExit) as error:
            # The coordinator may never get there; if it does, it raises the error itself.
            if not self.visiting.checkpoint:
                self.remote_error = RemoteError.of(error)
            return Wait.BARRIER
        return Wait.NOTHING

    def take_back(self, node: TrackedNode) -> Path:
        """Undo this visit, or all since the node's checkpoint. Returns where to begin again."""
        checkpoint: _Checkpoint = node.checkpoint or self.checkpoint(node)
        del self.queue[checkpoint.height :], self.found[checkpoint.solutions :]
        self.restore(checkpoint.tally)
        self.was_cut = checkpoint.was_cut
        return checkpoint.path

    def checkpoint(self, node: TrackedNode) -> _Checkpoint:
        assert node.path is not None
        tally = Tally(self.nodes - 1, self.failures, self.pruned, self.restarts, self.closed)
        return _Checkpoint(node.path, len(self.queue), tally, len(self.found), self.was_cut)

    def keep_here(self, node: TrackedNode) -> None:
        if not self.script and not node.checkpoint:
            node.checkpoint = self.checkpoint(node)
            node.path = None

    # Time

    def top_node(self) -> TrackedNode:
        return self.queue[-1]

    def may_stop(self) -> bool:
        if len(self.queue) and self.top_node().checkpoint:
            return time.monotonic() >= self.grace
        return self.nodes > self.nodes_before

    def now(self, node: TrackedNode) -> float:
        is_kept_here = node.checkpoint is not None
        return self.clock + (time.monotonic() - self.began if is_kept_here else 0)

    # What a node may not do here

    def visit(self, node: TrackedNode) -> Pure[Any] | None:
        self.visiting = node
        return super().visit(node)

    def touch(self, node: TrackedNode, how: Touch, variable: object = None) -> bool:
        if self.script:
            return super().touch(node, how)
        if how is Touch.LET:
            self.keep_here(node)
        elif how is not Touch.ASSIGN:
            raise _Hold(Wait.TURN)
        elif any(variable is shared for shared in self.shared.variables):
            raise _Hold(Wait.BARRIER)
        return True

    def start(self, node: TrackedNode, scoped: Scoped[Any]) -> Search[Any]:
        self.keep_here(node)
        return super().start(node, scoped)

    def branch(
        self, node: TrackedNode, searches: Sequence[Search[Any]], decisions: Sequence[Any]
    ) -> Search[Any]:
        only_labels = type(node.search) is Labelling and searches[0] is node.search
        if not (only_labels or node.state._is_repeatable):
            self.keep_here(node)  # elsewhere, the labelling before this might not have ended
        return super().branch(node, searches, decisions)

    def succeed(
        self, node: TrackedNode, scope: Scope[TrackedNode], solution: Pure[Any]
    ) -> Search[Any]:
        if scope.on_success and not self.script and scope in self.shared.scopes:
            raise _Hold(Wait.TURN)
        return super().succeed(node, scope, solution)

    def prune(self, node: TrackedNode) -> Search[Any]:
        try:
            return super().prune(node)
        except BaseException:
            self.pruned -= 1
            raise

    def exit(self, instance: Instance, node: TrackedNode, status: Status) -> Any:
        reply = super().exit(instance, node, status)
        record = reply.record if type(reply) is Stop else reply
        if not is_same(record, instance.record) and instance in self.shared.instances:
            raise _Hold(Wait.BARRIER)
        return reply
