"""A library's search, which reports by callback, turned into one that is asked for each report."""

from __future__ import annotations

import atexit
import enum
import time
import weakref
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Event, Lock
from typing import Any, Generic, TypeVar

from .waiting import SECONDS_BETWEEN_POLLS, new_thread

T = TypeVar("T")
Solve = Callable[[Callable[[T], None]], T]

_SECONDS_TO_END = 0.2  # a solver that takes longer to notice is left to end in the background
_SECONDS_TO_END_AT_EXIT = 5.0
_SECONDS_UNATTENDED = 5.0  # nobody tells a worker process that its race is over


class BackgroundSolve(Generic[T]):
    """Runs `solve(report)`, which must release the GIL, on another thread.

    The thread waits in `report(item)` until the next item is wanted, so the search is lazy, and
    its timing changes no result. What `solve` returns is the last item. `interrupt` asks the
    library to end. Dropping this object stops the thread, so neither function may refer to it.
    """

    def __init__(self, solve: Solve[T], interrupt: Callable[[], None]) -> None:
        self._worker = _Worker(solve, interrupt)
        self._is_awaited = self._is_paused = False
        self.end_with(self)

    def end_with(self, owner: object) -> None:
        """Stop the thread when `owner` is garbage."""
        # The callback is a C function, because Python code there would swallow a Ctrl-C.
        self._worker.owners[id(owner)] = weakref.ref(owner, self._worker.notices.put)

    def next(self, poll: Callable[[], None], pauses: Callable[[], bool]) -> T | None:
        """The next item. None if `pauses` says so first, or if the search has been stopped."""
        worker = self._worker
        try:
            if self._is_paused:
                self._is_paused = False
                worker.notices.put(_Notice.RESUMED)
            if not (self._is_awaited or worker.is_stopping):
                self._is_awaited = True
                worker.go_on()
            while not worker.is_stopping:
                if not worker.has_item_soon():
                    poll()
                    if pauses():
                        self._is_paused = True
                        worker.notices.put(_Notice.PAUSED)
                        return None
                else:
                    self._is_awaited, item = False, worker.items.popleft()
                    if isinstance(item, BaseException):
                        raise item
                    return None if worker.is_stopping else item
            return None
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        if not self.is_stopped:
            self._worker.ask_to_stop()
            self._worker.wait(_SECONDS_TO_END)

    @property
    def is_stopped(self) -> bool:
        return self._worker.is_stopping


class _Notice(enum.Enum):
    PAUSED = enum.auto()  # the library searches on, but nobody waits for it
    RESUMED = enum.auto()
    STOP = enum.auto()


class _Worker(Generic[T]):
    """The library's thread, and a second one, which interrupts it when it is no longer wanted."""

    def __init__(self, solve: Solve[T], interrupt: Callable[[], None]) -> None:
        self.solve, self.interrupt = solve, interrupt
        self.items: deque[T | BaseException] = deque()
        self.news = Lock()  # it is released when an item comes
        self.turns: SimpleQueue[None] = SimpleQueue()
        self.notices: SimpleQueue[_Notice | weakref.ref[object]] = SimpleQueue()
        self.owners: dict[int, weakref.ref[object]] = {}
        self.is_stopping, self.ended = False, Event()
        self.thread: Any = None

    def go_on(self) -> None:
        if self.thread:
            self.turns.put(None)
        else:
            # A daemon, since Python joins other threads before `_stop_all` could stop this one.
            self.thread = new_thread(self.work, "monadic-cp solver", daemon=True)
            self.thread.start()

    def has_item_soon(self) -> bool:
        # Not `SimpleQueue.get(timeout=...)`, which waits for ever if it is woken after its time.
        if not self.items:
            self.news.acquire(timeout=SECONDS_BETWEEN_POLLS)
        return bool(self.items)

    def ask_to_stop(self) -> None:
        self.notices.put(_Notice.STOP)
        self.is_stopping = True

    def wait(self, seconds: float) -> None:
        if self.thread and self.thread.is_alive():
            self.thread.join(seconds)

    # On the library's thread

    def work(self) -> None:
        watcher = new_thread(self.watch, "monadic-cp watcher", daemon=True)
        _at_work.add(self)
        try:
            watcher.start()
            self.deliver(self.solve(self.report))
        except BaseException as error:
            self.deliver(error)
        self.ended.set()
        self.notices.put(_Notice.STOP)
        if watcher.is_alive():
            watcher.join()
        _at_work.discard(self)

    def report(self, item: T) -> None:
        if not self.is_stopping:
            self.deliver(item)
            self.turns.get()

    def deliver(self, item: T | BaseException) -> None:
        self.items.append(item)
        with suppress(RuntimeError):  # it was released already
            self.news.release()

    # On the watcher's thread

    def watch(self) -> None:
        notice: object = _Notice.RESUMED
        with suppress(Empty):
            while notice is _Notice.RESUMED or notice is _Notice.PAUSED:
                patience = _SECONDS_UNATTENDED if notice is _Notice.PAUSED else None
                notice = self.notices.get(timeout=patience)
        while not self.ended.is_set():  # again and again, in case the library had not begun
            self.is_stopping = True
            self.interrupt()
            self.turns.put(None)
            self.ended.wait(SECONDS_BETWEEN_POLLS)


_at_work: set[_Worker[Any]] = set()


@atexit.register
def _stop_all() -> None:
    """A library that calls back while Python shuts down would abort the process."""
    workers, deadline = list(_at_work), time.monotonic() + _SECONDS_TO_END_AT_EXIT
    for worker in workers:
        worker.ask_to_stop()
    for worker in workers:
        worker.wait(max(deadline - time.monotonic(), 0))
