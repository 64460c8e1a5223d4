"""Whole strategies side by side.

A strategy stays in the process where it started, and each task takes it one lap further. We send
the task to that process if the pool is ours. Another executor sends it anywhere, so there we try
until it lands right. A strategy that is lost starts again, which costs time but no solution.
"""

from __future__ import annotations

import math
import time
import uuid
from collections import Counter, deque
from collections.abc import Generator, Hashable, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..compiler import CompilingLoop
from ..context import Primitive
from ..errors import TimeUp
from ..interpreters.bounds import as_cost
from ..interpreters.engine import Engine
from ..interpreters.node import TreeNode
from ..monad import Defer, Search
from ..protocol import Stats
from ..replay.packing import pack, unpack
from ..replay.timing import TimedStack
from .job import Job
from .pool import ATTEMPTS, Crew, Pool
from .remote_errors import RemoteError
from .scores import Scored, note_scores, pass_on, scored
from .sharing import Best, Sharing, checksum
from .solution_keys import key_of
from .worker import MOST_SOLUTIONS
from .worker_cache import CACHE

_UNLUCKY_STARTS = 50  # another executor may lose a strategy by chance

# Seconds.
_LAP = 0.1
_PAUSE = 0.01  # a worker that was the wrong one stays busy, so that the next try goes to another
_PATIENCE = 2.0  # of tries, before a strategy counts as lost


class _Standing(NamedTuple):
    """What a strategy optimises, and has proved of it."""

    goal: Hashable  # a checksum of the objective that it declared first
    is_confirmed: bool  # its solutions report that one, and not a later one
    bound: Any
    is_maximizing: bool


class _LapReport(NamedTuple):
    solutions: bytes
    stats: Stats
    closed: float
    is_finished: bool
    was_cut: bool
    remote_error: RemoteError | None
    standing: _Standing | None
    best: Best | None
    published: bytes


class _Lap(NamedTuple):
    """A task for an executor."""

    key: str
    runner: str  # one start of one strategy
    number: int
    job: bytes | None  # for the first lap
    time_left: float
    best: Best | None  # of all the strategies, if they share it

    def perform(self) -> _LapReport | None:
        """Returns None if the strategy is not here, at this lap."""
        loop = _Runner(self) if self.job else CACHE.take(self.key, (self.runner, self.number))
        if loop is None:
            time.sleep(_PAUSE)
            return None
        if loop.sharing and self.best:
            loop.sharing.hear(self.best)
        report: _LapReport = loop.lap(self.time_left)
        if not (report.is_finished or report.remote_error):
            CACHE.put(self.key, (self.runner, self.number + 1), loop)
        return report


class _Runner(CompilingLoop[TreeNode]):
    queue: TimedStack[TreeNode]

    def __init__(self, first: _Lap) -> None:
        assert first.job is not None
        job: Job = unpack(first.job, "a search in a race")
        stack = TimedStack[TreeNode](lambda: self.nodes > self.nodes_before)
        super().__init__(stack, job.seed, job.compiled)
        self.sharing = first.best and Sharing(self)
        job.start_in(self)
        self.started = time.monotonic()
        self.goal: Hashable = None

    def wants_nodes_back(self) -> bool:
        return self.queue.is_due()

    def is_overdue(self) -> bool:
        return self.queue.is_due()

    def build(self, node: TreeNode, s: Primitive[object] | Defer[object]) -> Search[object]:
        had_goal, built = node.objective.goal is not None, super().build(node, s)
        return self.sharing.bounded(node, built) if self.sharing and not had_goal else built

    def note_objective(self, node: TreeNode) -> None:
        super().note_objective(node)
        if self.sharing:
            self.sharing.note_solution(node, self.objective)

    def lap(self, time_left: float) -> _LapReport:
        now, found, remote_error, was_stopped = time.monotonic(), [], None, False
        self.queue.due = now + _LAP
        self.deadline, self.is_polled = now + time_left, time_left < math.inf
        self.nodes_before: int = self.nodes
        try:
            for solution in self.explore():
                found.append(solution if self.objective is None else scored(self, solution))
                if len(found) >= MOST_SOLUTIONS:
                    self.queue.due = 0
        except TimeUp:
            was_stopped = True
        except (Exception, SystemExit) as error:
            remote_error, was_stopped = RemoteError.of(error), True
        solutions = pack(found, "a solution of a race")
        is_finished, was_cut = was_stopped or self.is_finished(), was_stopped or self.was_cut
        if not was_stopped:
            self.update_bound()
        return _LapReport(
            solutions,
            self.stats(),
            self.closed,
            is_finished,
            was_cut,
            remote_error,
            self.standing(),
            self.sharing.best if self.sharing else None,
            pack(self.published, "what a strategy has published"),
        )

    def standing(self) -> _Standing | None:
        goal = self.bounds.goal
        if goal is None or not self.bounds.has_goal():
            return None
        self.goal = self.goal or (checksum(goal),)
        return _Standing(
            self.goal, self.bounds.best is not None, self.bound(False), goal.is_negated
        )


@dataclass(eq=False)
class _Entrant:
    job: bytes
    lane: int
    runner: str = ""
    laps: int = 0
    tries: int = 0  # tasks under way for its present lap
    missed_since: float | None = None
    starts: int = 0  # since it last got further than ever
    stats: Stats = field(default_factory=Stats)  # of the start that got furthest
    found: Counter[Hashable] = field(default_factory=Counter)
    standing: _Standing | None = None


class Referee(Engine):
    def __init__(
        self, jobs: Sequence[Job], crew: Crew, time_limit: float | None, share: bool
    ) -> None:
        super().__init__()
        packed = [pack(job, "a search in a race") for job in jobs]
        self.entrants = [_Entrant(job, i % crew.workers) for i, job in enumerate(packed)]
        self.crew, self.pool, self.key = crew, Pool(crew, has_lanes=True), uuid.uuid4().hex
        self.time_limit = math.inf if time_limit is None else time_limit
        self.running, self.was_cut = len(jobs), True  # until one is exhaustive
        self.unread: deque[Any] = deque()
        self.yielded: Counter[Hashable] = Counter()
        self.aim: str | None = None  # that of the first solution
        self.best: Any = None  # as a cost
        self.shared = Best() if share else None

    def is_finished(self) -> bool:
        return not (self.running or self.unread)

    def bound(self, is_exhaustive: bool) -> Any:
        """The best of the strategies' bounds, among those that are on the common objective."""
        best, known = self.bounds.best, [e.standing for e in self.entrants if e.standing]
        if is_exhaustive or self.bounds.is_void:
            return self.bounds.proved(is_exhaustive)
        if best is not None:
            confirmed = {each.goal for each in known if each.is_confirmed}
            known = [each for each in known if each.goal in confirmed]
        elif len({each.goal for each in known}) > 1:
            return None
        costs = [
            as_cost(each.bound, each.is_maximizing) for each in known if each.bound is not None
        ]
        if not costs:
            return None
        return as_cost(
            max(costs) if best is None else min(max(costs), best), known[0].is_maximizing
        )

    def explore(self) -> Generator[Any, None, None]:
        try:
            for entrant in self.entrants:
                self.start(entrant)
            while self.running:
                self.poll()
                if done := self.pool.collect(waits=True):
                    entrant, lap = done.ticket
                    yield from self.hear(entrant, lap, done.result)
        finally:
            self.pool.close()

    def start(self, entrant: _Entrant) -> None:
        if entrant.starts == (_UNLUCKY_STARTS if self.crew.executor else ATTEMPTS):
            cause = f"a strategy was lost {entrant.starts} times without getting further"
            raise BrokenExecutor(f"{cause}: does it crash, or is the executor busy?")
        entrant.starts += 1
        entrant.runner, entrant.laps, entrant.found = uuid.uuid4().hex, 0, Counter()
        entrant.tries, entrant.missed_since = 0, None
        self.send(entrant)

    def send(self, entrant: _Entrant) -> None:
        time_left = self.started + self.time_limit - time.monotonic()
        job = None if entrant.laps else entrant.job
        lap = _Lap(self.key, entrant.runner, entrant.laps, job, time_left, self.shared)
        entrant.tries += 1
        self.pool.submit(lap, (entrant, lap), entrant.lane)

    def try_again(self, entrant: _Entrant) -> None:
        """Only once every try is back: one of them may be running the lap."""
        entrant.tries -= 1
        if entrant.tries:
            return
        entrant.missed_since = entrant.missed_since or time.monotonic()
        patience = _PATIENCE + _LAP * 4 * len(self.entrants)
        if self.crew.executor is None or time.monotonic() - entrant.missed_since > patience:
            self.start(entrant)
        else:
            for _ in range(self.crew.workers):
                self.send(entrant)

    def hear(
        self, entrant: _Entrant, lap: _Lap, report: _LapReport | None
    ) -> Generator[Any, None, None]:
        if (lap.runner, lap.number) != (entrant.runner, entrant.laps):
            return  # a try that was too late
        if report is None:
            self.try_again(entrant)
            return
        entrant.laps, entrant.tries, entrant.missed_since = entrant.laps + 1, 0, None
        if report.stats.nodes > entrant.stats.nodes:
            entrant.stats, entrant.starts = report.stats, 1
        self.add_up(report.closed)
        solutions = unpack(report.solutions, "a solution of a race")
        self.unread += [found for found in solutions if self.is_news(entrant, found)]
        note_scores(self, solutions)
        entrant.standing = report.standing
        for key, note in unpack(report.published, "what a strategy has published").items():
            self.published[f"strategy {self.entrants.index(entrant)}: {key}"] = note
        if self.shared and report.best:
            self.shared = self.shared.joined(report.best)
        if not report.is_finished:
            self.send(entrant)
        elif report.was_cut:
            self.running -= 1
        else:
            self.running, self.was_cut = 0, False
            self.pool.close()
        yield from pass_on(self, self.unread)
        if report.remote_error:
            raise report.remote_error.error()

    def add_up(self, closed: float) -> None:
        all_stats = [entrant.stats for entrant in self.entrants]
        for name in ("nodes", "failures", "pruned", "restarts"):
            setattr(self, name, sum(getattr(stats, name) for stats in all_stats))
        self.max_depth = max(stats.max_depth for stats in all_stats)
        self.closed = max(self.closed, closed)

    def is_news(self, entrant: _Entrant, found: Any) -> bool:
        if type(found) is Scored:
            aim = "a maximum" if found.is_maximizing else "a minimum"
            is_tuple = isinstance(found.objective, tuple)
            self.require_aim(f"{len(found.objective)} objectives in order" if is_tuple else aim)
            cost = as_cost(found.objective, found.is_maximizing)
            if self.best is not None and cost >= self.best:
                return False
            self.best = cost
            return True
        self.require_aim("no objective")
        # A strategy may yield a value twice, so each comes as often as from any one of them.
        key = key_of(found)
        entrant.found[key] += 1
        if entrant.found[key] <= self.yielded[key]:
            return False
        self.yielded[key] += 1
        return True

    def require_aim(self, aim: str) -> None:
        self.aim = self.aim or aim
        if aim != self.aim:
            raise ValueError(
                "the strategies of a race must solve one problem, but one solution is for "
                f"{self.aim} and another for {aim}: give them all the same objective"
            )
