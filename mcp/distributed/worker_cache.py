"""What a worker process keeps between tasks. It only saves time: any task can do without."""

import threading
from collections.abc import Hashable
from typing import Any

_MOST_RUNS = 8  # nobody tells a worker that a run is over


class WorkerCache:
    def __init__(self) -> None:
        self.runs: dict[str, dict[Hashable, list[Any]]] = {}
        self.lock = threading.Lock()

    def take(self, run: str, name: Hashable) -> Any:
        """Removes the thing, so that no other thread uses it meanwhile. None if there is none."""
        with self.lock:
            kept = self.runs.get(run, {})
            if name not in kept:
                return None
            return (kept[name] if len(kept[name]) > 1 else kept.pop(name)).pop()

    def put(self, run: str, name: Hashable, thing: object) -> None:
        with self.lock:
            self.runs[run] = self.runs.pop(run, {})  # now the newest
            self.runs[run].setdefault(name, []).append(thing)
            forgotten = [self.runs.pop(old) for old in list(self.runs)[:-_MOST_RUNS]]
        del forgotten  # outside the lock: it may run users' finalisers


CACHE = WorkerCache()
