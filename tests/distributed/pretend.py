"""Workers in this process, on a clock that rushes. Tiny trees split, and a seed fixes how."""

import contextlib
import math
import random
import time
import warnings
from concurrent.futures import Executor, Future
from unittest import mock

from mcp.distributed import racing
from mcp.distributed.pool import Pool
from mcp.distributed.worker_cache import CACHE


class Workers(Executor):
    """Finishes its tasks in a random order, each on a random worker, which may have lost all."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self._max_workers = self.random.choice([1, 2, 3, 8])
        self.tick = self.random.choice([0.0001, 0.001, 0.01, 0.1])
        self.shelves = [{} for _ in range(self._max_workers)]
        self.waiting, self.now, self.tasks = [], 0.0, 0

    def clock(self):
        self.now += self.tick * self.random.random()
        return self.now

    def submit(self, function, *arguments):
        self.waiting.append((Future(), function, arguments))
        return self.waiting[-1][0]

    def finish_one(self):
        future, function, arguments = self.waiting.pop(self.random.randrange(len(self.waiting)))
        shelf = self.random.choice(self.shelves)
        if self.random.random() < 0.02:
            shelf.clear()
        self.tasks += 1
        with mock.patch.object(CACHE, "runs", shelf):
            future.set_result(function(*arguments))


@contextlib.contextmanager
def pretending(seed):
    """Yields the executor. A run that falls back on one core is an error."""
    workers, collect = Workers(seed), Pool.collect

    def finish_and_collect(pool, waits):
        if workers.waiting and (waits or workers.random.random() < 0.5):
            workers.finish_one()
        return collect(pool, False)

    with (
        mock.patch.object(time, "monotonic", workers.clock),
        mock.patch.object(time, "sleep"),
        mock.patch.object(Pool, "collect", finish_and_collect),
        mock.patch.object(racing, "_UNLUCKY_STARTS", math.inf),  # on this clock, patience is short
        warnings.catch_warnings(action="error"),
    ):
        yield workers
