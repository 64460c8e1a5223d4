"""A simulation of `parallel` on more workers than the machine has.

The coordinator and the search are the real ones, so each piece has its true size and takes its
true time. Only the clock is made up: tasks run one after another, and count as side by side.
"""

import heapq
import statistics
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any, NamedTuple
from unittest import mock

from measure import Sample, answer_of
from problems import Problem

from mcp import parallel
from mcp.distributed.pool import Pool
from mcp.distributed.worker_cache import CACHE


class TaskCost(NamedTuple):
    """In seconds."""

    round_trip: float
    serial: float  # the part of it during which the executor can attend to no other task

    @staticmethod
    def on(executor: Executor, tasks: int) -> "TaskCost":
        def seconds_for(count: int) -> float:
            began = time.perf_counter()
            payloads = [f"{began} {i}".encode().ljust(4000) for i in range(count)]
            for future in [executor.submit(bytes, payload) for payload in payloads]:
                future.result()
            return time.perf_counter() - began

        round_trip = statistics.median(seconds_for(1) for _ in range(tasks // 10))
        return TaskCost(round_trip, seconds_for(tasks) / tasks)


class _Cluster(Executor):
    def __init__(self, workers: int, cost: TaskCost) -> None:
        self.cost, self.ahead, self.scheduler_is_free = cost, 0.0, 0.0
        self.idle: list[dict[Any, Any]] = [{} for _ in range(workers)]  # each is what it has kept
        self.under_way: list[tuple[float, int, Future[Any], Any, dict[Any, Any]]] = []

    def clock(self) -> float:
        return time.perf_counter() + self.ahead

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        shelf, sent = self.idle.pop(), self.clock()
        own, CACHE.runs = CACHE.runs, shelf
        result = task(*arguments)
        CACHE.runs, taken = own, self.clock() - sent
        self.ahead -= taken
        scheduled = max(sent, self.scheduler_is_free)
        self.scheduler_is_free = scheduled + self.cost.serial
        future: Future[Any] = Future()
        due = scheduled + self.cost.round_trip + taken
        heapq.heappush(self.under_way, (due, id(future), future, result, shelf))
        return future

    def deliver(self, waits: bool) -> None:
        if waits or self.under_way[0][0] <= self.clock():
            due, _, future, result, shelf = heapq.heappop(self.under_way)
            self.ahead += max(due - self.clock(), 0)
            self.idle.append(shelf)
            future.set_result(result)


def simulated(problem: Problem, solver: str, workers: int, cost: TaskCost) -> Sample:
    cluster, collect = _Cluster(workers, cost), Pool.collect

    def deliver_and_collect(pool: Pool, waits: bool) -> Any:
        cluster.deliver(waits)
        return collect(pool, False)

    with (
        mock.patch.object(time, "monotonic", cluster.clock),
        mock.patch.object(Pool, "collect", deliver_and_collect),
    ):
        run = parallel(problem.model >> problem.search, workers, cluster, solver=solver)
        run.last()
        return Sample(run.stats.seconds, (answer_of(run), run.exhaustive))
