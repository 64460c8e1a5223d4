"""Sending pieces to workers, in tasks that are long enough to be worth their cost."""

from __future__ import annotations

import time
import uuid
from collections import deque
from random import Random
from typing import Any, NamedTuple

from ..replay.packing import Unsendable, pack, unpack
from ..replay.paths import Path, Setting, as_routes
from ..replay.shared import Shared, World, setting
from .frontier import Frontier, Loan
from .job import Job
from .pool import Crew, Pool, is_short
from .worker import Report, Slice

# Seconds.
_SHORTEST_SLICE, _USUAL_SLICE, _LONGEST_SLICE = 0.005, 0.05, 1.0
_AGED_SLICE, _PER_AGE = 0.25, 0.05  # a run that has been long is likely to go on
_PER_WORKER = 0.001  # so that one coordinator can keep up with them all
_PER_LATENCY = 20  # a worker waits for its next task at most a twentieth of the time
_FEWEST_PIECES, _MOST_PIECES = 8, 4096
_RECENT_TASKS = 8


class _Ticket(NamedTuple):
    loan: Loan
    task: Slice
    starts: list[Path]
    worlds: list[World]


class Return(NamedTuple):
    loan: Loan
    report: Report | str  # or why the search cannot be split
    solutions: list[Any]
    starts: list[Path]  # the path to each piece, with the world that it was searched in
    worlds: list[World]


class Dispatcher:
    def __init__(self, job: Job, crew: Crew, frontier: Frontier) -> None:
        self.job, self.frontier, self.pool = job, frontier, Pool(crew)
        self.key, self.packed, self.seeds = uuid.uuid4().hex, b"", Random(job.seed)
        # Only the least counts: a task may also have waited for its worker to start.
        self.latencies = deque([0.0], maxlen=_RECENT_TASKS)
        self.pieces, self.began = _FEWEST_PIECES, 0.0

    def prepare(self) -> None:
        """Before the search has run: a stream, for one, changes as it is read."""
        self.packed, self.began = pack(self.job, "the search"), time.monotonic()

    def lend(self, deadline: float) -> None:
        """Give each idle worker a task, as far as there are pieces."""
        while loan := self.frontier.lend(self.pieces, self.worthwhile()):
            try:
                ticket = self.ticket(loan, deadline - time.monotonic())
            except Unsendable:
                self.frontier.settle(loan, loan.pieces)
                raise
            self.pool.submit(ticket.task, ticket)

    def ticket(self, loan: Loan, time_left: float) -> _Ticket:
        settings: dict[object, tuple[World, Setting]] = {}
        starts: list[Any] = []
        worlds = []
        for piece in loan.pieces:
            sharing = piece.anchor.scope, id(piece.anchor.search_variables)
            if sharing not in settings:
                world = Shared(piece.anchor).read(time.monotonic())
                settings[sharing] = world, setting(world)
            worlds.append(settings[sharing][0])
            starts.append((settings[sharing][1], piece.path))
        job = self.packed if is_short(self.packed) else None
        seed = self.seeds.getrandbits(64)
        task = Slice(self.key, job, as_routes(starts), self.seconds(), time_left, seed)
        return _Ticket(loan, task, starts, worlds)

    def worthwhile(self) -> float:
        """The least work, in seconds, that pays for a task."""
        return min(max(_SHORTEST_SLICE, min(self.latencies)), _LONGEST_SLICE)

    def seconds(self) -> float:
        if self.frontier.is_scarce:  # come back soon, with pieces for the others
            return self.worthwhile()
        wanted = _PER_LATENCY * min(self.latencies) + _PER_WORKER * self.frontier.workers
        aged = min(_PER_AGE * (time.monotonic() - self.began), _AGED_SLICE)
        affordable = min(aged, self.frontier.free_seconds)  # the others must not run out meanwhile
        return min(max(_USUAL_SLICE, wanted, affordable), _LONGEST_SLICE)

    def collect(self, waits: bool) -> Return | None:
        done = self.pool.collect(waits)
        if done is None:
            return None
        (loan, task, starts, worlds), report, solutions = done.ticket, done.result, []
        if report is None:
            self.pool.submit(task._replace(job=self.packed), done.ticket)
            return None
        if isinstance(report, Report):
            if self.pool.crew.executor:  # in our own pool, a task is meant to wait
                self.latencies.append(done.seconds - report.seconds)
            if len(report.left) < len(loan.pieces) or len(loan.pieces) == self.pieces:
                self.pieces = min(max(2 * len(report.left), _FEWEST_PIECES), _MOST_PIECES)
            try:
                solutions = unpack(report.solutions, "a solution")
            except Unsendable as reason:
                report = str(reason)
        return Return(loan, report, solutions, starts, worlds)

    def close(self) -> None:
        self.pool.close()
