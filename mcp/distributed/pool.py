"""Tasks go to an executor, and their results come back. A pool of our own is mended and ended."""

from __future__ import annotations

import os
import pickle
import queue
import time
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import suppress
from typing import Any, NamedTuple, Protocol

from ..replay.optional import optional
from . import local

MOST_WORKERS = 10_000
ATTEMPTS = 6
_LONG_JOB = 50_000  # bytes
_GLANCE = 0.02  # seconds between looks at the clock, while waiting


class Crew(NamedTuple):
    workers: int
    executor: Executor | None

    @property
    def tasks(self) -> int:
        """How many to keep under way. In our own pool one waits, so that no worker has to."""
        return self.workers + (self.executor is None)

    @staticmethod
    def of(workers: int | None, executor: Executor | None) -> Crew:
        if hasattr(workers, "submit"):
            raise TypeError("workers is a number: pass an executor by name, as executor=...")
        if hasattr(executor, "get_executor"):
            raise TypeError("executor is a Dask client: write executor=client.get_executor()")
        if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
            raise TypeError(f"executor must be a concurrent.futures executor, not {executor!r}")
        if executor is None:
            optional("loky")
        if workers is None:
            return Crew(_size_of(executor), executor)
        if not hasattr(workers, "__index__"):
            raise TypeError(f"workers must be an integer, or None, not {workers!r}")
        if not 1 <= workers <= MOST_WORKERS:
            raise ValueError(f"workers must be 1 to {MOST_WORKERS:,}, or None, not {workers}")
        return Crew(int(workers), executor)


def _size_of(executor: Any) -> int:
    """The interface has no such question, so this looks where the common executors keep it."""
    if executor is None:
        return local.cores()
    with suppress(AttributeError):
        return int(executor._max_workers)
    with suppress(AttributeError, TypeError):
        return sum(executor._client.nthreads().values()) or os.cpu_count() or 1
    return os.cpu_count() or 1


class Task(Protocol):
    def perform(self) -> Any: ...


class Done(NamedTuple):
    ticket: Any
    result: Any
    seconds: float  # from sending to hearing back


class _Sent(NamedTuple):
    ticket: Any
    packed: bytes
    lane: int
    attempt: int
    executor: Executor
    when: float


def is_short(job: bytes) -> bool:
    """Is it cheaper to send this with every task than to ask whether the worker has it?"""
    return len(job) <= _LONG_JOB


class Pool:
    """With `has_lanes`, each of our own workers has its own queue, so a task can be sent to one."""

    def __init__(self, crew: Crew, has_lanes: bool = False) -> None:
        self.crew, self.has_lanes = crew, has_lanes
        self.own: dict[int, Any] = {}
        # Not a `SimpleQueue`, whose timed `get` waits for ever if it is woken after its time.
        self.arrivals: queue.Queue[tuple[_Sent, Future[bytes], float]] = queue.Queue()
        self.under_way: set[Future[bytes]] = set()
        self.sent = 0

    def submit(self, task: Task, ticket: object, lane: int = 0) -> None:
        self.sent += 1
        # Bytes, so that no executor looks inside; numbered, or Dask would take two for the same.
        self._send(ticket, pickle.dumps((task, self.sent)), lane, attempt=1)

    def _send(self, ticket: object, packed: bytes, lane: int, attempt: int) -> None:
        executor, arrivals = self.crew.executor or self._own(lane), self.arrivals
        sent = _Sent(ticket, packed, lane, attempt, executor, time.monotonic())
        try:
            is_ours = self.crew.executor is None
            future = (
                local.submit(executor, _serve, packed)
                if is_ours
                else executor.submit(_serve, packed)
            )
        except BrokenExecutor as error:
            future = Future()
            future.set_exception(error)
        except Exception as error:
            if not isinstance(error, RuntimeError) and "Closed" not in type(error).__name__:
                raise  # Dask has an exception of its own for a closed client
            advice = "a run is lazy, so read it before its executor is shut down"
            raise BrokenExecutor(f"{error}: {advice}") from error
        self.under_way.add(future)
        future.add_done_callback(lambda done: arrivals.put((sent, done, time.monotonic())))

    def collect(self, waits: bool) -> Done | None:
        """A finished task, if there is one now, or with `waits` in a moment."""
        try:
            sent, future, when = self.arrivals.get(waits, _GLANCE)
        except queue.Empty:
            if waits:
                for executor in self.own.values():
                    local.break_if_worker_died(executor)
            return None
        self.under_way.discard(future)
        if future.cancelled():
            raise BrokenExecutor("the executor cancelled a part of the search: was it shut down?")
        error = future.exception()
        if self.crew.executor or not isinstance(error, BrokenExecutor):
            return Done(sent.ticket, pickle.loads(future.result()), when - sent.when)
        if sent.attempt == ATTEMPTS:
            cause = f"a worker died {ATTEMPTS} times during the same part of the search"
            raise BrokenExecutor(f"{cause}: does it crash, or run out of memory?") from error
        if self.own.get(sent.lane) is sent.executor:
            local.kill(self.own.pop(sent.lane))
        self._send(sent.ticket, sent.packed, sent.lane, sent.attempt + 1)
        return None

    def _own(self, lane: int) -> Any:
        if lane not in self.own:
            self.own[lane] = local.start(1 if self.has_lanes else self.crew.workers)
        return self.own[lane]

    def close(self) -> None:
        """Kill our own workers. Those of another executor stop at the end of their slice."""
        while self.own:
            local.kill(self.own.popitem()[1])
        while self.crew.executor and self.under_way:
            self.under_way.pop().cancel()


def _serve(packed: bytes) -> bytes:
    return pickle.dumps(pickle.loads(packed)[0].perform())
